"""Simulations as users ask for them."""
