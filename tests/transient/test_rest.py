"""The start from rest: users' own vessels, and the weight of the fluid."""

import casadi as ca
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import hxnet as hx
from hxnet import Eq, Variable, der
from hxnet.assembly.assembled import assembled
from hxnet.components import (
    Bath,
    CentrifugalPump,
    ElectronicValve,
    GearPump,
    Pipe,
    Receiver,
    Sensor,
    Sink,
    Source,
    TwoPort,
)
from hxnet.transient.run import Run

T, G, VOLUME = 293.15, 9.81, 1e-3
WATER = PropsSI("D", "T", T, "P", 2.5e5, "Water")


def first(s, **rest):
    return hx.simulate(s, 1e-3, 1e-3, start=hx.Rest(T, **rest)).at(0)


def joined(*parts, **options):
    s = hx.System()
    for name, part in zip("abcde", parts, strict=False):
        setattr(s, name, part)
    s.chain(*parts, **options)
    return s


def pipe(rise=0.0, length=10.0, cells=3, diameter=0.02, **options):
    return Pipe(length=length, diameter=diameter, inclination=np.arcsin(rise / length), cells=cells, **options)


class Vessel(hx.Model):
    """Its subclasses choose what is integrated."""

    inlet, outlet = hx.FluidPort("in"), hx.FluidPort("out")
    p, h = Variable(unit="Pa", nominal=1e6), Variable(unit="J/kg", nominal=3e5)
    mass = Variable(unit="kg")

    def equations(self):
        for port in (self.inlet, self.outlet):
            yield Eq([port.p - self.p, port.h_outflow], [1e4 * port.m_flow, self.h])
        yield Eq(self.mass, VOLUME * self.fluid.rho(self.p, self.h))

    def gains(self):
        ports, warming = (self.inlet, self.outlet), 2 * (350 - self.fluid.T(self.p, self.h))
        return [sum(port.m_flow for port in ports), sum(port.m_flow * port.h for port in ports) + warming]


class OfExpressions(Vessel):
    def equations(self):
        held = VOLUME * self.fluid.rho(self.p, self.h)
        yield Eq([der(held), der(held * self.h - VOLUME * self.p)], self.gains())


class OfMassAndEnergy(Vessel):
    U = Variable(unit="J")

    def equations(self):
        yield Eq(self.U, self.mass * self.h - VOLUME * self.p)
        yield Eq([der(self.mass), der(self.U)], self.gains())


class OfDensity(Vessel):
    rho, u = Variable(unit="kg/m^3"), Variable(unit="J/kg", nominal=1e5)

    def equations(self):
        yield Eq([self.mass, self.u], [VOLUME * self.rho, self.h - self.p / self.rho])
        yield Eq([VOLUME * der(self.rho), VOLUME * der(self.rho * self.u)], self.gains())


class WithLaggedGain(OfExpressions):
    gain = Variable(unit="J/kg")

    def equations(self):
        yield Eq(der(self.gain), self.outlet.h - self.inlet.h - self.gain)


@pytest.mark.parametrize("vessel", [OfExpressions, OfMassAndEnergy, OfDensity, WithLaggedGain])
def test_a_users_vessel_has_the_circuits_state_whatever_it_integrates(vessel):
    r = first(joined(vessel(), pipe(), closed=True, fluid="R134a"), charge=1.0)
    assert r["a.p"] == approx(PropsSI("P", "T", T, "Q", 0, "R134a"), rel=1e-4)
    assert r["a.h"] == approx(r["b.h"][0], rel=1e-6)
    assert r["a.mass"] + r["b.mass"] == approx(1.0, rel=1e-9)
    if vessel is WithLaggedGain:
        assert r["a.gain"] == approx(0, abs=1e-3)


def test_a_gas_vessel_that_integrates_temperature_and_pressure():
    class Bottle(hx.Model):
        inlet, outlet = hx.FluidPort("in"), hx.FluidPort("out")
        p, T, mass = Variable(unit="Pa"), Variable(unit="K"), Variable(unit="kg")

        def equations(self):
            for port in (self.inlet, self.outlet):
                yield Eq([port.p - self.p, port.h_outflow], [1e4 * port.m_flow, self.fluid.h_pT(self.p, self.T)])
            yield Eq(self.p * VOLUME, self.mass * 296.8 * self.T)
            yield Eq(self.mass * der(self.p) / self.p, self.inlet.m_flow + self.outlet.m_flow)
            yield Eq(der(self.T), 0)

    r = first(joined(Bottle(), pipe(), closed=True, fluid="Nitrogen"), charge=0.02)
    assert r["a.p"] == approx(0.02 * 296.8 * T / (VOLUME + np.pi * 1e-3), rel=0.01)
    assert r["b.p"] == approx(r["a.p"], rel=1e-9)


