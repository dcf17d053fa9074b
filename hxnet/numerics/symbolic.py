"""Vectors of CasADi expressions, and what they depend on."""

import casadi as ca

CROWDED = 30  # a row with more entries gets special treatment


def column(parts: list[ca.SX]) -> ca.SX:
    whole = ca.vcat([ca.SX(0, 1), *parts])
    return whole if whole.is_dense() else ca.densify(whole)


def incidence(expressions: ca.SX, symbols: ca.SX) -> list[list[int]]:
    """For each expression, the positions of the symbols that it depends on."""
    rows: list[list[int]] = [[] for _ in range(expressions.numel())]
    if expressions.numel() and symbols.numel():
        for row, position in zip(*ca.jacobian_sparsity(expressions, symbols).get_triplet(), strict=True):
            rows[row].append(position)
    return rows
