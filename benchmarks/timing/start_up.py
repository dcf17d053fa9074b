"""Runs from rest at the default resolution, against the earlier release."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from timing.first_answer import NEW_LAWS
from timing.measure import Timed, agreement, apart, earlier_release, load_tables, timed
from timing.report import Row, faster

T_END, DT = 600, 1  # s
TOLERANCES = (1e-4, 1e-5)  # the default, and that of the run it is compared with
WARMING = 4  # runs, during which the equations are built and compiled
ALLOWED, ALLOWED_DRIFT = 5e-3, 1e-9


class StartUp(NamedTuple):
    system: Any
    tables: dict[str, list[tuple[float, float]]]
    compared: tuple[str, ...]
    times: tuple[float, ...]  # at which they are compared


def rig() -> StartUp:
    from rig_transient import BOILING, DRY, STEPPED, schedule

    from hxnet.systems import FlowBoilingRig

    system = FlowBoilingRig()
    compared = ("test_section.inlet.p", "test_section.outlet.h", "receiver.mass")
    return StartUp(system, schedule(system), compared, (BOILING, STEPPED, DRY, T_END))


def air_conditioner() -> StartUp:
    from hxnet.systems import AirConditioner

    compared = ("compressor.inlet.p", "compressor.outlet.p", "compressor.P", "evaporator.Q")
    return StartUp(AirConditioner(), {"compressor.speed": [(10, 0), (15, 50)]}, compared, (60, 200, T_END))


PLANTS = {"rig": rig, "air conditioner": air_conditioner}


def with_hxnet(plant: str, tolerances: list[float]) -> Timed:
    """Each answer is the drift of the charge, and then the compared values."""
    import hxnet as hx

    system, tables, compared, times = PLANTS[plant]()
    settings = {"start": hx.Rest("20 degC"), "inputs": {name: hx.Table(points) for name, points in tables.items()}}

    def run(tolerance: float) -> list[float]:
        r = hx.simulate(system, T_END, DT, tolerance=tolerance, progress=False, **settings)
        values = np.ravel([np.interp(times, r.t, r[name]) for name in compared])
        return [np.ptp(r["charge"]) / r["charge"][0], *values]

    load_tables(system)
    return timed(run, tolerances)


def orc_hour() -> Timed:
    """The ethanol plant from rest, with its steps and its stop."""
    from plants_transient import END, orc

    import hxnet as hx
    from hxnet.systems import MicroORC

    def run(_: None) -> list[float]:
        system, inputs, _ = orc()
        return [hx.simulate(system, END, 5, start=hx.Rest(293.15), inputs=inputs, progress=False)["P_net"][-1]]

    load_tables(MicroORC())
    return timed(run, [None])


def rows(quick: bool) -> Iterator[Row]:
    usual = [TOLERANCES[0]] * (WARMING + (1 if quick else 3))
    for plant in PLANTS:
        runs, before = (
            apart(with_hxnet, plant, [*usual, TOLERANCES[1]]),
            apart(earlier_release, with_hxnet, plant, usual),
        )
        drift = agreement(runs.answers[:, 0], 0, ALLOWED_DRIFT, relative=False)
        difference = agreement(runs.answers[:-1, 1:], runs.answers[-1, 1:], ALLOWED)
        answers = f"within {difference:.0e} of a tighter run; charge within {drift:.0e}"
        for work, which, target in (
            (f"the {plant}'s {T_END} s start-up, with its build", slice(1), 3),
            ("the same, repeated", slice(WARMING, len(usual)), 2),
        ):
            ours, theirs = (side._replace(seconds=side.seconds[which]) for side in (runs, before))
            yield Row(work, ours, theirs, answers, theirs.median / ours.median, "times as fast", target)
    if not quick:
        ours, before = apart(orc_hour), apart(earlier_release, orc_hour)
        yield faster("the ethanol ORC's hour", ours, before, agreement(ours.answers, before.answers, NEW_LAWS), 4)