def test_temperature_and_pressure_cannot_hold_two_phases():
    class OfTemperature(Vessel):
        T = Variable(unit="K")

        def equations(self):
            yield Eq(self.h, self.fluid.h_pT(self.p, self.T))
            yield Eq([1e-8 * der(self.p), 100 * der(self.T)], self.gains())

    with pytest.raises(hx.SpecificationError, match="two phases, which the states of a cannot describe"):
        first(joined(OfTemperature(), pipe(), closed=True, fluid="R134a"), charge=1.0)


def test_an_integrator_that_nothing_settles_is_named():
    class Winder(hx.Model):
        angle, pull = Variable(), Variable()

        def equations(self):
            yield Eq([der(self.angle), self.pull], [1, 3 * self.angle])

    s = hx.System()
    s.winder = Winder()
    run = Run(assembled(s), assembled(s).specification, hx.Rest(T), None)
    assert run.first_point()[-1] == 0
    assert "does not settle winder.angle" in run.solver.initialiser.warnings[0]


def test_an_array_of_enthalpies_is_filled_throughout():
    class Cascade(hx.Model):
        inlet, outlet = hx.FluidPort("in"), hx.FluidPort("out")
        p, h = Variable(unit="Pa", size=4), Variable(unit="J/kg", size=4, nominal=2e5)

        @hx.Output(unit="kg")
        def mass(self):
            return VOLUME * ca.sum1(self.fluid.rho(self.p, self.h))

        def equations(self):
            flows = -1e-4 * ca.diff(ca.vertcat(self.inlet.p, self.p, self.outlet.p))
            held = VOLUME * self.fluid.rho(self.p, self.h)
            yield Eq([self.inlet.m_flow, self.outlet.m_flow], [flows[0], -flows[4]])
            yield Eq([self.inlet.h_outflow, self.outlet.h_outflow], [self.h[0], self.h[3]])
            yield Eq(der(held), -ca.diff(flows))
            yield Eq(der(held * self.h - VOLUME * self.p), -ca.diff(flows * ca.vertcat(self.inlet.h, self.h)))

    r = first(joined(Cascade(), pipe(), closed=True, fluid="R134a"), charge=1.0)
    assert r["a.h"] == approx(r["b.h"][0], rel=1e-6)
    assert r["charge"] == approx(1.0, rel=1e-9)


@pytest.mark.parametrize("second", ["Nitrogen", "CO2"])
def test_each_side_of_a_model_with_two_circuits_has_its_own_state(second):
    class Twins(hx.Model):
        left, right = hx.FluidPort("out", circuit="left"), hx.FluidPort("out", circuit="right")
        p_left, p_right = Variable(unit="Pa", above=0), Variable(unit="Pa", above=0)
        h_left, h_right = Variable(unit="J/kg"), Variable(unit="J/kg")

        def equations(self):
            for port, p, h in ((self.left, self.p_left, self.h_left), (self.right, self.p_right, self.h_right)):
                held = VOLUME * port.fluid.rho(p, h)
                yield Eq([port.p - p, port.h_outflow], [1e4 * port.m_flow, h])
                yield Eq([der(held), der(held * h - VOLUME * p)], [port.m_flow, port.m_flow * port.h])

    s = hx.System()
    s.twins, s.low, s.high = Twins(), Sink(p=2e5, T=T), Sink(p=9e5, T=T)
    s.connect(s.twins.left, s.low.inlet, fluid="Nitrogen")
    s.connect(s.twins.right, s.high.inlet, fluid=second)
    r = first(s)
    assert [r["twins.p_left"], r["twins.p_right"]] == approx([2e5, 9e5])
    assert r["twins.h_right"] == approx(PropsSI("H", "T", T, "P", 9e5, second), rel=1e-4)


def test_contents_that_nothing_settles_are_refused():
    class Leaky(OfExpressions):
        oil = Variable(unit="kg")

        def equations(self):
            yield Eq(der(self.oil), -self.oil * self.inlet.m_flow)

    with pytest.raises(hx.SpecificationError, match=r"cannot set a\.oil.*at_rest"):
        first(joined(Leaky(), pipe(), closed=True, fluid="R134a"), charge=1.0)


def test_a_meter_starts_from_zero():
    class Metered(OfExpressions):
        passed = Variable(unit="kg")

        def equations(self):
            yield Eq(der(self.passed), self.inlet.m_flow)

    assert first(joined(Metered(), pipe(), closed=True, fluid="R134a"), charge=1.0)["a.passed"] == 0


def test_a_sensor_reads_the_pressure_of_the_charge():
    s = joined(pipe(), pipe(), closed=True, fluid="R134a")
    s.gauge = Sensor(time_constant=5, u=s.a.outlet.p)
    assert first(s, charge=1.0)["gauge.y"] == approx(PropsSI("P", "T", T, "Q", 0, "R134a"), rel=1e-4)


def test_a_motor_rests_where_its_command_has_put_it():
    s = joined(Source("Water", p=2e5, T=T), ElectronicValve(Kv=1, command=0.3), Sink(p=1e5))
    assert first(s)["b.opening"] == approx(0.3)


