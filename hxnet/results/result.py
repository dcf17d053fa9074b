"""The answer to a solve."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from hxnet import files
from hxnet.deferred import pd
from hxnet.fluids import Fluid
from hxnet.results import frames, saving, text
from hxnet.results.balances.charges import charge_frame
from hxnet.results.balances.energy import energy_frame
from hxnet.results.balances.exergy import exergy_frame
from hxnet.results.lookup import Lookup
from hxnet.results.unit_choice import UnitChoice, Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(Lookup):
    """Every quantity of a solved system by its dotted name, in SI. It is immutable and can be pickled."""

    __slots__ = ()

    def to_text(self, units: Units = None) -> str:
        """What `print` shows, in other units: "US", or a list such as ["kPa", "degC"]."""
        return text.as_text(self, units=units)

    def to_frame(self, units: Units = None) -> "pd.DataFrame":
        """The value, unit and `given` of every quantity. `units`, "US" or a list, converts all that fit."""
        return frames.quantity_frame(self, units)

    def states(self, units: Units = None) -> "pd.DataFrame":
        """The fluid's state in each stream. The columns' units are in the frame's `attrs["units"]`."""
        return frames.state_frame(self, units)

    def to_csv(self, path: str | os.PathLike[str], units: Units = None) -> None:
        """Write the table of `to_frame` at full precision. If that fails, an existing file is kept."""
        files.write_csv(path, frames.COLUMNS, frames.rows(self, units))

    def charges(self, units: Units = None) -> "pd.DataFrame":
        """The fluid that each part holds, and its share of its circuit's. Of the closed circuits, if any hold fluid."""
        return charge_frame(self, units)

    def energy_balance(self, units: Units = None) -> "pd.DataFrame":
        """The energy that enters each component in a steady state, by its way in, and in total."""
        return energy_frame(self, units)

    def exergy_balance(
        self, T_ambient: Any, *, reservoirs: Mapping[str, Any] | None = None, units: Units = None
    ) -> "pd.DataFrame":
        """The exergy supplied, recovered and destroyed in each component in a steady state, and in total.

        `reservoirs` gives, by component, the temperature of what it exchanges heat with outside the system, or
        "electric". Otherwise that is the ambient if heat can flow that way, and else the exchange is reversible.
        """
        return exergy_frame(self, T_ambient, reservoirs, units)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file for `hx.load`. If that fails, an existing file is kept."""
        saving.write(path, saving.Contents(self._layout, None, self._values, self.warnings))

    def plot_ph(self, fluid: str | Fluid | None = None, *, units: Units = None, ax: "Axes | None" = None) -> "Axes":
        """The log p-h diagram of a fluid's circuits; by default, of the first closed circuit that has a dome."""
        from hxnet.results.plots.diagrams import plot_ph

        return plot_ph(self, fluid, ax, UnitChoice(units))

    def plot_Ts(self, fluid: str | Fluid | None = None, *, units: Units = None, ax: "Axes | None" = None) -> "Axes":
        """The T-s diagram of a fluid's circuits; by default, of the first closed circuit that has a dome."""
        from hxnet.results.plots.diagrams import plot_Ts

        return plot_Ts(self, fluid, ax, UnitChoice(units))

    def plot_TQ(self, exchanger: str | None = None, *, units: Units = None, ax: "Axes | None" = None) -> "Axes":
        """An exchanger's temperatures over the heat passed. Its name may be left out if there is only one."""
        from hxnet.results.plots.exchanger import plot_TQ

        return plot_TQ(self, exchanger, ax, UnitChoice(units))

    def plot_along(self, component: str, *names: str, units: Units = None, ax: Any = None) -> Any:
        """A channel's per-cell arrays over its `position`, one panel for each unit. By default T, T_wall, x, htc, p."""
        from hxnet.results.plots.along import along_panels

        return along_panels({"": self}, component, names, units).draw(ax)

    def plot_flowsheet(self, *, units: Units = None, ax: "Axes | None" = None) -> "Axes":
        """The components with their key figures, and the numbered streams between them."""
        from hxnet.results.plots.flowsheet.drawing import Flowsheet
        from hxnet.results.plots.flowsheet.sheet import solved_sheet

        return Flowsheet(solved_sheet(self, units)).draw(ax)

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return text.as_html(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._layout, self._values, self.warnings)
