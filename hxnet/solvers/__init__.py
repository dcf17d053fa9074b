"""Solvers for assembled systems. None of them knows a particular component."""
