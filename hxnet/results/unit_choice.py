"""The units in which a result is shown: those that the user names, US units, or else the usual ones."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError

Units = Iterable[str] | str | None

_US = "US"
_US_UNITS = (
    *("psi", "degF", "lb/h", "Btu/h", "Btu/lb", "Btu/(lb degF)", "Btu", "Btu/degF", "Btu/(h degF)", "h degF/Btu"),
    *("ft", "ft^2", "ft^3", "lb", "lb/ft^3", "ft^3/lb", "ft/s", "cfm", "psi/ft", "lb/(h ft^2)", "lb/(ft h)", "lbf/ft"),
    *("Btu/(h ft)", "Btu/(h ft^2)", "Btu/(h ft degF)", "Btu/(h ft^2 degF)", "h ft^2 degF/Btu", "lbf", "degF/s"),
)
_IN_THOUSANDS_FROM = dict.fromkeys(("W", "W/K", "J", "J/K", "J/(kg K)", "W/m^2", "W/(m^2 K)"), 1e3) | {"Btu/h": 1e4}
# For the eye: the unit for values that all lie below a limit in SI, as the pressure drops of air do.
_SMALLER = {"bar": ("Pa", 1000.0), "psi": ("inH2O", 1000.0), "ft": ("in", 0.3048)}
ROUND_OFF = {"K": 1e-7, units.TEMPERATURE_DIFFERENCE: 1e-7, "Pa": 1e-6, "W": 1e-7}


class Scale(NamedTuple):
    """Calling it takes values from SI to the unit of its label."""

    label: str
    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, value: Any) -> Any:
        return value * self.factor + self.offset

    def to_si(self, value: Any) -> Any:
        return (value - self.offset) / self.factor


class UnitChoice:
    """Expresses each quantity in the first of the wanted units that fits it. "US" stands for a whole set."""

    def __init__(self, wanted: Units = None) -> None:
        if isinstance(wanted, str):
            wanted = [_US if wanted.upper() == _US else wanted]
        listed = list(wanted) if isinstance(wanted, Iterable) and not isinstance(wanted, dict) else wanted
        self._wanted = [] if listed is None else listed
        if not isinstance(self._wanted, list) or not all(isinstance(unit, str) for unit in self._wanted):
            raise SpecificationError(f"units takes a list such as ['bar', 'degC', 'kW'], or 'US', not {wanted!r}.")
        for unit in self._wanted:
            if unit != _US:
                units.require_known(unit, "units")
        self._chosen: dict[str | None, str | None] = {}

    def __contains__(self, unit: str) -> bool:
        return unit in self._wanted

    def express(self, value: Any, declared: str | None, name: str = "") -> tuple[Any, str]:
        """For tables of numbers: the value and the name of its unit, which is SI unless another was asked for."""
        unit = self._unit(declared)
        if unit is None:
            return value, units.label(declared)
        if declared == units.TEMPERATURE_DIFFERENCE and units.express(0.0, "K", unit, "units") != 0:
            is_celsius = math.isclose(units.express(1.0, declared, unit, "units"), 1)
            unit = "K" if is_celsius else "delta_degF"
        return units.express(value, declared, unit, name), unit

    def scale(self, declared: str | None, values: Any = math.nan, name: str = "") -> Scale:
        """For text and plots. Unless the user named the unit itself, it suits the size of the values."""
        unit, sizes = self._unit(declared), np.abs(np.ravel(values))
        largest = max(sizes[~np.isnan(sizes)], default=0.0)
        scale = Scale(*units.customary(declared)) if unit is None else self._scale(declared, unit, name)
        if unit in self._wanted:
            return scale
        smaller, limit = _SMALLER.get(scale.label, ("", 0.0))
        if ROUND_OFF.get(declared or "", 0) < largest < limit:
            return self._scale(declared, smaller, name)
        if scale(largest) >= _IN_THOUSANDS_FROM.get(scale.label, math.nan):
            return Scale(f"k{scale.label}", scale.factor / 1000)
        return scale

    def absolute_pressure(self) -> Scale:
        """That of a state, where psi alone would leave a reader in doubt."""
        scale = self.scale("Pa")
        return scale._replace(label="psia") if scale.label == "psi" else scale

    def specific_entropy(self) -> Scale:
        return self.scale("J/(kg K)", 1000)

    def _unit(self, declared: str | None) -> str | None:
        if declared not in self._chosen:
            us_units = () if declared == "m^3/h" else _US_UNITS  # Kv is defined in its unit
            wanted = (unit for each in self._wanted for unit in (us_units if each == _US else (each,)))
            self._chosen[declared] = next((unit for unit in wanted if _fits(unit, declared)), None)
        return self._chosen[declared]

    @staticmethod
    def _scale(declared: str | None, unit: str, name: str) -> Scale:
        zero, far = (units.express(value, declared, unit, name) for value in (0.0, 2.0**20))
        return Scale(unit.replace("degF", "°F").replace("degC", "°C"), (far - zero) / 2.0**20, zero)


def _fits(unit: str, declared: str | None) -> bool:
    try:
        units.express(1.0, declared, unit, "units")
    except SpecificationError:
        return False
    return not (declared == "K" and unit.startswith("delta_"))
