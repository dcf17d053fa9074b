"""What a user states beside a table."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.tables.meaning.headings import fitting_unit
from hxnet.tables.meaning.numerals import Numerals

Columns = Mapping[str, str] | Sequence[Any] | None


class Reading(NamedTuple):
    """How a table is to be read: the public arguments of the same names."""

    sheet: str | None
    header: int | None
    columns: Columns
    missing: Any
    keep_going: bool

    @property
    def headings(self) -> dict[str, str]:
        """The column of each quantity that the user names one for."""
        return {name: text for each in self._items if isinstance(each, Mapping) for name, text in each.items()}

    @property
    def for_reader(self) -> dict[str, Any]:
        chosen = [each for each in self._items if not isinstance(each, Mapping)]
        return {"sheet": self.sheet, "header": self.header, "columns": chosen or None, "missing": self.missing}

    @property
    def _items(self) -> list[Any]:
        if isinstance(self.columns, str) or not isinstance(self.columns, Iterable | None):
            raise SpecificationError(
                f"columns takes a dict by the quantities' names, or a list of those to read, not {self.columns!r}."
            )
        return [] if self.columns is None else [self.columns] if isinstance(self.columns, Mapping) else [*self.columns]


def by_name(mapping: Any, argument: str) -> Mapping[str, Any]:
    if not isinstance(mapping, Mapping | None):
        raise SpecificationError(f"{argument} takes a dict by the quantities' names, not {mapping!r}.")
    return mapping or {}


def value_for_all(value: Any, unit: str, name: str) -> tuple[float, bool]:
    """In SI, and whether it came with a unit. It may be written as in a cell."""
    if not isinstance(value, str):
        if np.ndim(number := units.read(value, unit, name)):
            raise SpecificationError(f"{name} takes one value for all rows. Put differing values in a column.")
        return number, hasattr(value, "units")
    try:
        number, written = Numerals((), ",").read(value.strip())
    except SpecificationError as error:
        raise SpecificationError(f"{name}: {error}") from None
    return (units.convert(number, fitting_unit(written, unit, name), unit, name), True) if written else (number, False)
