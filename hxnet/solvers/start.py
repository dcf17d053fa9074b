"""Start values for a block of equations, carried from what is known along the system's own equations."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from hxnet.assembly.flat import GIVEN, incidence
from hxnet.assembly.problem import Block, Problem
from hxnet.model.declarations import Parameter
from hxnet.solvers.domain import Domain, Kind
from hxnet.solvers.evaluation import Rows
from hxnet.solvers.scalar import roots

_MOST_PEERS = 1000
_NO_PEERS = np.zeros(0, dtype=np.intp)


class Starter:
    def __init__(self, problem: Problem, equations: Rows, domain: Domain) -> None:
        self.problem = problem
        self.equations = equations
        self.domain = domain
        misfits = problem.typical_left - problem.typical_right
        self.typical = Rows(problem.z, misfits, incidence(misfits, problem.z))
        self._described = incidence(problem.typical_left, problem.z)
        self._typical_rows = defaultdict(list)
        for row, columns in enumerate(self.typical.columns):
            if blocks := [problem.block_of[position] for position in columns if position < problem.size]:
                self._typical_rows[max(blocks)].append(row)
        self._sizes = _sizes(problem) if problem.flat.has_derivatives else set()
        groups = defaultdict(list)
        for position, symbol in enumerate(domain.symbols):
            if domain.kinds[position] != Kind.OTHER:
                groups[symbol.circuit, domain.kinds[position]].append(position)
        # Of very many, some that are spread evenly tell as much.
        samples = [(group, np.array(group[:: 1 + len(group) // _MOST_PEERS])) for group in groups.values()]
        self._peers = {position: sample for group, sample in samples for position in group}

    def guess(self, position: int, z: np.ndarray) -> float:
        """A value like those already found for the same kind of unknown in the same circuit."""
        peers = z[self._peers.get(position, _NO_PEERS)]
        peers = peers[peers == peers]
        return self.domain.guess(position, np.abs(peers) if self.domain.kinds[position] == Kind.FLOW else peers)

    def fill(self, block: Block, z: np.ndarray, rng: np.random.Generator | None) -> None:
        """Give the block's unknowns start values. Unknowns without a value are NaN in `z`.

        Any equation with one unknown left is solved for it. When there is none, a `typical` relation or a guess
        settles one more unknown. With `rng` those choices are random, for another attempt from somewhere else.
        """
        z[block.columns] = np.nan
        sizes = [position for position in block.columns if position in self._sizes]
        for position in sizes:
            typical = self.domain.typical[position]
            z[position] = typical if rng is None else self.domain.sample(position, typical, rng)
        exact = Frontier(self.equations, block.rows, z)
        hint_rows = self._typical_rows[self.problem.block_of[block.columns[0]]]
        heed = 1.0 if rng is None else rng.choice([0.3, 0.7, 1.0])
        hints = Frontier(self.typical, [row for row in hint_rows if rng is None or rng.random() < heed], z)
        by_preference = iter(self._guessing_order(block, rng))
        for _ in range(len(block.columns) - len(sizes)):
            found = self._solve_next(exact.ready(), exact.source, z)
            if found is None:
                fitting = ((row, each) for row, each in hints.ready(rng) if each in self._described[row])
                found = self._solve_next(fitting, hints.source, z)
                if found is None:
                    position = next(each for each in by_preference if np.isnan(z[each]))
                    found = position, self.guess(position, z)
                if rng is not None and rng.random() < 0.8:
                    found = found[0], self.domain.sample(*found, rng)
            z[found[0]] = found[1]
            exact.settle(found[0])
            hints.settle(found[0])

    def _solve_next(self, ready: Iterator[tuple[int, int]], source: Rows, z: np.ndarray) -> tuple[int, float] | None:
        for row, position in ready:
            root = next(roots(source.subsystem([row], [position]), z, self.domain, self.guess(position, z)), None)
            z[position] = np.nan
            if root is not None:
                return position, root
        return None

    def _guessing_order(self, block: Block, rng: np.random.Generator | None) -> list[int]:
        kinds = self.domain.kinds[block.columns].astype(float)
        if rng is not None:
            kinds += rng.normal(0, 1.0, len(kinds))
        return [block.columns[index] for index in np.argsort(kinds, kind="stable")]


def _sizes(problem: Problem) -> set[int]:
    """The free lengths, volumes and the like. Solved for from a first guess of the flow, they tend to come out as 0."""
    bound = {label.path for label in problem.flat.labels if label.name == GIVEN}
    return {
        position
        for position, aliases in enumerate(problem.aliases)
        for (name, _, quantity, *_), _ in aliases
        if isinstance(quantity, Parameter) and quantity.unit in ("m", "m^2", "m^3") and name not in bound
    }


class Frontier:
    """The rows that have exactly one unknown without a value."""

    def __init__(self, source: Rows, rows: list[int], z: np.ndarray) -> None:
        self.source = source
        self._missing = {row: {each for each in source.columns[row] if np.isnan(z[each])} for row in rows}
        self._rows_with = defaultdict(list)
        for row, columns in self._missing.items():
            for position in columns:
                self._rows_with[position].append(row)
        self._ready = [row for row, columns in self._missing.items() if len(columns) == 1]

    def settle(self, position: int) -> None:
        for row in self._rows_with[position]:
            self._missing[row].discard(position)
            if len(self._missing[row]) == 1:
                self._ready.append(row)

    def ready(self, rng: np.random.Generator | None = None) -> Iterator[tuple[int, int]]:
        """Each such row once, with its unknown; the simplest first, or in random order."""
        self._ready.sort(key=lambda row: (len(self.source.columns[row]), row), reverse=True)
        if rng is not None:
            rng.shuffle(self._ready)
        while self._ready:
            row = self._ready.pop()
            if self._missing[row]:
                yield row, next(iter(self._missing[row]))
