"""Each fault gets its own error, in the user's names."""

import math

import pytest
from CoolProp.CoolProp import PropsSI
from plants import fridge, line, simple_orc, two_streams, water

import hxnet as hx
from hxnet import Eq
from hxnet.components import Compressor, Heater, HeatExchanger, Pump, Sink, Source, TwoPort, Valve
from hxnet.systems import ORC, TwoStageCycle, VapourCompression


def message(error, system, **arguments):
    with pytest.raises(error) as caught:
        hx.solve(system, **arguments)
    return str(caught.value)


def structural_message(system, **arguments):
    """The message of an error that `check` must find too."""
    text = message(hx.SpecificationError, system, **arguments)
    report = hx.check(system, **arguments)
    assert not report
    assert str(report) == text
    return text


def test_a_sound_system_passes_the_check():
    report = hx.check(simple_orc())
    assert report.ok
    assert "R245fa (closed)" in str(report)


def test_too_many():
    text = structural_message(fridge(), fix={"evaporator.inlet.p": "4 bar"})
    assert "Too many" in text
    assert "evaporator.inlet.p" in text
    assert "evaporator.outlet.T_dew" in text
    assert "condenser.outlet" not in text


def test_too_few_offers_only_what_would_help():
    text = structural_message(fridge(), free=["evaporator.Q"])
    assert "Too few" in text
    assert all(name in text for name in ("evaporator.Q", "compressor.P", "valve.Kv", "m_flow"))
    assert "T_dew" not in text


def test_too_many_here_and_too_few_there():
    text = structural_message(fridge(), fix={"condenser.inlet.p": "15 bar"}, free="evaporator.Q")
    assert "Too many" in text
    assert "Too few" in text


def test_the_first_law_makes_three_energy_flows_redundant():
    fix = {"compressor.P": 1400, "condenser.Q": -6400}
    text = structural_message(fridge(), fix=fix, free=["evaporator.outlet.T_dew", "compressor.eta_s"])
    assert "evaporator.Q, compressor.P, condenser.Q." in text


@pytest.mark.parametrize("second_dp", [1e4, 2e4])
def test_parallel_branches_with_both_drops_fixed(second_dp):
    s = hx.System()
    s.source, s.sink, s.first = water(), Sink(), Heater(Q=0, dp=500)
    s.a, s.b = Heater(Q=1000, dp=1e4), Heater(Q=1000, dp=second_dp)
    s.chain(s.source, s.first)
    s.connect(s.first.outlet, s.a.inlet, s.b.inlet)
    s.connect(s.sink.inlet, s.a.outlet, s.b.outlet)
    assert "redundant, or conflict; free 1 of them: a.dp, b.dp." in structural_message(s)


def test_a_closed_loop_without_a_pressure_level():
    s = hx.System()
    s.pump, s.boiler, s.valve, s.radiator = Pump(eta_s=0.5, dp=-4e4), Heater(Q="8 kW"), Valve(Kv=1.2), Heater()
    s.chain(s.pump, s.boiler, s.valve, s.radiator, closed=True, fluid="Water")
    text = structural_message(s, fix={"boiler.outlet.T": "60 degC"})
    assert "no pressure level" in text
    assert "pump.inlet.p" in text


def test_an_unconnected_port():
    s = hx.System()
    s.source, s.heater = water(), Heater(Q=1)
    s.chain(s.source, s.heater)
    assert "Not connected: heater.outlet" in structural_message(s)


def test_two_fluids_in_a_circuit():
    s = hx.System()
    s.source, s.sink = water(), Sink()
    s.chain(s.source, s.sink, fluid="R290")
    text = structural_message(s)
    assert "Water (named at source)" in text
    assert "more than one fluid" in text


def test_no_fluid():
    assert "has no fluid" in structural_message(line(Source(m_flow=1, p=1e5, T=300), Heater(Q=0)))


