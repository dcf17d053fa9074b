"""A reduction written once as expressions, and evaluated on many rows with its exact Jacobian."""

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from hxnet import units
from hxnet.errors import FluidError
from hxnet.fluids import Fluid

Shown = tuple[Any, str]  # an expression and its unit


class Finding(NamedTuple):
    """What is wrong with a row. A fault names the reading to look at; a warning may only name `columns`."""

    row: int
    reading: str | None
    cause: str
    columns: str = ""


class Evaluated(NamedTuple):
    values: np.ndarray  # row, result
    slopes: np.ndarray  # row, result, reading
    findings: list[Finding]


class _Check(NamedTuple):
    holds: Any
    reading: str | None
    cause: Callable[..., str]
    shown: Sequence[Any]
    blanks: Sequence[str] = ()


class Formulas:
    """The results and the checks of one row, in terms of a symbol for each reading but those `left_out`."""

    def __init__(self, readings: Iterable[str], left_out: Collection[str] = ()) -> None:
        self.symbols = {name: ca.SX.sym(name) for name in readings}
        self.left_out = left_out
        self.results: dict[str, Any] = {}
        self.units: dict[str, str] = {}
        self._checks: list[_Check] = []

    def __getitem__(self, reading: str) -> Any:
        return self.symbols[reading]

    def __contains__(self, reading: str) -> bool:
        return reading in self.symbols and reading not in self.left_out

    def get(self, reading: str, default: Any) -> Any:
        return self.symbols.get(reading, default)

    def result(self, name: str, expression: Any, unit: str = "") -> Any:
        self.results[name], self.units[name] = ca.SX(expression), unit
        return expression

    def require(self, holds: Any, reading: str, cause: str, *shown: Shown) -> None:
        """A row that breaks this is impossible. Only its first fault is reported, as the others follow from it."""

        def explain(*numbers: float) -> str:
            return cause.format(*(units.show(number, unit) for number, (_, unit) in zip(numbers, shown, strict=True)))

        self._checks.append(_Check(holds, reading, explain, [expression for expression, _ in shown]))

    def require_positive(self, reading: str, unit: str, or_zero: bool = False) -> None:
        if reading in self:
            value = self[reading]
            cause = "{} is negative" if or_zero else "{} is not above " + ("absolute zero" if unit == "K" else "zero")
            self.require(value >= 0 if or_zero else value > 0, reading, cause, (value, unit))

    def require_state(self, fluid: Fluid, p: Any, h: Any, reading: str) -> None:
        inside = (h >= fluid.h_min(p)) * (h <= fluid.h_max(p))
        self._checks.append(_Check(inside, reading, lambda p, h: str(fluid.out_of_range(p, h)), [p, h]))

    def require_pressure(self, fluid: Fluid, p: Any, reading: str, boils: bool = False) -> None:
        if boils and not fluid.has_dome:
            kind = "tabulated as a gas alone" if fluid.is_gas else "an incompressible liquid"
            raise FluidError(f"{fluid.label} is {kind}, so it cannot boil.")
        lowest, highest = (fluid.p_min, "Pa"), (min(fluid.p_critical, fluid.p_max) if boils else fluid.p_max, "Pa")
        limit = "critical" if boils and fluid.p_critical <= fluid.p_max else "highest tabulated"
        self.require(p >= lowest[0], reading, f"{{}} is below the range of {fluid.label}, {{}}", (p, "Pa"), lowest)
        cause = f"{{}} is not below the {limit} pressure of {fluid.label}, {{}}"
        self.require(p < highest[0], reading, cause, (p, "Pa"), highest)

    def expect(self, holds: Any, warning: str, blanks: Sequence[str] = ()) -> None:
        """A row that breaks this is kept with a warning, but without the results in `blanks`."""
        self._checks.append(_Check(holds, None, lambda: warning, [], blanks))

    def expect_below(self, reading: str, limit: float, unit: str) -> None:
        if reading in self:
            warning = f"{reading} is more than {units.show(limit, unit)}. A number without a unit is SI"
            self.expect(self[reading] <= limit, warning)

    def evaluate(self, rows: np.ndarray, has_slopes: bool = True) -> Evaluated:
        """`rows` has a column for each reading. The results of an impossible row are NaN."""
        readings, results = ca.vertcat(*self.symbols.values()), ca.vertcat(*self.results.values())
        watched = ca.vertcat(*(ca.SX(each) for check in self._checks for each in (check.holds, *check.shown)))
        jacobian = ca.jacobian(results, readings) if has_slopes else ca.SX(len(self.results), 0)
        outputs = [results, ca.vec(ca.densify(jacobian).T), watched]
        function = ca.Function("reduction", [readings], [ca.densify(output) for output in outputs])
        values, slopes, seen = (output.full().T for output in function.map(len(rows))(rows.T))
        slopes = slopes.reshape(len(rows), *jacobian.shape)

        findings, is_sound, at = [], np.ones(len(rows), dtype=bool), 0
        for check in self._checks:
            broken = np.flatnonzero(is_sound & (seen[:, at] != 1))
            shown = seen[:, at + 1 : at + 1 + len(check.shown)]
            at += 1 + len(check.shown)
            findings += [Finding(int(row), check.reading, check.cause(*shown[row])) for row in broken]
            is_sound[broken] = check.reading is None
            for name in check.blanks:
                values[broken, list(self.results).index(name)] = np.nan
        values[~is_sound] = np.nan
        slopes[np.isnan(values)] = np.nan
        return Evaluated(values, slopes, [each for each in findings if each.reading or is_sound[each.row]])
