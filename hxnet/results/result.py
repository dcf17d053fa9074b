"""The answer to a solve."""

import re
from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError, suggestion
from hxnet.results.layout import Entry, Layout

_INDEXED = re.compile(r"(.+)\[(-?\d+)\]")


class _UnknownName(SpecificationError, KeyError):
    __str__ = Exception.__str__


class Result:
    """Every quantity of a solved system by its dotted name, in SI. It is immutable and can be pickled."""

    __slots__ = ("_layout", "_values", "warnings")

    _layout: Layout
    _values: np.ndarray
    warnings: tuple[str, ...]

    def __init__(self, layout: Layout, values: np.ndarray, warnings: tuple[str, ...]) -> None:
        values.flags.writeable = False
        for name, value in zip(self.__slots__, (layout, values, warnings), strict=True):
            object.__setattr__(self, name, value)

    def __getitem__(self, name: str) -> Any:
        entry = self._entry(name)
        if entry.length is None:
            return float(self._values[entry.start])
        return self._values[entry.start : entry.start + entry.length]

    def get(self, name: str, unit: str | None = None) -> Any:
        """A value in the unit asked for."""
        return self[name] if unit is None else units.express(self[name], self._entry(name).unit, unit, name)

    def keys(self) -> list[str]:
        return [name for name, entry in self._layout.entries.items() if entry.role != "hidden"]

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __contains__(self, name: str) -> bool:
        try:
            self._entry(name)
        except KeyError:
            return False
        return True

    def __setattr__(self, name: str, value: Any = None) -> NoReturn:
        raise AttributeError("A result cannot be changed. Solve again with fix={...}.")

    __delattr__ = __setattr__

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._layout, self._values, self.warnings)

    def _entry(self, name: str) -> Entry:
        entries = self._layout.entries
        if not isinstance(name, str):
            raise _UnknownName(f"Name a quantity by a string such as 'valve.Kv', not by {name!r}.")
        if name in entries and entries[name].role != "hidden":
            return entries[name]
        if (indexed := _INDEXED.fullmatch(name)) and indexed[1] in entries:
            array, position = entries[indexed[1]], int(indexed[2])
            if array.length is None or not -array.length <= position < array.length:
                size = "is a single number" if array.length is None else f"has {array.length} elements"
                raise _UnknownName(f"There is no {name}: {indexed[1]} {size}.")
            return array._replace(start=array.start + position % array.length, length=None)
        raise _UnknownName(f"The result has no {name!r}.{suggestion(name, self.keys())}")
