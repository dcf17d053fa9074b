"""Solve a cycle again, with another dew point of the evaporator."""

from collections.abc import Iterator

import numpy as np

from timing.measure import Timed, agreement, apart, by_turns, load_tables, timed
from timing.report import Row, faster

DEW_POINTS = {"fridge": 273.15, "ORC": 373.15}  # K
ALLOWED = 1e-3
TARGET, FIRST_TARGET = 60, 5
VARIED = {"fridge": "evaporator.outlet.T_dew", "ORC": "expander.inlet.T_dew", "steam plant": "boiler.outlet.T"}
VARIED |= {"HeatPump": "compressor.speed", "AirConditioner": "compressor.speed", "MicroORC": "pump.speed"}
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

    built = CYCLES[cycle]()

    def solve(T_dew: float) -> list[float]:
        return built.solve(T_dew=T_dew)

    timed(solve, [values[0] - 1, values[0] - 0.5])
    return timed(solve, values)


def first_with_start(name: str, varied: str) -> Timed:
    """Thirty solves with `start`, right after the cold one."""
    import hxnet as hx
    from hxnet import systems
    from timing.cycles_hxnet import CYCLES

    system = CYCLES[name]().system if name in CYCLES else getattr(systems, name)()
    load_tables(system)
    result = hx.solve(system)

    def solve(value: float) -> float:
        nonlocal result
        result = hx.solve(system, fix={varied: value}, start=result)
        return result[varied]

    return timed(solve, (result[varied] * (1 + 0.01 * np.sin(0.2 * np.arange(1, 31)))).tolist())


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
    for name, varied in VARIED.items():
        runs = [apart(first_with_start, name, varied) for _ in range(1 if quick else 3)]
        first, later = (
            runs[0]._replace(seconds=np.hstack([run.seconds[part] for run in runs])) for part in (0, slice(1, None))
        )
        ratio = first.median / later.median
        yield Row(
            f"{name}: the first solve with `start`", first, later, "", ratio, "times a later one", None, FIRST_TARGET
        )


def _row(work: str, ours: Timed, theirs: Timed, target: float | None = None) -> Row:
    return faster(work, ours, theirs, agreement(ours.answers, theirs.answers, ALLOWED), target)
