"""Solve a cycle again, with another dew point of the evaporator."""

from collections.abc import Iterator

import numpy as np

from timing.measure import Timed, agreement, by_turns, timed
from timing.report import Row, faster

DEW_POINTS = {"fridge": 273.15, "ORC": 373.15}  # K
ALLOWED = 1e-3
TARGET = 20
ROUNDS = {"fridge": 9, "ORC": 3}


def dew_points(cycle: str, count: int) -> list[float]:
    """They wander by up to 1 K a step and never repeat, so that no cache has the answer."""
    return (DEW_POINTS[cycle] + 5 * np.sin(0.2 * np.arange(count))).tolist()


def with_hxnet(cycle: str, values: list[float], warm: bool) -> Timed:
    import hxnet as hx
    from timing.cycles_hxnet import CYCLES

    system, varied, answers = CYCLES[cycle]()
    result = None

    def solve(value: float) -> list[float]:
        nonlocal result
        result = hx.solve(system, fix={varied: value}, start=result if warm else None)
        return [result[name] for name in answers]

    timed(solve, [values[0] - 1, values[0] - 0.5])
    return timed(solve, values)


def with_tespy(cycle: str, values: list[float]) -> Timed:
    from timing.cycles_tespy import CYCLES

    solve = CYCLES[cycle]().solve
    timed(solve, [values[0] - 1, values[0] - 0.5])
    return timed(solve, values)


def rows(quick: bool) -> Iterator[Row]:
    for cycle, count in {"fridge": 60 if quick else 300, "ORC": 15 if quick else 60}.items():
        values = dew_points(cycle, count)
        sides = [(with_hxnet, cycle, values, True), (with_tespy, cycle, values), (with_hxnet, cycle, values, False)]
        sides += [(with_tespy, "ORC by zones", values)] if cycle == "ORC" else []
        warm, theirs, cold, *by_zones = by_turns(1 if quick else ROUNDS[cycle], *sides)
        yield _row(f"solve the {cycle} again, with `start`", warm, theirs, TARGET)
        yield _row("the same without `start`", cold, theirs)
        for zones in by_zones:
            yield _row("with `start`, against TESPy's moving-boundary exchangers", warm, zones)


def _row(work: str, ours: Timed, theirs: Timed, target: float | None = None) -> Row:
    return faster(work, ours, theirs, agreement(ours.answers, theirs.answers, ALLOWED), target)
