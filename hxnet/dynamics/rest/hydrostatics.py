"""The pressures at which a circuit that one phase fills carries its own weight.

From a place whose pressure is known, the circuit is walked part by part. One that stores fluid or has a `rise` gets
the pressures that its own equations give without flow. Any other is level, so that a pump still drives from t = 0.
"""

from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field

import networkx as nx
import numpy as np

from hxnet.assembly.flat import GIVEN, STORED
from hxnet.dynamics.rest.contents import Contents, boils
from hxnet.dynamics.rest.derivation import Derivation
from hxnet.model.declarations import Variable
from hxnet.model.network import Circuit, Network, owner_of
from hxnet.numerics.newton import newton

_NUDGE = 1e-6  # relative
_MOSTLY_CANCELLED = 0.2
_MOST_PASSES = 30
_SETTLED = 1e-14  # relative; in a wide tank, a micropascal moves grams each second


@dataclass
class _Part:
    """A passage through a model. `ports` and `pressures` are positions in `w`; the latter include the former."""

    owner: str
    ports: list[int]
    pressures: list[int]
    rows: list[int] = field(default_factory=list)  # those that may relate its pressures


class Hydrostatics:
    """Of one circuit. `reads` is what its parts' equations need besides the pressures, such as a size or a density."""

    def __init__(self, derivation: Derivation, contents: Contents, network: Network, circuit: Circuit) -> None:
        self._derivation, self._fluid, symbols = derivation, circuit.fluid, derivation.symbols
        self._pressures, self._enthalpies = contents.pressures[circuit], contents.enthalpies[circuit]
        self.ports = {
            port: each for port in circuit.ports for each in derivation.owned[port] if symbols[each].name == f"{port}.p"
        }
        joined = nx.Graph()
        for junction in network.junctions:
            nx.add_path(joined, [self.ports[end.path] for end in junction if end.path in self.ports])
        self._joined = {port: sorted(group) for group in nx.connected_components(joined) for port in group}
        self._absolute = {*self._pressures, *self.ports.values()}
        foreign = {each for positions in contents.pressures.values() for each in positions} - self._absolute
        stored = (each for read in derivation.behind_states for each in read if derivation.is_content(each))
        storing = {owner_of(symbols[each].array) for each in stored if isinstance(symbols[each].quantity, Variable)}
        self._parts = []
        for passage in filter(lambda passage: passage[0] in self.ports, network.passages()):
            owner, ports = owner_of(passage[0]), [self.ports[port] for port in passage]
            part = _Part(owner, ports, ports + [each for each in derivation.owned[owner] if each in self._absolute])
            if owner in storing or {"mass", "rise"} & network.models[owner]._quantities().keys():
                part.rows = self._candidate_rows(owner, foreign)
            self._parts.append(part)
        self.reads = {each for part in self._parts for row in part.rows for each in derivation.rows.columns[row]}

    def place_of(self, name: str) -> int | None:
        """The position of the pressure of this name, or else that of the port of its model which it sets."""
        derivation, owner = self._derivation, owner_of(name)
        if owner in self.ports:
            return self.ports[owner]
        parts = [part for part in self._parts if part.owner == owner]
        named = {each for each in derivation.owned[owner] if name in derivation.symbols[each][:2]}
        own = [each for part in parts for each in part.pressures if each in named]
        beside = {each for read in derivation.rows.columns if not named.isdisjoint(read) for each in read}
        ports = [port for part in parts for port in part.ports]
        return next(iter(own + [port for port in ports if port in beside] + ports), None)

    def column(self, w: np.ndarray, T: float, refresh: Callable[[np.ndarray], None]) -> "Column | None":
        """For a circuit that has one pressure in `w`. None if that is in balance already, or has two phases."""
        p, table = float(w[self._pressures[0]]), self._fluid.unchecked
        limits = max(self._fluid.p_min, 0.0), self._fluid.p_max
        if boils(self._fluid, T):
            dew, bubble = table.p_dew(T), table.p_bubble(T)
            if dew * (1 - _NUDGE) <= p <= bubble * (1 + _NUDGE):
                return None
            limits = (bubble, limits[1]) if p > bubble else (limits[0], dew)
        w = w.copy()
        w[list(self.ports.values())] = p
        refresh(w)
        laws = [self._laws(w, part, refresh) for part in self._parts]
        if not any(laws):
            return None
        pairs = self._pairs(w)

        def keep_temperature(w: np.ndarray) -> None:
            pressures = np.array([w[places].mean() for places in pairs])
            w[self._enthalpies] = table.h_pT(np.clip(pressures, *limits), T)
            refresh(w)

        return Column(self._derivation, self._parts, laws, self._joined, limits, keep_temperature)

    def _candidate_rows(self, owner: str, foreign: set[int]) -> list[int]:
        derivation, rows = self._derivation, []
        for row, label in enumerate(derivation.flat.labels):
            if label.path == owner and label.name != STORED and not derivation.is_balance(row):
                read = derivation.rows.columns[row]
                units = {derivation.symbols[each].quantity.unit for each in read if each < derivation.rates.start}
                rows += [row] if "Pa" in units and "W" not in units and foreign.isdisjoint(read) else []
        return rows

    def _laws(self, w: np.ndarray, part: _Part, refresh: Callable[[np.ndarray], None]) -> "_Laws | None":
        """The rows that relate pressures to each other, unlike a property: they hardly feel a rise of all alike."""
        if not part.rows:
            return None
        derivation = self._derivation
        bound = {label.path for label in derivation.flat.labels if label.name == GIVEN}
        differences = [
            position
            for position in derivation.owned[part.owner]
            if position < derivation.rates.start and position not in self._absolute
            if derivation.symbols[position].quantity.unit == "Pa" and derivation.symbols[position].array not in bound
        ]
        varied, nudge = part.pressures + differences, _NUDGE * w[part.ports[0]]
        equations = derivation.rows.subsystem(part.rows)
        values, felt, trial = equations.values(w).copy(), np.zeros(len(part.rows)), w.copy()
        for frequency in (1.0, 2.7, 7.3):
            trial[varied] = w[varied] + nudge * np.sin(frequency * np.arange(1, len(varied) + 1))
            felt = np.maximum(felt, np.abs(equations.values(trial) - values))
        if not (np.abs(values) > _NUDGE * felt).any():
            return None
        raised = w.copy()
        raised[list(self._absolute)] += nudge
        refresh(raised)
        trial[varied] = raised[varied]
        relates = np.abs(equations.values(trial) - values) < _MOSTLY_CANCELLED * felt
        rows = np.array(part.rows)[relates].tolist()
        read = {position for row in rows for position in derivation.rows.columns[row]}
        unknowns = [position for position in varied if position in read]
        is_level = not (np.abs(values) > _NUDGE * felt)[relates].any()
        return None if is_level or len(unknowns) != len(rows) + 1 else _Laws(rows, unknowns)

    def _pairs(self, w: np.ndarray) -> list[list[int]]:
        """For each enthalpy, the pressures whose mean it lies at: its port's, its cell's, or its part's ports'."""
        symbols, owned = self._derivation.symbols, self._derivation.owned
        arrays = defaultdict(list)
        for position, symbol in enumerate(symbols):
            arrays[symbol.array].append(position)
        ports = {part.owner: part.ports for part in self._parts}
        pairs: dict[int, list[int]] = {}
        for array in dict.fromkeys(symbols[position].array for position in self._enthalpies):
            owner, cells = owner_of(array), arrays[array]
            around = ports.get(owner) or [self.ports.get(owner, self._pressures[0])]
            alike = [
                position
                for position in owned[owner]
                if symbols[position].quantity.unit == "Pa" and len(arrays[symbols[position].array]) == len(cells)
                if position in self._absolute or abs(w[position] / w[around[0]] - 1) < 0.5
            ]
            alike.sort(key=lambda position: position not in self._absolute)
            pairs |= {cell: [alike[index]] if alike else around for index, cell in enumerate(cells)}
        return [pairs[position] for position in self._enthalpies]


