"""Events in components of one's own, against analytic answers."""

import math
import warnings

import casadi as ca
import numpy as np
import pytest
from pytest import approx
from switching import Counter, alone, room, switching_times, times

import hxnet as hx
from hxnet import Eq
from hxnet.components import Pipe, Preheater, Schedule, Sink, Source, Valve
from hxnet.numerics.stepping import pace

G = 9.81


class Ball(hx.Model):
    height, speed = hx.Variable(unit="m", at_rest=1), hx.Variable(unit="m/s", at_rest=0)
    restitution = hx.Parameter(default=0.8)
    bounces = hx.Discrete()

    def equations(self):
        yield Eq(hx.der(self.height), self.speed)
        yield Eq(hx.der(self.speed), -G)
        changes = {self.speed: -self.restitution * self.speed, self.bounces: self.bounces + 1}
        yield hx.When(self.height < 0, changes, "bounce")


def test_a_thermostat_switches_at_the_analytic_times_and_converges():
    s, due = room(), switching_times(101)
    errors = []
    for tolerance in (1e-4, 1e-6, 1e-8):
        run = hx.simulate(s, due[-1] + 50, start=hx.Rest(T=290), tolerance=tolerance)
        assert [name for _, name in run.events] == ["thermostat.on", "thermostat.off"] * 50 + ["thermostat.on"]
        errors.append(np.abs(times(run) - due).max() / due[-1])
    assert (np.array(errors) < [1e-3, 3e-5, 1e-6]).all()


@pytest.mark.parametrize("seed", range(6))
def test_any_thermostat_switches_as_often_as_it_should_at_any_spacing(seed):
    rng = np.random.default_rng(seed)
    on = rng.uniform(295, 330)
    sizes = {"C": 10 ** rng.uniform(2, 7), "UA": 10 ** rng.uniform(0, 3), "on": on, "off": on + rng.uniform(0.2, 8)}
    sizes["Q"] = sizes["UA"] * (sizes["off"] - 290) * rng.uniform(1.1, 4)
    due = switching_times(21, **sizes)
    end = (due[-1] + due[-2]) / 2
    run = hx.simulate(room(**sizes), end, end / rng.choice([1, 7, 3000]), start=hx.Rest(T=290))
    assert times(run) == approx(due[:-1], rel=3e-3)


def test_a_ball_bounces_as_it_should():
    run = hx.simulate(alone(Ball()), 3.5, start=hx.Rest(T=290), tolerance=1e-7)
    fall = math.sqrt(2 / G)
    due = fall * (1 + 2 * np.cumsum([0, *0.8 ** np.arange(1, 9)]))
    assert times(run) == approx(due, abs=2e-5)
    assert run["part.bounces"][-1] == len(due) and run["part.height"].min() >= 0


@pytest.mark.parametrize("restitution", [0.2, 0.5, 0.8, 0.9])
def test_a_ball_that_comes_to_rest_does_not_fall_through_the_floor(restitution):
    with pytest.raises(hx.ConvergenceError, match=r"chatters: 'part.bounce'") as caught:
        hx.simulate(alone(Ball(restitution=restitution)), 20, start=hx.Rest(T=290))
    run = caught.value.result
    assert run.events[-1].time == approx(math.sqrt(2 / G) * (1 + restitution) / (1 - restitution), rel=0.01)


@pytest.mark.parametrize("band", [0, 1e-6])
def test_a_switch_without_enough_hysteresis_is_named(band, monkeypatch):
    monkeypatch.setattr(pace, "_WINDOW", 200)

    class Tank(hx.Model):
        level, filling = hx.Variable(unit="m", at_rest=0), hx.Discrete()

        def equations(self):
            yield Eq(hx.der(self.level), 0.02 * self.filling - 0.01)
            yield hx.When(self.level < 1, {self.filling: 1}, "low")
            yield hx.When(self.level > 1 + band, {self.filling: 0}, "high")

    with pytest.raises(hx.ConvergenceError, match=r"At t = 100\S* s the run chatters: .*'tank.high'"):
        hx.simulate(alone(Tank(), "tank"), 3000, start=hx.Rest(T=290))


def test_events_that_cause_events_are_settled_at_that_instant():
    class Relays(hx.Model):
        a, b, c = hx.Discrete(), hx.Discrete(), hx.Discrete()
        twice = hx.Variable()

        def equations(self):
            yield Eq(self.twice**3 + self.twice, 10 * self.b)
            yield hx.When(self.twice > 1, {self.c: self.twice}, "third")
            yield hx.When(self.a > 0, {self.b: 1}, "second")
            yield hx.At("2.5 s", {self.a: 1}, "first")

    run = hx.simulate(alone(Relays()), 5, 0.5)
    assert run.events == ((2.5, "part.first"), (2.5, "part.second"), (2.5, "part.third"))
    assert run["part.c"] == approx(2.0 * (run.t >= 2.5), abs=1e-5)


