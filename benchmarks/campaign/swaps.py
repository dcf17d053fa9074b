"""Random exchanges of one specification for another."""

from random import Random

from campaign.ledger import Quantities
from campaign.sensitivity import Linearisation
from campaign.tolerances import kind

CLEAR_OF_SATURATION = 0.5  # K
_SATURATED = 1e-6  # K
_ATTEMPTS = 200

# The kind is drawn before the name, or the many port states would crowd out the one COP.
_KINDS = (
    *[("UA",)] * 3,
    *[("T",), ("p",), ("P", "P_net")] * 2,
    *[("m_flow",), ("Q",), ("Kv",), ("pressure_ratio",), ("COP", "efficiency"), ("x",)],
    *[("T_dew", "T_bubble"), ("superheat", "subcooling")],
)


def can_be_given(name: str, reference: Quantities) -> bool:
    value = reference[name]
    if kind(name) in ("superheat", "subcooling"):
        return value > -_SATURATED
    if kind(name) == "x":
        return 0 <= value <= 1
    port = name.removesuffix(".T")
    port = port if f"{port}.x" in reference else _PORT_FED_BY.get(port, port)
    if kind(name) == "T" and f"{port}.x" in reference:
        clearance = max(reference[f"{port}.superheat"], reference[f"{port}.subcooling"])
        return clearance > CLEAR_OF_SATURATION or 0.02 < reference[f"{port}.x"] < 0.98
    return True


_PORT_FED_BY = {
    "heat_source": "evaporator.hot.inlet",
    "coolant": "condenser.cold.inlet",
    "water": "gas_cooler.cold.inlet",
}


def draw_swaps(
    rng: Random, count: int, usual: list[str], reference: Quantities, linearisation: Linearisation
) -> list[tuple[str, str]]:
    """Up to `count` pairs of a freed and a fixed name, such that the specifications stay well posed."""
    candidates = [name for name in reference if name not in usual and can_be_given(name, reference)]
    pools = [pool for kinds in _KINDS if (pool := [name for name in candidates if kind(name) in kinds])]
    given, swaps = list(usual), []
    for _ in range(_ATTEMPTS):
        if len(swaps) == count:
            break
        fixed = rng.choice(rng.choice(pools))
        removable = [name for name in given if name in usual and _can_be_freed(name, reference)]
        for freed in rng.sample(removable, len(removable)):
            trial = [fixed if name == freed else name for name in given]
            if fixed not in given and linearisation.widened_tolerances(trial):
                given = trial
                swaps.append((freed, fixed))
                break
    return swaps


def _can_be_freed(name: str, reference: Quantities) -> bool:
    """Not a zero whose slightest error would make the answer infeasible: a pressure gain, or vapour in the pump."""
    on_the_edge = kind(name) == "dp" or name == "pump.inlet.subcooling"
    return not (on_the_edge and abs(reference[name]) < _SATURATED)