class Riser(TwoPort):
    rise = hx.Parameter(unit="m")
    rho = Variable(unit="kg/m^3")

    def equations(self):
        yield Eq(self.rho, (self.inlet.rho + self.outlet.rho) / 2)
        yield Eq(self.m_flow, 0.01 * hx.signed_root(self.dp - self.rho * G * self.rise, 10))
        yield Eq(self.outlet.h, self.inlet.h)


@pytest.mark.parametrize(
    ("parts", "height"),
    [
        (lambda: [pipe(8)], 8),
        (lambda: [pipe(-1.5, 1.5, 8, 0.3)], -1.5),
        (lambda: [pipe(-6), pipe(), pipe(9, cells=1)], 3),
        (lambda: [Receiver(volume=0.05, height=2), pipe(-3)], -5),
        (lambda: [pipe(), Riser(rise=7), pipe(1)], 8),
    ],
    ids=["up", "wide and down", "U-tube", "receiver", "a user's riser"],
)
def test_a_line_of_liquid_carries_its_own_weight(parts, height):
    parts = parts()
    s = joined(Source("Water", m_flow=0, T=T), *parts, Sink(p=2.5e5, T=T))
    r = first(s)
    assert r["a.p"] - 2.5e5 == approx(WATER * G * height, rel=1e-3)
    for name, part in zip("bcd", parts, strict=False):
        assert abs(r[f"{name}.outlet.m_flow"]) < 1e-3
        assert isinstance(part, Riser) or r[f"{name}.T"] == approx(T, abs=1e-3)


def test_a_tall_column_of_gas_follows_the_barometric_formula():
    r = first(joined(Source("Nitrogen", m_flow=0, T=T), pipe(2000, 2000, 10, 0.1), Sink(p=1e5, T=T)))
    assert r["a.p"] == approx(1e5 * np.exp(G * 2000 / (296.8 * T)), rel=3e-4)
    assert abs(r["c.m_flow"]) < 1e-8


def test_a_bath_holds_the_pressure_at_its_return():
    r = first(joined(Bath(T=T, m_flow=0), pipe(-5), closed=True, fluid="Water"))
    assert r["a.outlet.p"] == approx(101325 - WATER * G * 5, rel=1e-3)
    assert abs(r["b.outlet.m_flow"]) < 1e-6


def loop(*more):
    return joined(pipe(10), pipe(-10, cells=4), *more, closed=True, fluid="Water")


@pytest.mark.parametrize(("place", "bottom"), [("a.inlet", 2e5), ("b.inlet", 2e5 + WATER * G * 10)])
@pytest.mark.parametrize("sealed", [True, False])
def test_a_loop_has_its_given_pressure_where_it_is_given(place, bottom, sealed):
    s = loop()
    if sealed:
        s.fix({f"{place}.p": 2e5})
    else:
        s.vessel = Sink(p=2e5, T=T)
        s.connect(s.vessel.inlet, getattr(s, place[0]).inlet)
    r = first(s)
    assert (r[f"{place}.p"], r["a.inlet.p"]) == (approx(2e5, rel=1e-8), approx(bottom, rel=1e-4))
    assert abs(r["a.m_flow"]) + abs(r["b.m_flow"]) < 1e-5


def test_a_loop_in_balance_keeps_its_charge():
    charge = 1.002 * WATER * np.pi * 1e-4 * 20
    r = first(loop(), charge=charge)
    assert r["charge"] == approx(charge, rel=1e-13)
    assert r["a.dp"] == approx(WATER * G * 10, rel=1e-4)
    assert abs(r["a.m_flow"]) + abs(r["b.m_flow"]) < 1e-5


def test_a_pump_drives_from_the_start():
    s = loop(CentrifugalPump(curve=[(0, 30e3), (2e-4, 25e3), (5e-4, 10e3)], rated_speed=48))
    s.fix({"c.inlet.p": 3e5})
    r = first(s)
    assert r["c.m_flow"] > 0.1 and abs(r["a.outlet.m_flow"]) < 1e-5
    assert r["b.p"][-1] == approx(3e5 - WATER * G * 10 / 8, rel=1e-4)


def test_two_phases_start_at_one_pressure():
    r = first(joined(pipe(3), pipe(-3), closed=True, fluid="R134a"), charge=3.0)
    assert np.ptp([r["a.p"], r["b.p"]]) < 1e-2


def test_a_column_that_would_boil_at_its_top_starts_level():
    r = first(joined(Source("Water", m_flow=0, T=T), pipe(-20, 20), Sink(p=1e5, T=T)))
    assert r["b.p"] == approx(1e5)


@pytest.mark.parametrize("name", ["pipe.p[0]", "level"])
def test_a_loop_rests_at_its_given_pressure_under_any_name(name):
    s = hx.System()
    s.pump, s.pipe = GearPump(displacement=1e-5, speed=0), Pipe(length=5, diameter=0.02, cells=2, htc_ambient=10)
    s.chain(s.pump, s.pipe, closed=True, fluid="Water")
    s.level = s.pump.inlet.p
    assert hx.simulate(s, 1, start=hx.Rest(T=290), fix={name: 4e5})["pipe.p"][0] == approx(4e5)
