"""Parameters from measurements, by least squares."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np

from hxnet import units
from hxnet.accuracy import read_accuracy
from hxnet.deferred import pd
from hxnet.errors import ConvergenceError, HxnetError, SpecificationError
from hxnet.estimation import Estimate, estimate
from hxnet.model import Model
from hxnet.studies.experiments import SteadyPoints, Transient, experiment_for
from hxnet.studies.measured import outliers, read_rows
from hxnet.studies.prediction import Setup, predict
from hxnet.studies.study import Names, Study, name_list
from hxnet.transient.run import Start

_REWEIGHTINGS = 3
_MOST_EVALUATIONS = 200
_SUSPECT_FACTOR = 2
_NOTABLE, _GROSS = 0.1, 3.0  # the miss of a reading, over the whole span of its column's others
_MOST_NAMED = 10


@dataclass(frozen=True, repr=False)
class Calibration(Estimate):
    """`values` can be handed to `fix`. `predicted` has the measured quantities as the fitted system gives them."""

    predicted: "pd.DataFrame"
    rms: dict[str, float]
    _setup: Setup | None = field(default=None, compare=False)

    def predict(
        self, data: Any, outputs: Names | None = None, *, start: Start = None, inputs: Mapping[str, Any] | None = None
    ) -> "pd.DataFrame":
        """The measured quantities, or `outputs`, for a table as `calibrate` takes, with or without measured columns.

        `u_NAME` is the standard error that the parameters' errors cause. A steady row that fails is NaN, with its cause
        in the column `fault`. For a run, `start` and `inputs` are by default those of the calibration.
        """
        if self._setup is None:
            raise HxnetError("A calibration that was pickled or copied has no system. Solve with fix=its values.")
        return predict(self._setup, self, data, outputs, start, inputs)

    def __repr__(self) -> str:
        width = max(map(len, [*self.values, *self.rms]))
        lines = [f"{'':{width}}  {'value':>11}  95 % interval"]
        for name, (low, high) in self.intervals.items():
            lines.append(f"{name:{width}}  {self.values[name]:11.5g}  {low:.5g} to {high:.5g}")
        lines += [f"{name:{width}}  {rms:11.3g}  RMS error" for name, rms in self.rms.items()]
        return "\n".join([*lines, *(f"Warning: {text}" for text in self.warnings)])


def calibrate(
    system: Model,
    parameters: Names | Mapping[str, Any],
    data: Any,
    measured: Names | Mapping[str, Any],
    *,
    start: Start = None,
    inputs: Mapping[str, Any] | None = None,
    fix: Mapping[str, Any] | None = None,
    free: Names | None = None,
    missing: Any = None,
    keep_going: bool = False,
) -> Calibration:
    """Fit `parameters` so that the system gives the columns `measured` of `data`, whose other columns are given.

    `data` is a DataFrame or a dict of columns, by dotted names. Each row is a steady state; or, with a column "t", a
    time of one run, which takes `start` and `inputs` as `simulate` does. `parameters` may map names to first guesses,
    and `measured` names to uncertainties. `missing` has further marks for no value, as for `read_table`.
    With `keep_going`, a row that lacks a given value is left out, and is no error.
    """
    study = Study(system, fix, free)
    names, targets = name_list(parameters, "parameters"), name_list(measured, "measured")
    rows = read_rows(study, data, targets, names, missing)
    rows = rows.without_faults() if keep_going and len(rows.faults) < len(rows.labels) else rows
    if absent := [name for name in targets if name not in rows.columns]:
        raise SpecificationError(f"The data have no column {absent[0]}. They have: {', '.join(rows.columns)}.")
    if rows.faults:
        advice = "To leave such rows out, give keep_going=True."
        raise SpecificationError(" ".join([*list(rows.faults.values())[:_MOST_NAMED], *rows.notes, advice]))
    if empty := [name for name in targets if np.isnan(rows.columns[name]).all()]:
        raise SpecificationError(" ".join([f"{empty[0]} has no value in any row.", *rows.notes[:_MOST_NAMED]]))
    observed = np.column_stack([rows.columns.pop(name) for name in targets])
    experiment = experiment_for(study, rows.labels, rows.columns, targets, start, inputs)
    guesses = {name: parameters[name] if isinstance(parameters, Mapping) else None for name in names}
    spreads = _stated(study, measured, observed, rows.is_kept) if isinstance(measured, Mapping) else None
    with experiment.trials:
        fit, strays = _without_gross_errors(lambda each: _Fit(study, experiment, guesses, each), observed, spreads)
    best = fit.values / fit.sizes
    found = estimate(names, fit.values.tolist(), fit.jacobian(best) / fit.sizes, fit.residuals(best))
    warnings = [*found.warnings, *fit.on_bounds(), *_far_off(targets, rows.labels, fit), *rows.notes]
    for row, column in np.argwhere(strays)[:_MOST_NAMED].tolist():
        name = targets[column]
        read, fitted = (units.show(each[row, column], study.unit(name)) for each in (observed, fit.predicted))
        fate = (
            "It is left out." if np.isnan(fit.observed[row, column]) else "It counts; if it is wrong, empty its cell."
        )
        warnings.append(f"In row {rows.labels[row]}, {name} is {read}, far from the fit's {fitted}. {fate}")
    if strays.sum() > _MOST_NAMED:
        warnings.append(f"{strays.sum() - _MOST_NAMED} more readings are as far from the fit.")
    fields: dict[str, Any] = vars(found) | {"warnings": tuple(warnings)}
    return Calibration(
        **fields,
        predicted=pd.DataFrame(fit.predicted, index=rows.labels, columns=targets),
        rms=dict(zip(targets, fit.rms.tolist(), strict=True)),
        _setup=Setup(study, targets, start, inputs, missing),
    )


def _without_gross_errors(
    begin: Callable[[np.ndarray], "_Fit"], observed: np.ndarray, spreads: np.ndarray | None
) -> tuple["_Fit", np.ndarray]:
    """The fit, and which readings stray from it. One is left out only if a fit without it proves it absurd."""
    fit, failure = begin(observed), None
    try:
        fit.run(spreads)
    except ConvergenceError as error:
        failure = error
    strays = fit.strays()
    # A gross error drags the fit along, so it is the other readings that it is compared with here.
    others = np.where(strays, np.nan, observed)
    gross = strays & (np.abs(observed - np.nanmedian(others, axis=0)) > _GROSS * _spans(others))
    with suppress(ConvergenceError):
        while gross.any():
            trial = begin(np.where(gross, np.nan, observed))
            trial.run(spreads)
            proven = gross & (
                np.abs(observed - trial.predicted) > _GROSS * _spans(np.vstack([trial.observed, trial.predicted]))
            )
            if np.array_equal(proven, gross):
                return trial, gross | trial.strays()
            gross = proven
    if failure is not None:
        raise failure
    # A row far from the other rows' conditions decides the fit alone, and is met by it.
    return fit, strays & (np.abs(observed - fit.predicted) > _NOTABLE * _spans(others))


def _spans(values: np.ndarray) -> np.ndarray:
    """By column. One that hardly varies is allowed a hundredth of its size."""
    return np.maximum(np.nanmax(values, axis=0) - np.nanmin(values, axis=0), 1e-2 * np.nanmax(np.abs(values), axis=0))


class _Fit:
    """The search works on the parameters over their `sizes`."""

    def __init__(
        self, study: Study, experiment: SteadyPoints | Transient, guesses: dict[str, Any], observed: np.ndarray
    ) -> None:
        self._experiment, self._names, self.observed = experiment, list(guesses), observed
        self._known, self._spreads = ~np.isnan(observed), np.ones(observed.shape)
        quantities = [study.specification.target(name)[1] for name in guesses]
        self.values = np.array([_first_guess(study, name, guess) for name, guess in guesses.items()])
        self.sizes = np.where(self.values != 0, np.abs(self.values), [abs(each.nominal or 1.0) for each in quantities])
        self._lower = np.array([each.lower for each in quantities]) / self.sizes
        self._lower += 1e-9 * np.array([each.lower_is_excluded for each in quantities])
        self._upper = np.array([each.upper for each in quantities]) / self.sizes
        self._at = self.values / self.sizes
        self._failure: HxnetError | None = None
        self.predicted, self._derivatives = experiment.predict(self._parameters(self._at))
        if np.isnan(self.predicted[self._known]).any():
            raise SpecificationError("A measured quantity is not defined in some row, as a quality above the dome.")

    @property
    def rms(self) -> np.ndarray:
        return np.sqrt(np.nanmean((self.predicted - self.observed) ** 2, axis=0))

    def run(self, spreads: np.ndarray | None) -> None:
        if spreads is None:
            self._run_with_own_weights()
        else:
            self._run(spreads)

    def strays(self) -> np.ndarray:
        """The readings that stand out from their column, and that a fit to the rest would miss notably."""
        found, misses = np.zeros_like(self._known), self.observed - self.predicted
        beyond = np.zeros(misses.shape)
        for column, rows in enumerate(map(np.flatnonzero, self._known.T)):
            slopes, scale = self._derivatives[rows, column] * self.sizes, self._spreads[rows, column]
            apart = outliers(slopes / scale[:, None], misses[rows, column] / scale)
            step = np.linalg.lstsq(np.delete(slopes, apart, 0), np.delete(misses[rows, column], apart), rcond=1e-7)[0]
            found[rows[apart], column], beyond[rows, column] = True, misses[rows, column] - slopes @ step
        return found & (np.abs(beyond) > _NOTABLE * _spans(np.where(found, np.nan, self.observed)))

    def _run(self, spreads: np.ndarray) -> None:
        from scipy.optimize import least_squares

        self._spreads = spreads
        # From exactly zero, the first step would be as short as the distance from that bound.
        first = np.where((self.values == 0) & (self._lower == 0), 0.1, self.values / self.sizes)
        first = first if np.isfinite(self.residuals(first)).all() else self.values / self.sizes
        limits = {"ftol": 1e-9, "xtol": 1e-7, "gtol": 1e-12, "max_nfev": _MOST_EVALUATIONS}
        answer = least_squares(self.residuals, first, self.jacobian, (self._lower, self._upper), **limits)
        self.values = answer.x * self.sizes
        reached = ", ".join(f"{name} = {value:.5g}" for name, value in self._parameters(answer.x).items())
        if not answer.success:
            raise ConvergenceError(f"The fit does not settle; it reached {reached}. Try other first guesses.")
        self.residuals(answer.x)
        self._check_free_to_move(answer.x, reached)

    def _run_with_own_weights(self) -> None:
        """Each measured quantity counts by its own scatter about the fit, which is the most likely weighting."""
        variation, level = np.nanstd(self.observed, axis=0), np.nanmean(np.abs(self.observed), axis=0)
        spreads = np.where(variation > 1e-9 * level, variation, np.where(level > 0, 1e-2 * level, 1.0))
        least = 1e-3 * spreads
        for _ in range(1 if len(spreads) == 1 else 1 + _REWEIGHTINGS):
            self._run(np.broadcast_to(spreads, self.observed.shape))
            spreads = np.maximum(self.rms, least)

    def residuals(self, x: np.ndarray) -> np.ndarray:
        """Infinite where the system has no answer, which shortens the step."""
        if not np.array_equal(x, self._at):
            try:
                self.predicted, self._derivatives = self._experiment.predict(self._parameters(x))
            except HxnetError as error:
                self._failure = error
                return np.full(self._known.sum(), np.inf)
            self._at = x.copy()
        return ((self.predicted - self.observed) / self._spreads)[self._known]

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        self.residuals(x)
        return (self._derivatives / self._spreads[..., None])[self._known] * self.sizes

    def on_bounds(self) -> list[str]:
        return [
            f"{name} ends on its bound, so its interval means little. The model may lack something that the data show."
            for name, is_held in zip(self._names, self._is_held(self.values / self.sizes), strict=True)
            if is_held
        ]

    def _check_free_to_move(self, x: np.ndarray, reached: str) -> None:
        """A search that was stopped by failing solves looks converged, but could still gain much."""
        if self._failure is not None:
            residuals, jacobian = self.residuals(x), self.jacobian(x)[:, ~self._is_held(x)]
            step = np.linalg.lstsq(jacobian, -residuals, rcond=1e-7)[0]
            if np.abs(step).max(initial=0) > 1e-3 and np.linalg.norm(jacobian @ step) > 0.1 * np.linalg.norm(residuals):
                raise ConvergenceError(f"The fit is held up at {reached}, because beyond it: {self._failure}")

    def _is_held(self, x: np.ndarray) -> np.ndarray:
        return np.minimum(x - self._lower, self._upper - x) < 1e-5

    def _parameters(self, x: np.ndarray) -> dict[str, float]:
        return dict(zip(self._names, (x * self.sizes).tolist(), strict=True))


def _first_guess(study: Study, name: str, guess: Any) -> float:
    value = study.present(name) if guess is None else study.specification.target(name)[1].read(guess, name)
    if value is None:
        raise SpecificationError(f"{name} has no value to begin from. Give one: parameters={{{name!r}: ...}}.")
    return value


def _stated(study: Study, measured: Mapping[str, Any], observed: np.ndarray, is_kept: np.ndarray) -> np.ndarray:
    """The uncertainty of each measurement. One is stated for a whole column, or one for each of its rows."""
    spreads = np.empty(observed.shape)
    for column, (name, given) in enumerate(measured.items()):
        by_row = np.ndim(given) > 0
        if by_row and len(given) not in (len(observed), len(is_kept)):
            raise SpecificationError(f"{name} has {len(given)} uncertainties, but the data have {len(observed)} rows.")
        if by_row and len(given) > len(observed):
            given = list(compress(given, is_kept))
        for rows, stated in enumerate(given) if by_row else [(slice(None), given)]:
            spreads[rows, column] = read_accuracy(stated, study.unit(name), name).at(observed[rows, column])
        if (spreads[:, column] == 0).any():
            raise SpecificationError(f"The uncertainty of {name} must be above zero in every row.")
    return spreads


def _far_off(names: list[str], rows: "pd.Index", fit: _Fit) -> Iterator[str]:
    """Least squares have a best fit also for a column in the wrong unit, or one of which half is nonsense."""
    for name, observed, predicted, rms in zip(names, fit.observed.T, fit.predicted.T, fit.rms, strict=True):
        sizes = [np.abs(each[~np.isnan(observed)]).mean() for each in (predicted, observed)]
        if max(sizes) > _SUSPECT_FACTOR * min(sizes) > 0:
            factor = f"a factor of {_SUSPECT_FACTOR}"
            yield f"The fit misses {name} by more than {factor}. Check its unit: a plain number is SI."
        elif rms > max(0.7 * np.nanstd(observed), 0.25 * sizes[1]):
            worst = rows[int(np.nanargmax(np.abs(predicted - observed)))]
            yield f"The fit explains little of {name}, and misses it most in row {worst}. Check the readings."
