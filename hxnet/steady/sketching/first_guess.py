"""Where the sketch's iteration begins: each state like the nearest one that is known."""

import math
from collections import defaultdict
from functools import cached_property
from statistics import median

import numpy as np

from hxnet.assembly.domain import Domain, Kind
from hxnet.assembly.flat import GIVEN
from hxnet.assembly.problem import Problem
from hxnet.constants import NO_FLOW
from hxnet.model.declarations import is_hardware
from hxnet.model.network import Circuit, owner_of
from hxnet.numerics.symbolic import CROWDED

_MOST_PEERS = 1000
_NEAR_SATURATION, _COLDEST_CRITICAL = 50.0, 250.0  # K
_LEAST_BOILING_PRESSURE = 2e4  # Pa


class FirstGuess:
    """Unknowns without a value are NaN in `z`."""

    def __init__(self, problem: Problem, domain: Domain) -> None:
        self._problem, self._domain = problem, domain
        self._groups = [(symbol.circuit, kind) for symbol, kind in zip(domain.symbols, domain.kinds, strict=True)]
        for position in range(problem.size, len(domain.symbols)):
            if domain.symbols[position].quantity.nominal is not None:  # such as a cracking pressure, which is no state
                self._groups[position] = None, Kind.OTHER
        members = defaultdict(list)
        for position, group in enumerate(self._groups):
            members[group].append(position)
        # Of very many, some that are spread evenly tell as much.
        self._members = {group: np.array(each[:: 1 + len(each) // _MOST_PEERS]) for group, each in members.items()}

    @cached_property
    def sizes(self) -> dict[int, str]:
        """The hardware that is asked for, such as a length or a speed, with its name."""
        problem = self._problem
        bound = {label.path for label in problem.flat.labels if label.name == GIVEN}
        outermost, freed = {"", *problem.network.components}, problem.specification.released
        return {
            position: symbol.name
            for position, aliases in enumerate(problem.aliases)
            for symbol, _ in aliases
            if is_hardware(symbol.quantity) and symbol.name not in bound
            if owner_of(symbol.name) in outermost or symbol.name in freed
        }

    def single(self, position: int, z: np.ndarray) -> float:
        """A value like those known for its kind in its circuit."""
        kind, typical = self._domain.kinds[position], float(self._domain.typical[position])
        if kind == Kind.OTHER or not len(known := self._known(self._groups[position], z)):
            return typical
        middle = median(known.tolist())
        return math.copysign(middle, typical) if kind == Kind.FLOW else middle

    def fill(self, columns: list[int], rows: list[list[int]], z: np.ndarray) -> None:
        """Give values to those of the `columns` that have none. `rows` are the columns of each equation."""
        domain, missing = self._domain, defaultdict(list)
        for position in columns:
            if np.isnan(z[position]):
                missing[self._groups[position]].append(position)
        T = self._problem.specification.typical_temperature()
        # Pressures go first, since enthalpies are chosen for them.
        for (circuit, kind), positions in sorted(missing.items(), key=lambda item: item[0][1]):
            known = self._known((circuit, kind), z)
            if kind == Kind.OTHER or (kind == Kind.FLOW and not len(known)):
                z[positions] = [self.earlier(position) or domain.typical[position] for position in positions]
            elif kind == Kind.FLOW:  # so small that what they leave of a known total is positive too
                z[positions] = np.sign(domain.typical[positions]) * known.max() / (len(positions) + 1)
            elif kind == Kind.TEMPERATURE:
                z[positions] = T
            elif len(known):
                self._spread(positions, rows, z, otherwise=float(np.median(known)))
            else:
                assert circuit is not None
                state = self._pressure(circuit, T) if kind == Kind.PRESSURE else self._enthalpy(circuit, T, z)
                z[positions] = domain.typical[positions] if state is None else state

    def earlier(self, position: int) -> float | None:
        earlier = self._problem.specification.earlier.get(self.sizes.get(position, ""))
        return earlier if isinstance(earlier, float) else None

    def _known(self, group: tuple[Circuit | None, int], z: np.ndarray) -> np.ndarray:
        values = z[self._members[group]] if group in self._members else np.zeros(0)
        return np.abs(values[np.abs(values) > NO_FLOW]) if group[1] == Kind.FLOW else values[~np.isnan(values)]

    def _spread(self, positions: list[int], rows: list[list[int]], z: np.ndarray, otherwise: float) -> None:
        """Carry values from equation to equation, among quantities of one kind."""
        group, count, neighbours = self._groups[positions[0]], len(self._groups), defaultdict(set)
        for row in rows:
            alike = [each for each in row if each < count and self._groups[each] == group]
            for position in alike if len(alike) <= CROWDED else ():
                neighbours[position].update(alike)
        waiting, reached = set(positions), [position for position in neighbours if not np.isnan(z[position])]
        while reached:
            offers = defaultdict(list)
            for position in reached:
                for neighbour in neighbours[position] & waiting:
                    offers[neighbour].append(z[position])
            reached = sorted(offers)
            z[reached] = [np.mean(offers[position]) for position in reached]
            waiting.difference_update(reached)
        z[list(waiting)] = otherwise

    def _pressure(self, circuit: Circuit, T: float) -> float | None:
        """A closed circuit whose pressure nothing sets is probably one that boils."""
        fluid = circuit.fluid
        if not (circuit.closed and fluid.has_dome and fluid.T_critical > _COLDEST_CRITICAL):
            return None
        return max(fluid.unchecked.p_dew(min(T, 0.95 * fluid.T_critical)), _LEAST_BOILING_PRESSURE)

    def _enthalpy(self, circuit: Circuit, T: float, z: np.ndarray) -> float | None:
        fluid, pressures = circuit.fluid, self._known((circuit, Kind.PRESSURE), z)
        if not len(pressures) or self._problem.network.fluid_ports[circuit.ports[0]].medium is not None:
            return None
        table, p = fluid.unchecked, float(np.median(pressures))
        if circuit.closed and fluid.has_dome and p < fluid.p_critical and abs(table.T_dew(p) - T) < _NEAR_SATURATION:
            return float(table.h_px(p, 0.5))
        return float(np.clip(table.h_pT(p, T), table.h_min(p), table.h_max(p)))
