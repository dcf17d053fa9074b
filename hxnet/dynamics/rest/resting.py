"""A system at rest: one temperature, no flow, and in each circuit its charge or its pressure."""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from hxnet import units
from hxnet.assembly.domain import Kind, kind_of
from hxnet.assembly.flat import GIVEN
from hxnet.assembly.problem import Problem
from hxnet.assembly.structure import listed
from hxnet.dynamics.releasing.places import member_of
from hxnet.dynamics.rest.contents import AMBIENT_P, Contents, boils, resting_state
from hxnet.dynamics.rest.derivation import Derivation
from hxnet.dynamics.rest.hydrostatics import Column, Hydrostatics
from hxnet.errors import FluidError, SpecificationError
from hxnet.model.declarations import Drifting, Parameter
from hxnet.model.network import Circuit
from hxnet.numerics.evaluation.evaluator import Evaluator
from hxnet.numerics.scalar import between
from hxnet.numerics.symbolic import incidence

_SAME_MASS, _MOST_TRIES = 1e-14, 30
_NUDGE = 1e-3  # relative
_ADVICE = "Declare a value, as in Variable(at_rest=...), or start from a result."

Refresh = Callable[[np.ndarray], None]  # brings up to date what follows from the pressures and enthalpies


class Resting:
    """Completes a `w` that has only the given values."""

    def __init__(self, problem: Problem, derivation: Derivation) -> None:
        self._flat, self._network, self._derivation = problem.flat, problem.network, derivation
        self._released = dict(problem.specification.released)
        self._needed = {position for read in derivation.behind_states for position in read}
        self.masses: dict[Circuit, Evaluator] = {}
        self._behind_masses: set[int] = set()
        for circuit in self._network.circuits:
            if circuit.closed and (owners := self._network.stores(circuit)):
                mass = self._flat.substituted([sum(self._flat.reported[f"{owner}.mass"].value for owner in owners)])
                self.masses[circuit] = Evaluator(derivation.w, None, mass)
                self._behind_masses.update(incidence(mass[0], derivation.w)[0])
        self._contents: Contents
        self._hydrostatics: dict[Circuit, Hydrostatics] = {}

    def point(
        self, w: np.ndarray, T: float, charges: Mapping[Circuit, float | None], pressures: Mapping[Circuit, float]
    ) -> tuple[np.ndarray, list[str]]:
        """With its states, and with warnings about those that had to be assumed."""
        refresh, warnings = self._level(w, T, pressures)
        for circuit, charge in charges.items():
            self._charge(w, circuit, T, charge, refresh)
        for circuit, hydrostatics in self._hydrostatics.items():
            if column := hydrostatics.column(w, T, refresh):
                if circuit in charges:
                    w = self._with_same_mass(w, circuit, column)
                else:
                    w = self._with_given_pressure(w, circuit, column)
        self._check(w)
        return w, warnings

    def capacities(self, w: np.ndarray, T: float, circuit: Circuit) -> tuple[float, float]:
        refresh, _ = self._level(w, T, {})
        return self._mass(w, circuit, T, refresh, 0.0), self._mass(w, circuit, T, refresh, 1.0)

    def _level(self, w: np.ndarray, T: float, pressures: Mapping[Circuit, float]) -> tuple[Refresh, list[str]]:
        """Give each circuit one pressure, and find what else the states depend on, such as a size or a reading."""
        derivation, circuits = self._derivation, self._network.circuits
        self._stop(w, T)
        if not self._hydrostatics:
            self._contents = Contents(derivation, circuits, w, T)
            self._hydrostatics = {
                circuit: Hydrostatics(derivation, self._contents, self._network, circuit)
                for circuit in circuits
                if self._contents.pressures[circuit]
            }
        fluid_state: list[int] = []
        for circuit in circuits:
            p = pressures.get(circuit, AMBIENT_P)
            self._contents.fill(w, circuit, p, circuit.fluid.unchecked.h_pT(p, T))
            fluid_state += self._contents.pressures[circuit] + self._contents.enthalpies[circuit]
        steps = derivation.find(w, self._needed | self._behind_masses)
        warnings = self._assume_zero(w)
        steps += derivation.find(w, self._behind_masses.union(*(each.reads for each in self._hydrostatics.values())))
        return partial(derivation.repeat, steps=derivation.following(steps, fluid_state)), warnings

    def _stop(self, w: np.ndarray, T: float) -> None:
        following = {label.path for label in self._flat.labels if label.name == GIVEN}
        values = {Kind.TEMPERATURE: T, Kind.FLOW: 0.0}
        for position, symbol in enumerate(self._flat.unknowns):
            if isinstance(symbol.quantity, Parameter) and symbol.name in following:
                continue  # a set point: what it follows settles it, and not the other way round
            if isinstance(symbol.quantity, Drifting):
                w[position] = np.nan_to_num(w[position])
                continue
            at_rest = symbol.quantity.at_rest
            w[position] = values.get(kind_of(symbol), np.nan) if at_rest is None else at_rest
        w[self._derivation.rates] = 0.0

    def _assume_zero(self, w: np.ndarray) -> list[str]:
        """For what is still open. That is right for a meter, a guess for an integrator, and wrong for a fluid."""
        derivation = self._derivation
        unset = [position for position in sorted(self._needed) if np.isnan(w[position])]
        acting = [each for each in unset if each not in derivation.bare_states or derivation.is_read(each)]
        self._refuse([position for position in acting if derivation.is_content(position)])
        w[unset] = 0.0
        return [f"A start from rest does not settle {self._names(acting)}, so 0 is taken. {_ADVICE}"] if acting else []

    def _check(self, w: np.ndarray) -> None:
        self._refuse([position for position in sorted(self._needed) if np.isnan(w[position])])

    def _refuse(self, unset: list[int]) -> None:
        if unset:
            raise SpecificationError(
                f"A start from rest cannot set {self._names(unset)}: no equation gives that from the temperature and "
                f"from the pressure and enthalpy at the ports. {_ADVICE}"
            )

    def _names(self, positions: list[int]) -> str:
        return listed(dict.fromkeys(self._derivation.symbols[position].array for position in positions))

    def _mass(self, w: np.ndarray, circuit: Circuit, T: float, refresh: Refresh, filling: float) -> float:
        self._contents.fill(w, circuit, *resting_state(circuit.fluid, T, filling))
        refresh(w)
        self._check(w)
        return float(self.masses[circuit](w)[0][0])

    def _charge(self, w: np.ndarray, circuit: Circuit, T: float, charge: float | None, refresh: Refresh) -> None:
        fluid, mass = circuit.fluid, partial(self._mass, w, circuit, T, refresh)
        least, most = mass(-1.0), mass(2.0)
        if charge is None:
            charge = (mass(0.0) + mass(1.0)) / 2
        if not least < charge < most:
            raise FluidError(
                f"The circuit through {circuit.ports[0]} cannot rest with a charge of {charge:.4g} kg. Within the "
                f"range of {fluid.label} it holds from {least:.3g} to {most:.4g} kg at {units.show(T, 'K')}."
            )
        mass(filling := between(lambda filling: mass(filling) - charge, -1.0, 2.0, 1.0))
        if boils(fluid, T) and 0 < filling < 1:
            self._check_two_phases(w, circuit)

    def _check_two_phases(self, w: np.ndarray, circuit: Circuit) -> None:
        """Where an enthalpy follows from what is integrated, that must give the same back. T and p cannot."""
        derivation, symbols = self._derivation, self._derivation.symbols
        following = {each for each in self._contents.enthalpies[circuit] if not symbols[each].at_port} - self._needed
        for row, read in enumerate(derivation.rows.columns):
            enthalpies = [each for each in read if each in following]
            has_state = not derivation.bare_states.isdisjoint(read)
            if enthalpies and has_state and not any(symbols[each].at_port or each in derivation.rates for each in read):
                equation, nudged = derivation.rows.subsystem([row]), w.copy()
                nudged[list(self._needed.union(enthalpies))] *= 1 + _NUDGE
                miss = float(equation.values(w)[0])
                if abs(miss) > abs(equation.values(nudged)[0] - miss) + _NUDGE * abs(w[enthalpies[0]]):
                    raise SpecificationError(
                        f"At rest the circuit has two phases, which the states of {self._flat.labels[row].path} "
                        "cannot describe. Integrate its mass and energy, or its pressure and enthalpy."
                    )

    def _with_given_pressure(self, w: np.ndarray, circuit: Circuit, column: Column) -> np.ndarray:
        """The lowest given pressure holds where it is given. Of equal ones it is the topmost; the rest then drive."""
        hydrostatics, derivation = self._hydrostatics[circuit], self._derivation
        pressures = self._contents.pressures[circuit]
        p = float(w[pressures[0]])
        givens = range(derivation.rates.stop, derivation.first_state)
        anchors = [
            (float(w[position]), place)
            for position in givens
            if (name := derivation.symbols[position].array).endswith(".p")
            if (place := hydrostatics.place_of(name)) is not None
        ]
        released = sorted((np.min(value), name) for name, value in self._released.items() if member_of(name) == "p")
        places = [place for _, name in released if (place := hydrostatics.place_of(name)) is not None]
        anchors = anchors or [(p, place) for place in places[:1] or hydrostatics.ports.values()]
        for value in sorted({value for value, _ in anchors}):
            tried = [column.balanced(w, place, value) for given, place in anchors if given == value]
            if found := [each for each in tried if each is not None]:
                return max(found, key=lambda each: each[pressures].mean())
        return w

    def _with_same_mass(self, w: np.ndarray, circuit: Circuit, column: Column) -> np.ndarray:
        """By the secant method on the logarithm of the pressure at the top. `w` itself if one phase cannot hold it."""
        ports, mass = list(self._hydrostatics[circuit].ports.values()), self.masses[circuit]
        charge, p = float(mass(w)[0][0]), float(w[self._contents.pressures[circuit][0]])
        tried = (column.balanced(w, port, p) for port in ports)
        if (balanced := next((each for each in tried if each is not None), None)) is None:
            return w
        top = min(ports, key=balanced.__getitem__)
        step, miss = -1e-3, float(mass(balanced)[0][0]) / charge - 1
        for _ in range(_MOST_TRIES):
            if abs(miss) < _SAME_MASS:
                return balanced
            moved = column.balanced(balanced, top, balanced[top] * math.exp(step))
            if moved is None or (new_miss := float(mass(moved)[0][0]) / charge - 1) == miss:
                step /= 2
            else:
                balanced, miss, step = moved, new_miss, float(np.clip(step * new_miss / (miss - new_miss), -2, 2))
        return w
