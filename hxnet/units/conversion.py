"""Between a user's unit and a declared one. Of all that the user's can mean, the declared one picks what fits."""

import math
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product
from typing import Any

from hxnet.errors import SpecificationError
from hxnet.units.measure import BASES, Measure
from hxnet.units.spelling import Lexicon, readings
from hxnet.units.vocabulary import PASCAL, WORDS, Doubtful, meanings, rare_meanings

TEMPERATURE_DIFFERENCE = "delta_K"

_SI_UNITS = {"m", "kg", "s", "K", "mol", "A", "rad", "N", "Pa", "J", "W", "Hz", "V", "ohm", TEMPERATURE_DIFFERENCE}
_DERIVED = ("Pa", "Pa/m", "Pa s", "V", "W", "W/K", "W/m^2", "W/(m K)", "W/(m^2 K)", "J/kg", "J/(kg K)", "kg/(m^2 s)")
_STARTS_DIFFERENCE = r"dt|[δ∆] ?[tp]|delta|(superheat|subcool)(ing)?(?![a-z])"
_DIFFERENCES = "pinch|glide|lmtd|approach|diff|difference|uncertainty|error|std|sigma"
_DIFFERENCE = re.compile(rf"(?<![a-z])({_STARTS_DIFFERENCE}|({_DIFFERENCES})(?![a-z]))|^u[_(]")
_OF_PRESSURE = re.compile(
    r"(?<![a-z])(d_?p|(pressure)?(drop|rise|loss|differential|cracking|amplitude|(dead)?band|hysteresis|tolerance)(?![a-z]))"
)


def convert(value: Any, from_unit: str, declared: str | None, name: str, *, by_pint: bool = False) -> Any:
    """From a user's unit to the unit that `name` is declared in. `by_pint` says that pint wrote the unit's name."""
    factor, offset = _conversion(from_unit, declared, name, by_pint)
    return value * factor + offset


def express(value: Any, declared: str | None, to_unit: str, name: str) -> Any:
    """From the unit that `name` is declared in to a user's unit."""
    factor, offset = _conversion(to_unit, declared, name)
    return (value - offset) / factor


def label(unit: str | None) -> str:
    """A declared unit as it is printed."""
    return "K" if unit == TEMPERATURE_DIFFERENCE else unit or ""


def is_declarable(unit: str) -> bool:
    """Whether it is a coherent SI unit, or that of Kv."""
    return unit == "m^3/h" or _SI_UNITS.issuperset(re.findall(r"[^\d\s*/^()²³·.-]+", unit))


def same(first: str, second: str) -> bool:
    """Whether a number in one declared unit is the same number in the other."""
    try:
        factor, offset = (1, 0) if first == second else _conversion(label(first), second, "")
    except SpecificationError:
        return False
    return math.isclose(factor, 1) and offset == 0


def is_difference(name: str, declared: str) -> bool:
    """Whether the name of a temperature or a pressure says that it is a difference of two."""
    own = re.sub(r"[\w\]]+\.(?=\w)", "", name.lower())
    return bool(_DIFFERENCE.search(own) or (declared == "Pa" and _OF_PRESSURE.search(own)))


def require_known(text: str, name: str) -> None:
    if not any(_readings(text, name)):
        raise _unknown(text, name)


def coherent(text: str) -> str | None:
    """The SI unit for values in this one, where nothing is declared; None unless it is an everyday unit."""
    try:
        found = readings(text)
    except Doubtful:
        return None
    if not found:
        return None
    if named := [_named()[measure.powers] for measure in found if measure.powers in _named()]:
        return named[0]
    powers = dict(zip(BASES, found[0].powers, strict=True))
    angle = powers.pop("rad") + powers.pop("rev")
    plain = _written(powers)
    return plain if _factor(found[0], readings(plain)[0]) else _written(powers | {"rad": angle})


@cache
def _named() -> dict[tuple[float, ...], str]:
    return {readings(unit)[0].powers: unit for unit in _DERIVED}


def _written(powers: dict[str, float]) -> str:
    terms = {name if abs(power) == 1 else f"{name}^{abs(power):g}": power for name, power in sorted(powers.items())}
    above, below = ([term for term, power in terms.items() if side * power > 0] for side in (1, -1))
    return "/".join(["*".join(above) or "1" * bool(below), *below])


