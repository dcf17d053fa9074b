"""A system whose steady state is asked for at many values of a few given quantities, with its derivatives."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from hxnet.assembly.assembled import assembled
from hxnet.assembly.specification import Specification
from hxnet.errors import ConvergenceError, SpecificationError
from hxnet.model import Model
from hxnet.results.lookup import find_entry
from hxnet.results.result import Result
from hxnet.steady.solve import steady_state
from hxnet.steady.solver import first_solver
from hxnet.steady.tangent import steady_derivatives

Names = Iterable[str] | str

_LABELS = ("label", "case", "name", "comment", "note", "remark")


class Study:
    def __init__(self, system: Model, fix: Mapping[str, Any] | None, free: Names | None) -> None:
        self.built = assembled(system)
        self.specification = self.built.specification.changed(fix, free)

    def check_names(self, names: Iterable[str], specification: Specification | None = None) -> None:
        """That results will have them: a misspelt name must not cost a solve."""
        with self.built.in_use():
            layout = first_solver(self.built, specification or self.specification).reporter.layout
        for name in names:
            find_entry(layout, name)

    def solve(self, specification: Specification, start: Result | None = None) -> Result:
        if not isinstance(start, Result | None):
            raise SpecificationError(f"start takes an earlier steady result, not {type(start).__name__}.")
        with self.built.in_use():
            return steady_state(self.built, specification, start)

    def jacobian(
        self, specification: Specification, result: Result, of: Sequence[str], to: Sequence[str]
    ) -> np.ndarray:
        """The derivatives of the scalars `of`, by row, with respect to the given quantities `to`."""
        with self.built.in_use():
            derivatives = steady_derivatives(self.built, specification, result, to)
        matrix = np.array([[each[name] for each in derivatives] for name in of]).reshape(len(of), len(to))
        for name, row in zip(of, matrix, strict=True):
            if not np.isfinite(row).all() or np.isnan(result[name]):
                raise ConvergenceError(f"{name} is not defined at this state, or has no derivative there.")
        return matrix

    def unit(self, name: str) -> str | None:
        return self.specification.target(name)[1].unit

    def present(self, name: str) -> float | None:
        """The value that a scalar is given, if any."""
        standard, _, length = self.specification.target(name)
        value = self.specification.values.get(standard)
        if length is not None and value is not None and np.ptp(value):
            raise SpecificationError(f"The elements of {name} differ. Name them one by one, as in {name}[0].")
        return None if value is None else float(np.mean(value))


def as_names(names: Names, argument: str) -> list[str]:
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    if not all(isinstance(name, str) for name in listed):
        raise SpecificationError(f"{argument} takes dotted names, such as 'compressor.P', not {names!r}.")
    return listed


def name_list(names: Names, argument: str) -> list[str]:
    """One or more, and each once."""
    if not (listed := as_names(names, argument)):
        raise SpecificationError(f"{argument} takes one or more dotted names, such as 'compressor.P', but has none.")
    if repeated := [name for name in listed if listed.count(name) > 1]:
        raise SpecificationError(f"{argument} names {repeated[0]} twice.")
    return listed


def scalars(result: Result, names: Sequence[str]) -> list[str]:
    """The names, with each array's elements in its place."""
    return [
        element
        for name in names
        for element in ([f"{name}[{i}]" for i in range(len(result[name]))] if np.ndim(result[name]) else [name])
    ]


def is_label(system: Model, name: str) -> bool:
    """Whether a table's column of this name only describes its rows."""
    return name.lower().removesuffix("s") in _LABELS and name not in system._quantities()
