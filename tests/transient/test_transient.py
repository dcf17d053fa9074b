"""The integrator, its inputs and its starts, mostly against analytic solutions."""

import math
import pickle

import casadi as ca
import numpy as np
import pytest
from plants import fridge, line, two_streams, water
from pytest import approx

import hxnet as hx
from hxnet import Eq
from hxnet.components import (
    Conductor,
    Heater,
    HeatSource,
    PIController,
    Pipe,
    Preheater,
    Sensor,
    Sink,
    Source,
    ThermalMass,
)
from hxnet.numerics.stepping import pace
from hxnet.transient.progress import Progress


def cooling_body():
    s = hx.System()
    s.body, s.film, s.room = ThermalMass(C=1000), Conductor(G=50), HeatSource(T=300)
    s.connect(s.body.port, s.film.a)
    s.connect(s.film.b, s.room.port)
    return s


@pytest.mark.parametrize("tolerance", [1e-4, 1e-6, 1e-8])
def test_the_error_follows_the_tolerance(tolerance):
    r = hx.simulate(cooling_body(), 100, 0.7, start=hx.Rest(T=400), tolerance=tolerance)
    assert r.t[[0, 1, -1]] == approx([0, 0.7, 100])
    assert r["body.T"] == approx(300 + 100 * np.exp(-r.t / 20), rel=10 * tolerance)


@pytest.mark.parametrize(
    ("signal", "response"),
    [
        (hx.Step(300, "36.85 degC", 10), lambda t: 10 * (1 - np.exp(-t / 20))),
        (hx.Table([(10, 300), (10, 310)]), lambda t: 10 * (1 - np.exp(-t / 20))),
        (hx.Ramp(300, 400, 10, 110), lambda t: t - 20 * (1 - np.exp(-t / 20))),
        (hx.Sine(300, "5 degC", 40 * math.pi, 10), lambda t: 2.5 * (np.sin(t / 20) - np.cos(t / 20) + np.exp(-t / 20))),
    ],
)
def test_inputs(signal, response):
    r = hx.simulate(cooling_body(), 100, 1, inputs={"room.T": signal}, tolerance=1e-7)
    assert r["body.T"] - 300 == approx(response(np.maximum(r.t - 10, 0)), abs=2e-3)


def test_a_short_pulse_between_outputs_is_not_missed():
    s = hx.System()
    s.body, s.heater = ThermalMass(C=10), HeatSource(Q=0)
    s.connect(s.body.port, s.heater.port)
    pulse = hx.Table([(50.2, 0), (50.2, 1e5), (50.201, 1e5), (50.201, 0)])
    r = hx.simulate(s, 1000, 100, start=hx.Rest(300), inputs={"heater.Q": pulse})
    assert r["body.T"][-1] == approx(310, abs=1e-6)


def test_a_step_at_the_start_comes_after_the_steady_state():
    r = hx.simulate(cooling_body(), 20, 20, inputs={"room.T": hx.Step(300, 310, 0)}, tolerance=1e-6)
    assert r["body.T"] == approx([300, 310 - 10 / math.e], abs=0.01)


def test_a_system_without_storage_follows_its_inputs():
    r = hx.simulate(fridge(), 10, 1, inputs={"evaporator.Q": hx.Ramp(5000, 10000, 0, 10)})
    assert r["compressor.P"] == approx(1391.08 * (1 + r.t / 10), rel=1e-4)


def heated_pipe():
    return line(water(m_flow=0.02, p=None), Preheater(length=2, diameter=0.01, Q=2000, cells=5), Sink(p="3 bar"))


def test_shapes_and_a_restart():
    s, inputs = heated_pipe(), {"part.Q": 3000}
    before = pickle.dumps(s)
    whole = hx.simulate(s, 20, 1, start=hx.Rest("20 degC"), inputs=inputs)
    assert (whole.t.shape, whole["part.outlet.T"].shape, whole["part.T_wall"].shape) == ((21,), (21,), (21, 5))
    first = hx.simulate(s, 8, 1, start=hx.Rest("20 degC"), inputs=inputs)
    second = hx.simulate(s, 12, 1, start=first, inputs=inputs)
    assert second["part.mass"][0] == approx(first["part.mass"][-1], rel=1e-13)
    assert second["part.T"] == approx(whole["part.T"][8:], abs=0.1)
    assert pickle.dumps(s) == before


