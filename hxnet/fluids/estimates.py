"""Stand-ins for properties that CoolProp lacks, and the warning that goes with reading one."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from hxnet.fluids.arithmetic import Value
from hxnet.fluids.tables.boiling_medium import BoilingMedium
from hxnet.fluids.tables.medium import Medium

_COLLECTED: ContextVar[list[str]] = ContextVar("estimates")


class Estimated(NamedTuple):
    value: Value
    message: str

    def read(self, depth: int = 3) -> Value:
        if (collected := _COLLECTED.get(None)) is None:
            warnings.warn(self.message, stacklevel=depth)
        elif self.message not in collected:
            collected.append(self.message)
        return self.value


@contextmanager
def collecting_estimates(messages: list[str]) -> Iterator[None]:
    """Add the warnings to this list, for a result to carry, in place of issuing them."""
    token = _COLLECTED.set(messages)
    try:
        yield
    finally:
        _COLLECTED.reset(token)


def estimated_tension(name: str) -> str:
    return f"{name}: CoolProp lacks this fluid's surface tension, so it is estimated"


def doubtful_mixing(medium: Medium, name: str, quantity: str) -> str | None:
    """The warning for a transport property of a blend that the mixing rule was not made for."""
    if quantity == "cp" or not (isinstance(medium, BoilingMedium) and medium.has_unlike_components):
        return None
    return (
        f"{name}: its {quantity} comes from a mixing rule for similar refrigerants, which can be wrong by a "
        f"factor of three with water, alcohols, ammonia or very unlike components. Supply it with Fluid(..., "
        f"{quantity}=...), or for a liquid use a measured solution such as 'MEA-40%'"
    )


def brock_bird(medium: BoilingMedium, T: Value) -> Value:
    """Brock and Bird's (1955) surface tension, from the critical point and the normal boiling point."""
    p = max(101325.0, medium.p_min)  # what does not boil at 1 atm has its vapour pressure's slope taken higher up
    boiling, bar = medium.T.saturated(p)[1] / medium.T_critical, medium.p_critical / 1e5
    factor = 0.1196 * (1 + boiling * math.log(medium.p_critical / p) / (1 - boiling)) - 0.279
    return 1e-3 * factor * bar ** (2 / 3) * medium.T_critical ** (1 / 3) * (1 - T / medium.T_critical) ** (11 / 9)
