"""Where a simulation begins: at rest, or at an earlier result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hxnet.assembly.domain import Domain
from hxnet.assembly.problem import Problem
from hxnet.assembly.reporting import positions_in
from hxnet.dynamics.rest.derivation import Derivation
from hxnet.dynamics.rest.resting import Resting
from hxnet.errors import SpecificationError
from hxnet.model.declarations import Quantity
from hxnet.model.network import Circuit
from hxnet.results.result import Result

_SAME_STATE = 1e-2


@dataclass(frozen=True)
class Rest:
    """Everything at the temperature `T` with nothing flowing. `charge` replaces the system's own."""

    T: Any
    charge: Any = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "T", float(Quantity(unit="K").read(self.T, "Rest.T")))
        if self.charge is not None:
            object.__setattr__(self, "charge", float(Quantity(unit="kg", above=0).read(self.charge, "Rest.charge")))


class Initialiser:
    """Makes points `z` of a dynamic problem whose states are final and whose unknowns are a good guess.

    It works on the flat unknowns and givens, `w`, because the states are defined by unknowns that they replace.
    `warnings` are about the latest start.
    """

    def __init__(self, problem: Problem, domain: Domain) -> None:
        self.problem, self.domain = problem, domain
        self.warnings: list[str] = []
        self._derivation = Derivation(problem)
        self._first_state = self._derivation.first_state
        self._resting = Resting(problem, self._derivation)

    @property
    def charged_circuits(self) -> list[Circuit]:
        return list(self._resting.masses)

    def from_result(self, result: Result, z: np.ndarray) -> np.ndarray:
        """`z` supplies the given values."""
        flat, w = self.problem.flat, self._blank(z)
        self._check_fluids(result)
        self.warnings = []
        symbols = flat.unknowns + flat.givens[len(flat.givens) - len(flat.states) :]
        positions = positions_in(result._layout, symbols, self.problem)
        values = np.where(positions < 0, np.nan, result._values[positions])
        # The states are those of the result, even where a given value that they depend on now differs.
        w[: len(flat.unknowns)] = values[: len(flat.unknowns)]
        states, stored = self._derivation.states(w)[0].copy(), values[len(flat.unknowns) :]
        if np.isnan(states).any():
            owner = symbols[len(flat.unknowns) + int(np.isnan(states).argmax())].array.rpartition(".")[0]
            raise SpecificationError(f"The start result has no state for {owner}. Start from a result of this system.")
        return self._point(w, np.where(np.isclose(stored, states, rtol=_SAME_STATE), stored, states))

    def at_rest(
        self,
        T: float,
        charges: Mapping[Circuit, float | None],
        pressures: Mapping[Circuit, float],
        drifting: Mapping[str, Any],
        z: np.ndarray,
    ) -> np.ndarray:
        """A circuit has its charge, or else its pressure. With a charge of None it is half full of liquid."""
        w, unknowns = self._blank(z), self.problem.flat.unknowns
        for name, value in drifting.items():
            w[[position for position, each in enumerate(unknowns) if name in (each.name, each.array)]] = value
        w, self.warnings = self._resting.point(w, T, charges, pressures)
        return self._point(w, w[self._first_state :])

    def capacities(self, circuit: Circuit, T: float, z: np.ndarray) -> tuple[float, float]:
        """What a closed circuit holds of saturated vapour, and of saturated liquid."""
        return self._resting.capacities(self._blank(z), T, circuit)

    def _blank(self, z: np.ndarray) -> np.ndarray:
        w = np.concatenate([np.full(len(self.problem.flat.unknowns), np.nan), z[self.problem.size :]])
        w[self._first_state :] = np.nan
        return w

    def _point(self, w: np.ndarray, states: np.ndarray) -> np.ndarray:
        w[self._first_state :] = states
        unknowns = w[self.problem.kept]
        unknowns = np.where(np.isnan(unknowns), self.domain.typical, unknowns)
        return np.concatenate([unknowns, w[len(self.problem.flat.unknowns) :]])

    def _check_fluids(self, result: Result) -> None:
        for circuit in self.problem.network.circuits:
            port = result._layout.ports.get(circuit.ports[0])
            if port is not None and port.fluid.name != circuit.fluid.name:
                raise SpecificationError(
                    f"The start result has {port.fluid.label} at {circuit.ports[0]}, "
                    f"where this system has {circuit.fluid.label}."
                )