def test_a_parameter_found_by_the_steady_state_is_held():
    s = heated_pipe()
    r = hx.simulate(
        s, 200, 10, fix={"part.outlet.T": "50 degC"}, free="part.Q", inputs={"source.T": hx.Step(293.15, 303.15, 5)}
    )
    assert r["part.Q"] == approx(r["part.Q"][0])
    assert r["part.outlet.T"][[0, -1]] == approx([323.15, 333.15], abs=0.05)
    assert "not held in time: part.outlet.T" in r.warnings[0]


def test_a_lumped_heater_goes_on_holding_its_outlet():
    s = hx.System()
    s.source, s.pipe, s.heater, s.sink = water(p=None), Pipe(length=5, diameter=0.03, cells=3), Heater(), Sink(p=2e5)
    s.chain(s.source, s.pipe, s.heater, s.sink)
    r = hx.simulate(s, 60, 1, fix={"heater.outlet.T": 313.15}, inputs={"source.T": hx.Step(293.15, 303.15, 1)})
    assert r["heater.outlet.T"] == approx(313.15, abs=0.01)
    assert r["heater.Q"][-1] == approx(r["heater.Q"][0] / 2, rel=0.01)


def test_a_source_that_gives_both_pressure_and_flow():
    s = line(water(m_flow=0.02), Preheater(length=2, diameter=0.01, Q=0, cells=3))
    r = hx.simulate(s, 100, 10, inputs={"part.Q": hx.Step(0, 2000, 1)})
    assert r["sink.inlet.h"][-1] - r["source.h"][-1] == approx(1e5, rel=1e-3)
    assert "for sink.p are kept" in r.warnings[0]


def test_stores_joined_with_nothing_between_are_told_what_to_add():
    s = cooling_body()
    s.other = ThermalMass(C=500)
    s.connect(s.other.port, s.body.port)
    with pytest.raises(hx.SpecificationError, match=r"stored in body, other .* Add a resistance: a Conductor"):
        hx.simulate(s, 10)


def controlled(y_max):
    s = cooling_body()
    s.heater, s.sensor = HeatSource(), Sensor(time_constant=2, unit="K")
    s.controller = PIController(
        unit="K", output_unit="W", gain=200, integral_time=20, setpoint="46.85 degC", y_max=y_max
    )
    s.connect(s.heater.port, s.body.port)
    s.connect(s.body.T, s.sensor.u)
    s.connect(s.sensor.y, s.controller.u)
    s.connect(s.controller.y, s.heater.Q)
    return s


def test_pi_control_in_a_steady_state_and_at_its_limit():
    assert hx.solve(controlled("2 kW"))["heater.Q"] == approx(1000)
    assert hx.solve(controlled(400))["body.T"] == approx(308)


def test_pi_control_does_not_wind_up():
    r = hx.simulate(
        controlled(1200), 700, 1, start=hx.Rest(300), inputs={"controller.setpoint": hx.Step(400, 310, 500)}
    )
    assert r["sensor.y"][0] == approx(300)
    assert r["heater.Q"][:500] == approx(1200)
    assert r["heater.Q"][501] < 1
    assert r["body.T"][-1] == approx(310, abs=0.05)


