"""The answer to a solve."""

import os
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError, suggestion
from hxnet.fluids import Fluid
from hxnet.results import files, frames, tables
from hxnet.results.layout import Entry, Layout

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_INDEXED = re.compile(r"(.+)\[(-?\d+)\]")


class _UnknownName(SpecificationError, KeyError):
    __str__ = Exception.__str__


class Result:
    """Every quantity of a solved system by its dotted name, in SI. It is immutable and can be pickled."""

    __slots__ = ("_layout", "_values", "warnings")

    _layout: Layout
    _values: np.ndarray
    warnings: tuple[str, ...]

    def __init__(self, layout: Layout, values: np.ndarray, warnings: tuple[str, ...]) -> None:
        values.flags.writeable = False
        for name, value in zip(self.__slots__, (layout, values, warnings), strict=True):
            object.__setattr__(self, name, value)

    def __getitem__(self, name: str) -> Any:
        entry = self._entry(name)
        if entry.length is None:
            return float(self._values[entry.start])
        return self._values[entry.start : entry.start + entry.length]

    def get(self, name: str, unit: str | None = None) -> Any:
        """A value in the unit asked for."""
        return self[name] if unit is None else units.express(self[name], self._entry(name).unit, unit, name)

    def keys(self) -> list[str]:
        return [name for name, entry in self._layout.entries.items() if entry.role != "hidden"]

    def to_frame(self, units: frames.Units = None) -> "pd.DataFrame":
        """The value, unit and `given` of every quantity. `units`, such as ["bar", "degC"], converts all that fit."""
        return frames.quantity_frame(self, units)

    def states(self, units: frames.Units = None) -> "pd.DataFrame":
        """The fluid's state in each stream. The columns' units are in the frame's `attrs["units"]`."""
        return frames.state_frame(self, units)

    def to_csv(self, path: str | os.PathLike[str], units: frames.Units = None) -> None:
        """Write the table of `to_frame` at full precision. If that fails, an existing file is kept."""
        files.write_csv(path, frames.COLUMNS, frames.rows(self, units))

    def plot_ph(self, fluid: str | Fluid | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """The log p-h diagram of a fluid's circuits; by default, of the first closed circuit that has a dome."""
        from hxnet.results.diagrams import plot_ph

        return plot_ph(self, fluid, ax)

    def plot_Ts(self, fluid: str | Fluid | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """The T-s diagram of a fluid's circuits; by default, of the first closed circuit that has a dome."""
        from hxnet.results.diagrams import plot_Ts

        return plot_Ts(self, fluid, ax)

    def plot_TQ(self, exchanger: str | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """An exchanger's temperatures over the heat passed. Its name may be left out if there is only one."""
        from hxnet.results.exchanger_plot import plot_TQ

        return plot_TQ(self, exchanger, ax)

    def plot_flowsheet(self, *, ax: "Axes | None" = None) -> "Axes":
        """The components with their key figures, and the numbered streams between them."""
        from hxnet.results.flowsheet import Flowsheet
        from hxnet.results.sheet import solved_sheet

        return Flowsheet(solved_sheet(self)).draw(ax)

    def __repr__(self) -> str:
        return tables.as_text(self)

    def _repr_html_(self) -> str:
        return tables.as_html(self)

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __contains__(self, name: str) -> bool:
        try:
            self._entry(name)
        except KeyError:
            return False
        return True

    def __setattr__(self, name: str, value: Any = None) -> NoReturn:
        raise AttributeError("A result cannot be changed. Solve again with fix={...}.")

    __delattr__ = __setattr__

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._layout, self._values, self.warnings)

    def _entry(self, name: str) -> Entry:
        entries = self._layout.entries
        if not isinstance(name, str):
            raise _UnknownName(f"Name a quantity by a string such as 'valve.Kv', not by {name!r}.")
        if name in entries and entries[name].role != "hidden":
            return entries[name]
        if (indexed := _INDEXED.fullmatch(name)) and indexed[1] in entries:
            array, position = entries[indexed[1]], int(indexed[2])
            if array.length is None or not -array.length <= position < array.length:
                size = "is a single number" if array.length is None else f"has {array.length} elements"
                raise _UnknownName(f"There is no {name}: {indexed[1]} {size}.")
            return array._replace(start=array.start + position % array.length, length=None)
        raise _UnknownName(f"The result has no {name!r}.{suggestion(name, self.keys())}")
