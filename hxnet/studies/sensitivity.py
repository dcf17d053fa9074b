"""How results depend on given values, and the uncertainty that follows from it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hxnet import units
from hxnet.accuracy import read_accuracy
from hxnet.deferred import pd
from hxnet.errors import SpecificationError
from hxnet.model import Model
from hxnet.results.lookup import find_entry
from hxnet.results.result import Result
from hxnet.studies.study import Names, Study, name_list, scalars


def sensitivities(
    system: Model,
    of: Names,
    to: Names | None = None,
    *,
    relative: bool = False,
    fix: Mapping[str, Any] | None = None,
    free: Names | None = None,
    start: Result | None = None,
) -> "pd.DataFrame":
    """The derivatives of the results `of` (rows) by the given quantities `to` (columns) in the steady state, in SI.

    `to` is by default all that was given a value. With `relative`, they are percent per percent.
    """
    study = Study(system, fix, free)
    specification = study.specification
    chosen = [name for name in specification.values if name not in specification.defaults]
    to, of = name_list(chosen if to is None else to, "to"), name_list(of, "of")
    study.check_names(of)
    for name in to:
        specification.target(name)
    result = study.solve(specification, start)
    of = scalars(result, of)
    matrix = study.jacobian(specification, result, of, to)
    if relative:
        values = np.array([[result[name] or np.nan] for name in of])
        matrix *= np.array([np.mean(result[name]) for name in to]) / values
    return pd.DataFrame(matrix, index=of, columns=to)


def uncertainty(
    system: Model,
    of: Names,
    given: Mapping[str, Any],
    *,
    fix: Mapping[str, Any] | None = None,
    free: Names | None = None,
    start: Result | None = None,
) -> "pd.DataFrame":
    """Each result's value and uncertainty, and each given quantity's share of its variance.

    `given` maps names to independent uncertainties, such as "0.2 K" or "1 %". They are propagated to first order.
    """
    if not isinstance(given, Mapping):
        raise SpecificationError(f"given takes a dict such as {{'source.T': '0.2 K'}}, not {given!r}.")
    study = Study(system, fix, free)
    to, of = name_list(given, "given"), name_list(of, "of")
    accuracies = {name: read_accuracy(given[name], study.unit(name), name) for name in to}
    study.check_names(of)
    result = study.solve(study.specification, start)
    of = scalars(result, of)
    spreads = [accuracy.at(np.mean(result[name])) for name, accuracy in accuracies.items()]
    variances = (study.jacobian(study.specification, result, of, to) * spreads) ** 2
    total = variances.sum(axis=1)
    frame = pd.DataFrame({"value": [result[name] for name in of], "uncertainty": np.sqrt(total)}, index=of)
    frame["unit"] = [units.label(find_entry(result._layout, name).unit) for name in of]
    return frame.join(pd.DataFrame(variances / np.where(total > 0, total, 1)[:, None], index=of, columns=to))
