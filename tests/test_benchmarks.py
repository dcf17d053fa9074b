"""hxnet's side of the benchmarks runs at a tiny size, and agrees with its baseline. Nothing is timed."""

from operator import attrgetter

import numpy as np
import pytest
import stop_and_restart
from cycling import report, scenario
from cycling.runner import RunId, Verdict
from generated.families import generate
from generated.store import load
from timing import first_answer, pipe, resolve, scaling, start_up, states, sweep
from timing.measure import Disagreement, Timed, agreement
from timing.report import faster

import hxnet as hx

TESPY_POWERS = {"fridge": 1391.08, "ORC": -27429}  # W, by TESPy 0.11.3


@pytest.mark.parametrize("cycle", TESPY_POWERS)
def test_solving_again_and_sweeping_agree(cycle):
    values = resolve.dew_points(cycle, 3)
    solved = resolve.with_hxnet(cycle, values, warm=True).answers
    agreement(solved[0, 0], TESPY_POWERS[cycle], resolve.ALLOWED)
    agreement(sweep.with_hxnet(cycle, np.array(values), repeats=1).answers[0], solved, 1e-6)


def test_the_steam_plant_is_the_one_that_tespy_solves():
    by_tespy = [222516493, -12235217, 2105486, 3354.115]  # boiler, last turbine and feed pump in W; cooling water
    agreement(first_answer.lumped("steam plant").answers[0], by_tespy, 1e-5)


def test_states_agree_with_coolprop():
    p, h = states.draw(60)
    states.compare(states.with_hxnet(p, h, repeats=1), states.with_coolprop(p, h, repeats=1))


def test_the_plain_pipe_converges_to_the_reference():
    assert pipe.error(pipe.with_scipy(6, 1e-7, repeats=1).answers, pipe.reference(6).answers) < 0.01


def test_more_components_give_the_same_answer():
    few, more = (scaling.with_hxnet(scaling.heaters, size, builds=1, repeats=1) for size in (2, 4))
    agreement(more["steady"].answers, few["steady"].answers, 1e-9)


def test_the_start_up_names_what_the_air_conditioner_has():
    system, tables, compared, _ = start_up.air_conditioner()
    attrgetter(*tables, *compared)(system)


@pytest.mark.parametrize("found", [1.01, float("nan")])
def test_a_different_answer_is_refused(found):
    with pytest.raises(Disagreement):
        agreement([1, found], [1, 1], 1e-3)


def test_a_missed_target_is_marked():
    ours, theirs = (Timed(np.ones(1), np.array([seconds])) for seconds in (1.0, 10.0))
    assert "missed" in str(faster("work", ours, theirs, 0, at_least=20))
    assert "missed" not in str(faster("work", ours, theirs, 0, at_least=5))


def test_a_sealed_loop_is_stopped_and_comes_back_to_its_state():
    names = [setting.name for setting in scenario.settings(load("loops", 0, 8).build())]
    assert sorted(names) == ["coolant.m_flow", "evaporator_0.Q", "pump.speed"]
    (outcome,) = stop_and_restart.run_plant(0, 300, [RunId.parse("loops-8@30")])
    assert len(outcome.drifts) == 1
    assert outcome.distance < 0.01
    assert stop_and_restart.meets_target([outcome])
    assert not stop_and_restart.meets_target([outcome._replace(drifts=[1e-8])])


def test_a_run_that_outlasts_its_limit_misses_the_target():
    (outcome,) = stop_and_restart.run_plant(0, 0.05, [RunId.parse("loops-8@30")])
    assert outcome.verdict == Verdict.STALLED
    assert report.line(outcome).startswith("loops-8@30: stalled")
    assert not stop_and_restart.meets_target([outcome._replace(verdict=Verdict.COMPLETED)] * 200 + [outcome])


@pytest.mark.parametrize("index", [1, 2, 7])
def test_an_everyday_plant_is_sensible_and_has_what_is_asked_of_it(index):
    plant = generate("everyday", 0, index, 0)
    result = hx.solve(plant.system)
    assert plant.oddity(result) is None
    assert np.isfinite([result[name] for size, results in plant.sizes.items() for name in (size, *results)]).all()
