"""Two-phase measurements from a user's table, as the flows that correlations take."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hxnet.correlations import Correlation, Duct, TwoPhaseFlow, correlation
from hxnet.correlations.two_phase.glide import with_glide
from hxnet.errors import FluidError, SpecificationError
from hxnet.fluids import Fluid, Saturation
from hxnet.fluids.estimates import collecting_estimates
from hxnet.lab.ranking.properties import boiling_fluid, combined, saturation_pressure, unlike
from hxnet.lab.ranking.quantities import GEOMETRY, LEVELS, BadRows, Quantities, named_rows
from hxnet.lab.settings import Reading

MINICHANNEL = 0.5  # the confinement number above which Kew & Cornwell (1997) find bubbles confined
_MOST_MISMATCH = 1.0  # K, between a table's saturation temperature and that of its pressure
_STRAY = 8  # the factor by which a point must be off to be named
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


class Measurements(Quantities):
    """The quantities with their fluids' properties, in `batches` that a law takes at once."""

    def __init__(
        self,
        source: Any,
        kind: str | None,
        where: str | Iterable[str],
        given: Mapping[str, Any] | None,
        fluids: Iterable[Fluid],
        reading: Reading,
    ) -> None:
        own = list(fluids) if isinstance(fluids, Iterable) else [fluids]
        if not all(isinstance(fluid, Fluid) for fluid in own):
            raise SpecificationError("fluids= takes a list of hx.Fluid objects. To choose rows, use where='fluid=...'.")
        super().__init__(source, kind, where, given, reading)
        while True:
            settled = len(self.notes)
            try:
                self._read_values()
                self.fluids = np.full(len(self.rows), "", dtype=object)
                self.labels: dict[str, str] = {}  # by a fluid's name, its first spelling in the table
                self.batches = self._batches(own)
                break
            except BadRows as bad:
                del self.notes[settled:]  # they are made again, of the rows that remain
                self._leave_out(bad, reading.keep_going)
        self.measured = self._values[self.target]
        self.confinement = np.full(len(self.rows), math.nan)
        estimates: list[str] = []
        with collecting_estimates(estimates):
            for batch in self.batches:
                with suppress(FluidError):
                    self.confinement[batch.places] = batch.flow.Con
        self.notes += [f"{message}." for message in estimates]
        sizes = [self.confinement > MINICHANNEL, self.confinement <= MINICHANNEL]
        self.classes = np.select(sizes, ["minichannel", "conventional"], "unclassified")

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

    def _batches(self, supplied: Iterable[Fluid]) -> list[Batch]:
        fluids = self._name_fluids(supplied)
        places: dict[tuple[str, tuple[str, ...]], list[int]] = {}
        for place, name in enumerate(self.fluids):
            known = tuple(role for role, values in self._values.items() if not math.isnan(values[place]))
            places.setdefault((name, known), []).append(place)
        return [self._batch(fluids.get(name), known, np.array(at)) for (name, known), at in places.items()]

    def _name_fluids(self, supplied: Iterable[Fluid]) -> dict[str, Fluid]:
        """Fills in `fluids`, and returns those among them that are more than a label for the table's properties."""
        own = [*supplied, *(each for each in self._given.values() if isinstance(each, Fluid))]
        fluids, by_spelling = {fluid.name: fluid for fluid in own}, {"": _UNNAMED}
        texts = list(map(self._fluid_cell, self.rows))
        for place, text in enumerate(texts):
            if text not in by_spelling:
                try:
                    fluid = boiling_fluid(text)
                    by_spelling[text] = fluids.setdefault(fluid.name, fluid).name
                    self.labels.setdefault(fluid.name, fluids[fluid.name].label)
                except FluidError as error:
                    advice = "Correct it, or give its properties, such as rho_l."
                    bare = [
                        at for at, row in enumerate(self.rows) if texts[at] == text and not self._has_properties(row)
                    ]
                    self._refuse("fluid", dict.fromkeys(bare, " ".join([str(error), advice, *self._doubts])))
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
        duct = Duct(values["diameter"], **{role: values[role] for role in known if role in GEOMETRY})
        state = {"G": values["G"], "x": values["x"], "q": values.get("q", 0.0), "dT": values.get("dT")}
        flow = TwoPhaseFlow(combined(own, values, gaps), duct, **state)
        glide = fluid.T_dew(own.p) - fluid.T_bubble(own.p) if fluid and own and fluid.has_glide else None
        return Batch(places, flow, "q" in known, glide)

    def _saturation(self, fluid: Fluid, values: Mapping[str, np.ndarray], places: np.ndarray) -> Saturation | None:
        """The fluid's own properties, if its state is known."""
        level = next((role for role in (self._level, *LEVELS) if role in values), None)
        if level is None:
            self.notes.append(f"Without p_sat or T_sat, {fluid.label} has only the given properties.")
            return None
        try:
            own = fluid.saturation(saturation_pressure(fluid, level, values[level]))
        except FluidError:
            causes = {}
            for place in places.tolist():
                try:
                    saturation_pressure(fluid, level, self._values[level][place])
                except FluidError as error:
                    causes[place] = f"{error} Is the unit right?"
            self._refuse(level, causes)
            raise
        if far := unlike(own, values):
            rows = named_rows([self.rows[place] for place in places[np.any(list(far.values()), axis=0)]])
            self.notes.append(
                f"In {rows}, the given {', '.join(far)} {'is' if len(far) == 1 else 'are'} far from saturated "
                f"{fluid.label}'s, and used. A property that is not given is still saturated {fluid.label}'s: if the "
                "flow is another, such as air and water, give it another name."
            )
        if level == "p_sat" and "T_sat" in self.found:
            self.consulted.add(self.found["T_sat"].position)
            if not far:
                self._compare_temperatures(own.T, places)
        return own

    def _compare_temperatures(self, computed: np.ndarray, places: np.ndarray) -> None:
        column = self.found["T_sat"]
        stated = self._as_read("T_sat")[0][places]
        if (off := np.abs(stated - computed) > _MOST_MISMATCH).any():
            self.notes.append(
                f"In {named_rows([self.rows[place] for place in places[off]])}, column {column.name!r} is up to "
                f"{np.nanmax(np.abs(stated - computed)):.3g} K from the saturation temperature at the pressure. The "
                "pressure is used: is it absolute, and in the unit stated?"
            )
