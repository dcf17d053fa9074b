"""All the plots of a result in one figure."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from hxnet.results.circuits import circuits_of
from hxnet.results.plots.exchanger import exchangers
from hxnet.results.plots.flowsheet.drawing import Flowsheet
from hxnet.results.plots.flowsheet.sheet import solved_sheet
from hxnet.results.result import Result
from hxnet.results.unit_choice import Units

_PANEL_WIDTH, _PANEL_HEIGHT = 5.5, 4.2  # inches


def draw_overview(result: Result, figure: Figure, units: Units = None) -> None:
    """The flowsheet, and under it the diagrams and the T-Q profiles that apply."""
    flowsheet = Flowsheet(solved_sheet(result, units))
    rows: list[list[Callable[..., Any]]] = []
    boiling = [circuit for circuit in circuits_of(result) if circuit.fluid.has_dome]
    for fluid in dict.fromkeys(circuit.fluid for circuit in [each for each in boiling if each.closed] or boiling[:1]):
        rows.append([partial(result.plot_ph, fluid), partial(result.plot_Ts, fluid)])
    profiles: list[Callable[..., Any]] = [partial(result.plot_TQ, name) for name in exchangers(result)]
    count = math.ceil(len(profiles) / 3)
    rows += [profiles[len(profiles) * row // count : len(profiles) * (row + 1) // count] for row in range(count)]
    width, height = flowsheet.inches
    heights = [height, *[_PANEL_HEIGHT] * len(rows)]
    figure.set_size_inches(max([width, *(_PANEL_WIDTH * min(len(row), 2.4) for row in rows)]), sum(heights))
    top, *bands = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    flowsheet.draw(top.subplots())
    for band, row in zip(bands, rows, strict=True):
        for ax, plot in zip(band.subplots(1, len(row), squeeze=False)[0], row, strict=True):
            plot(units=units, ax=ax)
