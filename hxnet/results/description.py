"""A layout as the plain data of a saved file. The keys are the format's, whatever the classes call their fields."""

from contextlib import suppress
from typing import Any

import numpy as np

from hxnet.errors import FluidError
from hxnet.fluids import Fluid, HumidAir
from hxnet.fluids.names import canonical, label_for
from hxnet.results.layout import Entry, Layout, PortInfo

_NONE = type(None)
_HUMID_AIR = "humid air"
_AT_EVERY_PORT = ("p", "m_flow", "h", "T", "s")


class Malformed(Exception):
    """The data are not as the format prescribes."""


def describe(layout: Layout) -> dict[str, Any]:
    return {
        "title": layout.title,
        "quantities": [
            {
                "name": name,
                "length": entry.length,
                "unit": entry.unit,
                "doc": entry.doc,
                "role": entry.role,
                "given": entry.given,
                "default": np.asarray(entry.default).tolist(),
            }
            for name, entry in sorted(layout.entries.items(), key=lambda item: item[1].start)
        ],
        "components": [{"name": name, "type": kind} for name, kind in layout.components.items()],
        "ports": [
            {
                "name": name,
                **_fluid_names(port.fluid),
                "direction": port.direction,
                "circuit": port.circuit,
                "passage": port.passage,
            }
            for name, port in layout.ports.items()
        ],
        "links": [{"components": link[:2], "ports": link[2:4], "kind": link[4]} for link in layout.links],
        "junctions": layout.junctions,
    }


def _fluid_names(fluid: Any) -> dict[str, str]:
    if isinstance(fluid, HumidAir):
        return {"fluid": _HUMID_AIR}
    is_shown_so_anyway = fluid.label == label_for(fluid.name, fluid.name)
    return {"fluid": fluid.name} | ({} if is_shown_so_anyway else {"fluid_label": fluid.label})


def layout_of(data: dict[str, Any]) -> tuple[Layout, int]:
    """The layout, and the number of values that it places."""
    entries, width = {}, 0
    for record in field(data, "quantities", list):
        name, entry = field(record, "name", str), _entry(record, width)
        if name in entries:
            raise Malformed(f"{name} occurs twice")
        entries[name] = entry
        width += 1 if entry.length is None else entry.length
    layout = Layout(
        title=field(data, "title", str),
        entries=entries,
        components={field(each, "name", str): field(each, "type", str) for each in field(data, "components", list)},
        links=tuple(map(_link, field(data, "links", list))),
        ports=_ports(field(data, "ports", list)),
        junctions=tuple(map(texts, field(data, "junctions", list))),
    )
    _check_references(layout)
    return layout, width


def field(record: Any, key: str, *types: type) -> Any:
    if not isinstance(record, dict) or key not in record or type(record[key]) not in types:
        raise Malformed(f"{key!r} is missing or of the wrong type")
    return record[key]


def texts(items: Any) -> tuple[str, ...]:
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise Malformed("a list of names or warnings holds something else")
    return tuple(items)


def _choice(record: Any, key: str, *choices: str) -> Any:
    if field(record, key, str) not in choices:
        raise Malformed(f"{key!r} is none of {', '.join(choices)}")
    return record[key]


def _entry(record: Any, start: int) -> Entry:
    length, default = field(record, "length", int, _NONE), field(record, "default", float, int, list, _NONE)
    if length is not None and length < 0:
        raise Malformed("an array has a negative length")
    if isinstance(default, list):
        if not all(type(each) in (float, int) for each in default):
            raise Malformed("a default is not a number")
        default = np.array(default, dtype=float)
    return Entry(
        start=start,
        length=length,
        unit=field(record, "unit", str, _NONE),
        doc=field(record, "doc", str),
        role=_choice(record, "role", "parameter", "variable", "hidden"),
        given=field(record, "given", bool),
        default=default,
    )


def _link(record: Any) -> tuple[str, str, str, str, str]:
    (tail, head), (tail_port, head_port) = (texts(field(record, key, list)) for key in ("components", "ports"))
    return tail, head, tail_port, head_port, _choice(record, "kind", "fluid", "heat", "signal")


def _ports(records: list[Any]) -> dict[str, PortInfo]:
    # What a user can supply are transport properties, which only a model's equations read.
    return {
        field(record, "name", str): PortInfo(
            fluid=_fluid(record),
            direction=_choice(record, "direction", "in", "out"),
            circuit=field(record, "circuit", int),
            passage=field(record, "passage", str, int),
        )
        for record in records
    }


def _fluid(record: Any) -> Any:
    name = field(record, "fluid", str)
    if name == _HUMID_AIR:
        return HumidAir()
    # The name decides. The label, which came with version 3, counts only while it is a spelling of that fluid.
    with suppress(FluidError):
        if isinstance(label := record.get("fluid_label"), str) and canonical(label) == name:
            return Fluid(label)
    return Fluid(name)


def _check_references(layout: Layout) -> None:
    missing = {f"{port}.{name}" for port in layout.ports for name in _AT_EVERY_PORT} - layout.entries.keys()
    for tail, head, *ports, kind in layout.links:
        missing |= {tail, head} - layout.components.keys()
        missing |= set(ports) - layout.ports.keys() if kind == "fluid" else set()
    for junction in layout.junctions:
        if not junction:
            raise Malformed("a junction is empty")
        missing |= set(junction) - layout.ports.keys() if junction[0] in layout.ports else set()
    if missing:
        raise Malformed(f"it refers to {min(missing)}, which it does not have")
