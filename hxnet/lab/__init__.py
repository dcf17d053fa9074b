"""Measured data and users' tables."""

from hxnet.lab.assessment import assess
from hxnet.lab.fitting import fit_correlation
from hxnet.lab.frames import read_table

__all__ = ["assess", "fit_correlation", "read_table"]
