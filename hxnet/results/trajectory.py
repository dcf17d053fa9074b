"""The answer to a simulation."""

from typing import Any

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.results.layout import Layout
from hxnet.results.lookup import Lookup
from hxnet.results.result import Result


class Trajectory(Lookup):
    """Every quantity of a simulated system by its dotted name, in SI, with a row for each of the times `t`."""

    __slots__ = ("t",)

    t: np.ndarray

    def __init__(self, layout: Layout, t: np.ndarray, values: np.ndarray, warnings: tuple[str, ...]) -> None:
        super().__init__(layout, np.asarray(values, dtype=float), tuple(warnings))
        object.__setattr__(self, "t", np.array(t, dtype=float))
        self.t.flags.writeable = False

    def at(self, t: Any = None) -> Result:
        """The state at the output time nearest to `t`; by default the last."""
        return Result(self._layout, self._values[self._row(t)].copy(), self.warnings)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._layout, self.t, self._values, self.warnings)

    def _row(self, t: Any) -> int:
        if t is None:
            return len(self.t) - 1
        time, first, last = units.read(t, "s", "t"), self.t[0], self.t[-1]
        if np.ndim(time):
            raise SpecificationError("t takes one time, not a list.")
        round_off = 1e-9 * max(abs(first), abs(last))
        if not first - round_off <= time <= last + round_off:
            raise SpecificationError(f"t = {time:g} s is outside the run, which goes from {first:g} to {last:g} s.")
        distance = np.abs(self.t - time)
        return int(np.flatnonzero(distance == distance.min())[-1])
