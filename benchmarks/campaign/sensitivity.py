"""Whether a set of specifications is well posed, by finite differences of the reference model.

A set is kept if, by forward and by backward differences alike (they differ at a saturation line and where a pinch
changes place):

- the Jacobian of the specifications has a condition number of at most 1000, with each design variable scaled by its
  largest effect in tolerances and each row scaled to length 1;
- property errors (`tolerances.property_error`) in all specifications, added in quadrature, move no compared quantity
  by more than 5 times its tolerance, which is 0.25 K or 0.5 % for most;
- the two determinants have one sign, since otherwise the case sits on a fold.
"""

from collections.abc import Callable

import numpy as np

from campaign.ledger import Quantities
from campaign.tolerances import is_compared, kind, property_error, tolerance

LARGEST_CONDITION = 1000.0
LARGEST_SHIFT = 5.0  # tolerances

_RELATIVE_STEP = 3e-5
_ENTHALPY_STEP = 3.0  # J/kg


class Linearisation:
    def __init__(self, compute: Callable[[Quantities], Quantities], design: Quantities, reference: Quantities) -> None:
        self._reference = reference
        self._tolerances = {name: tolerance(name, reference) for name in reference if kind(name) != "h"}
        self._rows = {name: row for row, name in enumerate(self._tolerances)}
        self._compared = [name for name in self._rows if is_compared(name, reference)]
        self._jacobians = [self._jacobian(compute, design, direction) for direction in (1, -1)]

    def widened_tolerances(self, given: list[str]) -> Quantities | None:
        """Each compared quantity's tolerance plus its shift by property errors; None if the set is ill posed."""
        errors = [property_error(name, self._reference) / self._tolerances[name] for name in given]
        shifts, signs = np.zeros(len(self._compared)), set()
        for jacobian in self._jacobians:
            square = jacobian[[self._rows[name] for name in given]]
            lengths = np.linalg.norm(square, axis=1, keepdims=True)
            if lengths.min() == 0 or np.linalg.cond(square / lengths) > LARGEST_CONDITION:
                return None
            responses = jacobian[[self._rows[name] for name in self._compared]] @ np.linalg.inv(square)
            shifts = np.maximum(shifts, np.linalg.norm(responses * errors, axis=1))
            signs.add(np.linalg.slogdet(square).sign)
        if len(signs) > 1 or shifts.max() > LARGEST_SHIFT:
            return None
        widths = zip(self._compared, shifts.tolist(), strict=True)
        return {name: self._tolerances[name] * (1 + shift) for name, shift in widths}

    def _jacobian(self, compute: Callable[[Quantities], Quantities], design: Quantities, direction: int) -> np.ndarray:
        columns = []
        for variable, value in design.items():
            moved = compute(design | {variable: value + direction * self._step(variable)})
            changes = [(moved[name] - self._reference[name]) / size for name, size in self._tolerances.items()]
            columns.append(direction * np.array(changes) / np.abs(changes).max())
        return np.column_stack(columns)

    def _step(self, variable: str) -> float:
        if kind(variable) == "h":
            return _ENTHALPY_STEP
        return _RELATIVE_STEP * self._reference[variable.replace(".dp", ".inlet.p")]
