"""The answer to a simulation, and the loading of either kind of answer."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hxnet import files
from hxnet.deferred import pd
from hxnet.errors import SpecificationError
from hxnet.results import saving, text
from hxnet.results.layout import Layout
from hxnet.results.lookup import Lookup
from hxnet.results.result import Result
from hxnet.results.series import Names, series_frame, series_of
from hxnet.results.unit_choice import Units
from hxnet.units import read

_TIMES_SHOWN = 5


class Event(NamedTuple):
    time: float
    name: str


class Trajectory(Lookup):
    """Every quantity of a simulated system by its dotted name, in SI, with a row for each of the times `t`."""

    __slots__ = ("events", "t")

    t: np.ndarray
    events: tuple[Event, ...]

    def __init__(
        self,
        layout: Layout,
        t: np.ndarray,
        values: np.ndarray,
        warnings: tuple[str, ...],
        events: Iterable[tuple[float, str]] = (),
    ) -> None:
        super().__init__(layout, np.asarray(values, dtype=float), tuple(warnings))
        object.__setattr__(self, "t", np.array(t, dtype=float))
        object.__setattr__(self, "events", tuple(Event(*each) for each in events))
        self.t.flags.writeable = False

    def at(self, t: Any = None) -> Result:
        """The state at the output time nearest to `t`; by default the last."""
        return Result(self._layout, self._values[self._row(t)].copy(), self.warnings)

    def to_text(self, units: Units = None) -> str:
        """What `print` shows, in other units: "US", or a list such as ["kPa", "degC"]."""
        return text.as_text(self.at(), self._span(), with_components=not self._layout.ports, units=units)

    def to_frame(self, names: Names = None, units: Units = None) -> "pd.DataFrame":
        """A row for each time, and a column for each scalar or array element. Units are in `attrs["units"]`."""
        return series_frame(series_of(self, self.t, names, units))

    def to_csv(self, path: str | os.PathLike[str], names: Names = None, units: Units = None) -> None:
        """Write the table of `to_frame`, with the units in the header. If that fails, an existing file is kept."""
        series = series_of(self, self.t, names, units)
        rows = np.column_stack([each.values for each in series])
        files.write_csv(path, [each.heading for each in series], (row.tolist() for row in rows))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file for `hx.load`. If that fails, an existing file is kept."""
        saving.write(path, saving.Contents(self._layout, self.t, self._values, self.warnings, self.events))

    def plot(self, *names: str, events: bool | str | Iterable[str] = False, units: Units = None, ax: Any = None) -> Any:
        """Quantities over time, one panel for each unit. By default the inputs and the states at the ports.

        `events` marks all events, or those with these names or of these components.
        """
        from hxnet.results.plots.over_time import event_marks, time_panels

        return time_panels(self, self.t, self.at(), names, event_marks(self.events, events), units).draw(ax)

    def plot_along(self, component: str, *names: str, times: Any = None, units: Units = None, ax: Any = None) -> Any:
        """A channel's per-cell arrays over its `position`, at the output times nearest to `times`."""
        from hxnet.results.plots.along import along_panels

        times = np.linspace(self.t[0], self.t[-1], _TIMES_SHOWN) if times is None else read(times, "s", "times")
        if not np.size(times):
            raise SpecificationError("times is empty. Give at least one, or leave it out.")
        found = sorted({self.t[self._row(time)] for time in np.atleast_1d(times)})
        return along_panels({f"{time:g} s": self.at(time) for time in found}, component, names, units).draw(ax)

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        return text.as_html(self.at(), self._span(), with_components=not self._layout.ports)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._layout, self.t, self._values, self.warnings, tuple(map(tuple, self.events)))

    def _span(self) -> str:
        t = self.t
        events = f", with {len(self.events)} event{'s' * (len(self.events) > 1)}" if self.events else ""
        return f"{len(t)} time{'s' * (len(t) > 1)} from {t[0]:g} to {t[-1]:g} s{events}. Values at {t[-1]:g} s:"

    def _row(self, t: Any) -> int:
        if t is None:
            return len(self.t) - 1
        time, first, last = read(t, "s", "t"), self.t[0], self.t[-1]
        if np.ndim(time):
            raise SpecificationError("t takes one time, not a list.")
        round_off = 1e-9 * max(abs(first), abs(last))
        if not first - round_off <= time <= last + round_off:
            raise SpecificationError(f"t = {time:g} s is outside the run, which goes from {first:g} to {last:g} s.")
        distance = np.abs(self.t - time)
        return int(np.flatnonzero(distance == distance.min())[-1])


def load(path: str | os.PathLike[str]) -> Result | Trajectory:
    """Read what `save` wrote. Nothing in the file is run."""
    layout, t, values, warnings, events = saving.read(path)
    return Result(layout, values, warnings) if t is None else Trajectory(layout, t, values, warnings, events)
