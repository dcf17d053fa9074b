"""Fitting a correlation's constants to measurements."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np

from hxnet.correlations import Correlation, correlation
from hxnet.deferred import pd
from hxnet.errors import ConvergenceError, HxnetError, SpecificationError
from hxnet.estimation import Estimate, estimate
from hxnet.fluids import Fluid
from hxnet.lab import printing
from hxnet.lab.ranking.assessment import kind_of, label
from hxnet.lab.ranking.filters import fluid_name, spelling, subject
from hxnet.lab.ranking.measurements import Measurements
from hxnet.lab.ranking.quantities import named_rows
from hxnet.lab.ranking.roles import column_named
from hxnet.lab.settings import Columns, Reading
from hxnet.results.text import printable

_MOST_EVALUATIONS = 500
_STATIONARY = 1e-3  # the cosine between the residuals and any column of their Jacobian
_EXACT = 1e-7  # a residual that is round-off

Groups = str | Mapping[str, Iterable[str]]


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Estimate):
    """The fitted `law`, and its mean absolute errors as fractions. `points` has the values by row."""

    law: Correlation
    error_before: float
    error: float
    cross_validated_error: float
    points: "pd.DataFrame"
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return printable("\n".join(_lines(self) + printing.bullets("Notes", self.notes)))


class Fits(dict[str, Fit]):
    """A fit for each group. `failures` has the reason for each group that could not be fitted."""

    _labels: Mapping[str, str] = {}  # for groups that are fluids, the table's spellings

    def __init__(self) -> None:
        self.failures: dict[str, str] = {}

    def __missing__(self, group: str) -> Fit:
        for name, shown in self._labels.items():
            if shown == group != name:
                return self[name]
        raise KeyError(f"{group}: {self.failures.get(group) or 'the groups are ' + ', '.join(self)}")

    def __repr__(self) -> str:
        lines = [line for group, fit in self.items() for line in ("", *_lines(fit, f"{self._label(group)}: "))]
        lines += printing.bullets("Not fitted", self._causes())
        notes = dict.fromkeys(note for fit in self.values() for note in fit.notes)
        return printable("\n".join(lines[1:] + printing.bullets("Notes", notes)))

    def _label(self, group: str) -> str:
        return self._labels.get(group, group)

    def _causes(self) -> list[str]:
        return [f"{self._label(group)}: {cause}" for group, cause in self.failures.items()]


def fit_correlation(
    table: Any,
    law: Any,
    constants: str | Sequence[str] | Mapping[str, float],
    *,
    kind: str | None = None,
    by: Groups | None = None,
    folds: int | str = 5,
    seed: int = 0,
    where: str | Iterable[str] = (),
    columns: Columns = None,
    given: Mapping[str, Any] | None = None,
    fluids: Iterable[Fluid] = (),
    sheet: str | None = None,
    header: int | None = None,
    missing: Any = None,
    keep_going: bool = False,
) -> Any:
    """Fit constants of a law, from their present values, by least squares in the logarithm of predicted over measured.

    Returns the fit, or with `by` a dictionary of fits. `by` is a column, "fluid", "class", or lists of fluids by
    group. The cross-validation holds out each of `folds` random parts in turn, or each value of the column so named.
    The other arguments are those of `assess`.
    """
    if not isinstance(folds, str) and (not isinstance(folds, int | np.integer) or folds < 2):
        raise SpecificationError(f"folds is a whole number from 2 up, or the name of a column, not {folds!r}.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise SpecificationError(f"The seed is a whole number from 0 up, not {seed!r}.")
    reading = Reading(sheet, header, columns, missing, keep_going)
    data = Measurements(table, kind or kind_of([law]), where, given, fluids, reading)
    groups = None if by is None else _keys(data, by)
    parts = _keys(data, folds) if isinstance(folds, str) else folds
    names = [constants] if isinstance(constants, str) else [] if constants is None else [*constants]
    starts = constants if isinstance(constants, Mapping) else {}
    problem = _Problem(data, correlation(data.kind, law).with_constants(**starts), names)
    if groups is None:
        return problem.fit(problem.usable, parts, seed)
    return _by_group(problem, data, by, groups[problem.usable], parts, seed)


def _by_group(
    problem: "_Problem", data: Measurements, by: Groups | None, keys: np.ndarray, folds: int | np.ndarray, seed: int
) -> Fits:
    if loose := [data.rows[place] for place in problem.usable[keys == ""]]:
        problem.notes.append(f"Belonging to no group removed {named_rows(loose)}.")
    fits, failure = Fits(), HxnetError
    fits._labels = {} if isinstance(by, Mapping) else data.labels
    for group in filter(None, map(str, by if isinstance(by, Mapping) else dict.fromkeys(keys))):
        try:
            fits[group] = problem.fit(problem.usable[keys == group], folds, seed)
        except (ConvergenceError, SpecificationError) as error:
            fits.failures[group], failure = str(error), type(error)
    if not fits:
        causes = " ".join(fits._causes())
        raise failure(f"No group could be fitted. {causes or 'No row belongs to one.'}")
    return fits


class _Problem:
    def __init__(self, data: Measurements, law: Correlation, names: list[str]) -> None:
        if not names or len(set(names)) < len(names):
            listed = ", ".join(law.constants) or "none"
            raise SpecificationError(f"Name each constant to fit once. Those of {law.name!r}: {listed}.")
        symbols = ca.MX.sym("constants", len(names))
        symbolic = law.with_constants(**{name: symbols[index] for index, name in enumerate(names)})
        self._data, self._law, self._names = data, law, names
        self._start = np.array([law.constants[name] for name in names], dtype=float)
        self._before, gaps = data.predict(law)
        self.notes = [data.origin, *data.notes, *(f"{law.name} {gap}" for gap in gaps)]
        self.notes += [*data.strays([self._before]), *data.ignored]
        if vanishing := [data.rows[place] for place in np.flatnonzero(self._before <= 0)]:
            raise SpecificationError(
                f"{label(law)} is not above 0 in {named_rows(vanishing)}. Start from other constants, or filter."
            )
        self.usable = np.flatnonzero(np.isfinite(self._before))
        if not len(self.usable):
            raise SpecificationError(" ".join(self.notes[1:]))
        batches = [batch for batch in data.batches if np.isfinite(self._before[batch.places]).any()]
        self._places = np.concatenate([batch.places for batch in batches])
        advice = "It must work on CasADi symbols: no branches on a constant, and casadi.exp in place of math.exp."
        try:
            predicted = ca.vertcat(*(batch.predict(symbolic) for batch in batches))
            residuals = ca.log(predicted / data.measured[self._places])
            self._function = ca.Function("residuals", [symbols], [residuals, ca.jacobian(residuals, symbols)])
        except (RuntimeError, TypeError) as error:
            raise SpecificationError(f"{law.name!r} cannot be differentiated. {advice}") from error
        if not np.allclose(self._predicted(self._start)[self.usable], self._before[self.usable], rtol=1e-9):
            raise SpecificationError(f"{law.name!r} gives other values on symbols than on numbers. {advice}")

    def fit(self, places: np.ndarray, folds: int | np.ndarray, seed: int) -> Fit:
        data, count = self._data, len(self._names)
        if len(places) < count:
            raise SpecificationError(f"There are fewer rows ({len(places)}) than constants to fit ({count}).")
        values = self._solve(places)
        residuals, jacobian = self._evaluate(values)
        found = estimate(self._names, values.tolist(), jacobian[places], residuals[places])
        held_out, warnings = np.full(len(data.rows), math.nan), list(found.warnings)
        parts = self._parts(places, folds, seed)
        if len(places) - max(map(len, parts)) < count:
            warnings.append("There are too few rows, or too few parts to hold out, for a cross-validation.")
        else:
            try:
                for part in parts:  # each from the first values, so that nothing of the part leaks in
                    held_out[part] = self._predicted(self._solve(np.setdiff1d(places, part)))[part]
            except ConvergenceError:
                warnings.append("A fit of the cross-validation did not settle, so its error is unknown.")
        predictions = {"before": self._before, "fitted": self._predicted(values), "held_out": held_out}
        before, error, validated = (
            float(np.mean(np.abs(each[places] / data.measured[places] - 1))) for each in predictions.values()
        )
        points = pd.DataFrame(
            {
                name: each[places]
                for name, each in {"fluid": data.fluids, "measured": data.measured, **predictions}.items()
            },
            index=pd.Index([data.rows[place].number for place in places], name="row"),
        )
        points.attrs["labels"] = data.labels
        return Fit(
            **vars(replace(found, warnings=tuple(warnings))),
            law=self._law.with_constants(**found.values),
            error_before=before,
            error=error,
            cross_validated_error=validated,
            points=points,
            notes=tuple(self.notes),
        )

    def _evaluate(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        residuals = np.full(len(self._data.rows), math.nan)
        jacobian = np.zeros((len(residuals), len(values)))
        found, slopes = self._function(values)
        residuals[self._places], jacobian[self._places] = found.full().ravel(), slopes.full()
        # A step to where the slopes are not finite must be taken back, like one to where the values are not.
        return np.where(np.isfinite(jacobian).all(axis=1), residuals, math.nan), jacobian

    def _predicted(self, values: np.ndarray) -> np.ndarray:
        return self._data.measured * np.exp(self._evaluate(values)[0])

    def _solve(self, places: np.ndarray) -> np.ndarray:
        from scipy.optimize import least_squares

        residuals, jacobian = self._evaluate(self._start)
        if not np.any(jacobian[places].T @ residuals[places]):
            return self._start
        with np.errstate(all="ignore"):
            found = least_squares(
                lambda values: self._evaluate(values)[0][places],
                self._start,
                lambda values: self._evaluate(values)[1][places],
                x_scale="jac",
                ftol=1e-12,
                xtol=1e-12,
                gtol=None,
                max_nfev=_MOST_EVALUATIONS,
            )
        scale = np.linalg.norm(found.jac, axis=0) * np.linalg.norm(found.fun)
        is_stationary = np.all(np.abs(found.jac.T @ found.fun) <= _STATIONARY * scale)
        if not (np.abs(found.fun).max() < _EXACT or (is_stationary and found.success)):
            reached = ", ".join(f"{name} = {value:.4g}" for name, value in zip(self._names, found.x, strict=True))
            raise ConvergenceError(
                f"The fit of {self._law.name!r} found no best values; it stopped at {reached}. The law may be "
                "unable to reach the measurements with these constants. Fit fewer or other ones, or start elsewhere."
            )
        return found.x

    def _parts(self, places: np.ndarray, folds: int | np.ndarray, seed: int) -> list[np.ndarray]:
        """`folds` is their number, or each row's part."""
        if isinstance(folds, np.ndarray):
            keys = folds[places]
            return [places[keys == key] for key in dict.fromkeys(keys)]
        return np.array_split(np.random.default_rng(seed).permutation(places), min(folds, len(places)))


