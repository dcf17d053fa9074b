"""Why a state is outside a fluid's range, in words."""

import math

from hxnet.fluids.names import GAS, is_blend
from hxnet.fluids.tables.boiling_medium import BoilingMedium
from hxnet.fluids.tables.compressible import GasMedium
from hxnet.fluids.tables.liquid import LiquidMedium
from hxnet.fluids.tables.medium import Medium, label

_VACUUM = 1e3  # Pa. A lower pressure is more likely a mistake than a gas's.
_ORDINARY = {
    "p_min": "the lowest tabulated pressure",
    "p_max": "the highest tabulated pressure",
    "T_min": "the lowest tabulated temperature",
    "T_max": "the highest tabulated temperature",
}


def pressure_fault(medium: Medium, name: str, p: float) -> str | None:
    """A clause that says which limit the pressure breaks; None if it breaks none."""
    if math.isnan(p):
        return f"the pressure of {name} is not a number"
    if medium.p_min <= p <= medium.p_max:
        return None
    side, limit, bound = ("below", "p_min", medium.p_min) if p < medium.p_min else ("above", "p_max", medium.p_max)
    digits = next((n for n in range(3, 17) if f"{p / 1e5:.{n}g}" != f"{bound / 1e5:.{n}g}"), 17)
    given, allowed = (float(f"{value / 1e5:.{digits}g}") for value in (p, bound))
    meaning = medium.limit_name(limit) or _ORDINARY[limit]
    clause = f"{given:.15g} bar is {side} {meaning} of {name}, {allowed:.15g} bar"
    if isinstance(medium, BoilingMedium) and is_blend(medium.name) and _VACUUM < p < medium.p_min:
        return f"{clause}. If it stays a gas, name it {GAS + medium.name!r}"
    return clause


def state_fault(medium: Medium, name: str, p: float, h: float) -> str | None:
    """A clause that says which limit the state breaks; None if it breaks none."""
    if fault := pressure_fault(medium, name, p):
        return fault
    if math.isnan(h):
        return f"the state of {name} is not a number"
    h_min, h_max = medium.h_limits(p)
    if h_min <= h <= h_max:
        return None
    side, limit, h_bound = ("below", "T_min", h_min) if h < h_min else ("above", "T_max", h_max)
    T, T_bound = medium.T(p, h), medium.T(p, h_bound)
    return _temperature_fault(name, T, side, medium.limit_name(limit, T_bound) or _ORDINARY[limit], T_bound)


def saturation_fault(medium: Medium, T: float, lowest: float, highest: float, name: str = "") -> str:
    """A clause that says why there is no saturation pressure for a temperature."""
    name = name or label(medium.name)
    if math.isnan(T):
        return f"the temperature of {name} is not a number"
    if highest < T:
        return _temperature_fault(name, T, "above", "the end of the saturation line", highest)
    meaning = medium.limit_name("p_min") or "the lowest tabulated saturation temperature"
    return _temperature_fault(name, T, "below", meaning, lowest)


def phase_fault(medium: Medium, p: float, T: float, line: float, name: str = "") -> str:
    """A clause that says which change of phase the tables leave out, at a state that is past the line."""
    at, name = f"at {p / 1e5:.4g} bar,", name or label(medium.name)
    if isinstance(medium, LiquidMedium):
        clause = _temperature_fault(name, T, "above", "the boiling point", line)
        return f"{at} {clause}. It would boil, but is treated as a liquid"
    clause = _temperature_fault(name, T, "below", "the dew point", line)
    if isinstance(medium, GasMedium):
        return f"{at} {clause}. Some of it would condense, but it is treated as a gas, without that latent heat"
    return f"{at} {clause}. Its two phases are not resolved at so high a pressure"


def _temperature_fault(name: str, T: float, side: str, meaning: str, bound: float) -> str:
    """A clause that sets a temperature beside its limit, with digits enough to tell them apart."""
    celsius, allowed = T - 273.15, bound - 273.15
    digits = next((n for n in range(1, 6) if round(celsius, n) != round(allowed, n)), 6)
    if not 0 < T < 1e5:
        return f"the state is far {side} {meaning} of {name}, {allowed:z.1f} °C"
    return f"{celsius:z.{digits}f} °C is {side} {meaning} of {name}, {allowed:z.{digits}f} °C"
