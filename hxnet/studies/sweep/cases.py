"""A grid or a table of cases, as columns."""

import math
from collections.abc import Iterable, Mapping, Sized
from enum import Enum
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from hxnet.errors import SpecificationError

_MOST_ROWS = 1_000_000


class Absent(Enum):
    """A case does not mention this name, so the system's own value holds."""

    ABSENT = None


class Axis(NamedTuple):
    """One column. Row `i` has `values[codes[i]]`, so that each value is read and converted once."""

    name: str
    values: list[Any]
    codes: np.ndarray
    unit: str = ""  # that its numbers may still be in, by a DataFrame's attrs


class Cases(NamedTuple):
    axes: list[Axis]
    size: int
    labels: Any = None  # a DataFrame's index


def cases_of(given: Any) -> Cases:
    if isinstance(given, Cases):
        return given
    if isinstance(given, Mapping):
        cases = _grid(given)
    elif hasattr(given, "columns") and hasattr(given, "iloc"):
        cases = _frame(given)
    elif isinstance(given, Iterable) and not isinstance(given, str | bytes):
        cases = _records(_limited(given))
    else:
        raise SpecificationError(
            f"A sweep takes a dict of names and their values, a list of dicts or a DataFrame, not {given!r}."
        )
    if not cases.size or not cases.axes:
        raise SpecificationError("There are no cases to sweep.")
    return cases


def is_open(value: Any) -> bool:
    """Whether a case frees the quantity or does not mention it."""
    return value is None or value is Absent.ABSENT


def values_at(axes: list[Axis], row: int) -> dict[str, Any]:
    return {axis.name: value for axis in axes if (value := axis.values[axis.codes[row]]) is not Absent.ABSENT}


def check_size(rows: int) -> None:
    if rows > _MOST_ROWS:
        raise SpecificationError(f"{rows:,} cases exceed a sweep's limit of {_MOST_ROWS:,}. Take fewer, or split it.")


def column(name: str, cells: Iterable[Any], unit: str = "") -> Axis:
    """A table's column, in which equal cells share a code."""
    known: dict[object, int] = {}
    values: list[Any] = []
    codes = []
    for cell in cells:
        key = (type(cell), cell) if isinstance(cell, str | int | float) else id(cell)
        if key not in known:
            known[key] = len(values)
            values.append(cell)
        codes.append(known[key])
    return Axis(name, values, np.array(codes), unit)


def _grid(given: Mapping[str, Any]) -> Cases:
    for name, each in given.items():
        if isinstance(each, Mapping):
            raise SpecificationError(f"{name} takes a list of values, not a dict.")
    lists = {name: _limited(each) if _is_several(each) else [each] for name, each in given.items()}
    if empty := [name for name, values in lists.items() if not values]:
        raise SpecificationError(f"{empty[0]} has no values to sweep.")
    shape = [len(values) for values in lists.values()]
    check_size(size := math.prod(shape))
    rows = np.arange(size)
    axes = [
        Axis(name, values, rows // math.prod(shape[at + 1 :]) % len(values))
        for at, (name, values) in enumerate(lists.items())
    ]
    return Cases(axes, size)


def _frame(frame: Any) -> Cases:
    check_size(len(frame))
    units, axes = frame.attrs.get("units", {}), []
    for name, series in frame.items():
        cells = [math.nan if gap else cell for cell, gap in zip(series.tolist(), series.isna().tolist(), strict=True)]
        axes.append(column(name, cells, units.get(name) or ""))
    return Cases(axes, len(frame), frame.index)


def _records(records: list[Any]) -> Cases:
    for number, record in enumerate(records):
        if not isinstance(record, Mapping):
            raise SpecificationError(f"Each case is a dict of names and values, but case {number} is {record!r}.")
    names = dict.fromkeys(name for record in records for name in record)
    return Cases([column(name, [each.get(name, Absent.ABSENT) for each in records]) for name in names], len(records))


def _is_several(values: Any) -> bool:
    values = getattr(values, "magnitude", values)
    return isinstance(values, Iterable) and not isinstance(values, str) and getattr(values, "ndim", 1) > 0


def _limited(values: Iterable[Any]) -> list[Any]:
    if isinstance(values, Sized):
        check_size(len(values))
    found = values.tolist() if type(values) is np.ndarray else list(islice(values, _MOST_ROWS + 1))
    check_size(len(found))
    return found
