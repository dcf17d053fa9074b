"""The object system, as the author of a component meets it."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import casadi as ca
import numpy as np
import pint
import pytest
from plants import fridge, line, water
from pytest import approx

import hxnet as hx
from hxnet import Eq
from hxnet.assembly.problem import Problem
from hxnet.components import Compressor, Heater, HeatExchanger, Sink, Source, TwoPort, Valve
from hxnet.systems import VapourCompression


class Piston(Compressor):
    displacement = hx.Parameter(unit="m^3", above=0, nominal=1e-4)
    speed = hx.Parameter(unit="1/s", default="3000 rpm")

    def equations(self):
        yield Eq(self.m_flow, self.inlet.rho * self.displacement * self.speed, "flow law")


class Rod(hx.Model):
    """Conduction with a uniform source, in cells."""

    left, right = hx.HeatPort(), hx.HeatPort()
    cells = hx.Option(5)
    G = hx.Parameter(unit="W/K", default=1, above=0)
    Q = hx.Parameter(unit="W", size="cells", default=0)
    T = hx.Variable(unit="K", size="cells")

    def equations(self):
        T = ca.vertcat(2 * self.left.T - self.T[0], self.T, 2 * self.right.T - self.T[-1])
        flows = -self.G * self.cells * ca.diff(T)
        yield Eq(hx.der(self.T), self.Q - ca.diff(flows), "energy balance")
        yield Eq([self.left.Q, self.right.Q], [flows[0], -flows[-1]], "ends")


class Wall(hx.Model):
    port = hx.HeatPort()
    T = hx.Parameter(unit="K")

    def equations(self):
        yield Eq(self.port.T, self.T)


def rod_between(T_left, T_right, **modifiers):
    s = hx.System()
    s.rod, s.a = Rod(**modifiers), Wall(T=T_left)
    s.connect(s.a.port, s.rod.left)
    if T_right:
        s.b = Wall(T=T_right)
        s.connect(s.b.port, s.rod.right)
    return s


def test_a_subclass_adds_to_the_inherited_equations_and_replaces_a_part():
    s = fridge()
    s.compressor = Piston(eta_s=0.75)
    r = hx.solve(s)
    assert r["compressor.P"] == approx(1391.08, rel=1e-4)
    assert r["compressor.displacement"] == approx(r["valve.m_flow"] / r["compressor.inlet.rho"] / 50)
    assert hx.solve(VapourCompression(compressor=Piston(eta_s=0.75, speed=25)))["compressor.displacement"] == approx(
        2 * r["compressor.displacement"]
    )


def test_calling_super_does_not_double_the_equations():
    class Orifice(TwoPort):
        def equations(self):
            yield Eq(self.outlet.h, self.inlet.h)
            yield Eq(self.dp, 1e4 * np.sqrt(self.m_flow))

    class Measured(Orifice):
        reading = hx.Variable()

        def equations(self):
            yield from super().equations()
            yield Eq(self.reading, self.dp / 100)

    assert hx.solve(line(water(m_flow=4), Measured()))["part.reading"] == approx(200)


def test_an_equation_of_the_same_name_replaces_the_inherited_one():
    class LinearValve(Valve):
        Kv = 2

        def equations(self):
            yield Eq(self.m_flow, self.Kv * self.dp / 1e5, "flow law")

    assert hx.solve(line(water(), LinearValve()))["part.dp"] == approx(5e4)


def test_arrays_and_heat_ports():
    r = hx.solve(rod_between(300, 400, G=2))
    assert r["rod.T"] == approx([310, 330, 350, 370, 390])
    assert r["a.port.Q"] == approx(200)
    assert r["rod.T[-1]"] == approx(390)


def test_an_unconnected_heat_port_is_adiabatic():
    r = hx.solve(rod_between(300, None, cells=200, Q=0.05))
    assert r["a.port.Q"] == approx(10)
    assert r["rod.right.T"] == approx(305, abs=1e-3)


def test_one_element_of_an_array_can_be_fixed_and_another_freed():
    r = hx.solve(rod_between(300, 300), fix={"rod.T[2]": 310}, free="rod.Q[-3]")
    assert r["rod.Q"] == approx([0, 0, 40, 0, 0])


def test_a_scalar_heat_port_serves_an_array():
    class Fins(hx.Model):
        count = hx.Option(3)
        base = hx.HeatPort(size="count")

        def equations(self):
            yield Eq(self.base.Q, np.arange(self.count) * (self.base.T - 300))

    s = hx.System()
    s.fins, s.wall = Fins(count=4), Wall(T=310)
    s.connect(s.fins.base, s.wall.port)
    assert hx.solve(s)["wall.port.Q"] == approx(-60)


class Controller(hx.Model):
    u = hx.Input(unit="K")

    @hx.Output(unit="W")
    def y(self):
        return 1e4 * (330 - self.u)


def test_signals():
    s = line(water(), Heater(Q=1))
    s.controller = Controller()
    s.connect(s.controller.y, s.part.Q)
    with pytest.raises(hx.SpecificationError, match=r"Not connected: controller\.u"):
        hx.solve(s)
    with pytest.raises(hx.SpecificationError, match="in Pa"):
        s.connect(s.part.outlet.p, s.controller.u)
    s.connect(s.controller.u, s.part.outlet.T)
    r = hx.solve(s)
    assert r["part.Q"] == approx(1e4 * (330 - r["sink.inlet.T"]))
    assert ("controller", "part") in s.graph.edges()


class HeaterPair(hx.Model):
    """Two heaters in parallel behind ports of its own."""

    inlet, outlet = hx.FluidPort("in"), hx.FluidPort("out")
    Q = hx.Parameter(unit="W")

    def build(self):
        self.a, self.b = Heater(Q=self.Q / 4), Heater(Q=3 * self.Q / 4, dp=None)
        self.connect(self.inlet, self.a.inlet, self.b.inlet)
        self.connect(self.outlet, self.a.outlet, self.b.outlet)
        self.even_split = Eq(self.a.m_flow, self.b.m_flow)


@pytest.mark.parametrize("m_flow", [1, -1])
def test_nesting_with_ports_and_parameters_handed_down(m_flow):
    stage = hx.System()
    stage.pair, stage.trim = HeaterPair(Q="8 kW"), Heater(Q=500)
    stage.chain(stage.pair, stage.trim)
    stage.inlet, stage.outlet = stage.pair.inlet, stage.trim.outlet
    r = hx.solve(line(water(m_flow=m_flow), stage, Sink(T=300)))
    assert r["part.outlet.h"] - r["part.inlet.h"] == approx(8500 * m_flow)
    assert r["part.pair.b.outlet.h"] - r["part.pair.b.inlet.h"] == approx(12000 * m_flow)
    assert r["part.inlet.m_flow"] == approx(m_flow)


def test_two_whole_cycles_as_parts_of_a_third_system():
    s = hx.System()
    s.low, s.high = VapourCompression(fluid="R134a"), VapourCompression(evaporator={"Q": None})
    s.coupling = Eq(s.high.evaporator.Q, -s.low.condenser.Q)
    r = hx.solve(s)
    assert r["high.evaporator.Q"] == approx(5000 + r["low.compressor.P"])
    assert "low.valve" in s.graph


def test_a_systems_own_quantities_can_be_fixed():
    s = fridge()
    s.lift = s.condenser.outlet.T_bubble - s.evaporator.outlet.T_dew
    s.log_ratio = np.log(s.compressor.outlet.p / s.compressor.inlet.p)
    s.price = hx.Parameter(default=0.3)
    s.cost = s.price * s.compressor.P
    r = hx.solve(s, fix={"lift": "30 degC"}, free="evaporator.outlet.T_dew")
    assert r.get("evaporator.outlet.T_dew", "degC") == approx(15)
    assert r["log_ratio"] == approx(np.log(r["compressor.pressure_ratio"]))
    assert hx.solve(s, fix={"cost": 300}, free="evaporator.Q")["compressor.P"] == approx(1000)


def test_zero_superheat_in_a_users_equation():
    class Evaporator(Heater):
        superheat = hx.Parameter(unit="delta_K")

        def equations(self):
            yield Eq(self.outlet.superheat, self.superheat)

    r = hx.solve(line(Source("R290", m_flow=1, p=5e5, x=0.2), Evaporator(superheat=0)))
    assert r["sink.inlet.x"] == approx(1)


def test_a_missing_property_fails_only_the_model_that_needs_it():
    class Laminar(TwoPort):
        def equations(self):
            yield Eq(self.dp, 1e6 * self.fluid.mu(self.inlet.p, self.inlet.h) * self.m_flow)
            yield Eq(self.outlet.h, self.inlet.h)

    def source(fluid):
        return Source(fluid, m_flow=1, p=5e5, T=300)

    assert hx.solve(line(source("SES36"), Heater(Q=0)))["sink.inlet.T"] == approx(300)
    with pytest.raises(hx.FluidError, match=r"(?s)part.*viscosity"):
        hx.solve(line(source("SES36"), Laminar()))
    assert hx.solve(line(source(hx.Fluid("SES36", viscosity=4e-4)), Laminar()))["part.dp"] == approx(400)


def test_the_latest_value_holds_however_it_was_given():
    s = fridge()
    s.fix({"evaporator.Q": 1000})
    assert hx.solve(s)["evaporator.Q"] == 1000
    s.evaporator.Q = "2 kW"
    assert hx.solve(s)["evaporator.Q"] == 2000
    assert hx.solve(s, fix={"evaporator.Q": 3000})["evaporator.Q"] == 3000
    s.free("evaporator.Q")
    s.compressor.P = 1391.08
    assert hx.solve(s)["evaporator.Q"] == approx(5000, rel=1e-4)


def test_instances_share_nothing():
    first, second = HeatExchanger(hot={"dp": 100}), HeatExchanger()
    assert first.hot is not second.hot
    assert repr(first.hot) == "Side(dp=100.0)"
    assert repr(second.hot) == "Side()"


def test_solving_changes_nothing_even_when_it_fails():
    s = VapourCompression()
    before = pickle.dumps(s)
    hx.solve(s, fix={"compressor.P": 1500}, free=["evaporator.Q"])
    with pytest.raises(hx.HxnetError):
        hx.solve(s, fix={"evaporator.outlet.T_dew": "80 degC"})
    assert pickle.dumps(s) == before


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))])
def test_a_copy_is_independent(duplicate):
    s = VapourCompression()
    original = hx.solve(s)["COP"]
    other = duplicate(s)
    other.compressor.eta_s = 0.375
    assert (hx.solve(other)["COP"], hx.solve(s)["COP"]) == approx((original / 2, original))


def test_new_values_rebuild_nothing(monkeypatch):
    s = fridge()
    first = hx.solve(s)
    monkeypatch.setattr(Problem, "__init__", None)
    s.compressor.eta_s = 0.5
    warm = hx.solve(s, fix={"evaporator.outlet.T_dew": "-5 degC"}, start=first)
    cold = hx.solve(s, fix={"evaporator.outlet.T_dew": "-5 degC"})
    assert warm["compressor.P"] == approx(cold["compressor.P"], rel=1e-9)
    assert warm["compressor.P"] > 1.5 * first["compressor.P"]


def test_a_start_from_another_system_does_no_harm():
    for start in (hx.solve(fridge("Ammonia")), hx.solve(rod_between(300, 400))):
        assert hx.solve(fridge(), start=start)["compressor.P"] == approx(1391.08, rel=1e-4)


def test_threads_can_share_a_system():
    s, duties = fridge(), np.linspace(1e3, 9e3, 40)
    with ThreadPoolExecutor(4) as pool:
        powers = list(pool.map(lambda Q: hx.solve(s, fix={"evaporator.Q": Q})["compressor.P"], duties))
    assert powers == approx(duties * 1391.08 / 5000, rel=1e-4)


class Gauge(hx.Model):
    speed = hx.Parameter(unit="1/s", default=0)
    T = hx.Parameter(unit="K", default=1)
    dT = hx.Parameter(unit="delta_K", default=0)
    Kv = hx.Parameter(unit="m^3/h", default=0)
    htc = hx.Parameter(unit="W/(m^2 K)", default=0)
    share = hx.Parameter(default=0)


UNITS = pint.UnitRegistry()


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("speed", "3000 rpm", 50),
        ("speed", "50 Hz", 50),
        ("speed", "6.283185307 rad/s", 1),
        ("speed", 3000 * UNITS.rpm, 50),
        ("T", "5 °C", 278.15),
        ("T", "-40 degF", 233.15),
        ("T", UNITS.Quantity(5, "degC"), 278.15),
        ("dT", "5 degC", 5),
        ("dT", "9 degF", 5),
        ("dT", UNITS.Quantity(5, "degC"), 5),
        ("Kv", 5, 5),
        ("Kv", "1 L/s", 3.6),
        ("Kv", "2 m3/h", 2),
        ("htc", "2 kW/(m² K)", 2000),
        ("htc", "2 kW/(m2 K)", 2000),
        ("share", "75 %", 0.75),
        ("share", np.float32(0.5), 0.5),
    ],
)
def test_units(name, value, expected):
    assert hx.solve(Gauge(**{name: value}))[name] == approx(expected)
