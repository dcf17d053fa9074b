"""Solving equations one after another, as each comes to have a single unknown left."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence


class Frontier:
    """Of the `rows`, those in whose `columns` exactly one of the `missing` unknowns is left."""

    def __init__(self, columns: Sequence[Sequence[int]], rows: Iterable[int], missing: set[int]) -> None:
        self.missing = set(missing)
        self._columns = columns
        self._missing_in = {row: self.missing.intersection(columns[row]) for row in rows}
        self._rows_with = defaultdict(list)
        for row, unknowns in self._missing_in.items():
            for position in unknowns:
                self._rows_with[position].append(row)
        self._ready = [row for row, unknowns in self._missing_in.items() if len(unknowns) == 1]

    def settle(self, position: int) -> None:
        self.missing.discard(position)
        for row in self._rows_with.pop(position, ()):
            self._missing_in[row].discard(position)
            if len(self._missing_in[row]) == 1:
                self._ready.append(row)

    def ready(self) -> Iterator[tuple[int, int]]:
        """Each such row once, with its unknown; the simplest first."""
        self._ready.sort(key=lambda row: (len(self._columns[row]), row), reverse=True)
        while self._ready:
            row = self._ready.pop()
            if self._missing_in[row]:
                yield row, next(iter(self._missing_in[row]))
