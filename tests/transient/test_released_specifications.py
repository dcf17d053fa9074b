"""Which given values hold in time, and who is blamed if none can be released."""

import pytest
from plants import fridge
from pytest import approx

import hxnet as hx
from hxnet import Eq, der
from hxnet.assembly.assembled import assembled
from hxnet.components import (
    CentrifugalPump,
    Conductor,
    DisplacementCompressor,
    FlashTank,
    Heater,
    HeatExchanger,
    HeatSource,
    Pipe,
    Sink,
    Source,
    ThermalMass,
    Valve,
)
from hxnet.dynamics.releasing.relaxation import relax

CYCLE = {"compressor.inlet.superheat": 6, "valve.inlet.subcooling": 3}
WARM = {"warm.pump.inlet.p": 2e5}
PRESSURES = WARM | {"cool.pump.inlet.p": 3e5}


class Loop(hx.System):
    """A pump and a coil, in a body that exchanges heat with a room."""

    inlet, outlet = hx.FluidPort("in"), hx.FluidPort("out")

    def build(self):
        self.pump = CentrifugalPump(curve=[(0, 50e3), (4e-4, 40e3), (8e-4, 10e3)], rated_speed=48)
        self.coil = Pipe(length=15, diameter=0.02, cells=1, two_phase=False)
        self.body, self.loss, self.room = ThermalMass(C=1e5), Conductor(G=400), HeatSource(T=295)
        self.connect(self.coil.heat, self.body.port, self.loss.a)
        self.connect(self.loss.b, self.room.port)
        self.chain(self.inlet, self.coil, self.pump, self.outlet)


def heat_pump(given, order=1, ground=False):
    s = hx.System()
    parts = {
        "evaporator": HeatExchanger(UA=900, sections=2),
        "condenser": HeatExchanger(UA=900, sections=2),
        "compressor": DisplacementCompressor(displacement=30e-6, speed=40),
        "valve": Valve(),
        "warm": Loop(),
        "cool": Source("Water", m_flow=0.5, T=288) if ground else Loop(),
    }
    for name, part in list(parts.items())[::order]:
        setattr(s, name, part)
    s.chain(s.evaporator.cold, s.compressor, s.condenser.hot, s.valve, closed=True, fluid="R134a")
    s.chain(s.warm, s.condenser.cold, closed=True, fluid="Water")
    if ground:
        s.well = Sink(p=2e5)
        s.chain(s.cool, s.evaporator.hot, s.well)
    else:
        s.chain(s.cool, s.evaporator.hot, closed=True, fluid="Water")
    s.fix(dict(list((CYCLE | given).items())[::order]))
    return s


def released(s, fix=None, free=None):
    _, dropped, held = relax(assembled(s).specification.changed(fix, free), frozenset())
    return set(dropped), set(held)


def test_a_lumped_cycle_beside_a_sealed_loop_keeps_its_specifications():
    s = heat_pump(WARM, ground=True)
    run = hx.simulate(s, 3000, 500, inputs={"warm.room.T": hx.Step(295, 300, 0)}, tolerance=1e-3)
    assert run["valve.inlet.subcooling"] == approx(3, abs=1e-2)
    assert run["compressor.inlet.superheat"] == approx(6, abs=1e-2)
    assert run["warm.coil.mass"] == approx(run["warm.coil.mass"][0], rel=1e-9)
    assert 400 * (run["warm.body.T"][-1] - 300) == approx(run["condenser.Q"][-1] + run["warm.pump.P"][-1], rel=5e-3)


@pytest.mark.parametrize(
    ("given", "found", "order"),
    [
        ({"warm.body.T": 305}, "warm.loss.G", 1),
        ({"warm.body.T": 305}, "compressor.speed", -1),
        ({"warm.coil.outlet.T": 305}, "compressor.speed", 1),
    ],
)
def test_each_loop_gives_up_its_own_pressure(given, found, order):
    s = heat_pump(PRESSURES | given, order)
    assert released(s, free=found) == ({*PRESSURES, *given}, {found})


def test_a_size_that_was_never_given_is_held():
    s = heat_pump(WARM | {"warm.body.T": 305}, -1, ground=True)
    s.compressor = DisplacementCompressor(speed=40)
    s.fix(CYCLE)
    assert released(s)[1] == {"compressor.displacement"}


def test_an_outlet_that_the_compressor_can_follow_holds():
    s = heat_pump(WARM | {"condenser.cold.outlet.T": 310}, ground=True)
    assert released(s, free="compressor.speed") == (set(WARM), set())


