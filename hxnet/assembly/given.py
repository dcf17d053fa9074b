"""What a system's given values settle before anything is solved."""

import copy
from collections.abc import Callable
from typing import Any

from hxnet.assembly.specification import Specification
from hxnet.errors import SpecificationError
from hxnet.interrupts import Interruptible
from hxnet.model.declarations import Output
from hxnet.model.expression import Expression, Reference, evaluate
from hxnet.model.network import Network


@Interruptible()
def given_value(quantity: Expression) -> Any:
    """The number, in SI, for a quantity or an expression that follows from given values: `s.pipe.volume`, say."""
    if not isinstance(quantity, Expression):
        raise SpecificationError(f"given_value takes a quantity such as s.pipe.length, not {quantity!r}.")
    specifications: dict[int, Specification] = {}

    def specification_of(reference: Reference) -> Specification:
        root = reference.element
        while root._parent is not None:
            root = root._parent
        specifications[id(root)] = specifications.get(id(root)) or Specification(Network(root))
        return specifications[id(root)]

    return _worked_out(quantity, specification_of)


def value_in(specification: Specification, name: str) -> Any:
    """Likewise, by a dotted name and with the values of this specification."""
    if name in specification.values:
        return specification.values[name]
    element, member, _ = specification.network.root._find(name)
    return _worked_out(Reference(element, member), lambda _: specification)


def _worked_out(quantity: Expression, specification_of: Callable[[Reference], Specification]) -> Any:
    def look_up(reference: Reference, asking: tuple[str, ...] = ()) -> Any:
        given = specification_of(reference)
        name = given.network.name_of(reference)
        target = given.network.root._find(name)
        formula = given.values.get(name, given.bindings.get(name)) if given.is_given(name) else None
        if formula is None and isinstance(target.quantity, Output) and target.quantity.size is None:
            formula = _formula(target.element, target.quantity)
        if formula is None or repr(reference) in asking:
            raise SpecificationError(f"Only a solve can tell {quantity!r}, because {reference!r} is not given.")
        return evaluate(formula, lambda inner: look_up(inner, (*asking, repr(reference))))

    return evaluate(quantity, look_up)


def _formula(element: Any, output: Output) -> Any:
    """As an expression; None if it is more than arithmetic on other quantities."""
    if isinstance(output.formula, Expression):
        return output.formula
    try:  # on a copy, since a formula may leave what it has worked out on its model
        formula = output.formula(copy.deepcopy(element, {id(element._parent): element._parent}))
    except Exception:  # CasADi, the fluid and the tracing each refuse in their own way.
        return None
    return formula if isinstance(formula, Expression | float | int) else None
