"""Which quantities of a result are worth showing, and how their values are written."""

import math
from typing import Any, NamedTuple

import numpy as np

from hxnet.results.lookup import Lookup
from hxnet.results.unit_choice import ROUND_OFF, UnitChoice

UNDEFINED = "-"
_MOST_IN_FULL = 9  # quantities of one component
# The built-in pressure ratio, which dp already shows. Its name does not tell it from a machine's or a user's own.
_RESTATES_DP = "outlet over inlet pressure, in place of dp"


class Quantity(NamedTuple):
    """A quantity by its name within its component."""

    name: str
    value: Any
    unit: str | None
    doc: str
    is_parameter: bool
    given: bool
    default: float | None


def quantities_by_component(result: Lookup) -> dict[str, list[Quantity]]:
    """What a reader wants to know beside the states. The systems' own quantities are under the empty name."""
    layout = result._layout
    found: dict[str, list[Quantity]] = {name: [] for name in ("", *layout.components)}
    for name in result:
        entry, component = layout.entries[name], name
        while component not in found:
            component = component.rpartition(".")[0]
        local = name.removeprefix(f"{component}.")
        is_parameter = entry.role == "parameter"
        quantity = Quantity(local, result[name], entry.unit, entry.doc, is_parameter, entry.given, entry.default)
        if name.rpartition(".")[0] in layout.ports:
            wanted = quantity.given
        else:
            wanted = not component or _describes_component(quantity)
        if wanted:
            found[component].append(quantity)
    return {name: _abridged(each) if name and len(each) > _MOST_IN_FULL else each for name, each in found.items()}


def _abridged(quantities: list[Quantity]) -> list[Quantity]:
    """Without what was left at its default, what is switched off, and what inner parts take from their owner."""
    own_sizes = [
        (each.unit, abs(each.value)) for each in quantities if "." not in each.name and not np.ndim(each.value)
    ]

    def is_kept(quantity: Quantity) -> bool:
        name, value, unit = quantity[:3]
        if quantity.given:
            return not np.all(value == (quantity.default or 0)) or (quantity.default is None and unit == "W")
        if unit == "J":  # stored energy counts from an arbitrary zero
            return False
        if "." not in name:
            return quantity.is_parameter or unit != "W" or abs(value) > ROUND_OFF["W"]
        is_repeat = any(unit == other and math.isclose(abs(value), size, rel_tol=1e-6) for other, size in own_sizes)
        return not (quantity.is_parameter or is_repeat)

    return sorted(filter(is_kept, quantities), key=lambda each: ("." in each.name, not each.given))


def _describes_component(quantity: Quantity) -> bool:
    depth = quantity.name.count(".")
    if depth and not np.any(np.abs(quantity.value) > 1e-12):
        return False
    if quantity.given:
        return True
    if np.ndim(quantity.value) or math.isnan(quantity.value):
        return False
    if quantity.doc == _RESTATES_DP:
        return False
    return depth == 0 or quantity.is_parameter or (depth == 1 and not quantity.name.endswith(".m_flow"))


def with_unit(value: Any, unit: str | None, digits: int = 5, choice: UnitChoice | None = None, name: str = "") -> str:
    """A value in its customary unit, or in the chosen one; an array as its range."""
    choice = choice or UnitChoice()
    scale = choice.scale(unit, value, name)
    if scale.label == "psi" and name.rpartition(".")[2] == "p":
        scale = choice.absolute_pressure()
    values = scale(np.atleast_1d(value))
    values = values[~np.isnan(values)]
    if not values.size:
        return UNDEFINED
    values = np.where(np.abs(values) < ROUND_OFF.get(unit or "", 0) * scale.factor, 0, values)
    ends = dict.fromkeys(number(end, digits) for end in (values.min(), values.max()))
    return f"{' to '.join(ends)} {scale.label}".rstrip()


def number(value: float, digits: int) -> str:
    return f"{value:.0f}" if 10**digits - 1 <= abs(value) < 1e9 else f"{value:z.{digits}g}"
