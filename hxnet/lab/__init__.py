"""Measured data and users' tables."""

from hxnet.lab.assessment import assess
from hxnet.lab.exchanger import reduce_exchanger
from hxnet.lab.fitting import fit_correlation
from hxnet.lab.frames import read_table
from hxnet.lab.heated_tube import reduce_tube
from hxnet.lab.reduction import Reduction
from hxnet.lab.wilson import WilsonPlot, wilson_plot

__all__ = [
    "Reduction",
    "WilsonPlot",
    "assess",
    "fit_correlation",
    "read_table",
    "reduce_exchanger",
    "reduce_tube",
    "wilson_plot",
]
