"""Events in components of one's own, against analytic answers."""

import math
import pickle
import warnings
from pathlib import Path

import casadi as ca
import numpy as np
import pytest
from pytest import approx

import hxnet as hx
from hxnet import Eq
from hxnet.components import Conductor, HeatSource, OnOff, Pipe, Preheater, Schedule, Sink, Source, ThermalMass, Valve
from hxnet.numerics.stepping import pace

G = 9.81


def alone(part, name="part"):
    s = hx.System()
    setattr(s, name, part)
    return s


def room(C=1e5, UA=100.0, Q=4000.0, on=310.0, off=315.0, **thermostat):
    s = hx.System("room")
    s.body, s.wall, s.outside = ThermalMass(C=C), Conductor(G=UA), HeatSource(T=290)
    s.thermostat = OnOff(unit="K", on=on, off=off, u=s.body.T, **thermostat)
    s.heater = HeatSource(Q=Q * s.thermostat.y)
    s.connect(s.heater.port, s.body.port, s.wall.a)
    s.connect(s.wall.b, s.outside.port)
    return s


def switching_times(count, C=1e5, UA=100.0, Q=4000.0, on=310.0, off=315.0):
    """From 290 K, with the heater on at once."""
    tau, hot = C / UA, 290 + Q / UA
    heating, cooling = tau * math.log((hot - on) / (hot - off)), tau * math.log((off - 290) / (on - 290))
    return np.cumsum([0, tau * math.log((hot - 290) / (hot - off)), *[cooling, heating] * count])[:count]


def times(run):
    return np.array([event.time for event in run.events])


class Ball(hx.Model):
    height, speed = hx.Variable(unit="m", at_rest=1), hx.Variable(unit="m/s", at_rest=0)
    restitution = hx.Parameter(default=0.8)
    bounces = hx.Discrete()

    def equations(self):
        yield Eq(hx.der(self.height), self.speed)
        yield Eq(hx.der(self.speed), -G)
        changes = {self.speed: -self.restitution * self.speed, self.bounces: self.bounces + 1}
        yield hx.When(self.height < 0, changes, "bounce")


class Counter(hx.Model):
    count, last = hx.Discrete(), hx.Discrete(unit="s")

    def equations(self):
        yield hx.Every(0.1, {self.count: self.count + 1, self.last: hx.time()}, "tick", start=0.3)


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


def test_a_saved_run_goes_on_as_if_it_had_not_stopped(tmp_path):
    s = room(min_on=300)
    s.slow = Schedule([(0, 1), (400, 2)], period=1000)
    whole = hx.simulate(s, 3000, 10, start=hx.Rest(T=290), tolerance=1e-7)
    hx.simulate(s, 1400, 10, start=hx.Rest(T=290), tolerance=1e-7).save(tmp_path / "first.hxr")
    first = hx.load(tmp_path / "first.hxr")
    second = hx.simulate(s, 1600, 10, start=first, tolerance=1e-7)
    joined = [*first.events, *((time + 1400, name) for time, name in second.events)]
    assert [name for _, name in joined] == [name for _, name in whole.events]
    assert [time for time, _ in joined] == approx(times(whole), abs=0.05)
    assert pickle.loads(pickle.dumps(whole)).events == whole.events


def test_nothing_happens_twice_where_one_run_ends_and_the_next_begins():
    s = alone(Counter())
    s.passed = hx.Discrete()
    s.many = hx.When(s.part.count > 3, {s.passed: s.passed + 1})
    second = hx.simulate(s, 1, start=hx.simulate(s, 1))
    assert (second["part.count"][-1], second["part.last"][-1], second["passed"][-1]) == approx((18, 2, 1))
    assert hx.simulate(s, 1, start=second, fix={"part.count": 0})["part.count"][-1] == 10


def test_a_stored_run_with_events_opens():
    run = hx.load(Path(__file__).parents[1] / "data" / "thermostat_v2.hxr")
    assert times(run) == approx(switching_times(4), rel=1e-3) and run.events[1].name == "thermostat.off"
    assert hx.simulate(room(), 100, start=run)["thermostat.y"][0] == run["thermostat.y"][-1]


