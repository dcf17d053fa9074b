"""Judges any tool's answer to a case by the reference model."""

from enum import StrEnum
from typing import NamedTuple

from campaign.cases import Case
from campaign.cycles import CYCLES
from campaign.ledger import Quantities
from campaign.properties import fluid_named
from campaign.tolerances import is_compared, property_error, tolerance

PROPERTY_ERRORS_ALLOWED = 3  # on each specification of another solution


class Verdict(StrEnum):
    SAME = "same"
    OTHER_VALID = "other valid"
    FAILED = "failed"
    WRONG = "wrong"

    @property
    def converged(self) -> bool:
        return self in (Verdict.SAME, Verdict.OTHER_VALID)


class Outcome(NamedTuple):
    case: Case
    verdict: Verdict
    reason: str
    seconds: float


def names_to_report(case: Case) -> list[str]:
    return list(case.tolerances | case.design)


def judge(case: Case, answer: Quantities) -> tuple[Verdict, str]:
    """`answer` holds a value for each of `names_to_report`."""
    difference = _worst_miss(answer, case.reference, case.tolerances)
    if not difference:
        return Verdict.SAME, ""
    if flaw := _flaw(case, answer):
        return Verdict.WRONG, f"{flaw}; {difference}"
    return Verdict.OTHER_VALID, difference


def _flaw(case: Case, answer: Quantities) -> str:
    try:
        recomputed = CYCLES[case.system].compute(fluid_named(case.fluid), {name: answer[name] for name in case.design})
    except (ValueError, ZeroDivisionError) as error:
        return f"infeasible: {error}"
    allowed = {name: PROPERTY_ERRORS_ALLOWED * property_error(name, case.reference) for name in case.specifications}
    if miss := _worst_miss(recomputed, case.specifications, allowed):
        return f"misses a specification: {miss}"
    compared = [name for name in case.tolerances if name in recomputed and is_compared(name, recomputed)]
    allowed = {name: tolerance(name, recomputed) + property_error(name, recomputed) for name in compared}
    if miss := _worst_miss(answer, recomputed, allowed):
        return f"at odds with its own design variables: {miss}"
    return ""


def _worst_miss(found: Quantities, expected: Quantities, allowed: Quantities) -> str:
    misses = {name: abs(found.get(name, float("nan")) - expected[name]) / allowed[name] for name in allowed}
    outside = {name: miss for name, miss in misses.items() if not miss <= 1}  # NaN is outside too
    if not outside:
        return ""
    name = max(outside, key=outside.__getitem__)
    return f"{name} is {found.get(name, float('nan')):.6g}, not {expected[name]:.6g} ({outside[name]:.3g} tolerances)"
