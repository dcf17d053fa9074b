"""What a calibrated system gives for new rows, and how uncertain its parameters leave that."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hxnet import units
from hxnet.deferred import pd
from hxnet.errors import ConvergenceError, SpecificationError
from hxnet.estimation import Estimate
from hxnet.studies.experiments import SteadyPoints, experiment_for
from hxnet.studies.measured import read_rows
from hxnet.studies.study import Names, Study, name_list
from hxnet.transient.run import Start


class Setup(NamedTuple):
    """The arguments of a calibration that its predictions share."""

    study: Study
    measured: list[str]
    start: Start
    inputs: Mapping[str, Any] | None
    missing: Any

    def __reduce__(self) -> tuple[Any, ...]:
        """A calibration's numbers can be pickled, whatever its system holds."""
        return type(None), ()


def predict(
    setup: Setup, fit: Estimate, data: Any, outputs: Names | None, start: Start, inputs: Mapping[str, Any] | None
) -> "pd.DataFrame":
    study = setup.study
    names = setup.measured if outputs is None else name_list(outputs, "outputs")
    for name in names:
        if study.specification.target(name)[2] is not None:
            raise SpecificationError(f"{name} is an array. Name its elements, as in {name}[-1].")
    rows = read_rows(study, data, {*setup.measured, *names}, fit.values, setup.missing)
    given = {name: column for name, column in rows.columns.items() if name not in (*setup.measured, *names)}
    if "t" in given:
        if rows.faults:
            raise SpecificationError(" ".join([next(iter(rows.faults.values())), *rows.notes]))
        start = setup.start if start is None else start
        if inputs is None:
            inputs = {name: signal for name, signal in (setup.inputs or {}).items() if name not in given}
    experiment, faults = experiment_for(study, rows.labels, given, names, start, inputs), dict(rows.faults)
    with experiment.trials:
        if isinstance(experiment, SteadyPoints):
            values, derivatives = experiment.predict(fit.values, faults)
        else:
            values, derivatives = experiment.predict(fit.values)
    if len(faults) == len(rows.labels):
        failure = SpecificationError if rows.faults else ConvergenceError
        raise failure(f"No row can be predicted. In row {rows.labels[0]}: {faults[0]}")

    frame, spreads = pd.DataFrame(index=rows.labels), _standard_errors(fit, derivatives)
    frame.attrs.update(units={}, notes=rows.notes)
    for at, name in enumerate(names):
        frame[name], frame[f"u_{name}"] = values[:, at], spreads[:, at]
        if unit := units.label(study.unit(name)):
            frame.attrs["units"] |= {name: unit, f"u_{name}": unit}
    if faults:
        frame["fault"] = [faults.get(at, "") for at in range(len(frame))]
    return frame


def _standard_errors(fit: Estimate, derivatives: np.ndarray) -> np.ndarray:
    """Infinite where a parameter matters that the data left open."""
    errors = np.array(list(fit.errors.values()))
    is_open = ~np.isfinite(errors)
    effects = derivatives * np.where(is_open, 0.0, errors)
    variances = np.einsum("rmp,pq,rmq->rm", effects, np.nan_to_num(fit.correlation), effects)
    return np.where((np.abs(derivatives[..., is_open]) > 0).any(axis=-1), np.inf, np.sqrt(np.maximum(variances, 0)))
