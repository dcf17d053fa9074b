"""Laws of heat transfer, friction and void fraction that work on numbers, arrays and CasADi symbols."""

# Importing a module enters its laws in the catalogue.
from hxnet.correlations import (  # noqa: F401
    boiling,
    friction,
    kim_mudawar,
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

__all__ = [
    "Correlation",
    "Duct",
    "SinglePhaseFlow",
    "TwoPhaseFlow",
    "available",
    "correlation",
    "flow_pattern",
    "plot_flow_pattern_map",
]
