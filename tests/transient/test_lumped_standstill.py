"""Cycles that store nothing: they run at once from rest, and may stand still."""

import numpy as np
import pytest
from pytest import approx

import hxnet as hx
from hxnet.components import (
    CentrifugalPump,
    Compressor,
    Conductor,
    DisplacementCompressor,
    HeatExchanger,
    HeatSource,
    Pipe,
    Sink,
    Source,
    ThermalMass,
    Valve,
)
from hxnet.numerics.stepping.bdf import Bdf

ROOM, CAPACITY, LOSS = 291.0, 6e5, 150.0
RUNNING = {"compressor.speed": 45, "pump.speed": 40, "brine.m_flow": 0.35}
NO_HEAT = 1e-3  # W


def exchanger(**given):
    return HeatExchanger(sections=2, **given)


def heat_pump(compressor=None, **condenser):
    s = hx.System()
    s.evaporator, s.condenser = exchanger(UA=900), exchanger(**condenser or {"UA": 1000})
    s.compressor, s.valve = compressor or DisplacementCompressor(displacement=7e-5, speed=45), Valve()
    s.chain(s.evaporator.cold, s.compressor, s.condenser.hot, s.valve, closed=True, fluid="R134a")
    s.fix({"compressor.inlet.superheat": 4, "valve.inlet.subcooling": 3})
    s.brine, s.well = Source("Water", m_flow=0.35, T=285), Sink(p=1.5e5)
    s.chain(s.brine, s.evaporator.hot, s.well)
    return s


def on_tank(s):
    s.pump = CentrifugalPump(curve=[(0, 35e3), (2.5e-4, 27e3), (5e-4, 0)], rated_speed=40)
    s.coil, s.vessel = Pipe(length=10, diameter=0.018, cells=2, two_phase=False), Sink(p=2.5e5, T=ROOM)
    s.chain(s.pump, s.condenser.cold, s.coil, fluid="Water")
    s.connect(s.coil.outlet, s.pump.inlet, s.vessel.inlet)
    s.tank, s.loss, s.room = ThermalMass(C=CAPACITY), Conductor(G=LOSS), HeatSource(T=ROOM)
    s.connect(s.coil.heat, s.tank.port, s.loss.a)
    s.connect(s.loss.b, s.room.port)
    return s


def on_mains(s):
    s.mains, s.drain = Source("Water", m_flow=0.25, T=305), Sink(p=2e5)
    s.chain(s.mains, s.condenser.cold, s.drain)
    return s


def switched(names, on=False, ramp=0, values=RUNNING, times=(600, 1200, 1800)):
    """Inputs that turn over at each of the times."""
    shares, state = [(0, on)], on
    for t in times:
        shares += [(t, state), (t + ramp, not state)]
        state = not state
    return {name: hx.Table([(t, share * values[name]) for t, share in shares]) for name in names}


def assert_idle(run, off):
    assert off.any()
    for name in ("condenser.Q", "evaporator.Q", "compressor.P"):
        assert np.abs(run[name][off]).max() < NO_HEAT
    assert not [warning for warning in run.warnings if "coil" not in warning]


@pytest.fixture(scope="module")
def plant():
    return on_tank(heat_pump())


def test_a_cycle_runs_at_once_from_rest_though_the_tank_has_no_steady_state(plant):
    run = hx.simulate(plant, 900, 10, start=hx.Rest(T=ROOM), fix={"loss.G": 1e-9}, inputs=RUNNING)
    assert run["compressor.m_flow"][0] == approx(run["compressor.m_flow"][1], rel=0.02)
    later = run.at(600)
    steady = hx.solve(plant, fix={"tank.T": later["tank.T"]}, free="loss.G")
    assert later["condenser.Q"] == approx(steady["condenser.Q"], rel=2e-3)
    assert later["compressor.P"] == approx(steady["compressor.P"], rel=5e-3)


@pytest.mark.parametrize("ramp", [0, 60])
@pytest.mark.parametrize("names", [["compressor.speed"], list(RUNNING)], ids=["alone", "with the flows"])
def test_the_tank_gains_the_heat_of_the_on_periods(plant, names, ramp):
    inputs = RUNNING | switched(names, ramp=ramp)
    run = hx.simulate(plant, 1790, 5, start=hx.Rest(T=300), inputs=inputs)
    assert_idle(run, run["compressor.speed"] == 0)
    net = run["condenser.Q"] + run["pump.P"] - LOSS * (run["tank.T"] - ROOM)
    gained = CAPACITY * (run["tank.T"][-1] - 300)
    assert gained > 1e6
    assert gained == approx(5 * net[:-1].sum(), rel=0.03)  # the coil holds 2 % as much as the tank


def test_standstill_takes_long_steps(plant, monkeypatch):
    steps, take = [], Bdf._take_step
    monkeypatch.setattr(Bdf, "_take_step", lambda self, stop: steps.append(take(self, stop)))
    run = hx.simulate(plant, 7200, 10, start=hx.Rest(T=320), inputs=RUNNING | {"compressor.speed": 0})
    assert_idle(run, run.t >= 0)
    assert len(steps) < len(run.t) / 4


