"""How much faster than real time the rig and the air conditioner start up, at their default resolution."""

import importlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from timing.measure import Timed, agreement, apart, timed
from timing.report import Row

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


PLANTS = {"rig": (rig, 300), "air conditioner": (air_conditioner, 100)}


def with_hxnet(plant: str, tolerances: list[float]) -> Timed:
    """Each answer is the drift of the charge, and then the compared values."""
    import hxnet as hx

    system, tables, compared, times = PLANTS[plant][0]()
    settings = {"start": hx.Rest("20 degC"), "inputs": {name: hx.Table(points) for name, points in tables.items()}}

    def run(tolerance: float) -> list[float]:
        r = hx.simulate(system, T_END, DT, tolerance=tolerance, progress=False, **settings)
        values = np.ravel([np.interp(times, r.t, r[name]) for name in compared])
        return [np.ptp(r["charge"]) / r["charge"][0], *values]

    importlib.import_module("scipy.sparse.linalg")  # so that the first run is timed without imports
    return timed(run, tolerances)


def rows(quick: bool) -> Iterator[Row]:
    for plant, (_, target) in PLANTS.items():
        runs = apart(with_hxnet, plant, [TOLERANCES[0]] * (WARMING + (1 if quick else 5)) + [TOLERANCES[1]])
        drift = agreement(runs.answers[:, 0], 0, ALLOWED_DRIFT, relative=False)
        difference = agreement(runs.answers[:-1, 1:], runs.answers[-1, 1:], ALLOWED)
        answers = f"within {difference:.0e} of a tighter run; charge within {drift:.0e}"
        for work, which in (
            (f"the {plant}'s {T_END} s start-up, repeated", slice(WARMING, -1)),
            ("its first run, with the build", slice(1)),
        ):
            ours = runs._replace(seconds=runs.seconds[which])
            yield Row(work, ours, None, answers, T_END / ours.median, "times real time", target)
