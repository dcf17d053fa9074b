"""Sweep the evaporator's dew point."""

from collections.abc import Iterator

import numpy as np

from timing.measure import Disagreement, Timed, agreement, by_turns, timed
from timing.report import Row, faster
from timing.resolve import ALLOWED, DEW_POINTS, ROUNDS

POINTS = 1000
TARGET = 300


def with_hxnet(cycle: str, values: np.ndarray, repeats: int) -> Timed:
    import hxnet as hx
    from timing.cycles_hxnet import CYCLES

    system, varied, answers = CYCLES[cycle]()

    def sweep(axis: np.ndarray) -> np.ndarray:
        return hx.sweep(system, {varied: axis})[list(answers)].to_numpy()

    sweep(values[:3])
    return timed(sweep, [values] * repeats)


def with_tespy(cycle: str, stretches: np.ndarray) -> Timed:
    """The step to each stretch is not timed, so every timed point starts from its neighbour."""
    from timing.cycles_tespy import CYCLES

    built, runs = CYCLES[cycle](), []

    def solve(T_dew: float) -> list[float]:
        return built.solve(T_dew=T_dew)

    for stretch in stretches.tolist():
        solve(2 * stretch[0] - stretch[1])
        runs.append(timed(solve, stretch))
    return Timed(np.array([run.answers for run in runs]), np.array([run.seconds.sum() for run in runs]))


def rows(quick: bool) -> Iterator[Row]:
    for cycle, length in {"fridge": 20 if quick else 200, "ORC": 4 if quick else 30}.items():
        values = DEW_POINTS[cycle] + np.linspace(-10, 10, POINTS)
        chosen = np.linspace(0, POINTS - length, 5).astype(int)[:, None] + np.arange(length)
        sides = (with_hxnet, cycle, values, 2 if quick else 7), (with_tespy, cycle, values[chosen])
        ours, theirs = by_turns(1 if quick else ROUNDS[cycle], *sides)
        if not np.isfinite(ours.answers).all():
            raise Disagreement(f"a row of the {cycle}'s sweep failed")
        difference = agreement(ours.answers[:, chosen], theirs.answers, ALLOWED)
        work = f"sweep {POINTS} points of the {cycle} (TESPy timed on {chosen.size})"
        yield faster(work, ours, theirs.times(POINTS / length), difference, TARGET)
