"""Reading and showing values with units. Inside hxnet a value is a plain number in its declared unit."""

import math
import re
from functools import cache, lru_cache
from numbers import Real
from typing import Any

import numpy as np

from hxnet.errors import SpecificationError

TEMPERATURE_DIFFERENCE = "delta_K"
CRYOGENIC = 150.0  # K; a temperature below this is more often a plain number that was meant in °C

_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan\b|inf\b))\s*(.*?)\s*", re.IGNORECASE)
_BARE_EXPONENT = re.compile(r"(?<![A-Za-z])([cdm]?m|ft|in)([23])")
_SI_UNITS = {"m", "kg", "s", "K", "mol", "A", "rad", "N", "Pa", "J", "W", "Hz", "V", "ohm", TEMPERATURE_DIFFERENCE}
# Loading pint takes longer than solving a cycle, so the commonest units do without it.
_COMMON = {
    "Pa": {"bar": 1e5, "mbar": 1e2, "kPa": 1e3, "MPa": 1e6, "atm": 101325.0},
    "W": {"kW": 1e3, "MW": 1e6},
    "W/K": {"kW/K": 1e3},
    "J/kg": {"kJ/kg": 1e3},
    "kg": {"g": 1e-3},
    "kg/s": {"g/s": 1e-3, "kg/h": 1 / 3600},
    "m": {"mm": 1e-3, "cm": 1e-2},
    "m^3": {"cm^3": 1e-6, "L": 1e-3},
    "s": {"min": 60.0, "h": 3600.0},
    "1/s": {"rpm": 1 / 60},
    "rad": {"deg": math.pi / 180},
    "K": {"degC": 1.0, "°C": 1.0},
    TEMPERATURE_DIFFERENCE: {"degC": 1.0, "°C": 1.0},
}
_SHOWN_AS = {
    "Pa": ("bar", 1e-5, 0.0),
    "K": ("°C", 1.0, -273.15),
    "J/kg": ("kJ/kg", 1e-3, 0.0),
    "rad": ("deg", 180 / math.pi, 0.0),
}


def read(value: Any, unit: str | None, name: str) -> Any:
    """A number, string, pint quantity or sequence of these, as a finite float or 1-D array in `unit`."""
    if type(value) is float and math.isfinite(value):
        return value
    number = _read(value, unit, name)
    if np.ndim(number) > 1:
        raise SpecificationError(f"{name} takes a number or a flat list of numbers, not a table.")
    if not np.isfinite(number).all():
        raise SpecificationError(f"{name} is {value}: give a finite number, or None to have it solved for.")
    return np.array(number, dtype=float) if np.ndim(number) else float(number)


def _read(value: Any, unit: str | None, name: str) -> Any:
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, str):
        match = _NUMBER_AND_UNIT.fullmatch(value.replace("\N{MINUS SIGN}", "-"))
        if not match or match[2].startswith(","):
            raise SpecificationError(f"{name}: cannot read {value!r}. Write a number and a unit, such as '2.5 bar'.")
        return convert(float(match[1]), match[2], unit, name) if match[2] else float(match[1])
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return convert(np.asarray(value.magnitude, dtype=float), format(value.units, "D"), unit, name)
    if isinstance(value, list | tuple):
        return np.array([read(item, unit, name) for item in value])
    if hasattr(value, "__array__") and np.asarray(value).dtype.kind in "fiu":
        return np.asarray(value, dtype=float)
    raise SpecificationError(f"{name} takes a number, a string such as '5 kW' or a pint quantity, not {value!r}.")


def convert(value: Any, from_unit: str, declared: str | None, name: str) -> Any:
    """From a user's unit to the unit that `name` is declared in."""
    factor, offset = _conversion(from_unit, declared, name)
    return value * factor + offset


def express(value: Any, declared: str | None, to_unit: str, name: str) -> Any:
    """From the unit that `name` is declared in to a user's unit."""
    factor, offset = _conversion(to_unit, declared, name)
    return (value - offset) / factor


def customary(unit: str | None) -> tuple[str, float, float]:
    """The unit that engineers read most easily, with the factor and offset that lead to it."""
    return _SHOWN_AS.get(unit or "", (label(unit), 1.0, 0.0))


def label(unit: str | None) -> str:
    """A declared unit as it is printed."""
    return "K" if unit == TEMPERATURE_DIFFERENCE else unit or ""


def show(value: Any, unit: str | None) -> str:
    """A value with its unit, for messages."""
    if unit == "K" and not np.ndim(value) and value < CRYOGENIC:
        return f"{value:.5g} K ({value - 273.15:.5g} °C)"
    text, factor, offset = customary(unit)
    numbers = [f"{number:.5g}" for number in np.round(np.atleast_1d(value) * factor + offset, 12)]
    listed = numbers[0] if len(numbers) == 1 else f"[{numbers[0]}, ..., {numbers[-1]}]"
    return f"{listed} {text}".rstrip()


def is_declarable(unit: str) -> bool:
    """Whether it is a coherent SI unit, or that of Kv."""
    return unit == "m^3/h" or _SI_UNITS.issuperset(re.findall(r"[^\d\s*/^()²³·.-]+", unit))


def same(first: str, second: str) -> bool:
    """Whether a number in one declared unit is the same number in the other."""
    try:
        return first == second or bool(np.allclose(_conversion(label(first), second, ""), (1, 0)))
    except SpecificationError:
        return False


@lru_cache(maxsize=1024)
def _conversion(text: str, declared: str | None, name: str) -> tuple[float, float]:
    if declared is None:
        raise SpecificationError(
            f"{name} has no declared unit. Use a plain number; or give its block or Output one, as in unit='K'."
        )
    if text == label(declared):
        return 1.0, 0.0
    if factor := _COMMON.get(declared, {}).get(text):
        return factor, 273.15 if declared == "K" else 0.0
    return _conversion_by_pint(text, declared, name)


def _conversion_by_pint(text: str, declared: str, name: str) -> tuple[float, float]:
    registry = _registry()
    source, target = parse(text, name), parse(label(declared), name)
    if source.dimensionality != target.dimensionality:
        wanted = f"is measured in {label(declared)}" if declared else "has no unit"
        hint = " For degrees Celsius write 'degC'." if text == "C" else ""
        raise SpecificationError(f"{name} {wanted}, so {text!r} is the wrong unit for it.{hint}")
    offset = registry.Quantity(0.0, source).to(target).magnitude
    factor = (registry.Quantity(1.0, source) - registry.Quantity(0.0, source)).to(target).magnitude
    if declared == TEMPERATURE_DIFFERENCE:
        offset = 0.0
    if declared == "1/s" and "radian" in str(registry.get_root_units(source)[1]):
        factor /= 2 * math.pi  # speeds count revolutions, where pint counts radians
    return factor, offset


def parse(text: str, name: str) -> Any:
    try:
        return _registry().parse_units(_BARE_EXPONENT.sub(r"\1^\2 ", text))
    except Exception:  # pint's parser raises errors of many unrelated types
        raise SpecificationError(f"{name}: {text!r} is not a known unit.") from None


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("@alias revolution = rev")
    registry.define("cubic_foot_per_minute = foot ** 3 / minute = cfm = CFM")
    return registry


def require_declared(noted: str | None, declared: str | None, name: str) -> None:
    """Refuse a DataFrame's column whose `attrs` say that it is not in the unit that plain numbers are taken in."""
    if noted and declared is not None and not same(noted, declared):
        raise SpecificationError(
            f"The frame's attrs give {name} in {noted}, but plain numbers are taken as SI. Convert the column if it "
            "is not in SI yet, and call frame.attrs.clear()."
        )
