"""Curves over a shared axis, in one panel for each unit."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.results.plots import style
from hxnet.results.quantities import readable_unit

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


class Panels:
    def __init__(
        self, title: str, x_label: str, x: np.ndarray, curves: Iterable[Curve], marks: Marks | None = None
    ) -> None:
        self._marks = marks or {}
        self._title, self._x_label, self._x = title, x_label, x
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
            listed = ", ".join(units.customary(unit)[0] or "no unit" for unit in self._by_unit)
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
        shown, factor, offset = readable_unit(np.concatenate([curve.values for curve in curves]), unit)
        marker = "o" if len(self._x) == 1 else None
        for curve in curves:
            look: dict[str, Any] = {"linewidth": 1.5, "marker": marker} | curve.look
            ax.plot(self._x, curve.values * factor + offset, label=curve.label, gid=curve.name, **look)
        names = {curve.name.rpartition(".")[2].partition("[")[0] for curve in curves}
        meaning = names.pop() if len(names) == 1 else _MEANINGS.get(unit or "", "")
        style.label(ax, ax.get_title(), self._x_label, f"{meaning} [{shown.replace('^2', '²') or '-'}]".lstrip())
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
