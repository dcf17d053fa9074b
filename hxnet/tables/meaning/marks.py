"""What loggers write in place of a reading, and how it is told from a reading that has the same digits."""

import math
import re
from bisect import bisect
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from numbers import Real
from statistics import median
from typing import Any, Literal

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.tables.cells import Column, NoValue, Stored, Verbatim, is_mark, is_missing
from hxnet.tables.meaning.headings import fits, fitting_unit, si_unit
from hxnet.tables.meaning.numerals import Numerals
from hxnet.tables.meaning.times import is_time

Verdict = Literal["named", "mark", "doubtful", "impossible"]
_REMARKS = {
    "named": "marks a missing reading, and is left out.",
    "mark": "is taken for a logger's mark, and left out. If it is a reading, give --keep-marks or missing=False.",
    "doubtful": "is kept, but loggers also write it for no reading. If it is none, name it in --missing or missing=.",
    "impossible": "is below absolute zero, and left out.",
}

_NINES = (6999, 7999, 9999, 99999, 999999, 9999.9, 9999.99, 99999.9, 9e9, 32767)
_CODES = frozenset((*_NINES, *(-code for code in _NINES), -999, -999.9, -999.99, -999.999, -99.99, -32768, -3276.8))
_OVERLOAD = 9.89e37, 3.41e38  # from the infinity of SCPI to the largest number in single precision
# In °C, the ends of the ranges of thermocouples and platinum resistors, and of their displays.
_FULL_SCALES = (1372, 1370, 1760, 1767, 1768, 1768.1, 1820, 2315, 2320, 3276.7, 999.9)
_ROUND_FULL_SCALES = (400, 850, 1000, 1200, 1300, -200, -210, -270)  # which are also set points
_HOTTEST = 3500.0  # K
_HIGHEST_PRESSURE = 5e8  # Pa
_TEMPERATURE = re.compile(r"T(?:[a-z]{0,2}|in|out|sat|wall|amb|C)(?![A-Za-z])|(?i:temp|t_(?!end|start|max))")
_COUNTER = re.compile(r"#|(run|test|case|point|record|scan|sample|serial|row)?[ _]?(id|no|nr|number|index)?\.?")


class Marks:
    """The usual marks and the user's. False among the user's turns the usual numbers off."""

    def __init__(self, missing: Any) -> None:
        is_several = isinstance(missing, Iterable) and not isinstance(missing, str)
        named = list(missing) if is_several else [] if missing is None else [missing]
        if isinstance(missing, Mapping) or any(each is True or not isinstance(each, str | Real) for each in named):
            raise SpecificationError(f"missing= takes numbers or texts, as in [-1, 'bad'], or False; not {missing!r}.")
        self._has_usual = not any(each is False for each in named)
        self._texts = {each.strip().lower() for each in named if isinstance(each, str)}
        self._numbers = {float(each) for each in named if not isinstance(each, str | bool)}
        for text in self._texts:
            try:
                number, unit = Numerals([text], ",").read(text)
            except SpecificationError:
                continue
            if not unit:
                self._numbers.add(number)

    def judge(
        self, column: Column, cells: Sequence[str], numerals: Numerals, is_temperature: bool
    ) -> dict[Verdict, list[int]]:
        """The positions of the cells that are not plain readings."""
        numbers, words, own_units = _sorted_out(cells, numerals)
        if len(own_units) == 1:
            column = column._replace(unit=own_units.pop() or column.unit)
        usual = set(filter(is_mark, set(words.values())))
        texts = [cell for cell in words.values() if cell not in usual and not is_missing(cell)]
        is_text = len(texts) >= len(numbers) or any(isinstance(cell, Verbatim) for cell in texts)
        marks = {word for word in words.values() if word.lower() in self._texts}
        if column.unit or is_temperature or not is_text:  # in a column of text, "open" is a word
            marks |= usual
        found: dict[int, Verdict] = {at: "named" for at, word in words.items() if word in marks}
        if self._numbers and not is_time(column):
            found |= {at: "named" for at, number in numbers.items() if number in self._numbers}
        if self._has_usual:
            found |= {at: "named" for at, number in numbers.items() if _OVERLOAD[0] < abs(number) < _OVERLOAD[1]}
            is_counted = is_time(column) or (not column.unit and _COUNTER.fullmatch(column.name.lower()))
            if not is_counted and not own_units:
                readings = {at: number for at, number in numbers.items() if at not in found}
                found |= _Readings(column, readings, is_temperature).verdicts()
        places: dict[Verdict, list[int]] = {}
        for at in sorted(found):
            places.setdefault(found[at], []).append(at)
        return places


def remark(verdict: Verdict, cells: Sequence[str]) -> str:
    return f"{' or '.join(list(dict.fromkeys(cells))[:4])} {_REMARKS[verdict]}"


