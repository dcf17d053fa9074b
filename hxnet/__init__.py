"""Acausal modelling of thermal-fluid systems in plain Python."""

from hxnet import _checkout
from hxnet.errors import ConvergenceError, FluidError, HxnetError, SpecificationError, UnphysicalError
from hxnet.fluids import Fluid, HumidAir
from hxnet.model import (
    AirPort,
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
from hxnet.results.loading import load
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.solvers.check import check
from hxnet.solvers.initial import Rest
from hxnet.solvers.inputs import Ramp, Sine, Step, Table
from hxnet.solvers.steady import solve
from hxnet.solvers.transient import simulate
from hxnet.studies.off_design import off_design

__all__ = [
    "AirPort",
    "ConvergenceError",
    "Eq",
    "Equations",
    "Fluid",
    "FluidError",
    "FluidPort",
    "HeatPort",
    "HumidAir",
    "HxnetError",
    "Input",
    "Model",
    "Option",
    "Output",
    "Parameter",
    "Ramp",
    "Require",
    "Rest",
    "Result",
    "Sine",
    "SpecificationError",
    "Step",
    "System",
    "Table",
    "Trajectory",
    "UnphysicalError",
    "Variable",
    "check",
    "der",
    "load",
    "off_design",
    "signed_root",
    "simulate",
    "solve",
    "upwind",
]

_checkout.find_subpackages()