def test_a_steady_state_holds_discrete_variables_and_warns_of_a_condition():
    s = room()
    off, on = hx.solve(s), hx.solve(s, fix={"thermostat.y": 1})
    assert (off["body.T"], on["body.T"]) == approx((290, 330))
    assert "'thermostat.on' holds" in off.warnings[0] and "'thermostat.off' holds" in on.warnings[0]
    assert not hx.solve(s, fix={"outside.T": 312}).warnings
    assert hx.solve(s, fix={"body.T": 312}, free="thermostat.y")["thermostat.y"] == approx(0.55)


@pytest.mark.parametrize("dt", [1, 500, 5000])
def test_a_run_ends_on_a_condition(dt):
    s, due = room(), 1000 * math.log(40 / 26.85)
    for until in ({"body.T": "30 degC"}, s.body.T >= "30 degC", {"wall.Q": 1315, "outside.T": 0.1}):
        run = hx.simulate(s, 5000, dt, start=hx.Rest(T=290), until=until)
        assert run.t[-1] == approx(due, rel=1e-3) and run["body.T"][-1] == approx(303.15, abs=1e-5)
        assert run.events[-1] == (run.t[-1], "until") and (np.diff(run.t) > 0).all()


def test_until_is_met_from_above_at_once_or_never():
    s = room()
    falling = hx.simulate(s, 5000, start=hx.Rest(T=330), until={"body.T": 320})
    assert falling.t[-1] == approx(1000 * math.log(4 / 3), rel=1e-3)
    assert list(hx.simulate(s, 50, start=hx.Rest(T=330), until=s.body.T > 320).t) == [0]
    assert "not met" in hx.simulate(s, 50, start=hx.Rest(T=290), until={"body.T": 400}).warnings[0]
    for bad, words in ((True, "until takes a dict"), ({"body.t": 1}, "Did you mean")):
        with pytest.raises(hx.SpecificationError, match=words):
            hx.simulate(s, 50, until=bad)


def test_a_plot_marks_events():
    run = hx.simulate(room(), 2000, start=hx.Rest(T=290))
    marks = run.plot("body.T", events="thermostat.off").collections
    assert [line[0, 0] for line in marks[0].get_segments()] == [t for t, name in run.events if name.endswith("off")]
    assert len(run.plot("body.T", events=True).collections) == 2
    with pytest.raises(hx.SpecificationError, match=r"It has: thermostat.on, thermostat.off"):
        run.plot("body.T", events="thermo")


def test_a_calibration_passes_through_set_times_and_refuses_other_events():
    s = room()
    measured = hx.simulate(s, 3000, 100, start=hx.Rest(T=290)).to_frame("body.T").reset_index()
    with pytest.raises(hx.SpecificationError, match=r"'thermostat.on' happens in this run"):
        hx.calibrate(s, ["body.C"], measured, measured=["body.T"], start=hx.Rest(T=290))
    s.thermostat = Schedule([(0, 1), (450, 0)], period=800)
    measured = hx.simulate(s, 3000, 100, start=hx.Rest(T=290), tolerance=1e-8).to_frame("body.T").reset_index()
    s.body.C = 2e5
    fitted = hx.calibrate(s, ["body.C"], measured, measured=["body.T"], start=hx.Rest(T=290))
    assert fitted.values["body.C"] == approx(1e5, rel=1e-4)


def test_a_linear_model_holds_the_discrete_state_of_its_instant():
    s = room()
    s.wall.G = 100 + 100 * s.thermostat.y
    run = hx.simulate(s, 100, start=hx.Rest(T=290))
    assert approx(np.array([[-2e-3]])) == hx.linearize(s, "outside.T", "body.T", at=run.at()).A
    assert approx(np.array([[-1e-3]])) == hx.linearize(s, "outside.T", "body.T").A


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


def test_each_case_of_a_sweep_ends_on_the_condition():
    cases, options = {"body.C": [1e5, 2e5]}, {"start": hx.Rest(T=290), "until": {"body.T": "30 degC"}}
    table = hx.sweep(room(), cases, t_end=5000, summary=lambda run: {"took": run.t[-1]}, **options)
    assert list(table["took"]) == approx(np.array([1000, 2000]) * math.log(40 / 26.85), rel=1e-3)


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


def test_a_calibration_refuses_a_parameter_that_is_compared_with_the_time():
    s = room()
    s.end = hx.Parameter(unit="s", default=300)
    s.heater.Q = 1000 * (hx.time() < s.end)
    with pytest.raises(hx.SpecificationError, match="compares end with the time"):
        hx.calibrate(s, ["end"], {"t": [0, 200, 600], "body.T": [290, 291, 292]}, "body.T", start=hx.Rest(T=290))
