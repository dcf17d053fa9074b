"""Measured data and users' tables."""
