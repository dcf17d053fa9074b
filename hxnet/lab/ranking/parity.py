"""Predicted against measured values."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hxnet.results.plots import style

_SIDE = 3.1  # inches
_MARKERS = "osD^v"
_FARTHEST = 10  # times beyond the measurements; wilder predictions would squeeze every panel


class Panel(NamedTuple):
    title: str
    measured: np.ndarray
    predicted: np.ndarray
    fluids: np.ndarray
    is_outside: np.ndarray


def fluid_labels(points: Any) -> np.ndarray:
    """Each point's fluid, as the user's table calls it."""
    labels = points.attrs.get("labels", {})
    return np.array([labels.get(name, name) for name in points["fluid"]], dtype=object)


def draw_parity(panels: Sequence[Panel], kind: str, band: float, figure: Figure | None) -> Figure:
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="constrained")
    across = len(panels) if len(panels) <= 3 else min(4, math.ceil(math.sqrt(len(panels))))
    down = math.ceil(len(panels) / across)
    side = _SIDE if across > 1 else 1.5 * _SIDE
    figure.set_size_inches(side * across + 0.4, side * down + 0.7)
    grid = figure.subplots(down, across, squeeze=False).ravel()
    fluids = sorted({fluid for panel in panels for fluid in panel.fluids})
    looks: dict[str, dict[str, Any]] = {
        fluid: {"color": style.circuit_colour(index), "marker": _MARKERS[index % len(_MARKERS)], "linestyle": ""}
        for index, fluid in enumerate(fluids)
    }
    span = _span(panels)
    what = "pressure gradient [kPa/m]" if kind == "friction" else "coefficient [kW/(m² K)]"
    for ax, panel in zip(grid, panels, strict=False):
        for factor in (1, 1 - band, 1 + band):
            ax.plot(span, factor * span, "-" if factor == 1 else "--", color=style.MUTED, linewidth=0.8)
        shown = np.clip(panel.predicted / 1e3, *span)
        for fluid, look in looks.items():
            for is_outside, fill in ((False, "full"), (True, "none")):
                at = (panel.fluids == fluid) & (panel.is_outside == is_outside)
                size: dict[str, Any] = {"markersize": 3.5, "markeredgewidth": 0.7, "alpha": 0.8, "in_layout": False}
                ax.plot(panel.measured[at] / 1e3, shown[at], fillstyle=fill, clip_on=False, **size, **look)
        ax.set(xscale="log", yscale="log", xlim=span, ylim=span, aspect="equal")
        style.label(ax, panel.title, "", "")
        ax.title.set_fontsize(10)
        for axis in (ax.xaxis, ax.yaxis):
            steps = (1,) if span[1] > 300 * span[0] else (1, 2, 5) if span[1] > 8 * span[0] else (1, 1.5, 2, 3, 4, 5, 7)
            axis.set_major_locator(ticker.LogLocator(subs=steps))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(ticker.NullFormatter())
    for ax in grid[len(panels) :]:
        ax.remove()
    figure.supxlabel(f"measured {what}", fontsize=11)
    figure.supylabel(f"predicted {what}", fontsize=11)
    handles = [Line2D([], [], label=fluid, **look) for fluid, look in looks.items()]
    handles.append(Line2D([], [], color=style.MUTED, linestyle="--", linewidth=0.8, label=f"±{100 * band:g} %"))
    if any(panel.is_outside.any() for panel in panels):
        hollow: dict[str, Any] = {"marker": "o", "fillstyle": "none", "linestyle": "", "color": style.INK}
        handles.append(Line2D([], [], label="outside the law's range", **hollow))
    figure.legend(handles=handles, loc="outside upper center", ncols=max(3, 2 * across - 1), frameon=False, fontsize=9)
    return figure


def _span(panels: Sequence[Panel]) -> np.ndarray:
    measured = np.concatenate([panel.measured for panel in panels])
    values = np.concatenate([measured, *(panel.predicted for panel in panels)])
    low, high = max(np.nanmin(values), measured.min() / _FARTHEST), min(np.nanmax(values), measured.max() * _FARTHEST)
    return np.array([low / 1.15, high * 1.15]) / 1e3
