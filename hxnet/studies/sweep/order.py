"""The order in which cases are solved. It depends on the cases alone, never on who solves them."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from hxnet.studies.sweep.cases import Axis, values_at

_SHORTEST, _LONGEST = 8, 64  # limits on a stretch, which is longer in a larger sweep
_LONGEST_IF_QUICK = 500


class Stretch(NamedTuple):
    """Cases with the same options, each of which may start from the one before."""

    key: tuple[int, ...]  # the same for the same options
    options: dict[str, Any]
    rows: list[int]
    first: dict[str, Any]  # the quantities of the first case
    moving: str | None  # the one in which the others differ
    numbers: list[float]  # its values, which never fall

    def case(self, position: int) -> dict[str, Any]:
        return self.first if self.moving is None else self.first | {self.moving: self.numbers[position]}


def stretch_of(options: list[Axis], quantities: list[Axis], rows: list[int]) -> Stretch:
    key = tuple(int(axis.codes[rows[0]]) for axis in options)
    shared = Stretch(key, values_at(options, rows[0]), rows, values_at(quantities, rows[0]), None, [])
    for axis in quantities if len(rows) > 1 else ():
        if np.ptp(codes := axis.codes[rows]):
            return shared._replace(moving=axis.name, numbers=[axis.values[code] for code in codes.tolist()])
    return shared


def stretches(
    options: list[Axis], quantities: list[Axis], rows: np.ndarray, warm: bool, quick: bool
) -> Iterator[Stretch]:
    """The rows in groups along which one quantity rises and all else stays. Equal options come together.

    A path that turned corners could leave one root's region and come back unseen by the checks on a stretch. Those
    checks are most of the work where a row is `quick`, so there the stretches are longer.
    """
    wanted = min(len(rows) // 4, _LONGEST_IF_QUICK) if quick else min(2 * math.isqrt(len(rows)), _LONGEST)
    longest = max(wanted, _SHORTEST) if warm else 1
    along = max(quantities, key=lambda axis: sum(isinstance(each, float) for each in axis.values), default=None)
    if along is None or not warm:
        along, position = None, np.full(len(rows), np.nan)
    else:
        position = np.array([each if isinstance(each, float) else np.nan for each in along.values])[along.codes[rows]]
    others = [axis.codes[rows] for axis in (*options, *(quantities if warm else ())) if axis is not along]
    order = np.lexsort([position, *others[::-1]])
    begins = np.isnan(position[order])
    for codes in others:
        begins[1:] |= np.diff(codes[order]) != 0
    begins[:1] = True
    ordered = rows[order].tolist()
    for first, end in pairwise([*np.flatnonzero(begins).tolist(), len(rows)]):
        count = math.ceil((end - first) / longest)
        for part in range(count):
            begin, stop = (first + (end - first) * each // count for each in (part, part + 1))
            yield stretch_of(options, quantities, ordered[begin:stop])
