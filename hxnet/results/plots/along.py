"""The per-cell arrays of a channel over its length."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hxnet.errors import SpecificationError, suggestion
from hxnet.results.layout import Layout
from hxnet.results.lookup import Lookup
from hxnet.results.plots import style
from hxnet.results.plots.panels import Axis, Curve, Panels
from hxnet.results.unit_choice import UnitChoice, Units

_USUAL = ("T", "T_wall", "x", "htc", "p")
_MOST_MARKED = 20  # cells


def along_panels(results: Mapping[str, Lookup], component: str, names: Sequence[str], wanted: Units = None) -> Panels:
    """`results` are by their labels. A steady result's is empty."""
    first = next(iter(results.values()))
    layout = first._layout
    _check_channel(layout, component)
    arrays = _per_cell(layout, component)
    names = [_local(name, component, arrays) for name in names] or _defaults(results, component, arrays)
    units = {name: layout.entries[f"{component}.{name}"].unit for name in names}
    position = first[f"{component}.position"]
    marks: dict[str, Any] = {"marker": "o", "markersize": 3} if len(position) <= _MOST_MARKED else {}
    curves = []
    for name, unit in units.items():
        neighbours = [other for other in units if units[other] == unit]
        index = neighbours.index(name)
        for count, (when, colour) in enumerate(zip(results, style.sequence(len(results)), strict=True), 1):
            look = {"color": colour, "linestyle": style.dashes(index)} if when else style.line_look(index)
            label = ", ".join(filter(None, (name if len(neighbours) > 1 or not when else "", when)))
            # Colours mean the same throughout, so one set of times explains them all.
            is_labelled = not when or name == names[0] or (len(neighbours) > 1 and count == len(results))
            values = results[when][f"{component}.{name}"]
            curves.append(Curve(name, unit, values, label if is_labelled else None, look | marks))
    choice = UnitChoice(wanted)
    along = choice.scale("m", position)
    return Panels(
        f"{layout.title}: {component}", Axis("position from the inlet", along(position), along.label), curves, choice
    )


def _check_channel(layout: Layout, component: str) -> None:
    positions = (name for name, entry in layout.entries.items() if entry.length and entry.role != "hidden")
    known = [name.removesuffix(".position") for name in positions if name.endswith(".position")]
    if not known:
        raise SpecificationError("No component has cells to plot along: that takes the array `position`.")
    if not isinstance(component, str):
        raise SpecificationError(f"Name the component to plot, as a string: one of {', '.join(known)}.")
    if component in known:
        return
    if parts := [name for name in known if name.startswith(f"{component}.")]:
        raise SpecificationError(f"{component} has no cells of its own. Plot one of its parts: {', '.join(parts)}.")
    raise SpecificationError(
        f"{component!r} has no cells to plot along.{suggestion(component, known)} These have: {', '.join(known)}."
    )


def _per_cell(layout: Layout, component: str) -> list[str]:
    cells, prefix = layout.entries[f"{component}.position"].length, f"{component}."
    fitting = (name for name, entry in layout.entries.items() if entry.length == cells and entry.role != "hidden")
    return [name.removeprefix(prefix) for name in fitting if name.startswith(prefix) and name != f"{prefix}position"]


def _local(name: str, component: str, arrays: list[str]) -> str:
    local = name.removeprefix(f"{component}.") if isinstance(name, str) else None
    if local is None or local not in arrays:
        raise SpecificationError(
            f"{component} has no {name!r} for each cell.{suggestion(str(name), arrays)} It has: {', '.join(arrays)}."
        )
    return local


def _defaults(results: Mapping[str, Lookup], component: str, arrays: list[str]) -> list[str]:
    defined = [name for name in arrays if not np.isnan([r[f"{component}.{name}"] for r in results.values()]).all()]
    if not defined:
        raise SpecificationError(f"{component} has no values for each cell besides `position`.")
    return [name for name in _USUAL if name in defined] or defined
