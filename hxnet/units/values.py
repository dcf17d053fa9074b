"""Values as users give them, and as messages show them."""

import math
import re
from numbers import Real
from typing import Any

import numpy as np

from hxnet.errors import SpecificationError
from hxnet.units.conversion import convert, label, same

CRYOGENIC = 150.0  # K; a temperature below this is more often a plain number that was meant in °C

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan\b|inf\b))\s*(.*?)\s*", re.IGNORECASE)
_INCHES_AS_FRACTION = re.compile(
    r'\s*(?:(\d{1,3})[ -])?(\d{1,2})/([1-9]\d?)\s*(?:in\.?|inch(?:es)?|")\s*', re.IGNORECASE
)
_SHOWN_AS = {
    "Pa": ("bar", 1e-5, 0.0),
    "K": ("°C", 1.0, -273.15),
    "J/kg": ("kJ/kg", 1e-3, 0.0),
    "rad": ("deg", 180 / math.pi, 0.0),
}


def read(value: Any, unit: str | None, name: str) -> Any:
    """A number, string, pint quantity or sequence of these, as a finite float or 1-D array in `unit`."""
    if type(value) is float and math.isfinite(value):
        return value
    number = _read(value, unit, name)
    if np.ndim(number) > 1:
        raise SpecificationError(f"{name} takes a number or a flat list of numbers, not a table.")
    if not np.isfinite(number).all():
        raise SpecificationError(f"{name} is {value}: give a finite number, or None to have it solved for.")
    return np.array(number, dtype=float) if np.ndim(number) else float(number)


def _read(value: Any, unit: str | None, name: str) -> Any:
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, str):
        if fraction := _INCHES_AS_FRACTION.fullmatch(value):
            return convert(int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3]), "in", unit, name)
        match = _NUMBER_AND_UNIT.fullmatch(value.replace("\N{MINUS SIGN}", "-"))
        if match and match[2].startswith(","):
            raise SpecificationError(f"{name}: cannot read {value!r}. Write no comma, as in '2.5 bar' or '36000 W'.")
        if not match:
            raise SpecificationError(f"{name}: cannot read {value!r}. Write a number and a unit, such as '2.5 bar'.")
        return convert(float(match[1]), match[2], unit, name) if match[2] else float(match[1])
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return convert(np.asarray(value.magnitude, dtype=float), format(value.units, "D"), unit, name, by_pint=True)
    if isinstance(value, list | tuple):
        return np.array([read(item, unit, name) for item in value])
    if hasattr(value, "__array__") and np.asarray(value).dtype.kind in "fiu":
        return np.asarray(value, dtype=float)
    raise SpecificationError(f"{name} takes a number, a string such as '5 kW' or a pint quantity, not {value!r}.")


def customary(unit: str | None) -> tuple[str, float, float]:
    """The unit that engineers read most easily, with the factor and offset that lead to it."""
    return _SHOWN_AS.get(unit or "", (label(unit), 1.0, 0.0))


def show(value: Any, unit: str | None) -> str:
    """A value with its unit, for messages."""
    if unit == "K" and not np.ndim(value) and value < CRYOGENIC:
        return f"{value:.5g} K ({value - 273.15:.5g} °C)"
    text, factor, offset = customary(unit)
    numbers = [f"{number:.5g}" for number in np.round(np.atleast_1d(value) * factor + offset, 12)]
    listed = numbers[0] if len(numbers) == 1 else f"[{numbers[0]}, ..., {numbers[-1]}]"
    return f"{listed} {text}".rstrip()


def require_declared(noted: str | None, declared: str | None, name: str) -> None:
    """Refuse a DataFrame's column whose `attrs` say that it is not in the unit that plain numbers are taken in."""
    if noted and declared is not None and not same(noted, declared):
        raise SpecificationError(
            f"The frame's attrs give {name} in {noted}, but plain numbers are taken as SI. Convert the column if it "
            "is not in SI yet, and call frame.attrs.clear()."
        )