@lru_cache(maxsize=1024)
def _conversion(text: str, declared: str | None, name: str, by_pint: bool = False) -> tuple[float, float]:
    if declared is None:
        raise SpecificationError(
            f"{name} has no declared unit. Use a plain number; or give its block or Output one, as in unit='K'."
        )
    if text == label(declared):
        return 1.0, 0.0
    targets = next(filter(None, _readings(label(declared), name)), [])
    seen: list[Measure] = []
    for sources in _readings(text, name, by_pint):
        for target, source in product(targets, sources):
            if factor := _factor(source, target):
                is_relative = declared == TEMPERATURE_DIFFERENCE or (
                    target.powers == PASCAL.powers and is_difference(name, "Pa")
                )
                return _without_round_off(factor), 0.0 if is_relative else source.offset - target.offset
        seen = seen or sources
        if seen and not any(target.power("A") for target in targets):  # only there are C and F not degrees
            break
    if not seen:
        raise _unknown(text, name)
    wanted = f"is measured in {label(declared)}" if declared else "has no unit"
    raise SpecificationError(f"{name} {wanted}, so {text!r} is the wrong unit for it.{_advice(seen[0], targets)}")


def _readings(text: str, name: str, by_pint: bool = False) -> Iterator[list[Measure]]:
    """By the everyday words; and then, if it comes to that, with those that only pint knows."""
    lexicons: tuple[Lexicon, ...] = (_as_pint_means,) if by_pint else (meanings, _with_rare_words)
    try:
        for lexicon in lexicons:
            yield readings(text, lexicon)
    except Doubtful as doubt:
        raise SpecificationError(f"{name}: {text!r} {doubt}.") from None


def _with_rare_words(word: str) -> list[Measure]:
    everyday = meanings(word)
    return [*everyday, *(rare for rare in rare_meanings(word) if not everyday or rare.power("A"))]


def _as_pint_means(word: str) -> list[Measure]:
    return [WORDS[word]] if word in WORDS else rare_meanings(word) or meanings(word)


def _factor(source: Measure, target: Measure) -> float | None:
    """None if they are not of one kind."""
    if source.dimension != target.dimension:
        return None
    radians = source.power("rad") - target.power("rad")
    revolutions = source.power("rev") - target.power("rev")
    ratio = source.factor / target.factor
    if radians + revolutions == 0:
        return ratio / math.tau**radians
    if not radians:
        return ratio if any(target.dimension) else None
    unnamed = _unnamed_angle(source, target)
    return None if unnamed is None else ratio / unnamed**radians


def _unnamed_angle(source: Measure, target: Measure) -> float | None:
    """Where only one of them names radians, the angle that the other counts; None if that is in doubt."""
    radians = source.power("rad") - target.power("rad")
    is_torque = (target.power("kg"), target.power("m")) == (1, 2) and target.power("s") >= -2  # or its like in time
    if is_torque and not source.power("rev") and not target.power("rev"):
        return 1.0
    if target.power("rad"):  # SI's own 1/s is rad/s, but 1/min is rpm
        is_rate = target.power("s") < 0 < target.power("rad")
        return (1.0 if source.factor == 1 else math.tau) if is_rate else None
    is_speed_or_displacement = target.power("s") < 0 if radians > 0 else target.powers == WORDS["L"].powers
    return math.tau if is_speed_or_displacement else None


def _without_round_off(factor: float) -> float:
    """A cm^3 is 1e-6 m^3 to the last digit, which the cube of 0.01 is not."""
    short = float(f"{factor:.10g}")
    return short if math.isclose(short, factor, rel_tol=1e-15) else factor


def _advice(source: Measure, targets: list[Measure]) -> str:
    if not targets:
        return ""
    if source.dimension == targets[0].dimension:
        return " An angle is not a plain number: say which is meant, as in 'rad/s', 'rpm' or 'cm^3/rev'."
    if source.powers == WORDS["deg"].powers and targets[0].powers == WORDS["K"].powers:
        return " Write 'degC' or 'degF'."
    return " Write it per hour, as in 'Btu/h'." if source == WORDS["Btu"] and targets[0] == WORDS["W"] else ""


def _unknown(text: str, name: str) -> SpecificationError:
    return SpecificationError(f"{name}: {text!r} is not a known unit.")
