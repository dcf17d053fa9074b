"""From a design to the plant as built."""

import copy
from typing import Any, TypeVar

import numpy as np

from hxnet.assembly.assembled import assembled
from hxnet.assembly.specification import Specification
from hxnet.assembly.structure import listed
from hxnet.errors import HxnetError, SpecificationError
from hxnet.model import Model
from hxnet.results.lookup import find_entry
from hxnet.results.quantities import with_unit
from hxnet.results.result import Result
from hxnet.results.tables import printable
from hxnet.solvers.steady import solve
from hxnet.studies.roles import Rank, Roles
from hxnet.studies.study import Names, as_names
from hxnet.studies.trade import Dependence

Plant = TypeVar("Plant", bound=Model)

_SAME = 1e-6
_SAME_STATE = {"p": 1.0, "h": 1.0, "m_flow": 1e-9}  # in SI, beside a relative 1e-5
_NOT_ITS_DESIGN = "The design is not a result of this system as it is now"


def off_design(system: Plant, design: Result, *, keep: Names = (), free: Names = (), quiet: bool = False) -> Plant:
    """A copy of the system in which the hardware that `design` found is given, in place of what sized it.

    Quantities in `keep` have their design values, and those in `free` are solved for; the rest is chosen as the manual
    describes. The choice is printed, unless `quiet`.
    """
    assembled(system)
    if not isinstance(design, Result):
        raise SpecificationError(f"off_design takes the result of hx.solve(system), not a {type(design).__name__}.")
    plant = _as_designed(system, design)
    design = _reproduced(plant, design, _NOT_ITS_DESIGN)
    specification = assembled(plant).specification
    keep, free = _names(keep, "keep", specification), _names(free, "free", specification)
    if both := [name for name in keep if name in free]:
        raise SpecificationError(f"Both kept and freed: {listed(both)}.")
    choice = _Choice(plant, design, keep, free)
    plant.free(*choice.released)
    plant.fix({name: _value(design, name) for name in choice.held})
    _reproduced(plant, design, f"With {listed(choice.held)} given for {listed(choice.released)}, the design is lost")
    if not quiet:
        print(printable(choice.summary()))
    return plant


class _Choice:
    def __init__(self, plant: Model, design: Result, keep: list[str], free: list[str]) -> None:
        specification = assembled(plant).specification
        self._design, self._keep, self._roles = design, keep, Roles(specification, design)
        roles, given = self._roles, specification.values
        if bound := [name for name in (*keep, *free) if name in specification.bindings]:
            raise SpecificationError(f"{listed(bound)} follows another quantity. Change that on the system itself.")
        self._asked = [name for name in free if name in given]
        self._conditions = list(dict.fromkeys([*self._asked, *roles.conditions()]))
        wanted = [name for name in keep if name not in given]
        hardware, flows = (
            [element for name in names if name not in (*free, *wanted) for element in _elements(design, name, free)]
            for names in (roles.hardware(), roles.flows())
        )
        self._dependence = dependence = Dependence(plant, design, [*wanted, *hardware, *flows], self._conditions)

        self.held = dependence.independent([*wanted, *hardware])
        if settled := [name for name in wanted if name not in self.held]:
            raise SpecificationError(f"{listed(settled)} cannot be kept: the other given values already settle it.")
        self._following = [name for name in hardware if name not in self.held and roles.is_outermost(name)]
        self._check_enough()
        for flow in flows:
            if self._can_hold([*self.held, flow]):
                self.held.append(flow)
        self.released = self._trade(self.held)
        if unused := [name for name in self._asked if name not in self.released]:
            raise SpecificationError(
                f"{listed(unused)} cannot be freed: no hardware is left to take its place, of "
                f"{listed(self.held) or 'none that was found'}. Name in keep= a quantity that can."
            )
        self._check_unique()

    def summary(self) -> str:
        kept = [name for name in self._conditions if name not in self.released]
        groups = {
            "fixed as designed": self.held,
            "released": self.released,
            "still given": kept,
            "not fixed, since it follows from the rest": self._following,
        }
        lines = [f"{self._design._layout.title}, off design"]
        if not self.held:
            lines.append("  The design found no hardware to fix, so nothing changes.")
        for heading, names in groups.items():
            lines += [f"  {heading}:"] * bool(names)
            for name in names:
                lines.append(f"    {name} = {with_unit(self._design[name], self._roles.unit(name))}")
        return "\n".join(lines)

    def _queue(self, held: list[str]) -> dict[str, tuple[Rank, float]]:
        """The conditions that may be released, in their order."""
        places = {name: self._roles.order(name, held) for name in self._conditions if name not in self._keep}
        places |= dict.fromkeys(self._asked, (Rank.ASKED, 0.0))
        return dict(sorted(((name, place) for name, place in places.items() if place), key=lambda item: item[1]))

    def _trade(self, held: list[str]) -> list[str]:
        return self._dependence.trade(held, self._queue(held))

    def _can_hold(self, held: list[str]) -> bool:
        """A source's flow is held only if that costs neither another source its flow, nor a circuit its inventory."""
        queue, released, before = self._queue(held), self._trade(held), self._trade(held[:-1])
        return len(released) == len(held) and all(
            queue[name][0] < Rank.INVENTORY or name in before for name in released
        )

    def _check_enough(self) -> None:
        queue = self._queue(self.held)
        for count, name in enumerate(self.held, 1):
            if self._dependence.rank(self.held[:count], queue) < count:
                others = [each for each in self._conditions if each not in queue]
                able = [each for each in others if self._dependence.rank(self.held[:count], [*queue, each]) == count]
                raise SpecificationError(
                    f"No specification is left to release for {name}. Name in free= "
                    + (f"one of {listed(able)}; or name " if able else "")
                    + f"{name} itself, to have it solved for at every point."
                )

    def _check_unique(self) -> None:
        queue = self._queue(self.held)
        for name in self.released:
            rest = [each for each in self.released if each != name]
            equals = [each for each in queue if queue[each] == queue[name] and each not in self.released]
            if rivals := [each for each in equals if self._dependence.rank(self.held, [*rest, each]) == len(self.held)]:
                raise SpecificationError(
                    f"It is ambiguous what to release for {listed(self.held)}: {name} or {' or '.join(rivals)} would "
                    "do equally. Name in free= what is to be solved for, or in keep= what is to stay given."
                )