def _sorted_out(cells: Sequence[str], numerals: Numerals) -> tuple[dict[int, float], dict[int, str], set[str]]:
    """The numbers and the words by position, and the units that stand after the numbers."""
    numbers, words, own_units = {}, {}, set()
    for at, cell in enumerate(cells):
        if isinstance(cell, Stored) and not cell.unit:
            numbers[at] = cell.number
            own_units.add("")
        elif cell and not isinstance(cell, NoValue):
            try:
                numbers[at], unit = numerals.read(cell)
                own_units.add(unit)
            except SpecificationError:
                words[at] = cell
    return numbers, words, own_units


class _Readings:
    """The numbers of one column, in its own unit."""

    def __init__(self, column: Column, numbers: Mapping[int, float], is_temperature: bool) -> None:
        self._numbers, self._column = numbers, column
        self._si = si_unit(column.unit, column.name) if column.unit else None
        is_named_so = not column.unit and (
            is_temperature or _TEMPERATURE.match(column.name.rpartition(".")[2]) is not None
        )
        self._is_temperature = is_named_so or (self._si == "K" and fits(column.unit, "K"))
        self._full_scales = self._in_own_unit(_FULL_SCALES)
        self._round_scales = self._in_own_unit(_ROUND_FULL_SCALES)
        if not column.unit and not self._is_temperature:  # a bare channel may be a thermocouple
            self._round_scales = frozenset(_FULL_SCALES[:2])
        elif is_named_so and min(numbers.values(), default=0) > units.CRYOGENIC:  # in kelvin, 400 is no end of a scale
            self._round_scales -= frozenset(_ROUND_FULL_SCALES)
        self._suspects = _CODES | self._full_scales | self._round_scales
        self._places = [at for at, number in numbers.items() if number not in self._suspects]
        self._others = [numbers[at] for at in self._places]

    def verdicts(self) -> dict[int, Verdict]:
        found: dict[int, Verdict] = {}
        least = self._least_possible()
        if len(self._others) < len(self._numbers):
            steps = sorted(abs(after - before) for before, after in pairwise(self._others))
            self._step = steps[int(0.9 * len(steps))] if steps else 0.0
            self._low, self._high = min(self._others, default=0.0), max(self._others, default=0.0)
            has_decimals = 2 * sum(number % 1 != 0 for number in self._others) > len(self._others) > 1
            self._is_measured = has_decimals or len(set(self._others)) > 3  # and no list of set points
            self._most, self._median = self._most_likely(), median(self._others or [0])
            self._upper_ends = self._in_own_unit([end for end in (*_FULL_SCALES, *_ROUND_FULL_SCALES) if end > 0])
        for at, number in self._numbers.items():
            if number in self._suspects:
                if verdict := "mark" if number < least else self._verdict(at, number):
                    found[at] = verdict
            elif number < least:
                found[at] = "impossible"
        return found

    def _verdict(self, at: int, number: float) -> Verdict | None:
        after = bisect(self._places, at)
        gap = min((abs(number - each) for each in self._others[max(after - 1, 0) : after + 1]), default=math.inf)
        if gap <= 0.1 * abs(number) or (number in self._upper_ends and number < self._median <= self._most):
            return None
        is_spike = self._is_measured and gap > 20 * (self._high - self._low)
        if number in self._round_scales:
            return "mark" if is_spike else None
        if self._si == "s" and number > 0:
            return None
        if number > self._most or number < 0 <= self._low:
            return "mark"
        if gap <= 2 * self._step:
            return None if self._low < number < self._high else "doubtful"
        if self._is_temperature or number < 0:
            return "mark"
        if not (self._low or self._high):  # nothing to compare it with
            return "doubtful"
        return "mark" if is_spike or number > 5 * max(self._high, -self._low) else "doubtful"

    def _least_possible(self) -> float:
        if self._column.unit.lower() in ("bara", "psia", "bar(a)", "kpaa"):
            return 0.0
        if not self._is_temperature:
            return -math.inf
        if not self._column.unit:
            return -459.67
        zero = self._from_si(0.0)
        may_be_difference = zero == 0 and median(self._others or [0]) < 50
        return -273.15 if may_be_difference else zero - 1e-9

    def _most_likely(self) -> float:
        if self._is_temperature:
            return self._from_si(_HOTTEST) if self._column.unit else _HOTTEST
        if self._si == "Pa" and fits(self._column.unit, "Pa"):
            return self._from_si(_HIGHEST_PRESSURE)
        return 1000 if self._column.unit == "%" else math.inf

    def _from_si(self, value: float) -> float:
        unit = fitting_unit(self._column.unit, self._si, "")
        zero, one = (float(units.convert(each, unit, self._si, "")) for each in (0.0, 1.0))
        return (value - zero) / (one - zero)

    def _in_own_unit(self, celsius: Sequence[float]) -> frozenset[float]:
        if not self._is_temperature:
            return frozenset()
        if not self._column.unit:
            return frozenset((*celsius, *(round(each + 273.15, 2) for each in celsius)))
        zero, degree = self._from_si(273.15), self._from_si(274.15) - self._from_si(273.15)
        exact = [zero + degree * each for each in celsius]
        return frozenset(round(each, digits) for each in exact for digits in ((0, 2) if degree > 1.5 else (2,)))
