"""CasADi's elementary operations on symbols, five times as quick.

Its Python interface first tries to take each operand for a matrix of numbers, and that failure is nearly all the cost
of `x + y`. The typed calls `SX.unary` and `SX.binary` make the very same expression without it. While equations are
traced, they stand in for the general ones wherever the operands are symbols and plain numbers.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import casadi as ca
from casadi import SX, _casadi

_UNARY = {name: name for name in ("fabs", "sqrt", "exp", "log", "floor", "sign", "tanh", "sin", "cos")}
_UNARY |= {"logic_not": "not"}
_BINARY = {name: name for name in ("lt", "le", "eq", "ne", "fmin", "fmax", "copysign", "hypot")}
_BINARY |= {"plus": "add", "minus": "sub", "times": "mul", "rdivide": "div", "power": "pow"}
_BINARY |= {"logic_and": "and", "logic_or": "or"}
_NUMBERS = (float, int)

_unary, _binary = SX.unary, SX.binary
_constant = lru_cache(maxsize=4096)(SX)
_lock, _users = threading.Lock(), 0


@contextmanager
def typed_operations() -> Iterator[None]:
    """Other threads may see the stand-ins meanwhile, which does no harm."""
    _count_user(1)
    try:
        yield
    finally:
        _count_user(-1)


def _count_user(change: int) -> None:
    global _users
    with _lock:
        _users += change
        vars(_casadi).update(_TYPED if _users else _GENERAL)


def _typed_unary(operation: int, general: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *x: _unary(operation, *x) if len(x) == 1 and type(x[0]) is SX else general(*x)


def _typed_binary(operation: int, general: Callable[..., Any]) -> Callable[..., Any]:
    def typed(x: Any, y: Any) -> Any:
        if type(x) is SX:
            if type(y) is SX:
                return _binary(operation, x, y)
            if isinstance(y, _NUMBERS):
                return _binary(operation, x, _constant(y))
        elif type(y) is SX and isinstance(x, _NUMBERS):
            return _binary(operation, _constant(x), y)
        return general(x, y)

    return typed


def _typed_choice(condition: Any, *branches: Any) -> Any:
    if type(condition) is not SX or len(branches) != 2 or not all(isinstance(x, (SX, *_NUMBERS)) for x in branches):
        return _GENERAL["if_else"](condition, *branches)
    yes, no = (each if isinstance(each, SX) else _constant(each) for each in branches)
    otherwise = _binary(ca.OP_IF_ELSE_ZERO, _unary(ca.OP_NOT, condition), no)
    return _binary(ca.OP_ADD, _binary(ca.OP_IF_ELSE_ZERO, condition, yes), otherwise)


def _stand_ins() -> Iterator[tuple[str, Callable[..., Any]]]:
    for name, general in _GENERAL.items():
        if name == "if_else":
            yield name, _typed_choice
        else:
            make, operation = (_typed_unary, _UNARY[name]) if name in _UNARY else (_typed_binary, _BINARY[name])
            yield name, make(getattr(ca, f"OP_{operation.upper()}"), general)


# These names are CasADi's private ones. If a later version lacks one, that operation is only slower.
_GENERAL = {name: getattr(_casadi, name) for name in (*_UNARY, *_BINARY, "if_else") if hasattr(_casadi, name)}
_TYPED = dict(_stand_ins())
