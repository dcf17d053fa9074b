"""An instrument's uncertainty as its data sheet states it."""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError

_PLUS = re.compile(r"(?<![\d.][eE])\+")
_PERCENT = re.compile(r"([^%]+)%\s*(?:of\s+(.+))?")


class Accuracy(NamedTuple):
    absolute: float = 0.0
    relative: float = 0.0

    def at(self, readings: Any) -> Any:
        return self.absolute + self.relative * np.abs(readings)


def read_accuracy(stated: Any, unit: str | None, name: str) -> Accuracy:
    """From "0.1 K", "0.5 %", "0.25 % of 20 bar", a sum of these, or a number in SI."""
    what = f"The uncertainty of {name}"
    difference = units.TEMPERATURE_DIFFERENCE if unit == "K" else unit
    if stated is None:
        raise SpecificationError(f"{what} is None. Give 0 for a value that is exact.")
    if not isinstance(stated, str):
        return Accuracy(_size(stated, difference, what))
    absolute = relative = 0.0
    for term in _PLUS.split(stated.replace("+/-", "").replace("+-", "").replace("±", "")):
        if not (percent := _PERCENT.fullmatch(term.strip())):
            if "%" in term:
                raise SpecificationError(f"{what} is {stated!r}. Write a percentage as '0.5 %' or '0.1 % of 25 bar'.")
            absolute += _size(term, difference, what)
        elif percent[2] not in (None, "reading"):
            absolute += _size(percent[1], "", what) / 100 * _size(percent[2], difference, what)
        elif unit == "K":
            raise SpecificationError(
                f"{what} is {stated!r}, but a percentage of a temperature depends on the scale. Give it in K."
            )
        else:
            relative += _size(percent[1], "", what) / 100
    return Accuracy(absolute, relative)


def _size(value: Any, unit: str | None, what: str) -> float:
    size = units.read(value, unit, what)
    if np.ndim(size) or not 0 <= size < math.inf:
        raise SpecificationError(f"{what} must be one number that is not negative, but it is {value!r}.")
    return size
