"""Laws of heat transfer, friction and void fraction that work on numbers, arrays and CasADi symbols."""

# Importing a module enters its laws in the catalogue.
from hxnet.correlations import (  # noqa: F401
    boiling,
    friction,
    kim_mudawar,
    louvers,
    mikielewicz,
    plates,
    shah,
    single_phase,
    void,
    wojtan,
)
from hxnet.correlations.duct import Duct
from hxnet.correlations.flow_patterns import flow_pattern, plot_flow_pattern_map
from hxnet.correlations.flows import SinglePhaseFlow, TwoPhaseFlow
from hxnet.correlations.law import Correlation, available, correlation
from hxnet.correlations.louvers import LouveredFins
from hxnet.correlations.martinelli import martinelli_friction, martinelli_parameter
from hxnet.correlations.strip_fins import StripFins

__all__ = [
    "Correlation",
    "Duct",
    "LouveredFins",
    "SinglePhaseFlow",
    "StripFins",
    "TwoPhaseFlow",
    "available",
    "correlation",
    "flow_pattern",
    "martinelli_friction",
    "martinelli_parameter",
    "plot_flow_pattern_map",
]