@pytest.mark.parametrize("names", [["compressor.speed"], list(RUNNING)], ids=["alone", "with the flows"])
def test_standstill_is_a_steady_state_and_a_start(plant, names, tmp_path):
    still = hx.solve(plant, fix=dict.fromkeys(names, 0))
    assert not [warning for warning in still.warnings if "coil" not in warning]
    assert still["tank.T"] == approx(ROOM + still["pump.P"] / LOSS, abs=0.01)
    assert still["compressor.inlet.T"] == approx(285, abs=0.01)
    run = hx.simulate(plant, 1500, 50, start=still, inputs=RUNNING | switched(names))
    assert run.at(900)["condenser.Q"] > 5e3
    run.at(1400).save(tmp_path / "still.json")
    again = hx.simulate(plant, 100, 50, start=hx.load(tmp_path / "still.json"), inputs=RUNNING)
    assert again["tank.T"][0] == approx(run.at(1400)["tank.T"])
    assert again["condenser.Q"][-1] == approx(run.at(900)["condenser.Q"], rel=0.1)


@pytest.mark.parametrize(
    ("stopped", "place"), [({"pump.speed": hx.Step(40, 0, 8)}, "condenser"), ({"brine.m_flow": 0}, "evaporator")]
)
def test_a_cycle_cannot_run_against_a_stopped_flow(plant, stopped, place):
    with pytest.raises(hx.UnphysicalError, match=f"{place}: nothing flows through its"):
        hx.simulate(plant, 20, 5, start=hx.Rest(T=300), inputs=RUNNING | stopped)


def test_a_given_flow_and_pinch_stop_while_the_source_is_the_warmer():
    s = on_mains(heat_pump(Compressor(eta_s=0.7, m_flow=0.03), pinch=3))
    inputs = switched(["compressor.m_flow"], on=True, values={"compressor.m_flow": 0.03})
    inputs["brine.T"] = hx.Table([(650, 285), (850, 330), (1150, 285)])
    run = hx.simulate(s, 1500, 50, start=hx.Rest(T=ROOM), inputs=inputs)
    assert_idle(run, run["compressor.m_flow"] == 0)
    assert run["compressor.pressure_ratio"].min() < 1
    assert run["condenser.UA"][-1] == approx(hx.solve(s)["condenser.UA"], rel=1e-3)


def test_a_valve_of_given_size_finds_its_way_back_from_equal_pressures():
    s = on_mains(heat_pump())
    design = hx.solve(s)
    s.free("valve.inlet.subcooling")
    s.valve.Kv = design["valve.Kv"]
    run = hx.simulate(s, 1500, 50, start=design, inputs=switched(["compressor.speed"], on=True))
    assert run.at(900)["valve.dp"] == approx(0, abs=1)
    assert run["condenser.Q"][-1] == approx(design["condenser.Q"], rel=1e-3)


def test_both_stages_of_a_cascade_stop_and_start():
    s = hx.System()
    s.evaporator, s.between, s.condenser = (exchanger(UA=1000) for _ in range(3))
    s.booster, s.compressor = (DisplacementCompressor(displacement=5e-5, speed=45) for _ in range(2))
    s.lower, s.upper = Valve(), Valve()
    s.chain(s.evaporator.cold, s.booster, s.between.hot, s.lower, closed=True, fluid="R134a")
    s.chain(s.between.cold, s.compressor, s.condenser.hot, s.upper, closed=True, fluid="R134a")
    s.fix({"booster.inlet.superheat": 4, "compressor.inlet.superheat": 4})
    s.fix({"lower.inlet.subcooling": 2, "upper.inlet.subcooling": 2})
    s.brine, s.well = Source("Water", m_flow=0.35, T=285), Sink(p=1.5e5)
    s.chain(s.brine, s.evaporator.hot, s.well)
    on_mains(s).mains.T = 330
    speeds = {"booster.speed": 45, "compressor.speed": 45}
    run = hx.simulate(s, 1500, 300, start=hx.Rest(T=ROOM), inputs=switched(speeds, values=speeds))
    assert_idle(run, run["compressor.speed"] == 0)
    assert run.at(900)["condenser.Q"] == approx(hx.solve(s)["condenser.Q"], rel=1e-3)


def test_a_still_stream_that_stores_keeps_its_temperature():
    s = hx.System()
    s.condenser, s.supply, s.drain = exchanger(UA=1000), Source("Water", m_flow=0.2, T=340), Sink(p=2e5)
    s.chain(s.supply, s.condenser.hot, s.drain)
    run = hx.simulate(on_tank(s), 1500, 20, start=hx.Rest(T=ROOM), inputs=switched(["pump.speed"], on=True))
    off = (run.t > 700) & (run.t < 1200)
    # What is left is carried by the water that the coil draws in as it cools.
    assert np.abs(run["condenser.Q"][off]).max() < 1e-4 * run["condenser.Q"][-1]
    assert run["tank.T"][off][-1] < run["tank.T"][off][0]
