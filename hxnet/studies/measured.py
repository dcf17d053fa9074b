"""A table of measured rows as columns in SI, and the readings in it that cannot be believed."""

import math
import os
import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from hxnet import units
from hxnet.deferred import pd
from hxnet.errors import SpecificationError
from hxnet.studies.study import Study, is_label, name_list
from hxnet.tables.meaning.headings import fitting_unit, split_heading
from hxnet.tables.meaning.times import is_time_name
from hxnet.tables.screened import screened

_CHANCE = 1e-4  # that plain scatter has a reading called an outlier
_LEAST_DEVIATIONS = 8.0  # a model's error is not normally distributed
_MOST_OUTLIERS = 50
_BARE_NUMBER = re.compile(r"[-+.\deE ]+")


class Rows(NamedTuple):
    labels: "pd.Index"
    is_kept: np.ndarray  # by row of the user's table, of which summaries are not kept
    columns: dict[str, np.ndarray]  # NaN where there is no reading
    faults: dict[int, str]  # by position, why a row's given values do not serve
    notes: list[str]

    def without_faults(self) -> "Rows":
        is_sound, is_kept = ~np.isin(np.arange(len(self.labels)), list(self.faults)), self.is_kept.copy()
        is_kept[self.is_kept] = is_sound
        notes = [*self.notes, *(f"{fault} The row is left out." for fault in self.faults.values())]
        columns = {name: column[is_sound] for name, column in self.columns.items()}
        return Rows(self.labels[is_sound], is_kept, columns, {}, notes)


def read_rows(study: Study, data: Any, measured: Collection[str], parameters: Collection[str], missing: Any) -> Rows:
    """A measured value may be missing. The other columns are given to the system."""
    if isinstance(data, str | os.PathLike):
        raise SpecificationError(f"data takes a table, not a file's name. Pass hxnet.lab.read_table({str(data)!r}).")
    try:
        whole = pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise SpecificationError(f"data takes a DataFrame, or a dict of columns of one length: {error}.") from None
    whole = whole.assign(t=whole.index) if whole.index.name == "t" and "t" not in whole else whole
    frame, positions, is_empty, _, notes = screened(whole, missing=missing)
    headings = [split_heading(str(heading)) for heading in frame]
    frame, written = frame.set_axis([name for name, _ in headings], axis=1), dict(headings)
    if both := [name for name in parameters if name in frame]:
        raise SpecificationError(f"{both[0]} is both a parameter to find and a column of the data.")
    rows = Rows(frame.index, np.isin(np.arange(len(whole)), positions), {}, {}, notes)
    for name in name_list([name for name in frame if not is_label(study.built.network.root, str(name))], "data"):
        try:
            _, quantity, length = (name, None, None) if name == "t" else study.specification.target(name)
        except SpecificationError as error:
            cause = "If the rows are the times of one run, name it 't'." if is_time_name(name) else error
            raise SpecificationError(f"Rename or drop the data's column {name!r}. {cause}") from None
        if length is not None and name in measured:
            raise SpecificationError(f"{name} is an array. Name the element that was measured, as in {name}[-1].")
        unit = "s" if quantity is None else quantity.unit
        units.require_declared(getattr(data, "attrs", {}).get("units", {}).get(name), unit, name)
        if written[name]:
            fitting_unit(written[name], unit, name)
        values, gaps = [], is_empty[:, frame.columns.get_loc(name)]
        for at, (row, cell) in enumerate(frame[name].items()):
            value = math.nan
            if gaps[at]:
                if name not in measured:
                    rows.faults.setdefault(at, f"{name} has no value in row {row}.")
            else:
                try:
                    value = units.read(_with_unit(cell, written[name]), unit, f"{name} in row {row}")
                except SpecificationError as error:
                    rows.faults.setdefault(at, str(error))
            # Noise may carry a reading over a bound that can be reached, but not over absolute zero or vacuum.
            if quantity and name in measured and unit in ("K", "Pa") and quantity.lower == 0 and value < 0:
                notes.append(f"In row {row}, {name} is {units.show(value, unit)}, which cannot be. It is left out.")
                value = math.nan
            values.append(value)
        rows.columns[name] = np.array(values)
    return rows


def _with_unit(cell: Any, unit: str) -> Any:
    """A cell's own unit counts before its heading's."""
    return f"{cell} {unit}" if unit and _BARE_NUMBER.fullmatch(str(cell)) else cell


def outliers(jacobian: np.ndarray, residuals: np.ndarray) -> list[int]:
    """The residuals that a linear fit to the others cannot explain.

    The worst are taken out one by one, and all count up to the last that stands out, so that two cannot hide each
    other: Rosner's (1983) procedure, on externally studentised residuals.
    """
    from scipy.special import stdtrit

    sizes = np.linalg.norm(jacobian, axis=0)
    jacobian = jacobian / np.where(sizes > 0, sizes, 1.0)
    kept, taken, count = np.arange(len(residuals)), [], 0
    for _ in range(min((len(residuals) + 1) // 3, _MOST_OUTLIERS)):
        basis, singular, _ = np.linalg.svd(jacobian[kept], full_matrices=False)
        basis = basis[:, singular > 1e-7 * singular[0]]
        if (freedom := len(kept) - basis.shape[1] - 1) < 1:
            break
        left = residuals[kept] - basis @ (basis.T @ residuals[kept])
        gains = left**2 / np.maximum(1 - (basis**2).sum(axis=1), 1e-9)
        worst = int(np.argmax(gains))
        # With little to compare it with, no reading would ever be sure to stand out.
        limit = np.clip(stdtrit(freedom, 1 - _CHANCE / len(kept)), _LEAST_DEVIATIONS, 30.0)
        taken.append(int(kept[worst]))
        if gains[worst] > limit**2 * (left @ left - gains[worst]) / freedom:
            count = len(taken)
        kept = np.delete(kept, worst)
    return taken[:count]
