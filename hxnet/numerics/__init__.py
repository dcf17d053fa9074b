"""Numerical methods. They know no model."""
