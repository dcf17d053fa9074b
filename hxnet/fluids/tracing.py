"""Formulas that are traced once, and then enter a CasADi graph quickly and without repeats.

Only the fetching of a cell's coefficients is a call node; the polynomial is inlined. CasADi differentiates a call node
by another call for every direction, even one whose seed is zero, which costs several times as much.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import casadi as ca

from hxnet.fluids.arithmetic import Value, copied

_REMEMBERED = 200_000
_recent: dict[tuple[Any, ...], tuple[list[ca.SX], list[ca.SX]]] = {}


def forget_expressions() -> None:
    """Let go of the expressions made so far, which would otherwise keep whole graphs alive."""
    _recent.clear()


def traced(formula: Callable[..., Value]) -> Callable[..., Value]:
    """Decorate a method of scalars that returns a value or a tuple. The same symbols give the same expression."""
    attribute = f"_{formula.__name__}_trace"

    @wraps(formula)
    def call(owner: Any, *arguments: Value) -> Value:
        if ca.SX not in map(type, arguments):
            return formula(owner, *arguments)
        if attribute not in vars(owner):
            symbols = [ca.SX.sym("argument") for _ in arguments]
            vars(owner)[attribute] = _Trace(symbols, formula(owner, *symbols))
        return vars(owner)[attribute](arguments)

    return call


class _Trace:
    def __init__(self, symbols: list[ca.SX], result: Value) -> None:
        self._is_tuple = isinstance(result, tuple)
        self._function = ca.Function("property", symbols, list(result) if self._is_tuple else [result])

    def __call__(self, arguments: tuple[Value, ...]) -> Value:
        key = self, *((a.element_hash(),) if isinstance(a, ca.SX) else a for a in arguments)
        entry = _recent.get(key)
        if entry is None:
            if len(_recent) >= _REMEMBERED:
                _recent.clear()
            # A hash is an address. Holding a copy of each argument keeps it from passing to another node.
            held = list(map(copied, arguments))
            entry = _recent[key] = held, self._function.call(held)
        return tuple(entry[1]) if self._is_tuple else entry[1][0]
