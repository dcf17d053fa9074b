"""Laws of heat transfer, friction and void fraction that work on numbers, arrays and CasADi symbols."""

# Importing a module enters its laws in the catalogue.
from hxnet.correlations import boiling, friction, shah, single_phase, void  # noqa: F401
from hxnet.correlations.duct import Duct
from hxnet.correlations.flows import SinglePhaseFlow, TwoPhaseFlow
from hxnet.correlations.law import Correlation, available, correlation

__all__ = ["Correlation", "Duct", "SinglePhaseFlow", "TwoPhaseFlow", "available", "correlation"]
