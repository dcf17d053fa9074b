"""Two-phase measurements from a user's table, as the flows that correlations take."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hxnet import units
from hxnet.correlations import Correlation, Duct, TwoPhaseFlow, correlation
from hxnet.correlations.two_phase.glide import with_glide
from hxnet.errors import FluidError, SpecificationError, suggestion
from hxnet.fluids import Fluid, Saturation
from hxnet.fluids.estimates import collecting_estimates
from hxnet.lab.ranking.filters import kept
from hxnet.lab.ranking.properties import boiling_fluid, combined, saturation_pressure, unlike
from hxnet.lab.ranking.roles import PROPERTIES, ROLES, find_columns, listed, passed_over, role_named
from hxnet.lab.settings import by_name, value_for_all
from hxnet.tables.cells import Row, is_missing
from hxnet.tables.frames import open_table, source_file
from hxnet.tables.headings import fits
from hxnet.tables.numerals import is_number

KINDS = ("boiling", "condensation", "friction")
MINICHANNEL = 0.5  # the confinement number above which Kew & Cornwell (1997) find bubbles confined
_GEOMETRY = ("length", "roughness", "aspect_ratio", "heated_share", "inclination", "chevron_angle", "enlargement")
_MOST_MISMATCH = 1.0  # K, between a table's saturation temperature and that of its pressure
_MOST_ROWS_NAMED = 8
_STRAY = 8
_LEVELS = ("p_sat", "T_sat")
_UNNAMED = "unnamed fluid"


class Batch(NamedTuple):
    """Points of one fluid for which the same quantities are known."""

    places: np.ndarray
    flow: TwoPhaseFlow
    has_heat_flux: bool
    glide: np.ndarray | None

    def predict(self, law: Correlation) -> Any:
        """The law's values as a channel would take them, so that constants fitted to a blend hold there."""
        if self.glide is None or law.kind == "friction" or not law._is_published:
            return law(self.flow)
        convection = correlation("convection", "gnielinski" if self.flow.duct.chevron_angle is None else "martin")
        return with_glide(law(self.flow), self.flow, self.glide, convection)


