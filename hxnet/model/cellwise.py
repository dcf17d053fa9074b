"""Formulas that are written for one cell, and called for every cell.

A call keeps the graph small, but CasADi differentiates it by a further call for each direction. So each value comes
in two forms, between which the trace's `linearised` chooses: the call itself, and its tangent plane, whose slopes one
more call supplies. The second has the same value and the same first derivatives by all that is not given.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import casadi as ca
import numpy as np

from hxnet.fluids.opaque import IN_WHOLES, WHOLE, opaque
from hxnet.model.tracing import active_trace

# With that weight, CasADi keeps which results read which arguments, and does not work it out again at every call.
CALLED = {"never_inline": True, "ad_weight_sp": 0}


class Cellwise:
    """`symbols` stand for one element of each of the vectors. Formulas may use any other scalars beside them."""

    def __init__(self, *vectors: ca.SX) -> None:
        self._own, self._elements = ca.SX(0, 1), ca.SX(0, vectors[0].numel())
        self.symbols = [self.element_of(vector) for vector in vectors]

    def element_of(self, vector: ca.SX) -> ca.SX:
        """A symbol for one element of a further vector."""
        symbol = ca.SX.sym("cell")
        self._own, self._elements = ca.vertcat(self._own, symbol), ca.vertcat(self._elements, ca.densify(vector.T))
        return symbol

    def __call__(self, formulas: Mapping[Any, Any], in_equations: bool = True) -> dict[Any, ca.SX]:
        """Each formula's value in every cell. All are evaluated together, whichever of them is asked for."""
        expressions = {name: each if type(each) is ca.SX else ca.SX(each) for name, each in formulas.items()}
        # A formula that reads a whole vector, such as a diameter that varies, differs from cell to cell.
        found = {name: self._one_by_one(each) for name, each in expressions.items() if not each.is_scalar()}
        if alike := {name: each for name, each in expressions.items() if name not in found}:
            values = self._called(ca.densify(ca.vcat(list(alike.values()))), in_equations)
            found |= zip(alike, ca.horzsplit(values.T), strict=True)
        return found

    def _one_by_one(self, formulas: ca.SX) -> ca.SX:
        pairs = zip(ca.vertsplit(formulas), ca.horzsplit(self._elements), strict=True)
        return ca.vcat([ca.substitute(formula, self._own, elements) for formula, elements in pairs])

    def _called(self, formulas: ca.SX, in_equations: bool) -> ca.SX:
        own = {symbol.element_hash() for symbol in self._own.nonzeros()}
        not_common = own | {active_trace().linearised.element_hash()} if in_equations else own
        common = [symbol for symbol in ca.symvar(formulas) if symbol.element_hash() not in not_common]
        inputs = ca.vertcat(self._own, *common)
        arguments = ca.vertcat(self._elements, ca.repmat(inputs[len(own) :, 0], 1, self._elements.size2()))
        if not in_equations:
            return ca.Function("cell", [inputs], [formulas], CALLED)(arguments)
        givens = active_trace().givens
        moving = [place for place, symbol in enumerate(inputs.nonzeros()) if symbol.element_hash() not in givens]
        return _Call(inputs, formulas, moving)(arguments)


def elementwise(formula: Callable[..., ca.SX], *vectors: ca.SX) -> ca.SX:
    """A formula of scalars for each element. It is traced once and for all, so it may read only its arguments."""
    return _call_of(formula, len(vectors), None)(ca.densify(ca.hcat(vectors)).T).T


def called(formula: Callable[..., ca.SX], arguments: Sequence[Any], in_equations: int) -> ca.SX:
    """Likewise, one call of a formula that gives a vector. Equations commonly read only its first elements."""
    return _call_of(formula, len(arguments), in_equations)(ca.densify(ca.SX(ca.vcat(arguments))))


@lru_cache(maxsize=64)
def _call_of(formula: Callable[..., ca.SX], count: int, in_equations: int | None) -> "_Call":
    inputs = ca.SX.sym("argument", count)
    return _Call(inputs, formula(*inputs.nonzeros()), range(count), in_equations)


class _Call:
    """Takes a column of arguments for each cell, and gives a column of values. The first have both forms."""

    def __init__(self, inputs: ca.SX, formulas: ca.SX, moving: Sequence[int], in_equations: int | None = None) -> None:
        self._moving = list(moving)
        with_planes, choice = formulas[:in_equations, 0], active_trace().linearised
        if ca.depends_on(formulas, choice):  # it makes calls itself
            formulas, with_planes = ca.substitute(formulas, choice, 0), ca.substitute(with_planes, choice, 1)
        # Unless it is held, CasADi makes the derivative anew for every call and direction.
        derivative = ca.Function("cell", [inputs], [formulas], CALLED).forward(1)
        self._values = ca.Function("cell", [inputs], [formulas], CALLED | {"cache": {"fwd1_cell": derivative}})
        slopes = ca.jacobian(with_planes, inputs[self._moving, 0])
        rows, self._columns = slopes.sparsity().get_triplet()
        name, results = f"slopes{IN_WHOLES}", [ca.floor(WHOLE * ca.vec(each)) for each in (with_planes, slopes.nz[:])]
        options = opaque(name, [inputs.numel()], [result.numel() for result in results])
        self._slopes = ca.Function(name, [inputs], results, options)
        self._sums = ca.DM.triplet(rows, list(range(len(rows))), ca.DM(np.ones(len(rows))), slopes.size1(), len(rows))

    def __call__(self, arguments: ca.SX) -> ca.SX:
        trace, count = active_trace(), self._sums.size1()
        trace.has_calls = True
        values, entries = map(ca.floor, self._slopes(arguments))
        varied = arguments[self._moving, :]
        changes = varied - ca.floor(varied * WHOLE) / WHOLE  # zero, with a derivative of one
        planes, results = (values + self._sums @ (entries * changes[self._columns, :])) / WHOLE, self._values(arguments)
        results[:count, :] = ca.if_else(trace.linearised, planes, results[:count, :])
        return results
