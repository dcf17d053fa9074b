"""One run of the scenario, and what became of it."""

import math
import re
import signal
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import NamedTuple

import numpy as np
from generated.cases import Case, first_line
from generated.families import FAMILIES

import hxnet as hx
from cycling import scenario
from hxnet.assembly.assembled import assembled

_FLOWING = 1e-4  # kg/s; a port with less has no temperature to speak of


class RunId(NamedTuple):
    family: str
    plant: int
    dt: float

    @classmethod
    def parse(cls, text: str) -> "RunId":
        match = re.fullmatch(r"(\w+)-(\d+)@(\d+\.?\d*)", text)
        if not match or match[1] not in FAMILIES or not float(match[3]):
            raise ValueError(f"{text!r} is no run; they are named as in 'orc-3@5'.")
        return cls(match[1], int(match[2]), float(match[3]))

    def __str__(self) -> str:
        return f"{self.family}-{self.plant}@{self.dt:g}"


class Verdict(StrEnum):
    COMPLETED = "completed"
    ERROR = "error"
    STALLED = "stalled"


class Outcome(NamedTuple):
    name: RunId
    verdict: Verdict
    seconds: float
    drifts: list[float]  # of each closed circuit's charge, relative, as far as the run got
    distance: float = math.nan  # K, of the end from the state before the stop
    detail: str = ""


class _OutOfTime(KeyboardInterrupt):
    """As an interrupt, it is given the trajectory so far."""


@contextmanager
def _cpu_limit(seconds: float) -> Iterator[None]:
    def interrupt(*_: object) -> None:
        raise _OutOfTime

    before = signal.signal(signal.SIGPROF, interrupt)
    signal.setitimer(signal.ITIMER_PROF, seconds, 1.0)  # again each second, in case a library swallows it
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def simulate(case: Case, system: hx.System, dt: float) -> hx.Trajectory:
    inputs = {setting.name: setting.signal() for setting in scenario.settings(system)}
    start = hx.Rest(T=scenario.resting_temperature(system, case.reference))
    with warnings.catch_warnings(action="ignore"):
        return hx.simulate(system, scenario.END, dt, start=start, inputs=inputs, progress=False)


def run(case: Case, system: hx.System, dt: float, limit: float) -> Outcome:
    name, started = RunId(case.family, case.index, dt), time.process_time()
    try:
        with _cpu_limit(limit):
            trajectory = simulate(case, system, dt)
    except (Exception, _OutOfTime) as error:
        seconds, so_far = time.process_time() - started, getattr(error, "result", None)
        drifts = [] if so_far is None else _drifts(system, so_far)
        if seconds < limit and not isinstance(error, _OutOfTime):
            return Outcome(name, Verdict.ERROR, seconds, drifts, detail=first_line(error))
        reached = 0 if so_far is None else so_far.t[-1]
        return Outcome(name, Verdict.STALLED, seconds, drifts, detail=f"after t = {reached:g} s")
    seconds = time.process_time() - started
    return Outcome(name, Verdict.COMPLETED, seconds, _drifts(system, trajectory), _distance(case, trajectory))


def _drifts(system: hx.System, trajectory: hx.Trajectory) -> list[float]:
    network = assembled(system).specification.network
    stores = [network.stores(circuit) for circuit in network.circuits if circuit.closed]
    charges = [sum(trajectory[f"{owner}.mass"] for owner in owners) for owners in stores if owners]
    return [float(np.abs(charge / charge[0] - 1).max()) for charge in charges]


def _distance(case: Case, trajectory: hx.Trajectory) -> float:
    """The greatest difference in the temperature of a stream."""
    flows = {name: value for name, value in case.reference.items() if name.endswith(".m_flow")}
    names = {f"{name.removesuffix('.m_flow')}.T" for name, flow in flows.items() if abs(flow) > _FLOWING}
    before = np.searchsorted(trajectory.t, scenario.STOP, side="right") - 1
    return float(max(abs(trajectory[name][-1] - trajectory[name][before]) for name in names & case.reference.keys()))