def test_events_that_undo_each_other_are_named():
    class Flicker(hx.Model):
        y = hx.Discrete()

        def equations(self):
            yield hx.When(ca.logic_and(self.y < 0.5, hx.time() > 3), {self.y: 1}, "up")
            yield hx.When(self.y > 0.5, {self.y: 0}, "down")

    with pytest.raises(hx.ConvergenceError, match=r"At t = 3 s the run chatters: 'part.up', 'part.down'"):
        hx.simulate(alone(Flicker()), 5)


def test_the_changes_of_one_event_all_read_the_values_before_it():
    class Swap(hx.Model):
        a, b, shifted = hx.Discrete(default=1), hx.Discrete(default=2), hx.Discrete(size=3, default=[1, 2, 3])

        def equations(self):
            yield hx.At(1, {self.a: self.b, self.b: self.a, "shifted": ca.vertcat(0, self.shifted[:2])})

    end = hx.simulate(alone(Swap()), 2).at()
    assert (end["part.a"], end["part.b"], *end["part.shifted"]) == (2, 1, 0, 1, 2)


def test_a_period_is_kept_without_drift_and_shows_in_the_output_at_its_time():
    run = hx.simulate(alone(Counter()), 100, 0.1)
    assert run["part.count"] == approx(np.maximum(np.arange(1001) - 2, 0))
    assert times(run) == approx(0.3 + 0.1 * np.arange(998), abs=1e-11)


def test_a_time_may_be_set_by_an_event():
    class Doubling(hx.Model):
        next = hx.Discrete(unit="s", default=1)

        def equations(self):
            yield hx.At(self.next, {self.next: 2 * self.next})

    assert list(times(hx.simulate(alone(Doubling()), 20))) == [1, 2, 4, 8, 16]


def test_a_condition_that_comes_and_goes_within_one_step_is_seen():
    class Window(hx.Model):
        x, seen = hx.Variable(at_rest=0), hx.Discrete()

        def equations(self):
            yield Eq(hx.der(self.x), 1)
            yield hx.When(ca.logic_and(self.x > 700, self.x < 700.01), {self.seen: self.x})

    assert hx.simulate(alone(Window()), 1000, 1000, start=hx.Rest(T=290))["part.seen"][-1] == approx(700, abs=1e-3)


def test_a_variable_inside_what_is_stored_can_be_set():
    class Batch(hx.Model):
        T, C = hx.Variable(unit="K"), hx.Parameter(unit="J/K", default=50)

        def equations(self):
            yield Eq(hx.der(self.C * self.T), 100)
            yield hx.When(self.T > 320, {"T": "300 K"}, "next batch")

    assert times(hx.simulate(alone(Batch()), 35, start=hx.Rest(T=300))) == approx([10, 20, 30], abs=1e-4)


def test_a_system_takes_an_event_by_assignment():
    s = room()
    s.tripped = hx.Discrete()
    s.heater.Q = 4000 * (1 - s.tripped)
    s.cut_out = hx.When((s.body.T > "30 degC") & ~(hx.time() < 10), {s.tripped: 1})
    run = hx.simulate(s, 2000, start=hx.Rest(T=290))
    assert dict(map(reversed, run.events))["cut_out"] == approx(1000 * math.log(40 / 26.85), rel=1e-3)
    with pytest.raises(hx.SpecificationError, match=r"body.T stands for a quantity"):
        bool(s.body.T > 300)


def test_a_condition_on_an_algebraic_quantity_fires_once_for_each_crossing():
    s = hx.System()
    s.feed, s.drain = Source("R134a", m_flow=0.008, T=288), Sink(p=6e5)
    s.tube = Preheater(length=3, diameter=0.006, Q=800, cells=5)
    s.chain(s.feed, s.tube, s.drain)
    s.count, s.then = hx.Discrete(), hx.Discrete()
    s.dry = hx.When(s.tube.outlet.x > 0.6, {s.count: s.count + 1, s.then: s.tube.outlet.x})
    run = hx.simulate(s, 300, inputs={"tube.Q": hx.Sine(800, 400, 60)})
    assert run["count"][-1] == 5 and run["then"][-1] == approx(0.6, abs=1e-6)


def test_mass_and_energy_are_conserved_across_events():
    s = hx.System()
    s.warm, s.cool = Preheater(length=2, diameter=0.01, cells=3), Pipe(length=2, diameter=0.01, cells=3)
    s.valve = Valve(Kv=0.01)
    s.chain(s.warm, s.valve, s.cool, closed=True, fluid="R290")
    s.charge = 0.06
    s.timer = Schedule([(0, 1), (3, 0)], period=7)
    s.warm.Q, s.valve.opening = 40 * s.timer.y, 1 - 0.9 * s.timer.y
    run = hx.simulate(s, 70, start=hx.Rest(T=290))
    stored = run["warm.energy"] + run["cool.energy"]
    assert np.ptp(run["charge"]) < 1e-13
    assert stored[-1] - stored[0] == approx(40 * 30, rel=1e-4)


