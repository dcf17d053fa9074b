"""Measured data and users' tables."""

from hxnet.lab.frames import read_table

__all__ = ["read_table"]
