"""Which given values can be traded for which found ones, from how the one depends on the other at a solution."""

from collections.abc import Iterable, Sequence

import numpy as np

from hxnet.errors import HxnetError
from hxnet.model import Model
from hxnet.results.lookup import find_entry
from hxnet.results.result import Result
from hxnet.solvers.steady import solve
from hxnet.units import TEMPERATURE_DIFFERENCE

_STEP = 1e-5  # of a typical change
_TYPICAL = {"K": 10.0, TEMPERATURE_DIFFERENCE: 10.0, "J/kg": 2e4}
_NEGLIGIBLE = 1e-3  # typical changes in a found value for one in a given value


class Dependence:
    """The derivatives of the `found` values by the `given` ones, each in units of its typical change."""

    def __init__(self, system: Model, design: Result, found: Sequence[str], given: dict[str, float]) -> None:
        self._rows = {name: index for index, name in enumerate(found)}
        self._columns = {name: index for index, name in enumerate(given)}
        self._matrix = np.zeros((len(found), len(given)))
        for column, (name, value) in enumerate(given.items()):
            self._matrix[:, column] = _derivatives(system, design, found, name, value)

    def rank(self, found: Iterable[str], given: Iterable[str]) -> int:
        """How many of the found values these given ones can set independently."""
        block = self._matrix[[self._rows[name] for name in found]][:, [self._columns[name] for name in given]]
        return int((np.linalg.svd(block, compute_uv=False) > _NEGLIGIBLE).sum()) if block.size else 0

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


def _derivatives(system: Model, design: Result, found: Sequence[str], name: str, value: float) -> np.ndarray:
    def typical(name: str) -> float:
        return _TYPICAL.get(find_entry(design._layout, name).unit or "", abs(design[name]) or 1.0)

    size = 1.0 if name.endswith(".x") else typical(name)
    failure = None
    for step in (_STEP, -_STEP):  # the design may lie on a limit
        try:
            moved = solve(system, fix={name: float(value + step * size)}, start=design)
        except HxnetError as error:
            failure = failure or error
        else:
            return np.array([(moved[each] - design[each]) / typical(each) / step for each in found])
    assert failure is not None
    raise type(failure)(f"The design cannot be varied in {name}. {failure}")
