"""Acausal modelling of thermal-fluid systems in plain Python."""

from hxnet import _checkout
from hxnet.errors import ConvergenceError, FluidError, HxnetError, SpecificationError, UnphysicalError
from hxnet.fluids import Fluid
from hxnet.model import (
    Eq,
    Equations,
    FluidPort,
    HeatPort,
    Input,
    Model,
    Option,
    Output,
    Parameter,
    Require,
    System,
    Variable,
    der,
    signed_root,
    upwind,
)
from hxnet.results.result import Result
from hxnet.solvers.check import check
from hxnet.solvers.steady import solve

__all__ = [
    "ConvergenceError",
    "Eq",
    "Equations",
    "Fluid",
    "FluidError",
    "FluidPort",
    "HeatPort",
    "HxnetError",
    "Input",
    "Model",
    "Option",
    "Output",
    "Parameter",
    "Require",
    "Result",
    "SpecificationError",
    "System",
    "UnphysicalError",
    "Variable",
    "check",
    "der",
    "signed_root",
    "solve",
    "upwind",
]

_checkout.find_subpackages()