@dataclass
class _Laws:
    rows: list[int]
    pressures: list[int]  # one more than the rows


@dataclass
class Column:
    """A circuit's parts with their laws at rest, and the `limits` of pressure between which it keeps its phase."""

    derivation: Derivation
    parts: list[_Part]
    laws: list[_Laws | None]
    joined: dict[int, list[int]]
    limits: tuple[float, float]
    keep_temperature: Callable[[np.ndarray], None]

    def balanced(self, w: np.ndarray, anchor: int, p: float) -> np.ndarray | None:
        """A copy of `w` with the pressure `p` at the anchor. None if the fluid would boil, condense or tear."""
        pressures = sorted({*self.joined, *(position for part in self.parts for position in part.pressures)})
        givens = slice(self.derivation.rates.stop, self.derivation.first_state)
        new = w.copy()
        new[pressures] *= p / w[anchor]
        for _ in range(_MOST_PASSES):
            before = new[pressures]
            if not self._walk(new, anchor, p):
                return None
            if not (self.limits[0] < new[pressures].min() and new[pressures].max() < self.limits[1]):
                return None
            self.keep_temperature(new)
            if np.abs(new[pressures] - before).max() <= _SETTLED * before.max():
                break
        new[givens] = w[givens]
        return new

    def _walk(self, w: np.ndarray, anchor: int, p: float) -> bool:
        waiting = {position: index for index, part in enumerate(self.parts) for position in part.pressures}
        known = dict.fromkeys(self.joined.get(anchor, [anchor]), p)
        entries, done = deque(known), set()
        while entries:
            entry = entries.popleft()
            if (index := waiting.get(entry)) is None or index in done:
                continue
            done.add(index)
            part, laws = self.parts[index], self.laws[index]
            if laws is None or entry not in laws.pressures:
                w[part.pressures] = known[entry]
            else:
                w[part.pressures] += known[entry] - w[entry]
                unknowns = [position for position in laws.pressures if position != entry]
                if not newton(self.derivation.rows.subsystem(laws.rows, unknowns), w, _Unbounded(known[entry])):
                    return False
            for port in part.ports:
                if port not in known:
                    known |= dict.fromkeys(self.joined[port], float(w[port]))
                    entries += self.joined[port]
        w[list(known)] = list(known.values())
        return True


@dataclass
class _Unbounded:
    """Newton's domain for pressures and their differences."""

    p: float

    def scale(self, z: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return np.maximum(np.abs(z[columns]), self.p)

    def reach(self, z: np.ndarray, columns: np.ndarray, bounded: bool) -> tuple[np.ndarray, np.ndarray]:
        return np.full(len(columns), -np.inf), np.full(len(columns), np.inf)
