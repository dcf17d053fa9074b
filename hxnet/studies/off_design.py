"""From a design to the plant as built."""

import copy
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from hxnet.assembly.assembled import assembled
from hxnet.assembly.specification import Specification
from hxnet.assembly.structure import listed
from hxnet.errors import HxnetError, SpecificationError
from hxnet.interrupts import Interruptible
from hxnet.model import Model
from hxnet.model.network import owner_of
from hxnet.results.lookup import find_entry
from hxnet.results.quantities import with_unit
from hxnet.results.result import Result
from hxnet.results.text import printable
from hxnet.steady.solve import solve
from hxnet.studies.part_load import PartLoad
from hxnet.studies.roles import Rank, Roles
from hxnet.studies.study import Names, as_names
from hxnet.studies.trade import Dependence
from hxnet.studies.turbines import Turbines

Plant = TypeVar("Plant", bound=Model)

_SAME = 1e-6
_SAME_STATE = {"p": 1.0, "h": 1.0, "m_flow": 1e-9}  # in SI, beside a relative 1e-5
_NOT_ITS_DESIGN = "The design is not a result of this system as it is now"


@Interruptible()
def off_design(
    system: Plant, design: Result, *, keep: Names = (), free: Names = (), part_load: bool = False, quiet: bool = False
) -> Plant:
    """A copy of the system in which the hardware that `design` found is given, in place of what sized it.

    Quantities in `keep` have their design values, and those in `free` are solved for; the rest is chosen as the manual
    describes. With `part_load`, pressure drops and UA follow the flows. The choice is printed, unless `quiet`.
    """
    if part_load not in (True, False):
        raise SpecificationError(f"part_load is True or False, not {part_load!r}. Name in keep= what stays constant.")
    assembled(system)
    if not isinstance(design, Result):
        raise SpecificationError(f"off_design takes the result of hx.solve(system), not a {type(design).__name__}.")
    plant = _as_designed(system, design)
    design = _reproduced(plant, design, _NOT_ITS_DESIGN)
    specification = assembled(plant).specification
    keep, free = _names(keep, "keep", specification), _names(free, "free", specification)
    if both := [name for name in keep if name in free]:
        raise SpecificationError(f"Both kept and freed: {listed(both)}.")
    choice = _Choice(plant, design, keep, free, part_load)
    plant.free(*choice.released)
    plant.fix({name: _value(design, name) for name in choice.held})
    lost = f"With {listed(choice.held)} given for {listed(choice.released)}, the design is lost"
    design = _reproduced(plant, design, lost)
    varying = _follow_the_flows(plant, design, keep) if part_load else []
    if varying:
        design = _reproduced(plant, design, f"With the part-load laws for {listed(varying)}, the design is lost")
    plant._design = design
    if not quiet:
        print(printable(choice.summary(varying)))
    return plant


def _follow_the_flows(plant: Model, design: Result, keep: list[str]) -> list[str]:
    """Put the part-load laws in place of given numbers, and name those numbers."""
    part_load = PartLoad(assembled(plant).specification, design, keep)
    replaced = []
    for name, law in part_load.laws().items():
        given = part_load.given_as(name)
        if given is not None and given not in keep:
            if not np.allclose(part_load.at_design(law), design[name], rtol=_SAME, atol=0):
                raise SpecificationError(
                    f"The part-load law for {name} misses the design point: it gives {part_load.at_design(law)} "
                    f"there, and the design has {design[name]}."
                )
            plant.fix({given: None} | {name: law})
            replaced.append(given)
    return replaced


