"""Which given values can be traded for which found ones, from how the one depends on the other at a solution."""

from collections.abc import Iterable, Sequence

import numpy as np

from hxnet.assembly.assembled import assembled
from hxnet.model import Model
from hxnet.results.lookup import find_entry
from hxnet.results.result import Result
from hxnet.steady.tangent import steady_derivatives
from hxnet.units import TEMPERATURE_DIFFERENCE

_TYPICAL = {"K": 10.0, TEMPERATURE_DIFFERENCE: 10.0, "J/kg": 2e4}
_NEGLIGIBLE = 1e-3  # typical changes in a found value for one in a given value


class Dependence:
    """The derivatives of the `found` values by the `given` ones, each in units of its typical change."""

    def __init__(self, system: Model, design: Result, found: Sequence[str], given: Sequence[str]) -> None:
        self._rows = {name: index for index, name in enumerate(found)}
        self._columns = {name: index for index, name in enumerate(given)}
        built = assembled(system)
        with built.in_use():
            derivatives = steady_derivatives(built, built.specification, design, list(given))
        self._matrix = np.zeros((len(found), len(given)))
        for column, (name, derivative) in enumerate(zip(given, derivatives, strict=True)):
            size = 1.0 if name.endswith(".x") else _typical(design, name)
            self._matrix[:, column] = [size * derivative[each] / _typical(design, each) for each in found]

    def rank(self, found: Iterable[str], given: Iterable[str]) -> int:
        """How many of the found values these given ones can set independently."""
        block = self._matrix[[self._rows[name] for name in found]][:, [self._columns[name] for name in given]]
        return int((np.linalg.svd(block, compute_uv=False) > _NEGLIGIBLE).sum()) if block.size else 0

    def strength(self, found: str, given: str) -> float:
        return abs(float(self._matrix[self._rows[found], self._columns[given]]))

    def independent(self, found: Iterable[str]) -> list[str]:
        """Without those that are settled once the ones before them are."""
        chosen: list[str] = []
        for name in found:
            chosen += [name] * (self.rank([*chosen, name], self._columns) > len(chosen))
        return chosen

    def trade(self, found: Sequence[str], given: Iterable[str]) -> list[str]:
        """The first of the given values that, between them, can set the found ones; as far as any can."""
        chosen: list[str] = []
        for name in given:
            chosen += [name] * (self.rank(found, [*chosen, name]) > len(chosen))
        return chosen


def _typical(design: Result, name: str) -> float:
    return _TYPICAL.get(find_entry(design._layout, name).unit or "", abs(design[name]) or 1.0)
