"""How closely each kind of quantity must agree, and how far errors in the properties alone may shift it."""

from campaign.ledger import Quantities

TEMPERATURES = ("T", "T_dew", "T_bubble", "superheat", "subcooling", "pinch")
TEMPERATURE_ERROR = 0.01  # K

_RELATIVE_ERRORS = {"Q": 1e-4, "Kv": 3e-4} | dict.fromkeys(("P", "P_net", "COP", "efficiency"), 3e-4)


def kind(name: str) -> str:
    return name.rpartition(".")[2]


def is_compared(name: str, quantities: Quantities) -> bool:
    """Enthalpy has no natural zero; the others left out follow from p and T, and have no meaning in places."""
    if kind(name) == "x":
        return 0 < quantities[name] < 1
    return kind(name) not in ("h", "superheat", "subcooling", "T_dew", "T_bubble")


def tolerance(name: str, quantities: Quantities) -> float:
    if kind(name) in TEMPERATURES:
        return 0.05
    if kind(name) == "x":
        return 1e-3
    return _size(name, quantities) * (5e-3 if kind(name) == "UA" or name == "pump.P" else 1e-3)


def property_error(name: str, quantities: Quantities) -> float:
    """By how much a solver with properties good to 0.01 K and 0.05 % in density may misjudge a given quantity."""
    if kind(name) in TEMPERATURES:
        return TEMPERATURE_ERROR
    if kind(name) == "x":
        return 1e-4
    if kind(name) == "UA":
        mean_difference = quantities[name.removesuffix("UA") + "Q"] / quantities[name]
        return quantities[name] * (1e-3 + TEMPERATURE_ERROR / mean_difference)  # 0.1 % is for the discretisation
    return _size(name, quantities) * _RELATIVE_ERRORS.get(kind(name), 1e-5)


def _size(name: str, quantities: Quantities) -> float:
    return quantities[name.removesuffix("dp") + "inlet.p"] if kind(name) == "dp" else abs(quantities[name])