class _Choice:
    def __init__(self, plant: Model, design: Result, keep: list[str], free: list[str], part_load: bool) -> None:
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
        losses = [name for name in roles.found_losses() if name not in (*free, *wanted)] if part_load else []
        self._turbines = Turbines(specification.network, design, [*wanted, *hardware])
        self._drains = list(filter(self._turbines.is_drain_valve, hardware))
        hardware = [name for name in hardware if name not in self._drains]
        found = dict.fromkeys([*wanted, *hardware, *flows, *losses, *self._turbines.inlet_pressures()])
        self._dependence = dependence = Dependence(plant, design, list(found), self._conditions)

        self.held = dependence.independent([*wanted, *hardware])
        self._sliding = self._turbines.sliding(self._pressures_that_may_slide(), dependence)
        if settled := [name for name in wanted if name not in self.held]:
            raise SpecificationError(f"{listed(settled)} cannot be kept: the other given values already settle it.")
        self._following = [name for name in hardware if name not in self.held and roles.is_outermost(name)]
        self._check_enough()
        for loss in losses:
            if self._costs_a_pressure(loss):
                self.held.append(loss)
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

    def summary(self, varying: list[str]) -> str:
        kept = [name for name in self._conditions if name not in (*self.released, *varying)]
        groups = {
            "fixed as designed": [name for name in self.held if name not in varying],
            "following the flows, from": varying,
            "released": self.released,
            "still given": kept,
            "not fixed, since it follows from the rest": self._following,
            "not fixed, since it drains an extraction": self._drains,
        }
        lines = [f"{self._design._layout.title}, off design"]
        if not self.held and not varying:
            lines.append("  The design found no hardware to fix, so nothing changes.")
        for heading, names in groups.items():
            lines += [f"  {heading}:"] * bool(names)
            for name in names:
                lines.append(f"    {name} = {with_unit(self._design[name], self._roles.unit(name))}")
        return "\n".join(lines)

    def _queue(self, held: list[str]) -> dict[str, tuple[Rank, float]]:
        """The conditions that may be released, in their order."""
        places = {name: self._roles.order(name, held) for name in self._conditions if name not in self._keep}
        for name, feeding in self._turbines.inlet_states(places).items():
            is_free_to_hold = not any(each.startswith(f"{component}.") for component in feeding for each in held)
            if places[name] and is_free_to_hold and self._turbines.is_in_train(owner_of(name)):
                places[name] = Rank.REHEAT, 0.0
        places |= {name: (Rank.LOCAL, -1.0 - index) for index, name in enumerate(self._sliding.values())}
        places |= dict.fromkeys(self._asked, (Rank.ASKED, 0.0))
        queue = dict(sorted(((name, place) for name, place in places.items() if place), key=lambda item: item[1]))
        first = [*self._asked, *self._sliding.values(), *self._dependence.trade(*self._other_turbines(held, queue))]
        return {name: queue[name] for name in first} | queue

    def _pressures_that_may_slide(self) -> dict[str, float]:
        roles = self._roles
        pressures = {name: p for name in self._conditions if (p := roles.pressure(name)) and name not in self._keep}
        # A sink holds its pressure, unless that of the supply slides and no flow was chosen to stay.
        sinks_slide = any(name in pressures for name in self._asked) and not any(map(roles.is_flow, self._keep))
        return {
            name: p
            for name, p in pressures.items()
            if name in self._asked or roles.order(name, self.held) or (sinks_slide and roles.is_at_sink(name))
        }

    def _other_turbines(self, held: list[str], queue: Iterable[str]) -> tuple[list[str], list[str]]:
        """The sizes for which no pressure slides, and what may go for them: no temperature at a turbine's inlet."""
        sizes = [name for name in self._turbines.sizes.values() if name in held and name not in self._sliding]
        taken = {*self._sliding.values(), *self._turbines.inlet_states(queue)}
        return sizes, [name for name in queue if name not in taken or name in self._asked]

    def _costs_a_pressure(self, loss: str) -> bool:
        """Whether a pressure drop was found from the pressures at its two ends, and one of them may go."""
        before, after = self._trade(self.held), self._trade([*self.held, loss])
        return len(after) > len(before) and all(self._roles.pressure(name) for name in after if name not in before)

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
        sizes, candidates = self._other_turbines(self.held, queue)
        for_turbines = self._dependence.trade(sizes, candidates)
        for name in self.released:
            rest = [each for each in self.released if each != name]
            equals = [each for each in queue if queue[each] == queue[name] and each not in self.released]
            if name in for_turbines:
                equals = [each for each in equals if each in candidates and self._dependence.rank(sizes, [each])]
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
            raise SpecificationError(f"{otherwise}: it has {info.fluid.label} at {port}, and the system has {fluid}.")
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
