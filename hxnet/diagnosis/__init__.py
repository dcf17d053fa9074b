"""Failures put into words."""
