"""From making a system to its first steady state: against TESPy, and against the earlier release."""

import importlib
import signal
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from timing.measure import Timed, agreement, apart, by_turns, earlier_release, load_tables, pooled, timed
from timing.report import Row, faster
from timing.resolve import ALLOWED

LUMPED = {"ORC": {"T_dew": 373.15}, "steam plant": {}}
SHIPPED = dict.fromkeys(["AirConditioner", "FlowBoilingRig", "HeatPump", "MinichannelRig", "WetEvaporator"], 3)
SHIPPED["MicroORC"] = 10
FAMILIES, SEED = ("refrigeration", "orc", "loops", "stands", "networks"), 6
NEW_LAWS = 0.05  # by how much the answers of two releases may differ
PATIENCE = 30  # s of CPU, for one generated plant


def _first(make: Callable[[], Any], answer: Callable[[Any], list[float]]) -> Timed:
    import hxnet as hx

    load_tables(make())
    return timed(lambda _: answer(hx.solve(make())), [None])


def lumped(cycle: str) -> Timed:
    from timing.cycles_hxnet import CYCLES

    names = CYCLES[cycle]().answers
    return _first(lambda: CYCLES[cycle]().system, lambda result: [result[name] for name in names])


def with_tespy(cycle: str) -> Timed:
    from CoolProp.CoolProp import PropsSI

    from timing.cycles_tespy import CYCLES

    CYCLES["fridge"]().solve(T_dew=273.15)  # for what it imports on first use
    for fluid in ("Water", "R245fa"):
        PropsSI("H", "P", 1e5, "T", 300, fluid)
    return timed(lambda _: CYCLES[cycle]().solve(**LUMPED[cycle]), [None])


def _mean_temperature(result: Any) -> list[float]:
    return [np.mean([result[name] for name in result if name.endswith("outlet.T")])]


def shipped(name: str) -> Timed:
    from hxnet import systems

    return _first(getattr(systems, name), _mean_temperature)


def generated(family: str, index: int) -> Timed | None:
    """None if this release lacks one of its parts, or finds no answer in time."""

    def give_up(*_: object) -> None:
        raise KeyboardInterrupt

    signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, PATIENCE, 1)
    try:
        draw = importlib.import_module(f"generated.{family}").draw
        dice = partial(importlib.import_module("generated.dice").Dice, f"{family}/{SEED}", index, 0)
        system = draw(dice()).system  # sizing it takes CoolProp, which is not timed
        return _first(lambda: system, _mean_temperature)
    except (Exception, KeyboardInterrupt):
        return None
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def rows(quick: bool) -> Iterator[Row]:
    for cycle in LUMPED:
        ours, theirs = by_turns(1 if quick else 7, (lumped, cycle), (with_tespy, cycle))
        yield faster(f"the {cycle}, against TESPy", ours, theirs, agreement(ours.answers, theirs.answers, ALLOWED), 1)
    for name, target in SHIPPED.items():
        ours, before = by_turns(1 if quick else 3, (shipped, name), (earlier_release, shipped, name))
        yield faster(f"`{name}`", ours, before, agreement(ours.answers, before.answers, NEW_LAWS), target)
    plants = [(family, index) for family in FAMILIES for index in range(1 if quick else 6)]
    pairs = [(apart(generated, *plant), apart(earlier_release, generated, *plant)) for plant in plants]
    both = [(ours, before) for ours, before in pairs if ours and before]
    ours, before = map(pooled, zip(*both, strict=True))
    solved = [sum(map(bool, side)) for side in zip(*pairs, strict=True)]
    answers = f"of {len(plants)}, {solved[0]} and {solved[1]} solved"
    ratio = float(np.median(before.seconds / ours.seconds))
    yield Row(f"the median of {len(both)} generated plants", ours, before, answers, ratio, "times as fast", 3)
