"""Quantities over time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from hxnet.errors import SpecificationError
from hxnet.results.circuits import circuits_of
from hxnet.results.lookup import Lookup, find_entry
from hxnet.results.plots import style
from hxnet.results.plots.panels import Axis, Curve, Marks, Panels
from hxnet.results.series import varying_givens
from hxnet.results.unit_choice import UnitChoice, Units

_MOST_ELEMENTS = 6  # of one array
_MOST_PORTS = 6  # in one panel
_NEGLIGIBLE = 0.02  # of the span of the lines
_LONG_TIMES = (("d", 86400, 5 * 86400), ("h", 3600, 3 * 3600), ("min", 60, 1200))  # the unit, its size, the least span


def time_panels(
    trajectory: Lookup,
    t: np.ndarray,
    last: Lookup,
    names: Sequence[str],
    marks: Marks | None = None,
    wanted: Units = None,
) -> Panels:
    names = names or _overview(trajectory, last)
    if not names:
        raise SpecificationError(f"Name the quantities to plot, such as {', '.join(trajectory.keys()[:3])}.")
    entries = [find_entry(trajectory._layout, name) for name in names]
    units = {name: entry.unit for name, entry in zip(names, entries, strict=True)}
    in_panel = Counter(units.values())
    curves = []
    for position, (name, unit) in enumerate(units.items()):
        index = list(units.values())[:position].count(unit)
        if trajectory[name].ndim == 1:
            curves.append(Curve(name, unit, trajectory[name], name, style.line_look(index)))
        else:
            curves += _family(name, unit, trajectory[name], None if in_panel[unit] == 1 else index)
    choice = UnitChoice(wanted)
    times, time_unit = choice.express(t, "s")
    places = {label: choice.express(np.array(each), "s")[0].tolist() for label, each in (marks or {}).items()}
    axis = Axis("time t", times, time_unit)
    if time_unit == "s" and "s" not in choice:
        fitting = (axis._replace(unit=unit, per_tick=size) for unit, size, least in _LONG_TIMES if np.ptp(t) >= least)
        axis = next(fitting, axis)
    return Panels(trajectory._layout.title, axis, curves, choice, places)


def event_marks(events: Sequence[tuple[float, str]], wanted: bool | str | Iterable[str]) -> Marks:
    """The times of the wanted events, by name."""
    marks: Marks = {}
    for time, name in events:
        marks.setdefault(name, []).append(time)
    if isinstance(wanted, bool):
        return marks if wanted else {}
    chosen: Marks = {}
    for each in [wanted] if isinstance(wanted, str) else wanted:
        found = {name: times for name, times in marks.items() if name == each or name.startswith(f"{each}.")}
        if not found:
            raise SpecificationError(f"The run has no event {each!r}. It has: {', '.join(marks) or 'none'}.")
        chosen |= found
    return chosen


def _family(name: str, unit: str | None, values: np.ndarray, index: int | None) -> Iterator[Curve]:
    """An array alone in its panel runs through the colours; beside others, through the shades of its own."""
    elements = style.spread(values.shape[1], _MOST_ELEMENTS)
    colours: list[Any] = style.sequence(len(elements)) if index is None else style.shades(index, len(elements))
    for element, colour in zip(elements, colours, strict=True):
        is_labelled = index is None or element in (elements[0], elements[-1])
        label = f"{name}[{element}]"
        yield Curve(label, unit, values[:, element], label if is_labelled else None, {"color": colour})


def _overview(trajectory: Lookup, last: Lookup) -> list[str]:
    """The given quantities that vary, and the states at the ports; without fluids, whatever varies."""
    layout, names = trajectory._layout, varying_givens(trajectory)
    streams = [stream for circuit in circuits_of(last) for stream in circuit.streams]
    if not streams:
        scalars = [name for name in trajectory if trajectory[name].ndim == 1 and name not in names]
        varying = [name for name in scalars if np.ptp(trajectory[name]) > 0] or scalars
        for unit in dict.fromkeys(layout.entries[name].unit for name in varying):
            names += _distinct(trajectory, [name for name in varying if layout.entries[name].unit == unit])
        return names
    # A flow counts as positive into its component, so inlets have the sign that a reader expects.
    inlets = [port for stream in streams for port in stream.ports if layout.ports[port].direction == "in"]
    states = [stream.port for stream in streams]
    for quantity, ports in (("p", states), ("T", states), ("m_flow", inlets or states)):
        names += _distinct(trajectory, _lively(trajectory, ports, quantity))
    return names


def _lively(trajectory: Lookup, ports: list[str], quantity: str) -> list[str]:
    """Without the circuits where it hardly moves, such as a cooling loop, whose level would flatten the other lines."""
    circuits = {f"{port}.{quantity}": trajectory._layout.ports[port].circuit for port in ports}
    swings = dict.fromkeys(circuits.values(), 0.0)
    for name, circuit in circuits.items():
        swings[circuit] = max(swings[circuit], np.ptp(np.percentile(trajectory[name], [2, 98])))
    return [name for name, circuit in circuits.items() if swings[circuit] >= _NEGLIGIBLE * max(swings.values())]


def _distinct(trajectory: Lookup, names: list[str]) -> list[str]:
    """The few lines that differ most from each other."""
    lines = np.nan_to_num([trajectory[name] for name in names])
    chosen, distances = [0], np.full(len(names), np.inf)
    while len(chosen) < _MOST_PORTS:
        distances = np.minimum(distances, np.percentile(np.abs(lines - lines[chosen[-1]]), 98, axis=1))
        if distances.max() <= max(_NEGLIGIBLE * np.ptp(lines), 1e-9 * np.abs(lines).max()):
            break
        chosen.append(int(distances.argmax()))
    return [names[index] for index in sorted(chosen)]