def _keys(data: Measurements, by: Groups) -> np.ndarray:
    """Each row's group, or an empty text."""
    if isinstance(by, Mapping):
        groups: dict[str, str] = {}
        for group, members in by.items():
            for fluid in [members] if isinstance(members, str) else members:
                if groups.setdefault(fluid_name(fluid), str(group)) != str(group):
                    raise SpecificationError(f"{fluid} is in two groups.")
        return np.array([groups.get(fluid, "") for fluid in data.fluids], dtype=object)
    if not isinstance(by, str):
        raise SpecificationError(f"by takes a column's name, or a dictionary of lists of fluids, not {by!r}.")
    if by.lower() == "class" and not column_named(data.table, by):
        return data.classes
    if by.lower() == "fluid" or (found := subject(data.table, data.found, by)).role == "fluid":
        return data.fluids
    data.consulted.add(found.column.position)
    spellings: dict[str, str] = {}
    cells = (str(row.cell(found.column.position)) for row in data.rows)
    return np.array([spellings.setdefault(spelling(cell), cell) for cell in cells], dtype=object)


def _lines(fit: Fit, lead: str = "") -> list[str]:
    rows = [("constant", "value", "standard error", "95 % interval")]
    for name, value in fit.values.items():
        low, high = fit.intervals[name]
        rows.append((name, f"{value:.5g}", f"{fit.errors[name]:.2g}", f"{low:.4g} to {high:.4g}"))
    before, after, validated = map(printing.percent, (fit.error_before, fit.error, fit.cross_validated_error))
    return [
        f"{lead}{fit.law.name} ({fit.law.kind}) fitted to {len(fit.points)} points",
        *printing.aligned(rows),
        f"Mean absolute error: {before} before, {after} fitted, {validated} cross-validated",
        *(line for warning in fit.warnings for line in printing.wrapped(f"Warning: {warning}")),
    ]