class Measurements:
    """The rows that pass the filters and have all that is needed. `notes` accounts for the others."""

    def __init__(
        self,
        source: Any,
        kind: str | None,
        where: str | Iterable[str],
        columns: Mapping[str, str] | None,
        given: Mapping[str, Any] | None,
        fluids: Iterable[Fluid],
        sheet: str | None,
    ) -> None:
        self.table, self.file = open_table(source, sheet), source_file(source)
        self._given = {role_named(name): value for name, value in by_name(given, "given").items()}
        chosen = {role_named(name): heading for name, heading in by_name(columns, "columns").items()}
        if both := chosen.keys() & self._given.keys():
            raise SpecificationError(f"{both.pop()} has both a column and a value for all rows. Give one of them.")
        self.found = find_columns(self.table, chosen, self._given)
        self.notes: list[str] = []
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
        optional = ("q", "dT", *_GEOMETRY, *self._properties, *(_LEVELS if self._properties else ()))
        self.used = {role: self._source(role) for role in (*needed, *optional) if self._has(role)}
        self._values = {role: self._numbers(role) for role in self.used if role != "fluid"}
        self._require_below("rho_g", "rho_l")
        self._require_below("p_sat", "p_critical")
        self.measured = self._values[self.target]
        self.fluids = np.full(len(self.rows), "", dtype=object)
        self.batches = self._batches(fluids)
        self.confinement = np.full(len(self.rows), math.nan)
        estimates: list[str] = []
        with collecting_estimates(estimates):
            for batch in self.batches:
                with suppress(FluidError):
                    self.confinement[batch.places] = batch.flow.Con
        self.notes += [f"{message}." for message in estimates]
        sizes = [self.confinement > MINICHANNEL, self.confinement <= MINICHANNEL]
        self.classes = np.select(sizes, ["minichannel", "conventional"], "unclassified")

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

    def predict(self, law: Correlation) -> tuple[np.ndarray, list[str]]:
        """The law's values, NaN where it has none, and the reasons for those."""
        predicted = np.full(len(self.rows), math.nan)
        failed: dict[str, list[int]] = {}
        for batch in self.batches:
            places, flow, has_heat_flux, _ = batch
            try:
                with np.errstate(all="ignore"):
                    values = batch.predict(law)
                    if not has_heat_flux and not np.array_equal(law(flow), law(replace(flow, q=1e4)), equal_nan=True):
                        raise SpecificationError("It needs the heat flux q.")
            except (FluidError, SpecificationError) as error:
                failed.setdefault(str(error).partition(" Supply it")[0], []).extend(places)
                continue
            is_finite = np.isfinite(values)
            predicted[places[is_finite]] = values[is_finite]
            if not is_finite.all():
                failed.setdefault("It gives no finite value.", []).extend(places[~is_finite])
        return predicted, [
            f"is skipped. {cause}"
            if len(places) == len(self.rows)
            else f"leaves out {named_rows([self.rows[place] for place in sorted(places)])}. {cause}"
            for cause, places in failed.items()
        ]

    def strays(self, predictions: Sequence[np.ndarray]) -> list[str]:
        """A note on the points that every law misses by far more than it misses the others, if there are any."""
        misses = np.log(np.where(np.array(predictions) > 0, predictions, np.nan) / self.measured)
        misses = misses[np.isfinite(misses).any(axis=1)]
        least = np.fmin.reduce(np.abs(misses - np.nanmedian(misses, axis=1, keepdims=True)), initial=math.nan)
        if not (rows := [self.rows[place] for place in np.flatnonzero(least > math.log(_STRAY))]):
            return []
        return [
            f"In {named_rows(rows)}, {self.target} = {self.used[self.target]} is more than {_STRAY} times off what the "
            f"other rows suggest, and still counts. Check the readings, or filter with 'row!={rows[0].number}'."
        ]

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
            if not (cause := self._unit_doubt(role, self._as_read(role))):
                return True
        self._doubts.append(f"Column {column.name!r} is not taken as the {ROLES[role].meaning}: {cause}")
        return False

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
            is_cooled = np.any(self._numbers("q") < 0)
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
        is_dispensable = role in ("fluid", *_LEVELS) and bool(self._properties)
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
            rows = [
                row
                for row in self.rows
                if not is_missing(row.cell(column.position)) or (is_dispensable and self._has_properties(row))
            ]
            if len(rows) < len(self.rows):
                self._keep(rows, f"A missing value in column {column.name!r}", name_rows=True)

    def _require_below(self, role: str, limit: str) -> None:
        if role in self._values and limit in self._values:
            for place in np.flatnonzero(self._values[role] >= self._values[limit])[:1]:
                low, high = (units.show(self._values[each][place], ROLES[role].unit) for each in (role, limit))
                cause = f"the {ROLES[role].meaning}, {low}, is not below the {ROLES[limit].meaning}, {high}."
                raise self._fault(role, place, cause)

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

    def _as_read(self, role: str) -> np.ndarray:
        unit = ROLES[role].unit
        if role in self._given:
            return np.full(len(self.rows), value_for_all(self._given[role], unit, role)[0])
        column = self.found[role]
        units.require_declared(self.table.noted_units.get(column.name), unit, column.name)
        return np.array([self.table.value(row, column, unit) for row in self.rows], dtype=float)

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
        values = self._as_read(role)
        if role == "dpdz" and np.all(values < 0):
            values = -values
            self.notes.append("The pressure gradients are all negative, and are taken as losses.")
        if role == "q" and np.any(values < 0) and np.any(values > 0):
            raise self._fault(role, int(np.nanargmin(values)), "the heat flux has both signs. Filter for one of them.")
        for place in np.flatnonzero((values < lowest) | (values > highest))[:1]:
            bounds = "above 0" if 0 < lowest < 1e-6 else f"at least {lowest:.3g}"
            bounds += f" and at most {highest:.3g}" if math.isfinite(highest) else ""
            advice = "Correct it, state its unit, or filter such rows out."
            value = f"{values[place]:g} {units.label(unit)}".rstrip()
            raise self._fault(role, place, f"the {meaning} is {value}, but must be {bounds}. {advice}")
        if doubt := self._unit_doubt(role, values):
            raise self._fault(role, int(np.nanargmax(np.abs(values))), doubt)
        return values

    def _batches(self, supplied: Iterable[Fluid]) -> list[Batch]:
        fluids = self._name_fluids(supplied)
        places: dict[tuple[str, tuple[str, ...]], list[int]] = {}
        for place, name in enumerate(self.fluids):
            known = tuple(role for role, values in self._values.items() if not math.isnan(values[place]))
            places.setdefault((name, known), []).append(place)
        return [self._batch(fluids.get(name), known, np.array(at)) for (name, known), at in places.items()]

    def _name_fluids(self, supplied: Iterable[Fluid]) -> dict[str, Fluid]:
        """Fills in `fluids`, and returns those among them that are more than a label for the table's properties."""
        own = list(supplied) if isinstance(supplied, Iterable) else [supplied]
        own += [self._given["fluid"]] if isinstance(self._given.get("fluid"), Fluid) else []
        if not all(isinstance(fluid, Fluid) for fluid in own):
            raise SpecificationError("fluids= takes a list of hx.Fluid objects. To choose rows, use where='fluid=...'.")
        fluids, by_spelling = {fluid.name: fluid for fluid in own}, {"": _UNNAMED}
        for place, row in enumerate(self.rows):
            text = str(row.cell(self.found["fluid"].position)) if "fluid" in self.found else self.used.get("fluid", "")
            text = "" if is_missing(text) else text
            if text not in by_spelling:
                try:
                    fluid = boiling_fluid(text)
                    by_spelling[text] = fluids.setdefault(fluid.name, fluid).name
                except FluidError as error:
                    if not self._has_properties(row):
                        advice = "Correct it, filter it out, or give its properties, such as rho_l."
                        raise self._fault("fluid", place, " ".join([str(error), advice, *self._doubts])) from None
                    by_spelling[text] = text
                    self.notes.append(f"{text!r} is not a known two-phase fluid, so it has only the given properties.")
            self.fluids[place] = by_spelling[text]
        return fluids

    def _batch(self, fluid: Fluid | None, known: tuple[str, ...], places: np.ndarray) -> Batch:
        values = {role: self._values[role][places] for role in known}
        own = None if fluid is None else self._saturation(fluid, values, places)
        # An empty cell among a fluid's own values is not filled in: the column may be of air, and the fluid water.
        fellows = self.fluids == self.fluids[places[0]]
        gaps = [role for role in self._properties if not np.isnan(self._values[role][fellows]).all()]
        duct = Duct(values["diameter"], **{role: values[role] for role in known if role in _GEOMETRY})
        state = {"G": values["G"], "x": values["x"], "q": values.get("q", 0.0), "dT": values.get("dT")}
        flow = TwoPhaseFlow(combined(own, values, gaps), duct, **state)
        glide = fluid.T_dew(own.p) - fluid.T_bubble(own.p) if fluid and own and fluid.has_glide else None
        return Batch(places, flow, "q" in known, glide)

    def _saturation(self, fluid: Fluid, values: Mapping[str, np.ndarray], places: np.ndarray) -> Saturation | None:
        """The fluid's own properties, if its state is known."""
        level = next((role for role in (self._level, *_LEVELS) if role in values), None)
        if level is None:
            self.notes.append(f"Without p_sat or T_sat, {fluid.name} has only the given properties.")
            return None
        try:
            own = fluid.saturation(saturation_pressure(fluid, level, values[level]))
        except FluidError:
            for place in places:
                try:
                    saturation_pressure(fluid, level, self._values[level][place])
                except FluidError as error:
                    raise self._fault(level, place, f"{error} Is the unit right?") from None
            raise
        if far := unlike(own, values):
            rows = named_rows([self.rows[place] for place in places[np.any(list(far.values()), axis=0)]])
            self.notes.append(
                f"In {rows}, the given {', '.join(far)} {'is' if len(far) == 1 else 'are'} far from saturated "
                f"{fluid.name}'s, and used. A property that is not given is still saturated {fluid.name}'s: if the "
                "flow is another, such as air and water, give it another name."
            )
        if level == "p_sat" and "T_sat" in self.found:
            self.consulted.add(self.found["T_sat"].position)
            if not far:
                self._compare_temperatures(own.T, places)
        return own

    def _compare_temperatures(self, computed: np.ndarray, places: np.ndarray) -> None:
        column = self.found["T_sat"]
        stated = np.array([self.table.value(self.rows[place], column, "K") for place in places], dtype=float)
        if (off := np.abs(stated - computed) > _MOST_MISMATCH).any():
            self.notes.append(
                f"In {named_rows([self.rows[place] for place in places[off]])}, column {column.name!r} is up to "
                f"{np.nanmax(np.abs(stated - computed)):.3g} K from the saturation temperature at the pressure. The "
                "pressure is used: is it absolute, and in the unit stated?"
            )


def named_rows(rows: Sequence[Row]) -> str:
    numbers = ", ".join(str(row.number) for row in rows[:_MOST_ROWS_NAMED])
    if len(rows) == 1:
        return f"row {numbers}"
    return f"{len(rows)} rows ({numbers}{', ...' * (len(rows) > _MOST_ROWS_NAMED)})"