@pytest.mark.parametrize(
    ("action", "expected"),
    [
        (lambda s: s.fix({"evaporater.Q": 1}), "Did you mean 'evaporator'"),
        (lambda s: s.fix({"evaporator.outlet.Tdew": 1}), "Did you mean 'T_dew'"),
        (lambda s: s.fix({"evaporator.superheat": 1}), "'outlet.superheat'"),
        (lambda s: hx.solve(s, free=["valve.kv"]), "Did you mean 'Kv'"),
        (lambda s: Compressor(eta=0.7), "Did you mean 'eta_s'"),
        (lambda s: setattr(s.compressor, "etas", 0.7), "Did you mean 'eta_s'"),
        (lambda s: s.compresor, "Did you mean 'compressor'"),
        (lambda s: Heater(Q="5 bar"), "Heater.Q is measured in W, so 'bar' is the wrong unit"),
        (lambda s: s.fix({"evaporator.outlet.T": "5 deg"}), "Write 'degC'"),
        (lambda s: Heater(Q="5 kilowhat"), "not a known unit"),
        (lambda s: Heater(Q="1,5 kW"), "cannot read"),
        (lambda s: Heater(Q=math.nan), "Heater.Q is nan"),
        (lambda s: hx.solve(s, fix={"evaporator.Q": math.inf}), "evaporator.Q is inf"),
        (lambda s: Valve(5), "by name"),
        (lambda s: hx.Output(s.compressor.P, unit="kW"), "Declare SI units"),
        (lambda s: setattr(s, "rule", s.compressor.P == 1500), "hx.Eq"),
        (lambda s: s.fix({"evaporator.outlet.T_dew": -5}), "A plain number is in K"),
        (lambda s: Heater(Q=True), "takes a number"),
        (lambda s: hx.solve(s, fix={"evaporator.Q": [1, 2]}), "takes a single number"),
        (lambda s: HeatExchanger(UA=-5), "UA is given as -5 W/K, but it cannot be negative"),
        (lambda s: Compressor(eta_s=75), "cannot be above 1"),
        (lambda s: HeatExchanger(sections=0), "whole number"),
        (lambda s: HeatExchanger(arrangement="paralel"), "Did you mean 'parallel'"),
        (lambda s: hx.solve(s, fix={"evaporator.outlet.superheat": -1}), "cannot be negative"),
        (lambda s: hx.solve(s, fix={"valve.Kv": 1}, free=["valve.Kv"]), "both fixed and freed"),
        (lambda s: s.connect(s.valve, s.condenser), "Its ports: valve.inlet, valve.outlet"),
        (lambda s: s.connect(s.valve.inlet, Heater().outlet), "not part of this system"),
        (lambda s: s.chain(s.valve, HeatExchanger()), "Chain HeatExchanger.hot or HeatExchanger.cold"),
        (lambda s: setattr(s, "again", s.valve), "same object"),
        (lambda s: setattr(s, "pump", Pump), "Call it"),
        (lambda s: setattr(s, "fix", Heater()), "Choose another name"),
    ],
)
def test_bad_input_is_named_and_leaves_the_system_intact(action, expected):
    s = fridge()
    with pytest.raises(hx.SpecificationError) as caught:
        action(s)
    assert expected in str(caught.value)
    assert hx.solve(s)["compressor.P"] == pytest.approx(1391.08, rel=1e-4)


def test_suction_below_the_triple_point():
    fix = {"evaporator.outlet.p": "4 bar", "condenser.outlet.T_bubble": "10 degC"}
    text = message(hx.FluidError, fridge("CO2"), fix=fix, free="evaporator.outlet.T_dew")
    assert "evaporator.outlet.p = 4 bar" in text
    assert "triple point" in text
    assert "5.18" in text


def test_a_state_beyond_coolprops_stated_range_is_flagged():
    s = line(Source("R1234yf", m_flow=1, p=1e5, T=400), Heater())
    assert hx.solve(s, fix={"sink.inlet.T": 405}).warnings == ()
    (warning,) = hx.solve(s, fix={"sink.inlet.T": 415}).warnings
    assert warning.startswith("part.outlet: above 136.85 °C")


def test_condensing_above_the_critical_point():
    text = message(hx.FluidError, fridge("CO2"))
    assert "critical point" in text
    assert "condenser.outlet.T_bubble = 45 °C" in text


@pytest.mark.parametrize("T", [PropsSI("T", "P", 101325, "Q", 0, "Water"), 373.15, "its own"])
def test_pressure_and_temperature_on_the_saturation_line(T):
    T = hx.Fluid("Water").T_dew(101325.0) if T == "its own" else T
    text = message(hx.SpecificationError, line(water(p="1 atm", T=T), Heater(Q=0)))
    assert "ambiguous" in text
    assert "x or h" in text


def test_a_valve_cannot_raise_the_pressure():
    assert "negative Kv" in message(hx.UnphysicalError, line(water(), Valve(), Sink(p="4 bar")))


def test_a_valve_cannot_drop_more_than_there_is():
    assert "loses more pressure than there is" in message(hx.UnphysicalError, line(water(m_flow=3), Valve(Kv=4)))