def _as_designed(system: Plant, design: Result) -> Plant:
    """A copy with the given values of the design, which include the `fix` and `free` of that one call."""
    plant = copy.deepcopy(system)
    specification, entries = assembled(plant).specification, design._layout.entries
    if dict(plant.graph.nodes(data="type")) != design._layout.components:
        raise SpecificationError(f"{_NOT_ITS_DESIGN}: its components differ.")
    changes: dict[str, Any] = {}
    for name in design:
        try:
            length = specification.target(name)[2]
        except SpecificationError:
            raise SpecificationError(f"{_NOT_ITS_DESIGN}: the system has no {name}.") from None
        if length is not None and length != entries[name].length:
            raise SpecificationError(f"{_NOT_ITS_DESIGN}: {name} has another number of elements.")
        present = specification.values.get(name)
        if not entries[name].given:
            changes |= {} if present is None else {name: None}
        elif present is None or not np.allclose(
            present, design[name], rtol=_SAME * 1e-3, atol=_round_off(design, name)
        ):
            changes[name] = _value(design, name)
    plant.fix(changes)
    return plant


def _reproduced(plant: Model, design: Result, otherwise: str) -> Result:
    try:
        result = solve(plant, start=design)
    except HxnetError as error:
        raise type(error)(f"{otherwise}. {error}") from error
    for port, info in design._layout.ports.items():
        if (fluid := result._layout.ports[port].fluid.name) != info.fluid.name:
            raise SpecificationError(f"{otherwise}: it has {info.fluid.name} at {port}, and the system has {fluid}.")
    for name in (f"{port}.{member}" for port in design._layout.ports for member in _SAME_STATE):
        if abs(result[name] - design[name]) > 1e-5 * abs(design[name]) + _SAME_STATE[name.rpartition(".")[2]]:
            raise SpecificationError(f"{otherwise}: {name} is {design[name]:.6g} there, and {result[name]:.6g} here.")
    return result


def _round_off(design: Result, name: str) -> float:
    """States that are computed from a given value return it only so closely."""
    return _SAME if name.rpartition(".")[0] in design._layout.ports and name[-6:] != "m_flow" else 0.0


def _value(design: Result, name: str) -> Any:
    value = design[name]
    return 0.0 if not np.ndim(value) and abs(value) < _round_off(design, name) else value


def _elements(design: Result, name: str, without: list[str]) -> list[str]:
    length = find_entry(design._layout, name).length
    return [name] if length is None else [each for i in range(length) if (each := f"{name}[{i}]") not in without]


def _names(names: Names, argument: str, specification: Specification) -> list[str]:
    if isinstance(names, dict):
        raise SpecificationError(
            f"{argument} takes a list of dotted names, not {names!r}. Give new values to hx.solve(..., fix={{...}})."
        )
    targets = [specification.target(name) for name in as_names(names, argument)]
    if arrays := [name for name, _, length in targets if length is not None]:
        raise SpecificationError(
            f"{argument} takes single numbers. Name the elements of {arrays[0]}, as in {arrays[0]}[0]."
        )
    return list(dict.fromkeys(name for name, _, _ in targets))
