"""A result as rows of numbers in the units asked for."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from hxnet.deferred import pd
from hxnet.results.circuits import circuits_of, phase
from hxnet.results.lookup import Lookup
from hxnet.results.unit_choice import UnitChoice, Units

Row = tuple[str, float, str, bool]

COLUMNS = ("name", "value", "unit", "given")
_STATE_UNITS = {"m_flow": "kg/s", "p": "Pa", "T": "K", "h": "J/kg", "s": "J/(kg K)", "x": ""}


def element_rows(name: str, value: Any, unit: str, given: bool) -> list[Row]:
    if np.ndim(value):
        return [(f"{name}[{index}]", float(element), unit, given) for index, element in enumerate(value)]
    return [(name, float(value), unit, given)]


def rows(result: Lookup, wanted: Units) -> Iterator[Row]:
    choice = UnitChoice(wanted)
    for name in result:
        entry = result._layout.entries[name]
        yield from element_rows(name, *choice.express(result[name], entry.unit, name), entry.given)


def quantity_frame(result: Lookup, wanted: Units) -> "pd.DataFrame":
    return pd.DataFrame(list(rows(result, wanted)), columns=list(COLUMNS)).set_index("name")


def state_frame(result: Lookup, wanted: Units) -> "pd.DataFrame":
    choice, records = UnitChoice(wanted), []
    has_air = any(f"{port}.RH" in result for port in result._layout.ports)
    columns = _STATE_UNITS | ({"W": "", "RH": ""} if has_air else {})
    for index, circuit in enumerate(circuits_of(result), 1):
        for number, port, _, m_flow in circuit.streams:
            state = {name: _at_port(result, port, name) for name in columns} | {"m_flow": m_flow}
            values = (choice.express(state[name], unit)[0] for name, unit in columns.items())
            records.append((port, number, index, circuit.fluid.label, *values, phase(result, port)))
    frame = pd.DataFrame(records, columns=["port", "number", "circuit", "fluid", *columns, "phase"]).set_index("port")
    frame.attrs["units"] = {name: choice.express(0.0, unit)[1] for name, unit in columns.items()}
    return frame


def _at_port(result: Lookup, port: str, name: str) -> float:
    dotted = f"{port}.{name}"
    return math.nan if dotted not in result else result[dotted]  # noqa: SIM401