def test_a_pressure_may_be_given_in_a_cell_or_by_a_name_of_the_system():
    s = heat_pump({"warm.coil.p[0]": 2e5})
    s.filled_to = hx.Output(s.cool.pump.inlet.p, unit="Pa")
    assert released(s, {"filled_to": 3e5}) == ({"warm.coil.p[0]", "filled_to"}, set())


def test_a_pressure_may_be_a_components_parameter():
    class Gauge(Heater):
        Q = 0
        p = hx.Parameter(unit="Pa", above=0)

        def equations(self):
            yield Eq(self.inlet.p, self.p)

    s = fridge()
    s.loop, s.gauge = Loop(), Gauge(p=2e5)
    s.chain(s.loop, s.gauge, closed=True, fluid="Water")
    assert released(s) == ({"gauge.p"}, set())


def test_a_heater_in_a_sealed_loop_does_not_try_to_hold_its_pressure():
    s = hx.System()
    s.loop, s.heater = Loop(), Heater()
    s.chain(s.loop, s.heater, closed=True, fluid="Water")
    s.fix({"loop.pump.inlet.p": 2e5, "loop.body.T": 305})
    run = hx.simulate(s, 3000, 1000, inputs={"loop.room.T": hx.Step(295, 297, 1)})
    assert run["heater.Q"] == approx(run["heater.Q"][0])
    assert run["loop.body.T"][-1] == approx(307, abs=0.02)


class Splitter(hx.Model):
    inlet, liquid, vapour = hx.FluidPort("in"), hx.FluidPort("out"), hx.FluidPort("out")

    def equations(self):
        p, ports = self.inlet.p, (self.inlet, self.liquid, self.vapour)
        yield Eq([self.liquid.p, self.vapour.p], p)
        yield Eq([port.h_outflow for port in ports], [self.fluid.h_px(p, x) for x in (0, 0, 1)])
        yield Eq(
            [sum(port.m_flow for port in ports), sum(port.m_flow * port.h for port in ports)], self.rates(), "sums"
        )

    def rates(self):
        return 0


class Drum(Splitter):
    h = hx.Variable(unit="J/kg")

    @hx.Output(unit="kg")
    def mass(self):
        return 0.01 * self.fluid.rho(self.inlet.p, self.h)

    def rates(self):
        return [der(self.mass), der(self.mass * self.h - 0.01 * self.inlet.p)]


def separating(separator):
    s = hx.System()
    s.feed, s.line = Source("R134a", m_flow=0.02, h=2.8e5), Pipe(length=2, diameter=0.01, cells=2)
    s.separator, s.drain, s.vent = separator, Valve(Kv=0.05), Valve(Kv=0.1)
    s.wet, s.dry = Sink(p=3e5), Sink(p=3e5)
    s.chain(s.feed, s.line, s.separator.inlet)
    s.chain(s.separator.liquid, s.drain, s.wet)
    s.chain(s.separator.vapour, s.vent, s.dry)
    return s


@pytest.mark.parametrize("separator", [FlashTank, Splitter])
def test_a_separator_that_stores_nothing_is_named_and_the_advice_works(separator):
    s = separating(separator())
    with pytest.raises(hx.SpecificationError, match=rf"too many in separator \({separator.__name__}\)\. "):
        hx.simulate(s, 1, start=hx.Rest(290))
    run = hx.simulate(s, 20, 10, free="drain.Kv", inputs={"feed.m_flow": hx.Ramp(0.02, 0.022, 0, 1)})
    assert run["wet.m_flow"][-1] + run["dry.m_flow"][-1] == approx(0.022, rel=1e-3)
    assert released(separating(Drum())) == (set(), set())


def test_a_part_that_is_given_too_much_is_named_alone():
    s = hx.System()
    s.feed, s.drain = Source("Water", m_flow=0.1, p=3e5, T=300), Sink(p=1e5)
    s.first, s.second = (Pipe(length=1, diameter=0.02, cells=1) for _ in range(2))
    s.chain(s.feed, s.first, s.second, s.drain)
    with pytest.raises(hx.SpecificationError, match=r"too many in feed \(Source\), with feed\.m_flow, feed\.p"):
        hx.simulate(s, 1, start=hx.Rest(300))


def test_an_input_that_cannot_be_followed_names_the_nearest_store():
    s = heat_pump(PRESSURES)
    with pytest.raises(hx.SpecificationError, match=r"because what is stored in warm\.coil decides it"):
        hx.simulate(s, 1, inputs={"warm.pump.inlet.p": hx.Ramp(2e5, 3e5, 0, 1)})