def test_a_users_own_tank_starts_from_rest():
    class Tank(hx.Model):
        inlet = hx.FluidPort("in")
        p, h = hx.Variable(unit="Pa", above=0), hx.Variable(unit="J/kg")
        mass, U = hx.Variable(unit="kg"), hx.Variable(unit="J", nominal=1e5)

        def equations(self):
            yield Eq([self.inlet.p, self.inlet.h_outflow], [self.p, self.h])
            yield Eq([self.mass, self.U], [self.fluid.rho(self.p, self.h), self.mass * self.h - self.p])
            yield Eq([hx.der(self.mass), hx.der(self.U)], [self.inlet.m_flow, self.inlet.m_flow * self.inlet.h])

    s = hx.System()
    s.supply, s.tank = water(m_flow=0.1, p=None, T=None, h=4e5), Tank()
    s.supply.fluid = "Nitrogen"
    s.connect(s.supply.outlet, s.tank.inlet)
    r = hx.simulate(s, 10, 1, start=hx.Rest(300))
    assert r["tank.mass"] == approx(101325 / (296.8 * 300) + 0.1 * r.t, rel=1e-3)
    assert r["tank.U"] - r["tank.U"][0] == approx(4e4 * r.t, rel=1e-4)


def test_a_failure_gives_the_time_the_place_and_the_trajectory():
    s = line(water(m_flow=0.001, p=None), Preheater(length=1, diameter=0.01, Q=0, cells=3), Sink(p="3 bar"))
    with pytest.raises(hx.FluidError, match=r"At t = \d+ s, part") as caught:
        hx.simulate(s, 500, 1, inputs={"part.Q": hx.Step(0, -500, 10)})
    assert 10 < caught.value.result.t[-1] < 499
    assert caught.value.result["part.T"].min() > 273


def test_a_blow_up_is_reported_where_it_happens():
    class Runaway(hx.Model):
        y = hx.Variable(at_rest=1)

        def equations(self):
            yield Eq(hx.der(self.y), self.y**2)

    s = hx.System()
    s.reactor = Runaway()
    with pytest.raises(hx.ConvergenceError, match=r"At t = (0\.99|1)[\d.]* s .* in reactor") as caught:
        hx.simulate(s, 2, 0.1, start=hx.Rest(300))
    assert caught.value.result["reactor.y"][5] == approx(2, rel=5e-3)


def test_ctrl_c_keeps_the_trajectory(monkeypatch):
    def interrupt(self, t):
        if t == 4:
            raise KeyboardInterrupt

    s = cooling_body()
    monkeypatch.setattr(Progress, "show", interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        hx.simulate(s, 100, 1, start=hx.Rest(400))
    assert list(caught.value.result.t) == [0, 1, 2, 3, 4]


def test_progress_shows_only_where_it_is_wanted(capsys):
    hx.simulate(cooling_body(), 100)
    assert capsys.readouterr().err == ""
    hx.simulate(cooling_body(), 100, progress=True)
    assert "of 100 s" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (lambda: {"t_end": -1}, "t_end"),
        (lambda: {"dt": 1e-9}, "Raise dt"),
        (lambda: {"start": 300}, "hx.Rest"),
        (lambda: {"start": hx.Rest("-300 degC")}, "Rest.T"),
        (lambda: {"start": hx.Rest(300, charge=1)}, "needs one closed circuit"),
        (lambda: {"start": hx.solve(fridge())}, "no state for body"),
        (lambda: {"inputs": {"rom.T": 300}}, "Did you mean 'room'"),
        (lambda: {"inputs": {"room.T": lambda t: 300}}, "must be a Table"),
        (lambda: {"inputs": {"room.T": hx.Table([(1, 300), (0, 300)])}}, "must not fall"),
        (lambda: {"inputs": {"room.T": hx.Table([(0, 300), (5, math.nan)])}}, "room.T at 5 s is nan"),
        (lambda: {"inputs": {"film.G": hx.Sine(50, 60, 10)}}, "A peak of film.G"),
        (lambda: {"inputs": {"room.Q": 5}}, "room.Q cannot follow an input"),
        (lambda: {"free": "film.G"}, "Too few"),
    ],
)
def test_bad_input(arguments, expected):
    with pytest.raises(hx.SpecificationError, match=expected):
        hx.simulate(cooling_body(), **({"t_end": 10} | arguments()))


def test_from_a_result_towards_a_new_target():
    s = heated_pipe()
    r = hx.simulate(s, 200, 50, start=hx.solve(s), fix={"part.outlet.T": "60 degC"}, free="part.Q")
    assert r["part.outlet.T"][[0, -1]] == approx([hx.solve(s)["part.outlet.T"], 333.15], abs=0.05)


