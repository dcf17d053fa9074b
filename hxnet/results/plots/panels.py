"""Curves over a shared axis, in one panel for each unit."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.ticker import AutoLocator, FuncFormatter

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.results.plots import style
from hxnet.results.unit_choice import UnitChoice

_WIDTH, _PANEL_HEIGHT, _MARGINS = 9.0, 1.9, 1.0  # inches
_LEAST_SPAN = 1e-4  # of the values, so that round-off is not magnified into a signal
_MEANINGS = {
    "K": "temperature",
    units.TEMPERATURE_DIFFERENCE: "difference",
    "Pa": "pressure",
    "kg/s": "mass flow",
    "kg": "mass",
    "W": "heat, power",
    "J/kg": "enthalpy",
}
_MARK_STYLES = ("--", ":", "-.", "-")
_MARK_GREYS = ("0.45", "0.7", "0.15")

Marks = dict[str, list[float]]  # places along the shared axis, by label


class Curve(NamedTuple):
    name: str
    unit: str | None
    values: np.ndarray
    label: str | None  # in the legend
    look: dict[str, Any]


class Axis(NamedTuple):
    """The shared one. Its ticks may count in a larger unit than its values, so that what users add stays in place."""

    meaning: str
    values: np.ndarray
    unit: str
    per_tick: float = 1


class _ScaledLocator(AutoLocator):
    def __init__(self, size: float) -> None:
        super().__init__()
        self._size = size

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return np.array(super().tick_values(vmin / self._size, vmax / self._size)) * self._size


class Panels:
    def __init__(
        self, title: str, x: Axis, curves: Iterable[Curve], choice: UnitChoice, marks: Marks | None = None
    ) -> None:
        self._marks = marks or {}
        self._title, self._x, self._choice = title, x, choice
        self._by_unit: dict[str | None, list[Curve]] = {}
        for curve in curves:
            self._by_unit.setdefault(curve.unit, []).append(curve)

    @property
    def inches(self) -> tuple[float, float]:
        return _WIDTH, _MARGINS + _PANEL_HEIGHT * max(len(self._by_unit), 1.7)

    def draw(self, ax: Any) -> Any:
        """Into the user's axes, or a new figure. Returns the Axes, or an array of them if there are several."""
        if ax is None:
            from matplotlib import pyplot

            return self.fill(pyplot.figure(figsize=self.inches, layout="constrained"))
        axes, count = np.ravel(np.array(ax, dtype=object)), len(self._by_unit)
        if len(axes) != count or not all(isinstance(each, Axes) for each in axes):
            listed = ", ".join(self._choice.scale(unit).label or "no unit" for unit in self._by_unit)
            raise SpecificationError(f"ax takes {count} matplotlib Axes here, one for each unit: {listed}.")
        for each, (unit, curves) in zip(axes, self._by_unit.items(), strict=True):
            self._draw_panel(each, unit, curves, labels_marks=each is axes[0])
        axes[0].set_title(self._title, parse_math=False)
        return axes if count > 1 else axes[0]

    def fill(self, figure: FigureBase) -> Any:
        axes = figure.subplots(len(self._by_unit), sharex=True, squeeze=False)[:, 0]
        drawn = self.draw(axes)
        for ax in axes:
            ax.label_outer()
        figure.align_ylabels(axes)
        return drawn

    def _draw_panel(self, ax: Axes, unit: str | None, curves: list[Curve], labels_marks: bool) -> None:
        values = np.concatenate([curve.values for curve in curves])
        scales = [self._choice.scale(unit, values, curve.name) for curve in curves]  # they differ for a gauge's unit
        shown, _, offset = scales[0]
        marker = "o" if len(self._x.values) == 1 else None
        for curve, scale in zip(curves, scales, strict=True):
            look: dict[str, Any] = {"linewidth": 1.5, "marker": marker} | curve.look
            ax.plot(self._x.values, scale(curve.values), label=curve.label, gid=curve.name, **look)
        names = {curve.name.rpartition(".")[2].partition("[")[0] for curve in curves}
        meaning = names.pop() if len(names) == 1 else _MEANINGS.get(unit or "", "")
        style.label(
            ax,
            ax.get_title(),
            f"{self._x.meaning} [{self._x.unit}]",
            f"{meaning} [{shown.replace('^2', '²') or '-'}]".lstrip(),
        )
        if (size := self._x.per_tick) != 1:
            ax.xaxis.set_major_locator(_ScaledLocator(size))
            ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / size:zg}"))
        low, high = ax.get_ylim()
        middle = (low + high) / 2
        if high - low < (least := _LEAST_SPAN * max(abs(middle), abs(middle - offset))):
            ax.set_ylim(middle - least / 2, middle + least / 2)
        if ax.get_yscale() == "linear":
            ax.ticklabel_format(axis="y", useOffset=False)
        marks = self._draw_marks(ax)
        labelled = [line for line in ax.lines if not str(line.get_label()).startswith("_")]
        if handles := [*labelled, *(marks if labels_marks else ())]:
            ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)

    def _draw_marks(self, ax: Axes) -> list[Any]:
        drawn = []
        for index, (label, places) in enumerate(self._marks.items()):
            shade, dashes = divmod(index, len(_MARK_STYLES))
            look: dict[str, Any] = {"colors": _MARK_GREYS[shade % len(_MARK_GREYS)], "linestyles": _MARK_STYLES[dashes]}
            across = ax.get_xaxis_transform()
            drawn.append(ax.vlines(places, 0, 1, transform=across, linewidth=0.7, zorder=1, label=label, **look))
        return drawn
