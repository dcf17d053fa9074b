"""A simulation that its caller advances, and the guards on any run's steps."""

import math

import casadi as ca
import numpy as np
import pytest
from pytest import approx
from switching import alone

import hxnet as hx
from hxnet import Eq
from hxnet.components import (
    Conductor,
    HeatSource,
    OnOff,
    PIController,
    Pipe,
    Preheater,
    Sink,
    Source,
    ThermalMass,
    Valve,
)
from hxnet.numerics.stepping import bdf, pace


def body():
    s = hx.System("body")
    s.body, s.film, s.room = ThermalMass(C=1e4), Conductor(G=100), HeatSource(T=300)
    s.connect(s.body.port, s.film.a)
    s.connect(s.film.b, s.room.port)
    return s


@pytest.fixture(scope="module")
def tube():
    s = hx.System()
    s.feed, s.drain = Source("R134a", m_flow=0.008, T=288), Sink(p=6e5)
    s.tube = Preheater(length=3, diameter=0.006, Q=800, cells=5)
    s.chain(s.feed, s.tube, s.drain)
    return s


@pytest.fixture
def steps(monkeypatch):
    """The end of each step that the integrator keeps."""
    ends, accept = [], bdf.Bdf._accept
    monkeypatch.setattr(bdf.Bdf, "_accept", lambda self, t, *a, **k: (ends.append(t), accept(self, t, *a, **k)))
    return ends


@pytest.mark.parametrize("seed", range(4))
def test_any_steps_follow_the_analytic_response(seed):
    rng, simulation, T = np.random.default_rng(seed), hx.Simulation(body(), tolerance=1e-7), 300.0
    outside = 300.0
    for _ in range(30):
        dt, changes = 10 ** rng.uniform(-3, 2.5), {}
        if rng.random() < 0.5:
            changes["room.T"] = outside = rng.uniform(280, 320)
        T = outside + (T - outside) * math.exp(-dt / 100)
        assert simulation.step(dt, changes)["body.T"] == approx(T, abs=1e-3)
    run = simulation.trajectory()
    assert len(run.t) == 31 and run.t[-1] == simulation.t and run["body.T"][-1] == simulation.result["body.T"]


def test_steps_cost_what_one_run_does_and_give_its_answer(tube, steps):
    run = hx.simulate(tube, 360, 1, inputs={"tube.Q": hx.Step(800, 1200, 0)})
    in_one = len(steps)
    simulation = hx.Simulation(tube)
    for _ in range(360):
        simulation.step(1, {"tube.Q": "1.2 kW"})
    assert len(steps) - in_one < 1.3 * in_one
    assert simulation.trajectory()["tube.outlet.x"] == approx(run["tube.outlet.x"], abs=5e-4)


def test_new_values_in_each_step_are_a_staircase(tube):
    loads = 800 + 30 * np.arange(10)
    simulation = hx.Simulation(tube)
    stepped = [simulation.step(2, {"tube.Q": Q})["tube.wall.energy"] for Q in loads]
    stairs = hx.Table([(2 * (index + end), Q) for index, Q in enumerate(loads) for end in (0, 1)])
    assert stepped == approx(hx.simulate(tube, 20, 2, inputs={"tube.Q": stairs})["tube.wall.energy"][1:], rel=1e-7)


def test_two_simulations_of_one_system_do_not_disturb_each_other(tube):
    def last_quality(*simulations):
        for _ in range(10):
            for simulation, Q in simulations:
                simulation.step(1, {"tube.Q": Q})
        return simulations[0][0].result["tube.outlet.x"]

    together = last_quality((hx.Simulation(tube), 1000), (hx.Simulation(tube, hx.Rest(T=288)), 300))
    assert together == last_quality((hx.Simulation(tube), 1000))


