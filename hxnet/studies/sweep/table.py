"""A sweep's rows as a DataFrame."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from hxnet.errors import SpecificationError
from hxnet.results.frames import UnitChoice
from hxnet.studies.sweep.cases import Absent, Axis
from hxnet.studies.sweep.job import Row
from hxnet.studies.sweep.plan import STATUS, Plan

if TYPE_CHECKING:
    import pandas as pd


def check_summary(plan: Plan, row: Row) -> None:
    for name in row.summary or ():
        if name in STATUS or name in plan.outputs or any(name == axis.name for axis in plan.axes):
            raise SpecificationError(f"The summary returns {name!r}, which is a column already. Choose another name.")


def table(plan: Plan, rows: list[Row], choice: UnitChoice) -> "pd.DataFrame":
    import pandas as pd

    rows = sorted(rows, key=lambda row: row.at)
    ats = np.array([row.at for row in rows], dtype=np.intp)
    outputs, declared = _outputs(plan, rows)
    columns = {axis.name: _given(axis, ats, axis.name in plan.units, outputs.get(axis.name)) for axis in plan.axes}
    declared = {name: unit for name, unit in declared.items() if name not in columns} | plan.units
    columns |= {name: values for name, values in outputs.items() if name not in columns}
    units = {}
    for name, values in columns.items():
        if name in declared and isinstance(values, np.ndarray):
            columns[name], units[name] = choice.express(values, declared[name])
    for name in dict.fromkeys(name for row in rows for name in row.summary or ()):
        columns[name] = [(row.summary or {}).get(name, math.nan) for row in rows]
    columns |= {"error": [row.error for row in rows], "warnings": [row.warnings for row in rows]}
    frame = pd.DataFrame(columns, index=(pd.RangeIndex(plan.size) if plan.index is None else plan.index)[ats])
    frame.attrs["units"] = units
    return frame


def _outputs(plan: Plan, rows: list[Row]) -> tuple[dict[str, np.ndarray], dict[str, str | None]]:
    """Every column that any row has, and their units. Other options may bring other columns."""
    kinds: dict[int, list[int]] = defaultdict(list)
    for position, row in enumerate(rows):
        if row.columns:
            kinds[id(row.columns)].append(position)
    declared = dict(plan.outputs)
    for positions in kinds.values():
        declared |= rows[positions[0]].columns or {}
    places = {name: place for place, name in enumerate(declared)}
    values = np.full((len(rows), len(declared)), np.nan)
    for positions in kinds.values():
        own = [places[name] for name in rows[positions[0]].columns or ()]
        values[np.ix_(positions, own)] = np.array([rows[position].values for position in positions])
    return dict(zip(declared, values.T, strict=True)), declared


def _given(axis: Axis, ats: np.ndarray, is_quantity: bool, found: np.ndarray | None) -> Any:
    """A column of the cases. Where a case gives no number, it has the one that was found."""
    is_open = [value is None or value is Absent.ABSENT for value in axis.values]
    values = [math.nan if gap else value for value, gap in zip(axis.values, is_open, strict=True)]
    codes = axis.codes[ats]
    if not is_quantity or not all(isinstance(value, float) for value in values):
        return [values[code] for code in codes]
    return np.where(np.array(is_open)[codes], math.nan if found is None else found, np.array(values)[codes])
