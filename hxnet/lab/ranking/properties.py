"""The saturation properties of measured points: the table's own, and for the rest those of the fluid."""

from collections.abc import Mapping

import numpy as np

from hxnet import units
from hxnet.errors import FluidError
from hxnet.fluids import Fluid, Saturation
from hxnet.fluids.estimates import Estimated
from hxnet.fluids.saturation import Missing
from hxnet.lab.ranking.roles import PROPERTIES, ROLES

_ALIKE = 1.3  # the factor within which two sources for one property of one fluid agree
_FIELDS = {"p": "p_sat", "T": "T_sat"} | {name: name for name in PROPERTIES}


def boiling_fluid(name: str) -> Fluid:
    fluid = Fluid(name)
    if fluid.is_gas:
        raise FluidError(f"{name} is known only as a gas, without its liquid.")
    if not fluid.has_dome:
        raise FluidError(f"{name} is known only as a liquid, without its vapour.")
    return fluid


def saturation_pressure(fluid: Fluid, role: str, level: np.ndarray) -> np.ndarray:
    """`level` has the values of `role`, which is p_sat or T_sat."""
    p = level
    if role == "T_sat":
        p = fluid.p_dew(level)
        for _ in range(6 * fluid.has_glide):  # the temperature is midway between bubble and dew
            p = fluid.p_dew(level + (fluid.T_dew(p) - fluid.T_bubble(p)) / 2)
    if np.any(p >= fluid.p_critical):
        raise FluidError(f"{fluid.label} does not boil at or above {units.show(fluid.p_critical, 'Pa')}.")
    fluid.T_dew(p)
    return p


def combined(own: Saturation | None, stated: Mapping[str, np.ndarray], gaps: list[str]) -> Saturation:
    """`stated` has values by role, which replace the fluid's `own`. The fluid does not fill the `gaps` among them."""
    fields = {} if own is None else dict(vars(own))
    for field, role in _FIELDS.items():
        if role in stated and (own is None or role in PROPERTIES):
            fields[field] = stated[role]
        elif own is None or role in gaps:
            fields[field] = Missing(f"It needs the {ROLES[role].meaning} {role}, which is not given.")
    return Saturation(**fields)


def unlike(own: Saturation, stated: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """By property, the points at which the stated value is far from the fluid's own."""
    found = {}
    for role in PROPERTIES:
        value = vars(own)[role]
        if role in stated and not isinstance(value, Missing | Estimated):
            found[role] = np.abs(np.log(stated[role] / value)) > np.log(_ALIKE)
    return {role: is_far for role, is_far in found.items() if is_far.any()}