def test_a_step_takes_over_from_an_input_and_takes_signals():
    simulation = hx.Simulation(body(), inputs={"room.T": hx.Ramp(300, 400, 0, 100)})
    assert simulation.step(10)["room.T"] == approx(310)
    assert simulation.step(10, {"room.T": 290})["room.T"] == simulation.step(200)["room.T"] == 290
    assert simulation.step(10, {"room.T": hx.Ramp(300, 320, 220, 240)})["room.T"] == approx(310)


def test_events_happen_within_steps_and_on_new_values():
    s = body()
    s.thermostat = OnOff(unit="K", on=305, off=302, u=s.body.T)
    simulation = hx.Simulation(s)
    simulation.step(100, {"room.T": 310})
    simulation.step(1, {"thermostat.on": 330, "thermostat.off": 320})
    (on, off) = simulation.trajectory().events
    assert (on.time, off.time) == approx((100 * math.log(2), 100), rel=2e-3)


def test_a_bad_value_is_refused_and_nothing_is_lost():
    s = body()
    s.pi = PIController(u=s.body.T, setpoint=300, gain=1, integral_time=10, y_max=5)
    simulation = hx.Simulation(s, hx.Rest(T=290))
    for dt, inputs, words in [
        (0, {}, "dt is given as 0"),
        (1, {"room.T": 310, "body.c": 1}, "Did you mean 'C'"),
        (1, {"room.T": 310, "film.G": -1}, "must be above 0"),
        (1, {"room.T": [1, 2]}, "takes a single number"),
        (1, {"room.T": math.nan}, "room.T"),
        (1, {"body.T": 310}, "not a given value"),
        (1, {"pi.y_off": 1}, "not a given value"),
        (1, {"room.T": 310, "pi.y_min": 9}, "y_min must be below y_max"),
        (1, 310, "takes a dict"),
    ]:
        with pytest.raises(hx.SpecificationError, match=words):
            simulation.step(dt, inputs)
    assert simulation.step(100)["body.T"] == approx(300 - 10 / math.e, abs=0.03)


def test_a_failed_step_keeps_the_run_so_far(tube):
    simulation = hx.Simulation(tube)
    simulation.step(5)
    with pytest.raises(hx.HxnetError, match="At t = ") as caught:
        simulation.step(3000, {"feed.m_flow": 1e-4})
    assert list(caught.value.result.t) == [0, 5]
    with pytest.raises(hx.HxnetError, match="a step failed"):
        simulation.step(1)
    assert hx.Simulation(tube, simulation.trajectory()).step(1)["tube.Q"] == 800


@pytest.mark.parametrize(("start", "at"), [(None, 10), (hx.Rest(T=270), 3000)])
def test_a_small_signal_is_followed(start, at):
    run = hx.simulate(body(), at + 600, 2, start=start, inputs={"room.T": hx.Step(300, 300.1, at)})
    t, T = run.t[run.t >= at] - at, run["body.T"][run.t >= at]
    assert approx(300.1 - 0.1 * np.exp(-t / 100), abs=4e-4) == T


def test_a_small_signal_is_followed_along_a_pipe():
    s = hx.System()
    s.feed, s.drain = Source("Water", m_flow=0.05, T=330), Sink(p=2e5)
    s.pipe = Pipe(length=20, diameter=0.02, cells=5, two_phase=False)
    s.chain(s.feed, s.pipe, s.drain)
    inputs = {"feed.T": hx.Step(330, 330.1, 10)}
    usual, exact = (hx.simulate(s, 600, inputs=inputs, tolerance=each)["drain.inlet.T"] for each in (1e-4, 1e-8))
    assert usual == approx(exact, abs=3e-4)


def test_max_step_limits_the_steps(steps):
    hx.simulate(body(), 100, 100, max_step="2 s")
    assert np.diff(steps).max() == approx(2)
    with pytest.raises(hx.SpecificationError, match="max_step"):
        hx.simulate(body(), 100, max_step=0)


