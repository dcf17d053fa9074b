"""Ten times the cells, and ten times the components. The thing modelled stays the same, and so must the answers."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from timing.measure import Timed, agreement, apart, earlier_release, timed
from timing.report import Row, faster

POWERS = (800.0, 1200.0)  # W
MOST_TIME, MOST_MEMORY, MOST_BYTES = 20, 10, 2e9
ALLOWED = 0.01


def _line(parts: list[Any]) -> Any:
    import hxnet as hx
    from hxnet.components import Sink, Source

    s = hx.System()
    s.supply, s.parts, s.drain = Source("R134a", m_flow=8e-3, T=288.15), parts, Sink(p=6e5)
    s.chain(s.supply, *s.parts, s.drain)
    return s


def one_tube(cells: int) -> tuple[Any, list[str]]:
    return _tubes(1, cells)


def many_tubes(count: int) -> tuple[Any, list[str]]:
    return _tubes(count, 2)


def _tubes(count: int, cells: int) -> tuple[Any, list[str]]:
    """3 m of boiling tube with the default correlations, and the names of its powers."""
    from hxnet.components import Preheater

    parts = [Preheater(length=3 / count, diameter=6e-3, Q=POWERS[0] / count, cells=cells) for _ in range(count)]
    return _line(parts), [f"parts[{index}].Q" for index in range(count)]


def heaters(count: int) -> tuple[Any, list[str]]:
    from hxnet.components import Heater

    parts = [Heater(Q=POWERS[0] / count, dp=1e4 / count) for _ in range(count)]
    return _line(parts), [f"parts[{index}].Q" for index in range(count)]


def with_hxnet(make: Any, size: int, builds: int, repeats: int) -> dict[str, Timed]:
    """The build is what the first solve and the first instant of a simulation take more than their repeats."""
    import hxnet as hx

    def answer(result: Any) -> list[float]:
        return [result["supply.p"], result["drain.inlet.h"]]

    def first_use(size: int) -> None:
        nonlocal system, powers
        system, powers = make(size)
        use()

    def use(_: Any = None) -> None:
        nonlocal steady
        steady = hx.solve(system)
        if stores:
            simulate(1e-6)

    def simulate(t_end: float) -> Any:
        inputs = {name: hx.Step(*np.divide(POWERS, len(powers)), at=1) for name in powers}
        return hx.simulate(system, t_end, t_end / 60, start=steady, inputs=inputs, progress=False)

    system, powers, steady, stores = None, [], None, make is not heaters
    first_use(2)  # so that imports and tables are not timed
    built = timed(first_use, [size] * builds).seconds - timed(use, [None]).seconds
    phases = {"steady": timed(lambda _: answer(hx.solve(system)), range(repeats))}
    if stores:
        phases["transient"] = timed(lambda _: answer(simulate(30).at()), range(repeats))
    return {"build": Timed(np.array([answer(steady)]), built)} | phases


def rows(quick: bool) -> Iterator[Row]:
    for make, what, sizes in (
        (many_tubes, "two-cell tubes", (4, 40)),
        (heaters, "lumped heaters", (20, 200)),
        (one_tube, "cells", (20, 200) if quick else (20, 200, 2000)),
    ):
        repeats = 1 if quick else 7  # enough that the median is not the one in which the equations are compiled
        found = {sizes[0]: apart(with_hxnet, make, sizes[0], min(repeats, 3), repeats)}
        for small, large in pairwise(sizes):
            found[large] = apart(with_hxnet, make, large, 1, repeats)
            for phase, ours in found[large].items():
                base = found[small][phase]
                answers = f"within {agreement(ours.answers, base.answers[0], ALLOWED):.0e}"
                work = f"{large} {what} against {small}: {phase}"
                yield Row(work, ours, base, answers, ours.median / base.median, "times the time", at_most=MOST_TIME)
            # Memory is that of the whole process, so any phase has it.
            ours, base = (found[size]["build"]._replace(seconds=np.empty(0)) for size in (large, small))
            work = f"{large} {what} against {small}: memory"
            yield Row(work, ours, base, "", ours.peak / base.peak, "times the memory", at_most=MOST_MEMORY)
            if large == 2000:
                yield Row(f"{large} cells: memory", ours, None, "", ours.peak / 1e9, "GB", at_most=MOST_BYTES / 1e9)
                ours, before = found[large]["build"], apart(earlier_release, with_hxnet, make, large, 1, 0)["build"]
                work = f"{large} cells against the earlier release"
                yield faster(f"{work}: build", ours, before, agreement(ours.answers, before.answers, ALLOWED), 3)