@pytest.mark.parametrize(
    ("event", "words"),
    [
        (lambda m: hx.When(m.x > 1, {m.gain: 2}), "cannot change part.gain, which is given"),
        (lambda m: hx.When(m.x > 1, {m.twice: 2}), "cannot change part.twice, which the equations decide"),
        (lambda m: hx.When(m.x > 1, {m.y: 7}), "sets part.y to 7, but it cannot be above 1"),
        (lambda m: hx.When(m.x > 1, {m.y: ca.sqrt(-m.x)}), "not a finite number"),
        (lambda m: hx.When(m.x > 1, {m.y: [1, 0]}), "gives 2 values"),
        (lambda m: hx.When(m.x > 1, m.y), "takes its changes as a dict"),
        (lambda m: hx.When((m.x > 1) & (m.x < 2), {}), "logic_and"),
        (lambda m: hx.When(m.array > 1, {}), "has 2 elements"),
        (lambda m: hx.When(m.x > 1, {m.array: 0}), "write its name"),
        (lambda m: hx.At(m.x, {m.y: 1}), "may depend only on parameters"),
        (lambda m: hx.Every(0, {m.y: 1}), "must be above 0 s"),
    ],
)
def test_a_faulty_event_is_explained(event, words):
    class Part(hx.Model):
        x, twice, gain = hx.Variable(at_rest=0), hx.Variable(), hx.Parameter(default=1)
        y, array = hx.Discrete(upper=1), hx.Discrete(size=2)

        def equations(self):
            yield Eq(hx.der(self.x), self.gain)
            yield Eq(self.twice, 2 * self.x)
            yield event(self)

    with pytest.raises(hx.SpecificationError, match=words):
        hx.simulate(alone(Part()), 5, start=hx.Rest(T=290))


def test_what_events_change_cannot_follow_an_input():
    with pytest.raises(hx.SpecificationError, match=r"thermostat.y is changed by events"):
        hx.simulate(room(), 5, inputs={"thermostat.y": hx.Step(0, 1, 2)})


@pytest.mark.parametrize(
    ("law", "warns"),
    [
        (lambda T, on: ca.if_else(310 + 5 * on > T, 1, 0), True),
        (lambda T, on: ca.if_else(on > 0.5, T < 315, T < 310), True),
        (lambda T, on: ca.if_else(T < 350, 1, 0), False),
    ],
)
def test_a_thermostat_written_with_if_else_is_warned_of(law, warns):
    class Room(hx.Model):
        T, on = hx.Variable(unit="K"), hx.Variable()

        def equations(self):
            yield Eq(1e5 * hx.der(self.T), 4000 * self.on - 100 * (self.T - 290))
            yield Eq(self.on, law(self.T, self.on), "thermostat")

    warnings = hx.simulate(alone(Room()), 100, start=hx.Rest(T=290)).warnings
    assert [each.startswith("part: thermostat is a switch") for each in warnings] == [True] * warns


@pytest.mark.parametrize("apart", [0, 1e-9, 1e-7, 3e-6, 1e-4])
def test_crossings_that_nearly_coincide_are_both_found(apart):
    s = hx.System()
    s.a, s.b = room(), room(UA=100 * (1 + apart))
    run = hx.simulate(s, 1600, start=hx.Rest(T=290))
    for name, UA in (("a", 100), ("b", 100 * (1 + apart))):
        own = [event.time for event in run.events if event.name.startswith(name)]
        assert own == approx(switching_times(4, UA=UA), rel=1e-3)


def test_equality_and_remainders_are_conditions_too():
    s = room()
    s.starts, s.rounds = hx.Discrete(), hx.Discrete()
    s.counting = hx.When(s.thermostat.y == 1, {s.starts: s.starts + 1})
    s.patrol = hx.When(hx.time() % 500 > 250, {s.rounds: s.rounds + 1})
    end = hx.simulate(s, 1900, start=hx.Rest(T=290)).at()
    assert (end["starts"], end["rounds"]) == (3, 4)
    with pytest.raises(hx.SpecificationError, match=r"assign hx\.Eq"):
        s.balance = s.body.T == 300


def test_events_that_make_a_run_take_ages_are_named(monkeypatch):
    monkeypatch.setattr(pace, "_WINDOW", 200)
    with warnings.catch_warnings(action="error"), pytest.raises(RuntimeWarning, match=r"the events 'thermostat\.o"):
        hx.simulate(room(on=310, off=310.01), 1e6, start=hx.Rest(T=310))
