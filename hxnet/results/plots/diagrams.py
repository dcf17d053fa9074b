"""The log p-h and T-s diagrams."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from hxnet.constants import NO_FLOW
from hxnet.errors import FluidError, SpecificationError
from hxnet.fluids import Fluid
from hxnet.fluids.fluid import as_fluid
from hxnet.results.circuits import Circuit, circuits_of
from hxnet.results.lookup import Lookup
from hxnet.results.plots import style
from hxnet.results.unit_choice import UnitChoice

Projection = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]

_LEAK = 2e-4  # of a circuit's largest flow; what passes a shut valve is not drawn
_NEARLY_ISOBARIC = 1.5  # pressure ratio
_LABEL_DISTANCE, _LETTER_WIDTH, _SAME_SPOT, _SHORTEST_ARROW = 11, 4.5, 2.5, 45  # points


def plot_ph(result: Lookup, fluid: str | Fluid | None, ax: Axes | None, choice: UnitChoice) -> Axes:
    circuits = _chosen(result, fluid)
    medium, ax = circuits[0][1].fluid, style.axes(ax)
    p, h, T = (_at_states(result, circuits, name) for name in ("p", "h", "T"))
    low, high = max(p.min() / 2.5, medium.p_min), max(1.6 * p.max(), 1.4 * medium.p_critical)
    dome_p, dome_h = _dome(medium, low)
    enthalpy, pressure = choice.scale("J/kg"), choice.absolute_pressure()
    if pressure.offset:
        raise SpecificationError(f"A logarithmic axis takes absolute pressures, not {pressure.label}.")

    def project(p: np.ndarray, h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return enthalpy(h), pressure(p)

    ax.plot(*project(dome_p, dome_h), color=style.INK, linewidth=1.1, gid="dome")
    left, right = _padded(np.append(h, dome_h), 0.06, 0.12)
    ax.set(
        yscale="log", xlim=(enthalpy(left), enthalpy(right)), ylim=(pressure(min(low, p.min() / 1.2)), pressure(high))
    )
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low < 2e3 else (1,)))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.yaxis.set_minor_formatter(NullFormatter())
    _draw_isotherms(ax, medium, T, low, min(high, medium.p_max), choice)
    _draw_circuits(ax, result, circuits, project)
    title = f"{result._layout.title}: {medium.label}"
    style.label(ax, title, f"specific enthalpy h [{enthalpy.label}]", f"pressure p [{pressure.label}]")
    return ax


def plot_Ts(result: Lookup, fluid: str | Fluid | None, ax: Axes | None, choice: UnitChoice) -> Axes:
    circuits = _chosen(result, fluid)
    medium, ax = circuits[0][1].fluid, style.axes(ax)
    s, T = (_at_states(result, circuits, name) for name in ("s", "T"))
    cold, hot = _padded(np.append(T, medium.T_critical), 0.15, 0.1, least=20)
    entropy, temperature = choice.specific_entropy(), choice.scale("K")

    def project(p: np.ndarray, h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return entropy(medium.unchecked.s(p, h)), temperature(medium.unchecked.T(p, h))

    lowest = max(medium.unchecked.p_dew(max(cold, medium.T_min)), medium.p_min)
    dome_s, dome_T = project(*_dome(medium, lowest))
    ax.plot(dome_s, dome_T, color=style.INK, linewidth=1.1, gid="dome")
    ax.set(xlim=_padded(np.append(entropy(s), dome_s), 0.06, 0.08), ylim=(temperature(cold), temperature(hot)))
    _draw_circuits(ax, result, circuits, project)
    title = f"{result._layout.title}: {medium.label}"
    style.label(ax, title, f"specific entropy s [{entropy.label}]", f"temperature T [{temperature.label}]")
    return ax


def _chosen(result: Lookup, fluid: str | Fluid | None) -> list[tuple[int, Circuit]]:
    """The circuits to draw, with their positions among all."""
    circuits = list(enumerate(circuits_of(result)))
    names = {circuit.fluid.label: circuit.fluid.name for _, circuit in circuits}
    present = f"The system's fluids: {', '.join(names) or 'none'}."
    if fluid is None:
        if boiling := [each for each in circuits if each[1].fluid.has_dome]:
            return [min(boiling, key=lambda each: not each[1].closed)]
        raise FluidError(f"No circuit has a fluid with a saturation dome to draw. {present}")
    if not isinstance(fluid, str | Fluid):
        raise SpecificationError(f"fluid takes a fluid's name, not {fluid!r}. Pass axes as ax=... {present}")
    name = fluid.label if isinstance(fluid, Fluid) else fluid
    key = names.get(name) or as_fluid(fluid).name
    chosen = [each for each in circuits if each[1].fluid.name == key]
    if not chosen:
        raise SpecificationError(f"No circuit carries {name}. {present}")
    if not chosen[0][1].fluid.has_dome:
        kind = "tabulated as a gas alone" if getattr(chosen[0][1].fluid, "is_gas", False) else "incompressible"
        raise FluidError(f"{name} is {kind}, so it has no saturation dome to draw. {present}")
    return chosen


def _at_states(result: Lookup, circuits: list[tuple[int, Circuit]], name: str) -> np.ndarray:
    return np.array([result[f"{stream.port}.{name}"] for _, circuit in circuits for stream in circuit.streams])


def _padded(values: np.ndarray, below: float, above: float, least: float = 0) -> tuple[float, float]:
    span = max(np.ptp(values), least)
    return values.min() - below * span, values.max() + above * span


def _dome(fluid: Fluid, lowest: float) -> tuple[np.ndarray, np.ndarray]:
    """Pressure and enthalpy up the bubble line and down the dew line."""
    lowest = min(lowest, 0.8 * fluid.p_critical)
    p = fluid.p_critical * (lowest / fluid.p_critical) ** (np.linspace(1, 0.002, 120) ** 3)
    return np.append(p, p[::-1]), np.append(fluid.unchecked.h_bubble(p), fluid.unchecked.h_dew(p)[::-1])


def _draw_isotherms(ax: Axes, fluid: Fluid, T_states: np.ndarray, low: float, high: float, choice: UnitChoice) -> None:
    enthalpy, pressure, temperature = choice.scale("J/kg"), choice.absolute_pressure(), choice.scale("K")
    numeric, (left, right) = fluid.unchecked, ax.get_xlim()
    coldest, hottest = _padded(np.append(T_states, fluid.T_critical), 0.05, 0.05, least=40)
    labelled_to, label_width = left, (right - left) * 22 / (ax.bbox.width * 72 / ax.figure.dpi)
    for degrees in MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(temperature(coldest), temperature(hottest)):
        T = temperature.to_si(degrees)
        if not fluid.T_min < T < fluid.T_max:
            continue
        p = np.geomspace(high, low, 150)
        h = numeric.h_pT(p, T)
        if fluid.T_critical > T:
            across = np.geomspace(numeric.p_bubble(T), numeric.p_dew(T), 2)
            liquid, vapour = p > across[0], p < across[1]
            h = np.concatenate([h[liquid], numeric.h_px(across, np.array([0.0, 1.0])), h[vapour]])
            p = np.concatenate([p[liquid], across, p[vapour]])
        ax.plot(enthalpy(h), pressure(p), color=style.FAINT, linewidth=0.6, zorder=1, gid="isotherm")
        # The upper ends lie further apart than the lower ones, which crowd beside the dew line.
        if labelled_to < enthalpy(h[0]) < right - label_width:
            labelled_to = enthalpy(h[0]) + label_width
            place: dict[str, Any] = {"xytext": (2, -3), "textcoords": "offset points", "va": "top"}
            text = f"{degrees:zg} {temperature.label}"
            ax.annotate(text, (enthalpy(h[0]), pressure(high)), fontsize=7, color=style.MUTED, **place)


def _process(result: Lookup, fluid: Fluid, start: str, end: str) -> tuple[np.ndarray, np.ndarray]:
    """Pressure and enthalpy along a likely path between two states."""
    (p0, p1), (h0, h1), (s0, s1) = ((result[f"{start}.{name}"], result[f"{end}.{name}"]) for name in "phs")
    numeric, shares = fluid.unchecked, np.linspace(0, 1, 81)
    if max(p0 / p1, p1 / p0) > _NEARLY_ISOBARIC and abs(h1 - h0) > 1:
        p = p0 * (p1 / p0) ** shares
        return p, numeric.h_ps(p, s0 + shares * (s1 - s0))
    for saturated in (numeric.h_bubble, numeric.h_dew):  # the corners of the path get points of their own
        excess = h0 + shares * (h1 - h0) - saturated(p0 * (p1 / p0) ** shares)
        before = np.flatnonzero(excess[:-1] * excess[1:] < 0)
        corners = shares[before] - excess[before] * np.diff(shares)[before] / np.diff(excess)[before]
        shares = np.union1d(shares, corners)
    return p0 * (p1 / p0) ** shares, h0 + shares * (h1 - h0)


def _draw_circuits(ax: Axes, result: Lookup, circuits: list[tuple[int, Circuit]], project: Projection) -> None:
    states = []
    for index, circuit in circuits:
        colour = style.circuit_colour(index)
        leak = _LEAK * max(abs(stream.m_flow) for stream in circuit.streams)
        for start, end in circuit.processes:
            if leak > NO_FLOW and min(abs(start.m_flow), abs(end.m_flow)) < leak:
                continue
            path = np.column_stack(project(*_process(result, circuit.fluid, start.port, end.port)))
            ax.plot(*path.T, color=colour, linewidth=1.8, gid="process")
            _draw_arrow(ax, path, colour)
        points = project(*(_at_states(result, [(index, circuit)], name) for name in "ph"))
        ax.plot(*points, "o", color=colour, markerfacecolor="white", markersize=5, zorder=4, gid="states")
        states += [(stream.number, (x, y), colour) for stream, x, y in zip(circuit.streams, *points, strict=True)]
    _number_states(ax, states)


def _number_states(ax: Axes, states: list[tuple[int, tuple[float, float], str]]) -> None:
    """Each number goes where there is most room. States that fall on one spot share a label."""
    spots = _in_points(ax, np.array([point for _, point, _ in states]))
    groups: dict[int, list[str]] = {}
    for index, (number, _, _) in enumerate(states):
        first = next((other for other in groups if abs(spots[other] - spots[index]) < _SAME_SPOT), index)
        groups.setdefault(first, []).append(str(number))
    drawn = (np.asarray(line.get_xydata()) for line in ax.lines if line.get_gid() != "isotherm")
    lines, labels = _in_points(ax, np.concatenate(list(drawn))), np.array([np.inf])
    frame = ax.bbox.intervalx * 72 / ax.figure.dpi + (_LETTER_WIDTH, -_LETTER_WIDTH)
    directions = np.exp(2j * np.pi * np.arange(16) / 16)
    for index, numbers in groups.items():
        (_, point, colour), text = states[index], ", ".join(numbers)
        letters = _LETTER_WIDTH * (np.arange(len(text)) - (len(text) - 1) / 2)
        distances = np.repeat(_LABEL_DISTANCE * np.array([1, 1.5, 2.2]), len(directions))
        ways = np.tile(directions, 3)
        offsets = distances * ways + letters[-1] * np.clip(2 * ways.real, -1, 1)
        places = (spots[index] + offsets[:, None] + letters)[..., None]
        from_lines, from_labels = (np.nanmin(np.abs(places - taken), axis=(1, 2)) for taken in (lines, labels))
        room = np.minimum(from_lines, _LABEL_DISTANCE) + 3 * np.minimum(from_labels, _LABEL_DISTANCE)
        outside = ((places.real < frame[0]) | (places.real > frame[1])).any(axis=(1, 2))
        best = int(np.argmax(room - 0.5 * distances - 2 * _LABEL_DISTANCE * outside))
        labels = np.append(labels, places[best])
        place: dict[str, Any] = {"xytext": (offsets[best].real, offsets[best].imag), "textcoords": "offset points"}
        ax.annotate(text, point, ha="center", va="center", fontsize=9, color=colour, **place)


def _in_points(ax: Axes, data: np.ndarray) -> np.ndarray:
    """Places on the figure, as complex numbers."""
    return ax.transData.transform(data) @ np.array([1, 1j]) * 72 / ax.figure.dpi


def _draw_arrow(ax: Axes, path: np.ndarray, colour: str) -> None:
    length = np.cumsum(np.abs(np.diff(_in_points(ax, path))))
    if length[-1] > _SHORTEST_ARROW:
        middle = int(np.searchsorted(length, length[-1] / 2))
        arrow = {"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 13}
        ax.annotate("", tuple(path[middle + 1]), tuple(path[middle]), arrowprops=arrow)
