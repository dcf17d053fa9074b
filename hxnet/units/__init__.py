"""Reading and showing values with units. Inside hxnet a value is a plain number in its declared unit."""

from hxnet.units.conversion import (
    TEMPERATURE_DIFFERENCE,
    coherent,
    convert,
    express,
    is_declarable,
    is_difference,
    label,
    require_known,
    same,
)
from hxnet.units.values import CRYOGENIC, customary, read, require_declared, show

__all__ = [
    "CRYOGENIC",
    "TEMPERATURE_DIFFERENCE",
    "coherent",
    "convert",
    "customary",
    "express",
    "is_declarable",
    "is_difference",
    "label",
    "read",
    "require_declared",
    "require_known",
    "same",
    "show",
]
