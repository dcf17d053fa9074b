"""The condition on which a run ends."""

from collections.abc import Mapping
from typing import Any

import casadi as ca
import numpy as np

from hxnet.assembly.flat import Flat
from hxnet.assembly.specification import Specification
from hxnet.errors import SpecificationError
from hxnet.model.expression import Comparison, Reference, evaluate, references
from hxnet.model.tracing import ACTIVE, Trace
from hxnet.results.lookup import INDEXED
from hxnet.results.result import Result


class Until:
    """A comparison of quantities; or names with values, of which the first to be reached from either side counts."""

    def __init__(self, until: Any, specification: Specification) -> None:
        self._network = specification.network
        self._comparison = until if isinstance(until, Comparison) else None
        self._values: dict[str, float] = {}
        if isinstance(until, Mapping) and until:
            for given, value in until.items():
                name, quantity, length = specification.target(given)
                self._values[name] = quantity.read(value, name)
                if length is not None or np.ndim(self._values[name]):
                    raise SpecificationError(f"until takes single numbers for single quantities, unlike {name}.")
        elif self._comparison is None:
            raise SpecificationError(
                f'until takes a dict such as {{"tank.T": "55 degC"}}, or a comparison such as s.tank.T > "55 degC", '
                f"not {until!r}."
            )
        for reference in references(self._comparison):  # a stray one must not cost a build
            self._network.name_of(reference)

    def condition(self, flat: Flat, first: Result) -> ca.SX:
        def symbol(name: str) -> ca.SX:
            first[name]  # raises if this system has no such result
            indexed = INDEXED.fullmatch(name)
            return flat.reported[indexed[1]].value[int(indexed[2])] if indexed else flat.reported[name].value

        def look_up(reference: Reference) -> ca.SX:
            return symbol(self._network.name_of(reference))

        if self._comparison is None:
            reached = [
                symbol(name) <= value if first[name] > value else symbol(name) >= value
                for name, value in self._values.items()
            ]
            return ca.sum1(ca.vcat(reached))
        trace = Trace(directed=False, dynamic=True, clock=flat.clock)
        token = ACTIVE.set(trace)
        try:
            condition = ca.SX(evaluate(self._comparison, look_up))
        finally:
            ACTIVE.reset(token)
        if trace.clock is not flat.clock:
            raise SpecificationError("until cannot read hx.time() in a system that does not. Use t_end.")
        if condition.numel() != 1:
            raise SpecificationError("until compares an array. Choose one element, as in s.pipe.T[-1].")
        return condition