def test_liquid_enters_a_tube_that_rests_full_of_vapour():
    s = line(Source("R134a", m_flow=0.01, T="15 degC"), Pipe(length=2, diameter=6e-3, cells=4), Sink(p="6 bar"))
    r = hx.simulate(s, 120, 10, start=hx.Rest("40 degC"))
    assert r["part.x"][0].min() > 1
    assert r["part.T"][-1] == approx(288.15, abs=0.05)


def test_a_still_stream_leaves_a_lumped_exchanger_at_the_temperature_of_the_other():
    s = two_streams(water(T=330), water(), UA=2e3)
    r = hx.simulate(s, 10, 1, inputs={"hot.m_flow": hx.Ramp(1, 0, 1, 5)})
    assert r["exchanger.Q"][-1] == approx(0, abs=1e-6)
    assert r["exchanger.hot.outlet.T"][-1] == approx(r["cold.T"][-1], abs=1e-3)


def test_a_length_that_was_found_does_not_change_in_time():
    s = line(water(m_flow=0.05, p=None), Pipe(diameter=0.01, cells=3, two_phase=False), Sink(p=3e5))
    s.jacket = HeatSource(T=350)
    s.connect(s.jacket.port, s.part.heat)
    run = hx.simulate(s, 20, fix={"part.Q": 5e3}, inputs={"jacket.T": hx.Ramp(350, 360, 1, 10)})
    assert np.ptp(run["part.length"]) == 0 and run["part.Q"][0] == approx(5e3) and run["part.Q"][-1] > 5.5e3


def test_a_given_mass_flux_holds_in_time():
    s = line(water(m_flow=None, p=None), Pipe(length=2, diameter=0.01, cells=3, two_phase=False), Sink(p=3e5))
    assert hx.simulate(s, 5, fix={"part.G": 500})["source.m_flow"] == approx(500 * np.pi / 4 * 1e-4)


@pytest.mark.parametrize("diameter", [0.03, 0.1, 0.3])
def test_a_flow_that_stands_still_is_not_chased_into_round_off(diameter):
    pipe = Preheater(length=1, diameter=diameter, cells=5, Q=0, two_phase=False)
    s = line(Source("R290", m_flow=0, T=290), pipe, Sink(p="20 bar", T=290))
    inputs = {"source.m_flow": hx.Table([(0, 0), (1, 1e-3), (2, 0)]), "part.Q": hx.Step(0, 1, 50)}
    r = hx.simulate(s, 100, 10, start=hx.Rest(290), inputs=inputs)
    expelled = (r["part.mass"][0] - r["part.mass"][-1]) * r["part.h"][0, -1]
    assert r["part.energy"][-1] - r["part.energy"][0] + expelled == approx(50, rel=0.01)


def test_a_wave_that_has_died_down_does_not_keep_the_steps_short(monkeypatch):
    class Ring(hx.Model):
        c, feed = hx.Variable(size=300), hx.Parameter(default=1)

        def equations(self):
            upstream = ca.vertcat(0.9 * self.c[-1] + 0.1 * self.feed, self.c[:-1])
            yield Eq(hx.der(self.c, 1), 6000 * (upstream - self.c))

    s = hx.System()
    s.ring = Ring()
    monkeypatch.setattr(pace, "MOST_STEPS", 500)  # an unstable order needs thousands
    assert hx.simulate(s, 10, 10, inputs={"ring.feed": hx.Step(1, 1.05, 0)})["ring.c"][-1] == approx(1.05, abs=1e-4)


def test_too_many_steps_between_outputs_are_named_as_the_cause(monkeypatch):
    monkeypatch.setattr(pace, "MOST_STEPS", 100)
    inputs = {"room.T": hx.Sine(300, 5, 1)}
    with pytest.raises(hx.ConvergenceError, match=r"quick changes in body.*lower dt"):
        hx.simulate(cooling_body(), 50, 50, inputs=inputs)
    assert hx.simulate(cooling_body(), 50, 1, inputs=inputs)["body.T"] == approx(300, abs=0.2)
