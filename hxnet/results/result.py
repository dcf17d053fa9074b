"""The answer to a solve."""

import os
from typing import TYPE_CHECKING, Any

from hxnet.fluids import Fluid
from hxnet.results import files, frames, tables
from hxnet.results.lookup import Lookup

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Result(Lookup):
    """Every quantity of a solved system by its dotted name, in SI. It is immutable and can be pickled."""

    __slots__ = ()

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

    def plot_along(self, component: str, *names: str, ax: Any = None) -> Any:
        """A channel's per-cell arrays over its `position`, one panel for each unit. By default T, T_wall, x, htc, p."""
        from hxnet.results.along_plot import along_panels

        return along_panels({"": self}, component, names).draw(ax)

    def plot_flowsheet(self, *, ax: "Axes | None" = None) -> "Axes":
        """The components with their key figures, and the numbered streams between them."""
        from hxnet.results.flowsheet import Flowsheet
        from hxnet.results.sheet import solved_sheet

        return Flowsheet(solved_sheet(self)).draw(ax)

    def __repr__(self) -> str:
        return tables.as_text(self)

    def _repr_html_(self) -> str:
        return tables.as_html(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._layout, self._values, self.warnings)
