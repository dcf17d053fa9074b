"""A sweep's rows as a DataFrame."""

import math
from typing import Any

import numpy as np

from hxnet.deferred import pd
from hxnet.errors import SpecificationError
from hxnet.results.unit_choice import UnitChoice
from hxnet.studies.sweep.cases import Axis, is_open
from hxnet.studies.sweep.job import Columns, Rows
from hxnet.studies.sweep.plan import STATUS, Plan


class Table:
    """Collects finished rows, in any order."""

    def __init__(self, plan: Plan, choice: UnitChoice) -> None:
        self._plan, self._choice = plan, choice
        self._parts: list[Rows] = []
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, rows: Rows) -> None:
        plan = self._plan
        for name in rows.summary or ():
            if name in STATUS or name in plan.outputs or any(name == axis.name for axis in plan.axes):
                raise SpecificationError(
                    f"The summary returns {name!r}, which is a column already. Choose another name."
                )
        self._parts.append(rows)
        self._count += len(rows.at)

    def frame(self) -> "pd.DataFrame":
        plan, parts = self._plan, sorted(self._parts, key=lambda rows: rows.at[0])  # columns must not depend on timing
        unsorted = np.array([at for rows in parts for at in rows.at], dtype=np.intp)
        order = np.argsort(unsorted)
        ats, (declared, values) = unsorted[order], _outputs(plan, parts, order)
        found, units = dict(zip(declared, values, strict=True)), {}
        given = {axis.name: _given(axis, ats, axis.name in plan.units, found.get(axis.name)) for axis in plan.axes}
        for name, unit in plan.units.items():
            if isinstance(given[name], np.ndarray):
                given[name], units[name] = self._choice.express(given[name], unit, name)
        outputs = [name for name in declared if name not in given]
        for name in outputs:
            found[name][:], units[name] = self._choice.express(found[name], declared[name], name)
        notes = {name: [cells[each] for each in order.tolist()] for name, cells in _notes(parts).items()}
        # pandas takes one array much sooner than as many columns.
        numbers = pd.DataFrame(values[[name not in given for name in declared]].T, columns=outputs, copy=False)
        frame = pd.concat([pd.DataFrame(given), numbers, pd.DataFrame(notes)], axis=1)
        frame.index = (pd.RangeIndex(plan.size) if plan.index is None else plan.index)[ats]
        frame.attrs["units"] = units
        return frame


def _outputs(plan: Plan, parts: list[Rows], order: np.ndarray) -> tuple[Columns, np.ndarray]:
    """Every column that any row has, and the values by column and row. Other options may bring other columns."""
    kinds = {id(rows.columns): rows.columns for rows in parts if rows.columns}
    declared = dict(plan.outputs)
    for columns in kinds.values():
        declared |= columns
    numbers = {name: number for number, name in enumerate(declared)}
    own = {kind: np.array([numbers[name] for name in columns]) for kind, columns in kinds.items()}
    values, begin = np.full((len(declared), len(order)), np.nan), 0
    for rows in parts:
        if rows.values is not None and rows.columns:
            values[own[id(rows.columns)], begin : begin + len(rows.at)] = rows.values.T
        begin += len(rows.at)
    return declared, values.take(order, axis=1)


def _notes(parts: list[Rows]) -> dict[str, list[Any]]:
    """The summaries' columns, the errors and the warnings, in the order of the parts."""
    names = dict.fromkeys(name for rows in parts for name in rows.summary or ())
    notes = {name: [(rows.summary or {}).get(name, math.nan) for rows in parts for _ in rows.at] for name in names}
    notes["error"] = [rows.error for rows in parts for _ in rows.at]
    notes["warnings"] = [text for rows in parts for text in rows.warnings]
    return notes


def _given(axis: Axis, ats: np.ndarray, is_quantity: bool, found: np.ndarray | None) -> Any:
    """A column of the cases. Where a case gives no number, it has the one that was found."""
    gaps = list(map(is_open, axis.values))
    values = [math.nan if gap else value for value, gap in zip(axis.values, gaps, strict=True)]
    codes = axis.codes[ats]
    if not is_quantity or not all(isinstance(value, float) for value in values):
        return [values[code] for code in codes]
    return np.where(np.array(gaps)[codes], math.nan if found is None else found, np.array(values)[codes])
