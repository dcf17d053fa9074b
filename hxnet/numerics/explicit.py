"""Unknowns that an equation gives by a formula, and their substitution."""

from collections.abc import Mapping

import casadi as ca

from hxnet.numerics.symbolic import column

_DEEPEST_TERM = 4


def substituted(
    expressions: list[ca.SX], symbols: list[ca.SX], formulas: Mapping[int, ca.SX], levels: Mapping[int, int]
) -> list[ca.SX]:
    """The expressions with formulas for some of the symbols. Each formula reads only symbols of lower levels."""
    # Level by level and all at once, so that what the formulas share stays shared.
    by_level = [[each for each in formulas if levels[each] == level] for level in sorted({*levels.values()})]
    expressions = expressions + [column([formulas[position] for position in level]) for level in reversed(by_level)]
    for level in by_level:
        *rest, replacements = expressions
        expressions = ca.substitute(rest, [column([symbols[position] for position in level])], [replacements])
    return expressions


def solved_for(unknown: ca.SX, residual: ca.SX, constants: set[int], is_known: bool = False) -> ca.SX | None:
    """The unknown's formula, if it stands in the equation once: as a term of its own, or times a constant.

    That it stands there only once is not checked again if it `is_known`.
    """
    pending: list[tuple[ca.SX, int, list[tuple[ca.SX, int]], int]] = [(residual, 1, [], _DEEPEST_TERM)]
    while pending:
        node, sign, others, depth = pending.pop(0)  # the residual is the sum of the node and the others, with signs
        if (factor := _factor_of(unknown, node, constants)) is not None:
            rest = ca.SX(0)
            for other, other_sign in others:
                rest = ca.SX.binary(ca.OP_SUB if other_sign == sign else ca.OP_ADD, rest, other)
            is_alone = is_known or not ca.depends_on(rest, unknown)
            return ca.SX.binary(ca.OP_DIV, rest, factor) if is_alone else None
        operation = node.op() if depth else None
        if operation == ca.OP_NEG:
            pending.append((node.dep(0), -sign, others, depth - 1))
        elif operation in (ca.OP_ADD, ca.OP_SUB):
            first, second = (node.dep(0), sign), (node.dep(1), sign if operation == ca.OP_ADD else -sign)
            pending += [(*first, [*others, second], depth - 1), (*second, [*others, first], depth - 1)]
    return None


def _factor_of(unknown: ca.SX, term: ca.SX, constants: set[int]) -> ca.SX | None:
    if term.element_hash() == unknown.element_hash():
        return ca.SX(1)
    if term.op() == ca.OP_MUL:
        for first, second in ((term.dep(0), term.dep(1)), (term.dep(1), term.dep(0))):
            if first.element_hash() == unknown.element_hash():
                return second if all(each.element_hash() in constants for each in ca.symvar(second)) else None
    return None
