"""A result as rows of numbers in the units asked for."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from hxnet import units
from hxnet.deferred import pd
from hxnet.errors import SpecificationError
from hxnet.results.circuits import circuits_of, phase
from hxnet.results.lookup import Lookup

Units = Iterable[str] | str | None
Row = tuple[str, float, str, bool]

COLUMNS = ("name", "value", "unit", "given")
_STATE_UNITS = {"m_flow": "kg/s", "p": "Pa", "T": "K", "h": "J/kg", "s": "J/(kg K)", "x": ""}


class UnitChoice:
    """Expresses each quantity in the first of the wanted units that fits it."""

    def __init__(self, wanted: Units) -> None:
        self._wanted = [wanted] if isinstance(wanted, str) else [] if wanted is None else wanted
        if isinstance(self._wanted, Iterable) and not isinstance(self._wanted, dict):
            self._wanted = list(self._wanted)
        if not isinstance(self._wanted, list) or not all(isinstance(unit, str) for unit in self._wanted):
            raise SpecificationError(f"units takes a list such as ['bar', 'degC', 'kW'], not {wanted!r}.")
        for unit in self._wanted:
            if unit in ("C", "F"):
                raise SpecificationError(f"units: {unit!r} is not a temperature. Write 'deg{unit}'.")
            units.require_known(unit, "units")
        self._chosen: dict[str | None, str | None] = {}

    def express(self, value: Any, declared: str | None) -> tuple[Any, str]:
        """The value and the name of its unit."""
        if declared not in self._chosen:
            self._chosen[declared] = next((unit for unit in self._wanted if _fits(unit, declared)), None)
        unit = self._chosen[declared]
        if unit is None:
            return value, units.label(declared)
        if declared == units.TEMPERATURE_DIFFERENCE and units.express(0.0, "K", unit, "units") != 0:
            is_celsius = math.isclose(units.express(1.0, declared, unit, "units"), 1)
            return (value, "K") if is_celsius else (units.express(value, declared, unit, "units"), "delta_degF")
        return units.express(value, declared, unit, "units"), unit


def _fits(unit: str, declared: str | None) -> bool:
    try:
        units.express(1.0, declared, unit, "units")
    except SpecificationError:
        return False
    return not (declared == "K" and unit.startswith("delta_"))


def element_rows(name: str, value: Any, unit: str, given: bool) -> list[Row]:
    if np.ndim(value):
        return [(f"{name}[{index}]", float(element), unit, given) for index, element in enumerate(value)]
    return [(name, float(value), unit, given)]


def rows(result: Lookup, wanted: Units) -> Iterator[Row]:
    choice = UnitChoice(wanted)
    for name in result:
        entry = result._layout.entries[name]
        yield from element_rows(name, *choice.express(result[name], entry.unit), entry.given)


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
            records.append((port, number, index, circuit.fluid.name, *values, phase(result, port)))
    frame = pd.DataFrame(records, columns=["port", "number", "circuit", "fluid", *columns, "phase"]).set_index("port")
    frame.attrs["units"] = {name: choice.express(0.0, unit)[1] for name, unit in columns.items()}
    return frame


def _at_port(result: Lookup, port: str, name: str) -> float:
    dotted = f"{port}.{name}"
    return math.nan if dotted not in result else result[dotted]  # noqa: SIM401