@pytest.mark.parametrize(
    ("pulse", "heat", "dt"),
    [
        (lambda t: 500 * (ca.tanh((t - 1500) / 2) - ca.tanh((t - 1800) / 2)), 3e5, None),
        (lambda t: 1e4 * ca.exp(-(((t - 2000) / 5) ** 2)), 5e4 * math.sqrt(math.pi), 2),
        (lambda t: ca.if_else(ca.logic_and(t > 900, t < 930), 1000, 0), 3e4, None),
        (lambda _: ca.if_else(ca.logic_and(hx.time() > 900, hx.time() < 900.5), 1e5, 0), 5e4, 3600),
    ],
)
def test_a_pulse_is_not_stepped_over(pulse, heat, dt):
    class Heated(hx.Model):
        clock, T = hx.Variable(unit="s", at_rest=0), hx.Variable(unit="K")

        def equations(self):
            yield Eq(hx.der(self.clock), 1)
            yield Eq(1e4 * hx.der(self.T), pulse(self.clock))

    run = hx.simulate(alone(Heated()), 3600, dt, start=hx.Rest(T=285))
    assert run["part.T"][-1] - 285 == approx(heat / 1e4, rel=0.01)


def test_a_parameter_can_follow_the_time():
    s = body()
    s.room.T = 300 + 0.1 * hx.time()
    assert hx.solve(s)["body.T"] == approx(300)
    assert hx.simulate(s, 100)["body.T"][-1] == approx(300 + 10 / math.e, abs=0.01)


@pytest.mark.parametrize("dt", [None, 0.01])
def test_a_run_that_stalls_says_so_and_where(dt, steps, monkeypatch):
    monkeypatch.setattr(pace, "_WINDOW", 200)

    class Tank(hx.Model):
        level = hx.Variable(unit="m", at_rest=0)

        def equations(self):
            yield Eq(hx.der(self.level), ca.if_else(self.level < 0.1, 0.01, -0.01))

    with pytest.raises(hx.ConvergenceError, match=r"At t = 10\S* s the simulation .* in part") as caught:
        hx.simulate(alone(Tank()), 300, dt, start=hx.Rest(T=285))
    assert len(steps) < 500 and caught.value.result.t[-1] > 9


def test_slow_chatter_is_a_stall_too(steps):
    s = body()
    s.heater = HeatSource(Q=4000 * (s.body.T < 310))
    s.connect(s.heater.port, s.body.port)
    with pytest.raises(hx.ConvergenceError, match=r"has stalled.* in body"):
        hx.simulate(s, 36000, start=hx.Rest(T=300))
    assert len(steps) <= 4100


def test_a_run_that_goes_on_but_will_take_very_long_warns(monkeypatch):
    monkeypatch.setattr(pace, "MOST_STEPS", 300)
    monkeypatch.setattr(pace, "_BEARABLE", 400)
    with pytest.warns(RuntimeWarning, match="quick changes in body"):
        hx.simulate(body(), 60, 1, inputs={"room.T": hx.Sine(300, 5, 1)})


def test_a_bound_may_be_overshot_by_the_tolerance_and_no_more():
    class Fading(hx.Model):
        y, towards = hx.Variable(at_rest=1), hx.Parameter(default=0)

        def equations(self):
            yield Eq(hx.der(self.y), self.towards - self.y)

    s = alone(Fading())
    s.feed, s.valve, s.drain = Source("Water", p=2e5, T=300), Valve(Kv=1, opening=s.part.y), Sink(p=1e5, T=300)
    s.chain(s.feed, s.valve, s.drain)
    assert hx.simulate(s, 60, start=hx.Rest(T=300), fix={"part.towards": -1e-7})["valve.opening"][-1] < 0
    with pytest.raises(hx.UnphysicalError, match=r"valve.opening.*cannot be negative"):
        hx.simulate(s, 60, start=hx.Rest(T=300), fix={"part.towards": -1e-3})
