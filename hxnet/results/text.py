"""Results and trajectories as text for a terminal and as HTML for a notebook."""

import math
import re
import sys
import textwrap
from collections.abc import Iterable, Sequence
from html import escape

import numpy as np

from hxnet.constants import NO_FLOW
from hxnet.results.circuits import Circuit, Stream, circuits_of, phase
from hxnet.results.lookup import Lookup, find_entry
from hxnet.results.quantities import Quantity, quantities_by_component, with_unit
from hxnet.results.unit_choice import Scale, UnitChoice, Units

_WIDTH = 80
_MOST_DECIMALS = 6
_CELL = 26  # three of a component's values to a line
_STATE_NAMES = ("m_flow", "p", "T", "h", "s", "x")


def as_text(result: Lookup, lead: str = "", with_components: bool = True, units: Units = None) -> str:
    layout, quantities, choice = result._layout, quantities_by_component(result), UnitChoice(units)
    title = printable(layout.title)
    blocks = [[title, "=" * min(len(title), _WIDTH), *_wrapped("", lead)]]
    if circuits := circuits_of(result):
        blocks.append(_state_lines(result, circuits, choice))
    if layout.components and with_components:
        blocks.append(["Components (* given)"])
        for name, kind in layout.components.items():
            blocks[-1] += [printable(f"{name} ({kind})"), *_grid(_assignments(quantities[name], choice))]
    if quantities[""]:
        blocks.append(["System", *_system_lines(quantities[""], choice)])
    if result.warnings:
        blocks.append(["Warnings", *(line for text in result.warnings for line in _wrapped("  - ", printable(text)))])
    return "\n\n".join("\n".join(line.rstrip() for line in block) for block in blocks)


def as_html(result: Lookup, lead: str = "", with_components: bool = True) -> str:
    layout, quantities, choice = result._layout, quantities_by_component(result), UnitChoice()
    parts = [f"<h3>{escape(layout.title)}</h3>", *([f"<p>{escape(lead)}</p>"] if lead else [])]
    units = (
        f"{name} [{unit}]" if unit else name for name, unit in zip(_STATE_NAMES, _state_units(choice), strict=True)
    )
    header = ("", "state", *units)
    for circuit in circuits_of(result):
        rows = [
            (str(stream.number), stream.port, *cells) for stream, cells in _state_cells(result, circuit, choice).items()
        ]
        parts.append(_html_table(_heading(circuit), header, rows, text_columns=2))
    if layout.components and with_components:
        rows = [
            (name, kind, ", ".join(_assignments(quantities[name], choice))) for name, kind in layout.components.items()
        ]
        parts.append(_html_table("Components (* given)", ("name", "type", "values"), rows, text_columns=3))
    if quantities[""]:
        rows = [(each.name, _marked(each, choice), each.doc) for each in quantities[""]]
        parts.append(_html_table("System", ("name", "value", "meaning"), rows, text_columns=3))
    if result.warnings:
        parts += ["<h4>Warnings</h4><ul>", *(f"<li>{escape(text)}</li>" for text in result.warnings), "</ul>"]
    return "\n".join(["<div>", *parts, "</div>"])


