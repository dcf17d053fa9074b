"""Plants in which next to nothing flows. Effort is counted in evaluations of the equations."""

from itertools import count

import numpy as np
import pytest
from plants import line
from pytest import approx

import hxnet as hx
from hxnet.components import (
    CentrifugalPump,
    GearPump,
    Heater,
    HeatSource,
    Pipe,
    Sink,
    Source,
    Valve,
    VolumetricExpander,
)
from hxnet.dynamics.equations import Dynamics


@pytest.fixture
def allow_evaluations(monkeypatch):
    evaluate = Dynamics.evaluate

    def allow(most):
        calls = count()

        def counted(*arguments):
            assert next(calls) < most, f"{most} evaluations have reached only t = {arguments[1]:g} s"
            return evaluate(*arguments)

        monkeypatch.setattr(Dynamics, "evaluate", counted)

    return allow


def test_a_still_cell_takes_no_heat_from_a_neighbour_that_sends_it_nothing():
    s = line(Source("Water", m_flow=0, T=360), Pipe(length=1, diameter=0.05, cells=3), Sink(p=2e5, T=280))
    s.bath = HeatSource(T=300)
    s.connect(s.part.heat, s.bath.port)
    r = hx.simulate(s, 3000, 100, start=hx.Rest(T=300))
    assert r["part.T"] == approx(300, abs=1e-3)


@pytest.mark.parametrize("dt", [1, 30])
def test_a_flow_that_dies_away_beside_a_warmer_vessel_takes_few_steps(dt, allow_evaluations):
    allow_evaluations(3000)
    cooler = Pipe(length=0.25, diameter=4e-3, channels=80, cells=3)
    s = line(Source("R134a", m_flow=0.02, T=295), cooler, Sink(p=7e5, T=305))
    s.bath = HeatSource(T=293.15)
    s.connect(s.part.heat, s.bath.port)
    r = hx.simulate(s, 600, dt, inputs={"source.m_flow": hx.Table([(10, 0.02), (12, 3e-6), (500, 0)])})
    assert r["part.T"][-1] == approx(293.15, abs=0.01)


def heating_circuit(pump):
    s = hx.System()
    s.pump, s.consumer, s.vessel = pump, Heater(Q=0, dp=None), Sink(p=3e5, T=290)
    s.supply, s.back = (Pipe(length=80, diameter=0.04, cells=2, two_phase=False, htc_ambient=2) for _ in range(2))
    s.chain(s.pump, s.supply, s.consumer, s.back, fluid="Water")
    s.connect(s.back.outlet, s.pump.inlet, s.vessel.inlet)
    s.fix({"consumer.m_flow": 1})
    return s


def circulator():
    return CentrifugalPump(curve=[(0, 5e5), (1e-3, 3.75e5), (2e-3, 0)], rated_speed=50)


@pytest.mark.parametrize("dt", [1, 7, 30])
def test_a_pump_holds_its_head_against_shut_consumers_beside_a_cold_vessel(dt, allow_evaluations):
    allow_evaluations(10_000)
    flow = hx.Table([(40, 0), (55, 1), (100, 1), (115, 0)])
    inputs = {"pump.speed": hx.Ramp(0, 50, 5, 20), "consumer.m_flow": flow}
    r = hx.simulate(heating_circuit(circulator()), 210, dt, start=hx.Rest(T=355), inputs=inputs)
    assert -r["pump.dp"][-1] == approx(5e5, rel=0.03)  # hot water is that much lighter
    assert np.interp(90, r.t, r["pump.m_flow"]) == approx(1, rel=1e-3)


def test_a_start_that_does_not_say_what_the_casing_holds_fills_it_from_the_suction():
    other = hx.solve(heating_circuit(GearPump(displacement=2.2e-5, speed=50)))
    r = hx.simulate(heating_circuit(circulator()), 1, 1, start=other).at(0)
    rho = r["pump.inlet.rho"]
    share = r["pump.m_flow"] / rho / 2e-3
    assert -r["pump.dp"] == approx(5e5 * rho / 998.2 * (1 - share * abs(share)), rel=1e-4)


def test_in_a_steady_flow_the_casing_changes_nothing():
    s = heating_circuit(circulator())
    assert hx.simulate(s, 100, 50)["pump.dp"] == approx(hx.solve(s)["pump.dp"], rel=1e-6)


def test_a_heater_that_holds_its_outlet_temperature_stands_still_in_a_loop():
    s = hx.System()
    s.pump, s.boiler, s.vessel = GearPump(displacement=4e-6), Heater(), Sink(p=2e5, T=293)
    s.out, s.back = (Pipe(length=20, diameter=0.02, cells=2, htc_ambient=50, two_phase=False) for _ in range(2))
    s.chain(s.pump, s.boiler, s.out, s.back, fluid="Water")
    s.connect(s.back.outlet, s.pump.inlet, s.vessel.inlet)
    s.fix({"boiler.outlet.T": 350})
    speed = hx.Table([(10, 0), (20, 25), (600, 25), (610, 0), (1200, 0), (1210, 25)])
    run = hx.simulate(s, 2400, 10, start=hx.Rest(T=293), inputs={"pump.speed": speed})
    assert run["boiler.outlet.T"][run["pump.speed"] > 0] == approx(350)
    assert run["boiler.Q"][-1] == approx(hx.solve(s, fix={"pump.speed": 25})["boiler.Q"], rel=1e-3)


def test_an_expander_may_be_motored_against_its_open_bypass():
    s = hx.System()
    s.feed, s.drain = Source("R245fa", m_flow=0, T=380), Sink(p=2e5, T=380)
    s.line = Pipe(length=2, diameter=0.02, cells=2)
    s.expander, s.bypass = VolumetricExpander(displacement=5e-5, volume_ratio=4), Valve(Kv=3)
    s.chain(s.feed, s.line)
    s.connect(s.line.outlet, s.expander.inlet, s.bypass.inlet)
    s.connect(s.expander.outlet, s.bypass.outlet, s.drain.inlet)
    run = hx.simulate(s, 30, start=hx.Rest(T=380), inputs={"expander.speed": hx.Ramp(0, 20, 1, 11)})
    assert run["expander.outlet.T"].max() < 381 and run["expander.P"][-1] > 0
    assert run["expander.Q"][-1] == approx(-run["expander.P"][-1], rel=0.01)
