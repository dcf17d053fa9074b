"""Which variables are the pressures and enthalpies of a circuit's fluid, and what those are at rest.

A unit does not tell a pressure from a pressure drop, an enthalpy from a specific work, or which of a model's two
circuits is meant. So the ports are set to a trial state, and the model's own equations show what follows them.
"""

import math
from collections import defaultdict

import numpy as np

from hxnet.assembly.domain import Kind, kind_of
from hxnet.dynamics.rest.derivation import Derivation, Evidence
from hxnet.fluids import Fluid
from hxnet.model.declarations import Parameter
from hxnet.model.network import Circuit, owner_of

AMBIENT_P = 101325.0
_KINDS = {"Pa": Kind.PRESSURE, "J/kg": Kind.ENTHALPY}
_SAME = 1e-6  # relative


class Contents:
    """`blank` has the givens, the temperature `T` and no flow, but no pressures or enthalpies yet."""

    def __init__(self, derivation: Derivation, circuits: list[Circuit], blank: np.ndarray, T: float) -> None:
        self._derivation, self._symbols = derivation, derivation.symbols
        self._roles = {
            position: (symbol.circuit, kind)
            for position, symbol in enumerate(derivation.flat.unknowns)
            if symbol.circuit and (kind := kind_of(symbol)) in _KINDS.values()
        }
        self._bare_states = derivation.bare_states
        if doubtful := self._doubtful(blank):
            self._try_out(doubtful, circuits, blank.copy(), T)
        self.pressures, self.enthalpies = (
            {circuit: self._positions(circuit, kind) for circuit in circuits} for kind in _KINDS.values()
        )

    def fill(self, w: np.ndarray, circuit: Circuit, p: float, h: float) -> None:
        w[self.pressures[circuit]], w[self.enthalpies[circuit]] = p, h

    def _positions(self, circuit: Circuit, kind: Kind) -> list[int]:
        return sorted(position for position, role in self._roles.items() if role == (circuit, kind))

    def _doubtful(self, blank: np.ndarray) -> list[list[int]]:
        """Whole arrays, of the models whose states rest on more than the declarations make plain."""
        derivation, symbols = self._derivation, self._symbols

        def is_open(position: int) -> bool:
            symbol = symbols[position]
            circuits = derivation.circuits_of.get(owner_of(symbol.array), [])
            if not circuits or not np.isnan(blank[position]) or isinstance(symbol.quantity, Parameter):
                return False
            return position not in self._roles or len(circuits) > 1 or position in self._bare_states

        owners = {owner_of(symbols[each].array) for read in derivation.behind_states for each in read if is_open(each)}
        arrays = defaultdict(list)
        for position in sorted(each for owner in owners for each in derivation.owned[owner]):
            if is_open(position) and symbols[position].quantity.unit in (*_KINDS, "", None):
                arrays[symbols[position].array].append(position)
        return list(arrays.values())

    def _try_out(self, arrays: list[list[int]], circuits: list[Circuit], w: np.ndarray, T: float) -> None:
        trial = {}  # a single phase, and different in each circuit
        for circuit, filling in zip(circuits, np.linspace(1.3, 1.7, len(circuits)), strict=True):
            trial[circuit, Kind.PRESSURE], trial[circuit, Kind.ENTHALPY] = resting_state(circuit.fluid, T, filling)
        positions = [position for array in arrays for position in array]
        declared = {position: self._roles.pop(position) for position in positions if position in self._roles}
        for position, role in self._roles.items():
            w[position] = trial[role]
        self._derivation.find(w, positions, Evidence.FLOW_LAW)
        lagging = [array[0] for array in arrays if array[0] in self._bare_states and np.isnan(w[array]).all()]
        self._derivation.find(w, lagging)
        for array in arrays:
            if found := self._role(array, w[array], trial, array[0] in declared):
                self._roles |= dict.fromkeys(array, found)

    def _role(
        self, array: list[int], values: np.ndarray, trial: dict[tuple[Circuit, Kind], float], is_declared: bool
    ) -> tuple[Circuit, Kind] | None:
        symbol = self._symbols[array[0]]
        circuits, kind = self._derivation.circuits_of[owner_of(symbol.array)], _KINDS.get(symbol.quantity.unit or "")
        roles = [role for role in trial if role[0] in circuits and kind in (role[1], None)]
        if np.isnan(values).all():  # no equation says otherwise, as for the mean enthalpy in a separator
            is_meter = array[0] in self._bare_states and not is_declared
            return roles[0] if len(roles) == 1 and not is_meter else None
        misses = {role: np.nanmin(np.abs(values / trial[role] - 1)) for role in roles}
        nearest = min(roles, key=misses.__getitem__)
        allowed = 0.5 if is_declared and kind == Kind.PRESSURE else _SAME  # it may lie above or below the ports
        return nearest if misses[nearest] < allowed else None


def boils(fluid: Fluid, T: float) -> bool:
    return bool(fluid.has_dome and fluid.unchecked.T_bubble(fluid.p_min) < T < fluid.T_critical)


def resting_state(fluid: Fluid, T: float, filling: float) -> tuple[float, float]:
    """A pressure and enthalpy at `T`, ever denser as `filling` goes from -1 to 2. From 0 to 1 it crosses the dome."""
    table, has_dome = fluid.unchecked, boils(fluid, T)
    ends = (table.p_dew(T), table.p_bubble(T)) if has_dome else (AMBIENT_P, 10 * AMBIENT_P)
    p = math.exp(np.interp(filling, [-1, 0, 1, 2], np.log([max(fluid.p_min, 1.0), *ends, fluid.p_max])))
    if has_dome and not fluid.has_glide and 0 <= filling <= 1:
        return p, table.h_px(p, 1 - filling)
    return p, table.h_pT(p, T)
