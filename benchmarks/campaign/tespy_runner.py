"""Puts a case to TESPy with its default settings and no start values, and finds out why where that fails."""

import logging
import signal
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import NamedTuple

from tespy.tools.fluid_properties import CoolPropWrapper

from campaign.cases import Case
from campaign.judge import Outcome, Verdict, judge, names_to_report
from campaign.tespy_plant import Plant

CAP = 10.0  # s of CPU for each solve
FINE_SECTIONS = 400


class Standing(StrEnum):
    CONVERGED = "converged"
    NEEDS_START = "solved only when started from the reference answer"
    NOT_REPRODUCED = "not solved even from the reference answer"
    INEXPRESSIBLE = "cannot be expressed"


class Trial(NamedTuple):
    outcome: Outcome  # without start values
    standing: Standing


class OutOfTime(BaseException):
    """Not an Exception, which TESPy's solver would catch."""


def run(case: Case) -> Trial:
    try:
        CoolPropWrapper(case.fluid)
    except ValueError as error:
        return Trial(Outcome(case, Verdict.FAILED, f"fluid refused: {error}", 0.0), Standing.INEXPRESSIBLE)
    outcome = attempt(case, from_reference=False)
    if outcome.verdict.converged:
        return Trial(outcome, Standing.CONVERGED)
    check = attempt(case, from_reference=True)
    if check.verdict.converged:
        return Trial(outcome, Standing.NEEDS_START)
    return Trial(
        outcome._replace(reason=f"{outcome.reason}; from the reference: {check.reason}"), Standing.NOT_REPRODUCED
    )


def attempt(case: Case, from_reference: bool) -> Outcome:
    started = time.perf_counter()
    plant = Plant(case)
    if from_reference:
        plant.start_from_reference()
    verdict, reason = _solve(plant)
    seconds = time.perf_counter() - started
    # The error of 50 sections is no failure to converge, so such an answer is refined from where it stands.
    if verdict == Verdict.WRONG and plant.set_sections(FINE_SECTIONS):
        refined = _solve(plant)
        verdict, reason = refined if refined[0].converged else (verdict, reason)
    return Outcome(case, verdict, reason, seconds)


def _solve(plant: Plant) -> tuple[Verdict, str]:
    try:
        with _quiet_and_capped():
            plant.network.solve("design", print_results=False)
            if not plant.network.converged:
                return Verdict.FAILED, f"status {plant.network.status}"
            answer = {name: float(plant[name]) for name in names_to_report(plant.case)}
    except OutOfTime:
        return Verdict.FAILED, f"no answer in {CAP:g} s"
    except Exception as error:
        first_line = str(error).partition("\n")[0]
        return Verdict.FAILED, f"{type(error).__name__}: {first_line}"
    verdict, reason = judge(plant.case, answer)
    if verdict == Verdict.WRONG and plant.network.status == 1:  # TESPy has said that it is out of bounds
        return Verdict.FAILED, f"status 1: {reason}"
    return verdict, reason


@contextmanager
def _quiet_and_capped() -> Iterator[None]:
    def stop(*_: object) -> None:
        raise OutOfTime

    previous = signal.signal(signal.SIGPROF, stop)
    logging.disable(logging.CRITICAL)
    signal.setitimer(signal.ITIMER_PROF, CAP)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        logging.disable(logging.NOTSET)
        signal.signal(signal.SIGPROF, previous)
