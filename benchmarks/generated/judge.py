"""Whether an answer is the reference, another sensible root, or absurd."""

import math
from collections.abc import Iterator
from enum import StrEnum

import hxnet as hx
from generated.cases import Case, Request
from generated.posing import quantity_of

_SAME_SHARE, _SAME_KELVIN = 5e-3, 0.1
_MODEST_FACTOR = {"p": 3.0}
_MODEST_FACTOR_OTHERWISE = 5.0
_STILL = 1e-7  # kg/s
_WORDS_OF_A_KIND = 6


class Verdict(StrEnum):
    SAME = "same"
    OTHER = "other valid"
    WARNED = "absurd, warned"
    UNWARNED = "absurd, unwarned"
    FAILED = "failed"


def judge(case: Case, question: Request, answer: hx.Result) -> tuple[Verdict, str]:
    """The verdict, and what it rests on."""
    for name, value in question.fix.items():
        if not _is_same(name, answer[name], value):
            return Verdict.UNWARNED, f"{name} is {answer[name]:.5g}, but was given as {value:.5g}"
    compared = [*question.free, *(name for name in case.reference if quantity_of(name) in ("m_flow", "p", "T"))]
    different = [name for name in compared if not _is_same(name, answer[name], case.reference[name])]
    if not different:
        return Verdict.SAME, ""
    absurdity = next(_absurdities(case, different, answer), None)
    if absurdity is None:
        return Verdict.OTHER, _comparison(different[0], case, answer)
    known = {_kind(warning) for warning in case.warnings}
    new = [warning for warning in answer.warnings if _kind(warning) not in known]
    return (Verdict.WARNED, f"{absurdity}; warning: {new[0]}") if new else (Verdict.UNWARNED, absurdity)


def _absurdities(case: Case, different: list[str], answer: hx.Result) -> Iterator[str]:
    plant = case.plant()
    reversible = tuple(f"{part}." for part in plant.reversible)
    for name in different:
        quantity, expected = quantity_of(name), case.reference[name]
        if quantity == "T" or (quantity == "m_flow" and name.startswith(reversible)):
            continue
        factor = _MODEST_FACTOR.get(quantity, _MODEST_FACTOR_OTHERWISE)
        if not expected or not 1 / factor <= answer[name] / expected <= factor:
            yield _comparison(name, case, answer)
    for name, expected in case.reference.items():
        if quantity_of(name) == "x" and expected < -0.05 and answer[name] > 0.08:
            yield f"the liquid flashes: {_comparison(name, case, answer)}"
    if oddity := plant.oddity(answer):
        yield oddity


def _is_same(name: str, value: float, expected: float) -> bool:
    if quantity_of(name) == "T":
        return abs(value - expected) <= _SAME_KELVIN
    return math.isclose(value, expected, rel_tol=_SAME_SHARE, abs_tol=_STILL if quantity_of(name) == "m_flow" else 0)


def _comparison(name: str, case: Case, answer: hx.Result) -> str:
    return f"{name} is {answer[name]:.5g} for {case.reference[name]:.5g}"


def _kind(warning: str) -> tuple[str, ...]:
    """Its first words without numbers, since those differ from root to root."""
    words = [word for word in warning.split() if not word.lstrip("(-")[:1].isdigit()]
    return tuple(words[:_WORDS_OF_A_KIND])
