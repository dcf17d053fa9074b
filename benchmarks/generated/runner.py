"""Puts a request to hxnet as a user would: on a new system, with no start values."""

import time
import warnings
from dataclasses import dataclass

import hxnet as hx
from generated.cases import Case, Request
from generated.judge import Verdict, judge
from generated.store import QuestionId


@dataclass(frozen=True)
class Outcome:
    name: QuestionId
    verdict: Verdict
    detail: str
    seconds: float
    by_chance: bool = False


def solve_cold(case: Case, request: Request) -> tuple[hx.Result | Exception, float]:
    """The answer or the error, and the CPU time that it took, assembly included."""
    system = case.build()
    started = time.process_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            answer = hx.solve(request.pose(system))
    except Exception as error:
        return error, time.process_time() - started
    return answer, time.process_time() - started


def ask(case: Case, number: int) -> Outcome:
    name, question = QuestionId(case.family, case.index, number), case.questions[number]
    answer, seconds = solve_cold(case, question)
    if isinstance(answer, Exception):
        return Outcome(name, Verdict.FAILED, f"{type(answer).__name__}: {answer}", seconds)
    by_chance = any("chance" in warning for warning in answer.warnings)
    return Outcome(name, *judge(case, question, answer), seconds, by_chance)