def ranges(trajectory: Lookup, names: Sequence[str], units: Units = None) -> str:
    """A table of each quantity's first and last value, and of its range over the run."""
    rows, choice = [("", "start", "end", "range")], UnitChoice(units)
    for name in dict.fromkeys(names):
        values, unit = trajectory[name], find_entry(trajectory._layout, name).unit
        cells = (with_unit(each, unit, 4, choice, name) for each in (values[0], values[-1], np.ravel(values)))
        name, start, end, extent = map(printable, (name, *cells))
        rows.append((name, start, end, extent))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def printable(text: str) -> str:
    """The text in characters that standard output can encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if not "°".encode(encoding, "ignore"):
        text = text.replace("°", "deg")
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _heading(circuit: Circuit) -> str:
    return f"{circuit.fluid.label}, {'closed' if circuit.closed else 'open'} circuit"


def _state_scales(choice: UnitChoice) -> tuple[Scale, ...]:
    m_flow, T, h = map(choice.scale, ("kg/s", "K", "J/kg"))
    return m_flow, choice.absolute_pressure(), T, h, choice.specific_entropy()


def _state_units(choice: UnitChoice) -> tuple[str, ...]:
    return *(re.sub(r"/\((\S+) (\S+)\)", r"/\1/\2", scale.label) for scale in _state_scales(choice)), ""


def _state_cells(result: Lookup, circuit: Circuit, choice: UnitChoice) -> dict[Stream, tuple[str, ...]]:
    streams = circuit.streams
    flow, pressure, *scales = _state_scales(choice)
    flowing = [stream.m_flow if abs(stream.m_flow) > NO_FLOW else 0 for stream in streams]
    flows = _aligned([flow(m_flow) for m_flow in flowing], least=_decimals(flow, 1e-4))
    pressures = _aligned([pressure(result[f"{stream.port}.p"]) for stream in streams], least=_decimals(pressure, 100))
    cells: dict[Stream, tuple[str, ...]] = {}
    for stream, m_flow, p in zip(streams, flows, pressures, strict=True):
        T, h, s = (
            f"{scale(result[f'{stream.port}.{name}']):z.{_decimals(scale, step)}f}"
            for name, scale, step in zip("Ths", scales, (0.01, 100, 0.1), strict=True)
        )
        state = phase(result, stream.port).replace("supercritical", "supercrit.")
        if state == "two-phase":
            state = f"{result[f'{stream.port}.x']:z.3f}"
        elif f"{stream.port}.RH" in result:
            state = f"RH {result[f'{stream.port}.RH']:z.2f}"
        cells[stream] = m_flow, p, T, h, s, state
    return cells


def _decimals(scale: Scale, step: float) -> int:
    """As many as it takes to show a step of about this size in SI."""
    return max(0, round(-math.log10(step * scale.factor)))


def _aligned(values: list[float], least: int) -> list[str]:
    """All with as many decimals as it takes to show three digits of the smallest."""
    needed = [2 - math.floor(math.log10(abs(value))) if value else 0 for value in values]
    decimals = max([least, *(count for count in needed if count <= _MOST_DECIMALS)])
    pairs = zip(values, needed, strict=True)
    return [f"{value:.{decimals}f}" if count <= decimals else f"{value:.2e}" for value, count in pairs]


def _state_lines(result: Lookup, circuits: list[Circuit], choice: UnitChoice) -> list[str]:
    streams = [stream for circuit in circuits for stream in circuit.streams]
    digits = len(str(len(streams)))
    names = {stream: printable(f"{stream.number:{digits}} {stream.port}") for stream in streams}
    cells = {stream: row for circuit in circuits for stream, row in _state_cells(result, circuit, choice).items()}
    header = [_STATE_NAMES, tuple(map(printable, _state_units(choice)))]
    widths = [max(map(len, column)) for column in zip(*header, *cells.values(), strict=True)]
    longest = max(map(len, names.values()))
    gap = 2 if longest + sum(widths) + 2 * len(widths) <= _WIDTH else 1
    room = max(len("States"), min(longest, _WIDTH - sum(widths) - gap * len(widths)))

    def row(name: str, values: Sequence[str]) -> list[str]:
        numbers = "".join(value.rjust(width + gap) for value, width in zip(values, widths, strict=True))
        return [name.ljust(room) + numbers] if len(name) <= room else [name, " " * room + numbers]

    lines = row("States", header[0]) + row("", header[1])
    for circuit in circuits:
        lines.append(printable(_heading(circuit)))
        lines += [line for stream in circuit.streams for line in row(names[stream], cells[stream])]
    return lines


def _marked(quantity: Quantity, choice: UnitChoice) -> str:
    return with_unit(quantity.value, quantity.unit, choice=choice, name=quantity.name) + "*" * quantity.given


def _assignments(quantities: list[Quantity], choice: UnitChoice) -> list[str]:
    return [f"{quantity.name} = {_marked(quantity, choice)}" for quantity in quantities]


def _grid(items: Iterable[str]) -> list[str]:
    lines: list[str] = []
    for item in map(printable, items):
        start = 2 + _CELL * math.ceil(len(lines[-1]) / _CELL) if lines else _WIDTH
        if start + len(item) <= _WIDTH:
            lines[-1] = lines[-1].ljust(start) + item
        else:
            lines.append(f"  {item}")
    return lines


def _system_lines(quantities: list[Quantity], choice: UnitChoice) -> list[str]:
    items = [printable(f"  {each}  ") for each in _assignments(quantities, choice)]
    width = min(max(map(len, items)), _WIDTH // 2)
    lines = []
    for item, quantity in zip(items, quantities, strict=True):
        doc = printable(quantity.doc)
        lines += _wrapped(item.ljust(width), doc) if doc and len(item) <= width else [item, *_wrapped(" " * width, doc)]
    return lines


def _wrapped(lead: str, text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead), break_long_words=False)


def _html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ["left"] * text_columns + ["right"] * (len(cells) - text_columns)
        pairs = zip(sides, map(escape, cells), strict=True)
        return "<tr>" + "".join(f'<{tag} style="text-align:{side}">{cell}</{tag}>' for side, cell in pairs) + "</tr>"

    body = "\n".join(row("td", cells) for cells in rows)
    return f"<h4>{escape(caption)}</h4>\n<table><thead>{row('th', header)}</thead><tbody>\n{body}\n</tbody></table>"
