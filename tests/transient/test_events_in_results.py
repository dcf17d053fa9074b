"""Events in restarts, steady states, plots and studies; and runs that end on a condition."""

import math
import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from switching import Counter, alone, room, switching_times, times

import hxnet as hx
from hxnet.components import Schedule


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


def test_each_case_of_a_sweep_ends_on_the_condition():
    cases, options = {"body.C": [1e5, 2e5]}, {"start": hx.Rest(T=290), "until": {"body.T": "30 degC"}}
    table = hx.sweep(room(), cases, t_end=5000, summary=lambda run: {"took": run.t[-1]}, **options)
    assert list(table["took"]) == approx(np.array([1000, 2000]) * math.log(40 / 26.85), rel=1e-3)


def test_a_calibration_refuses_a_parameter_that_is_compared_with_the_time():
    s = room()
    s.end = hx.Parameter(unit="s", default=300)
    s.heater.Q = 1000 * (hx.time() < s.end)
    with pytest.raises(hx.SpecificationError, match="compares end with the time"):
        hx.calibrate(s, ["end"], {"t": [0, 200, 600], "body.T": [290, 291, 292]}, "body.T", start=hx.Rest(T=290))