def test_a_compressor_cannot_lower_the_pressure():
    text = message(hx.UnphysicalError, fridge(), fix={"evaporator.outlet.T_dew": "50 degC"})
    assert "compressor: the pressure would change the wrong way" in text


def test_a_cycle_cannot_run_backwards():
    assert "compressor" in message(hx.UnphysicalError, fridge(), fix={"evaporator.Q": -5000})


def test_an_efficiency_cannot_come_out_above_one():
    text = message(hx.UnphysicalError, fridge(), fix={"compressor.P": 900}, free="compressor.eta_s")
    assert "compressor.eta_s: it comes out as 1.159" in text


def test_a_pump_cannot_draw_in_vapour():
    assert "vapour" in message(hx.UnphysicalError, line(water(T="150 degC"), Pump(eta_s=0.7, dp=-1e5)))


def test_a_flash_tank_needs_two_phases():
    assert "tank" in message(hx.UnphysicalError, TwoStageCycle(), fix={"tank.vapour.T_dew": "39 degC"})


def test_heat_without_flow():
    assert "nothing flows" in message(hx.UnphysicalError, line(water(m_flow=0), Heater(Q=100)))


def test_a_failure_names_the_equation_and_its_component():
    text = message(hx.ConvergenceError, line(water(), Valve(Kv=1, opening=0)))
    assert "part: flow law" in text


def test_a_value_that_the_equations_leave_open_is_not_returned():
    assert "part.Kv" in message(hx.SpecificationError, line(water(m_flow=0), Valve(dp=0)))


def broken(equation):
    class Broken(TwoPort):
        def equations(self):
            yield Eq(self.outlet.h, self.inlet.h)
            yield equation(self)

    return line(water(), Broken())


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        (lambda self: Eq(self.dp, math.sqrt(self.m_flow)), "math module"),
        (lambda self: Eq(self.dp, 1 if self.m_flow > 0 else 0), "cannot test an unknown"),
        (lambda self: self.dp == 0, r"Yield Eq\(left, right\)"),
        (lambda self: Eq(self.dp, self.m_flw), "Did you mean 'm_flow'"),
    ],
)
def test_slips_in_a_users_component(equation, expected):
    with pytest.raises(hx.SpecificationError, match=expected) as caught:
        hx.solve(broken(equation))
    assert "part" in str(caught.value)


def test_a_component_without_its_energy_balance():
    assert "part (TwoPort) has 1 fewer equations" in structural_message(line(water(), TwoPort(dp=0)))


def test_standstill_is_not_passed_off_as_an_answer():
    assert "sets the size" in message(hx.UnphysicalError, VapourCompression(), fix={"COP": 10}, free="evaporator.Q")
    s = two_streams(water(T="60 degC", m_flow=None), water(), UA=2e3)
    assert message(hx.HxnetError, s, fix={"exchanger.hot.outlet.T": "70 degC"})
    assert hx.solve(fridge(), fix={"evaporator.Q": 0})["compressor.P"] == 0


def test_a_source_too_cold_for_the_pinch():
    text = message(hx.UnphysicalError, simple_orc(), fix={"hot.T": "110 degC"})
    assert "evaporator: at the hot inlet the streams would be 5.0 K apart" in text


def test_the_temperature_of_a_sink_is_no_specification():
    assert "sink.T does not count" in structural_message(line(water(), Heater(), Sink(T="50 degC")))


def test_a_temperature_that_was_meant_in_celsius_is_shown_as_it_was_taken():
    s = hx.System()
    s.supply, s.drain = Source("Water", m_flow=1, p="1 bar", T=20), Sink()
    s.chain(s.supply, s.drain)
    with pytest.raises(hx.FluidError, match=r"supply\.T = 20 K \(-253\.15 °C\)"):
        hx.solve(s)


@pytest.mark.parametrize(("T", "cause"), [(5, "is below the lowest"), (450, "beyond its critical point")])
def test_a_saturation_temperature_off_the_line_is_named(T, cause):
    with pytest.raises(hx.FluidError, match=rf"condenser\.outlet\.T_bubble: .*{cause}"):
        hx.solve(fridge(), fix={"condenser.outlet.T_bubble": T})


def test_an_orc_refuses_a_source_that_is_colder_than_its_coolant():
    with pytest.raises(hx.UnphysicalError, match="no warmer than coolant"):
        hx.solve(ORC(), fix={"coolant.T": "150 degC", "coolant.p": "6 bar"})
