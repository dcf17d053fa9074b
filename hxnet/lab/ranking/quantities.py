"""The quantities of a table of two-phase measurements: which rows have them, and their values in SI."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError, suggestion
from hxnet.lab.ranking.filters import kept
from hxnet.lab.ranking.roles import PROPERTIES, ROLES, find_columns, listed, passed_over, role_named
from hxnet.lab.settings import Reading, by_name, value_for_all
from hxnet.tables.cells import Row, is_missing
from hxnet.tables.frames import open_table, source_file
from hxnet.tables.meaning.headings import fits
from hxnet.tables.meaning.numerals import is_number
from hxnet.tables.screened import as_frame

KINDS = ("boiling", "condensation", "friction")
GEOMETRY = ("length", "roughness", "aspect_ratio", "heated_share", "inclination", "chevron_angle", "enlargement")
LEVELS = ("p_sat", "T_sat")
_MOST_ROWS_NAMED = 8


class BadRows(Exception):
    """Rows that cannot be, by their place, each with a message that names its cell."""

    def __init__(self, messages: dict[int, str]) -> None:
        self.messages = messages


class Quantities:
    """The rows that pass the filters and have all that is needed. `notes` accounts for the others."""

    def __init__(
        self,
        source: Any,
        kind: str | None,
        where: str | Iterable[str],
        given: Mapping[str, Any] | None,
        reading: Reading,
    ) -> None:
        table = source if isinstance(source, str | os.PathLike) else as_frame(source)
        self.table, self.file = open_table(table, **reading.for_reader), source_file(source)
        self._given = {role_named(name): value for name, value in by_name(given, "given").items()}
        chosen = {role_named(name): heading for name, heading in reading.headings.items()}
        if both := chosen.keys() & self._given.keys():
            raise SpecificationError(f"{both.pop()} has both a column and a value for all rows. Give one of them.")
        self.found = find_columns(self.table, chosen, self._given)
        for role, column in self.found.items():
            self.table.screen(column, ROLES[role].unit)  # its role tells which numbers are marks
        self.notes = list(self.table.notes)
        self.rows = self.table.rows
        self.consulted: set[int] = set()  # the positions of the columns that filters and groups look at
        for condition in [where] if isinstance(where, str) else where or ():
            rows, column = kept(self.table, self.found, self.rows, condition)
            self.consulted.add(column.position)
            self._keep(rows, f"The filter {condition!r}")
        self.kind = self._kind(kind, chosen)
        self.target = "dpdz" if self.kind == "friction" else "htc"
        self._level = self._choose_level(chosen.keys() | self._given.keys())
        self._doubts: list[str] = []
        self._properties = [role for role in PROPERTIES if self._has(role) and self._is_usable(role, chosen)]
        self.notes += self._doubts
        needed = ["fluid", "diameter", "G", "x", self._level, *(["q"] * (self.kind == "boiling")), self.target]
        for role in needed:
            self._require(role)
        optional = ("q", "dT", *GEOMETRY, *self._properties, *(LEVELS if self._properties else ()))
        self.used = {role: self._source(role) for role in (*needed, *optional) if self._has(role)}

    @property
    def origin(self) -> str:
        """Where each quantity came from, so that a column taken for another shows."""
        return f"Read: {'; '.join(f'{role} = {source}' for role, source in self.used.items())}."

    @property
    def ignored(self) -> list[str]:
        """A note on the columns that nothing has looked at, if there are any."""
        read = self.consulted | {column.position for role, column in self.found.items() if role in self.used}
        names = [repr(column.name) for column in self.table.columns if column.position not in read]
        return [f"Columns not used: {', '.join(names)}."] if names else []

    def _read_values(self) -> None:
        self._values = {role: self._numbers(role) for role in self.used if role != "fluid"}
        self._require_below("rho_g", "rho_l")
        self._require_below("p_sat", "p_critical")

    def _leave_out(self, bad: BadRows, keep_going: bool) -> None:
        (_, first), *others = bad.messages.items()
        if len(bad.messages) == len(self.rows):
            raise SpecificationError(first) from None
        more = f" The same goes for {named_rows([self.rows[place] for place, _ in others])}." if others else ""
        if not keep_going:
            advice = "To leave such rows out, filter them or give --keep-going (keep_going=True)."
            raise SpecificationError(f"{first}{more} {advice}") from None
        self.notes.append(f"Left out: {first}{more}")
        self.rows = [row for place, row in enumerate(self.rows) if place not in bad.messages]

    def _has(self, role: str) -> bool:
        return role in self.found or role in self._given

    def _is_filled(self, role: str) -> bool:
        return role in self._given or not any(is_missing(row.cell(self.found[role].position)) for row in self.rows)

    def _is_usable(self, role: str, chosen: Mapping[str, str]) -> bool:
        """A column that merely has a property's name may hold something else, as sigma may a standard deviation."""
        if role in self._given or role in chosen:
            return True
        column = self.found[role]
        if column.unit and not fits(column.unit, ROLES[role].unit):
            cause = f"{column.unit!r} is not a unit of it."
        else:
            cells = [row.cell(column.position) for row in self.rows]
            if not any(map(is_number, cells)):
                return False
            if not (cause := self._unit_doubt(role, self._as_read(role)[0])):
                return True
        self._doubts.append(f"Column {column.name!r} is not taken as the {ROLES[role].meaning}: {cause}")
        return False

    def _fluid_cell(self, row: Row) -> str:
        if "fluid" not in self.found:
            return self._source("fluid") if "fluid" in self._given else ""
        cell = row.cell(self.found["fluid"].position)
        return "" if is_missing(cell) else str(cell)

    def _has_properties(self, row: Row) -> bool:
        return any(
            role in self._given or not is_missing(row.cell(self.found[role].position)) for role in self._properties
        )

    def _keep(self, rows: list[Row], cause: str, name_rows: bool = False) -> None:
        remaining = set(map(id, rows))
        removed = [row for row in self.rows if id(row) not in remaining]
        count = named_rows(removed) if name_rows else f"{len(removed)} of {len(self.rows)} rows"
        self.notes.append(f"{cause} removed {count}.")
        self.rows = rows
        if not rows:
            raise SpecificationError(f"No row of {self.table.path} is left. {' '.join(self.notes)}")

    def _kind(self, kind: str | None, chosen: Mapping[str, str]) -> str:
        if kind is not None:
            if kind not in KINDS:
                raise SpecificationError(f"The kind is {', '.join(KINDS)}, not {kind!r}.{suggestion(str(kind), KINDS)}")
            return kind
        if self._has("dpdz") and (not self._has("htc") or ("dpdz" in chosen and "htc" not in chosen)):
            return "friction"
        if not self._has("htc"):
            raise SpecificationError(
                f"{self.table.path} has no column for a heat transfer coefficient or a pressure gradient. Name one "
                f'with --column "htc=NAME" or "dpdz=NAME", or columns= in Python. {listed(self.table)}'
            )
        name = Path(self.table.path).name.lower()
        boils, condenses = "boil" in name or "evap" in name, "ondens" in name
        if boils != condenses:
            kind, reason = "boiling" if boils else "condensation", "the file's name says so"
        elif self._has("q"):
            is_cooled = np.any(self._as_read("q")[0] < 0)
            kind, reason = (
                ("condensation", "heat fluxes are negative") if is_cooled else ("boiling", "it has a heat flux")
            )
        else:
            raise SpecificationError(
                f"{self.table.path} does not show whether it is of boiling or of condensation. Say which with --kind, "
                f"or kind= in Python. Boiling needs a heat flux q as well.{passed_over(self.table, 'q')}"
            )
        other = "condensation" if kind == "boiling" else "boiling"
        others = f"{other} or friction" if self._has("dpdz") else other
        self.notes.append(f"The table is taken as {kind}, since {reason}. For {others}, state the kind.")
        return kind

    def _choose_level(self, stated: set[str]) -> str:
        """The pressure, unless the temperature is the one asked for, more complete or more clearly named."""

        def merit(role: str) -> tuple[bool, ...]:
            if not self._has(role):
                return ()
            return role in stated, self._is_filled(role), role in stated or "sat" in self.found[role].name.lower()

        return max(("p_sat", "T_sat"), key=merit) if self._has("p_sat") else "T_sat"

    def _require(self, role: str) -> None:
        """A row with properties of its own needs neither a fluid nor its state."""
        is_dispensable = role in ("fluid", *LEVELS) and bool(self._properties)
        if not self._has(role):
            if is_dispensable:
                return
            meaning = "saturation temperature or pressure" if role == "T_sat" else ROLES[role].meaning
            instead = "Or give its properties, as rho_l, rho_g, mu_l, mu_g and sigma. " * (role == "fluid")
            raise SpecificationError(
                f"{self.table.path} has no column for the {meaning}.{passed_over(self.table, role)} Name one with "
                f'--column "{role}=NAME", or give all rows one value with --set "{role}=VALUE" (columns= and given= in '
                f"Python). {instead}{' '.join([*self._doubts, listed(self.table)])}"
            )
        if not self._is_filled(role):
            column = self.found[role]
            rows = [row for row in self.rows if not is_missing(row.cell(column.position))]
            if is_dispensable:  # unless other rows of its fluid have the value, and so it was lost
                stated = set(map(self._fluid_cell, rows))
                spared = (row for row in self.rows if self._has_properties(row) and self._fluid_cell(row) not in stated)
                remaining = set(map(id, (*rows, *spared)))
                rows = [row for row in self.rows if id(row) in remaining]
            if len(rows) < len(self.rows):
                self._keep(rows, f"A missing value in column {column.name!r}", name_rows=True)

    def _require_below(self, role: str, limit: str) -> None:
        if role in self._values and limit in self._values:
            causes = {}
            for place in np.flatnonzero(self._values[role] >= self._values[limit]).tolist():
                low, high = (units.show(self._values[each][place], ROLES[role].unit) for each in (role, limit))
                causes[place] = f"the {ROLES[role].meaning}, {low}, is not below the {ROLES[limit].meaning}, {high}."
            self._refuse(role, causes)

    def _source(self, role: str) -> str:
        if role in self._given:
            return str(getattr(self._given[role], "name", self._given[role]))
        column = self.found[role]
        unit = column.unit or units.label(ROLES[role].unit)
        return f"{column.name!r}" + (f" in {unit}" if unit and role != "fluid" else "")

    def _fault(self, role: str, place: int, cause: str) -> SpecificationError:
        if role in self._given:
            return SpecificationError(f"{role}={self._given[role]}: {cause}")
        return self.table.fault(self.rows[place], self.found[role], cause)

    def _refuse(self, role: str, causes: Mapping[int, str]) -> None:
        if causes:
            raise BadRows({place: str(self._fault(role, place, cause)) for place, cause in causes.items()})

    def _as_read(self, role: str) -> tuple[np.ndarray, dict[int, str]]:
        """The values, and by place the message for each cell that cannot be read."""
        unit = ROLES[role].unit
        if role in self._given:
            return np.full(len(self.rows), value_for_all(self._given[role], unit, role)[0]), {}
        column = self.found[role]
        units.require_declared(self.table.noted_units.get(column.name), unit, column.name)
        values, unreadable = np.full(len(self.rows), math.nan), {}
        for place, row in enumerate(self.rows):
            try:
                values[place] = self.table.value(row, column, unit)
            except SpecificationError as error:
                unreadable[place] = str(error)
        return values, unreadable

    def _unit_doubt(self, role: str, values: np.ndarray) -> str:
        """Why plain numbers can hardly be in SI, or nothing."""
        meaning, unit, *_, usual = ROLES[role]
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        if not sizes.size or (sizes.max() >= usual[0] and sizes.min() <= usual[1]):
            return ""
        if role in self._given:
            has_unit, how = value_for_all(self._given[role], unit, role)[1], "after the number"
        else:
            cells = (row.cell(self.found[role].position) for row in self.rows)
            has_unit = bool(self.found[role].unit) or all(cell[-1].isalpha() for cell in cells if not is_missing(cell))
            how = f'in the heading, or as in --column "{role}=NAME [UNIT]"'
        value = values[np.nanargmax(np.abs(values))]
        doubt = f"{value:g} {unit} is an unlikely {meaning}. State the unit {how}, even if it is {unit}."
        return "" if has_unit else doubt

    def _numbers(self, role: str) -> np.ndarray:
        meaning, unit, _, _, (lowest, highest), _ = ROLES[role]
        values, unreadable = self._as_read(role)
        if unreadable:
            raise BadRows(unreadable)
        if role == "dpdz" and np.all(values < 0):
            values = -values
            self.notes.append("The pressure gradients are all negative, and are taken as losses.")
        if role == "q" and np.any(values < 0) and np.any(values > 0):
            raise self._fault(role, int(np.nanargmin(values)), "the heat flux has both signs. Filter for one of them.")
        bounds = "above 0" if 0 < lowest < 1e-6 else f"at least {lowest:.3g}"
        bounds += f" and at most {highest:.3g}" if math.isfinite(highest) else ""
        causes = {}
        for place in np.flatnonzero((values < lowest) | (values > highest)).tolist():
            value = f"{values[place]:g} {units.label(unit)}".rstrip()
            causes[place] = f"the {meaning} is {value}, but must be {bounds}. Correct it, or state its unit."
        self._refuse(role, causes)
        if doubt := self._unit_doubt(role, values):
            raise self._fault(role, int(np.nanargmax(np.abs(values))), doubt)
        return values


def named_rows(rows: Sequence[Row]) -> str:
    numbers = ", ".join(str(row.number) for row in rows[:_MOST_ROWS_NAMED])
    if len(rows) == 1:
        return f"row {numbers}"
    return f"{len(rows)} rows ({numbers}{', ...' * (len(rows) > _MOST_ROWS_NAMED)})"
