"""A DataFrame or a dict of columns, without what the reader takes for no measurement."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hxnet.deferred import pd
from hxnet.errors import SpecificationError
from hxnet.tables.cells import Column, Stored, is_missing
from hxnet.tables.frames import open_table


class Screened(NamedTuple):
    """The cells of `frame` are still the user's objects. Its summary rows are gone, and `notes` says so."""

    frame: "pd.DataFrame"
    positions: np.ndarray  # of its rows in the user's frame
    is_empty: np.ndarray  # by row and column: a gap or a mark
    columns: list[Column]
    notes: list[str]


def as_frame(table: Any) -> "pd.DataFrame":
    if isinstance(table, pd.DataFrame):
        return table
    if not isinstance(table, Mapping | list):
        raise SpecificationError(f"The table is a file's name, a DataFrame or a dict of columns, not {table!r}.")
    is_one_row = isinstance(table, Mapping) and not any(map(np.ndim, table.values()))
    try:
        return pd.DataFrame([table] if is_one_row else table)
    except ValueError as error:
        raise SpecificationError(f"The columns do not make a table: {error}.") from None


def screened(frame: "pd.DataFrame", **reading: Any) -> Screened:
    """`reading` has the arguments of `open_table`."""
    table = open_table(frame, **reading)
    positions = np.arange(len(frame))
    if len(table.rows) < len(frame):
        if frame.index.is_unique:
            positions = frame.index.get_indexer([row.number for row in table.rows])
        else:
            positions = np.array([row.number for row in open_table(frame.reset_index(allow_duplicates=True)).rows])
    is_empty = np.array([[type(cell) is not Stored and is_missing(cell) for cell in row.cells] for row in table.rows])
    return Screened(frame.iloc[positions], positions, is_empty, table.columns, table.notes)
