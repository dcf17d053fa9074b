"""Ranking correlations on a table of measurements."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from hxnet.correlations import Correlation, available, correlation
from hxnet.deferred import pd
from hxnet.errors import SpecificationError, suggestion
from hxnet.files import write_csv
from hxnet.fluids import Fluid
from hxnet.lab import printing
from hxnet.lab.ranking.measurements import MINICHANNEL, Measurements
from hxnet.lab.ranking.quantities import KINDS
from hxnet.lab.settings import Columns, Reading
from hxnet.results.text import printable
from hxnet.tables.frames import refuse_to_overwrite

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BAND = 0.3
_COLUMNS = ("points", "mean_absolute_error", "mean_relative_error", "within_30", "r2", "outside_range", "outside_in")
_CLASSES = {
    "conventional": f"conventional channels (Con up to {MINICHANNEL})",
    "minichannel": f"minichannels (Con above {MINICHANNEL})",
    "unclassified": "of unknown class, since Con needs the densities and sigma",
}
_SUSPECT_FACTOR = 4


def assess(
    table: Any,
    kind: str | None = None,
    *,
    where: str | Iterable[str] = (),
    columns: Columns = None,
    given: Mapping[str, Any] | None = None,
    laws: Any = None,
    fluids: Iterable[Fluid] = (),
    sheet: str | None = None,
    header: int | None = None,
    missing: Any = None,
    keep_going: bool = False,
) -> "Assessment":
    """Rank the boiling, condensation or friction correlations on a file, a DataFrame or a dict of measurements.

    `where` filters the rows, as in `["tube=smooth", "x<0.9"]`. `columns` names the column of a quantity, or lists those
    to read, and `given` has values for all rows. Properties such as `rho_l` and `sigma` may be in either, and replace
    the fluid's. `laws` are names, correlations or functions; by default all of the kind. `fluids` stand in for those of
    the same name. `header` and `missing` are those of `read_table`. With `keep_going`, impossible rows are left out.
    """
    chosen = None if laws is None else [laws] if isinstance(laws, str) or callable(laws) else list(laws)
    reading = Reading(sheet, header, columns, missing, keep_going)
    data = Measurements(table, kind or kind_of(chosen or []), where, given, fluids, reading)
    return Assessment(data, [correlation(data.kind, law) for law in chosen or available(data.kind)])


class Assessment:
    """How well each correlation meets the measurements. Errors and shares are fractions, not percentages."""

    kind: str
    ranking: "pd.DataFrame"
    by_fluid: "pd.DataFrame"
    by_class: "pd.DataFrame"
    points: "pd.DataFrame"
    notes: tuple[str, ...]

    def __init__(self, data: Measurements, laws: Iterable[Correlation]) -> None:
        self.kind, self._file, self._origin = data.kind, data.file, data.origin
        self._title = f"{data.kind.capitalize()} correlations on {len(data.rows)} of the {len(data.table.rows)} rows"
        self._title += f" of {data.table.path}"
        self._measured = data.measured
        self._predicted: dict[str, np.ndarray] = {}
        self._outside: dict[str, dict[str, np.ndarray]] = {}
        known = {"fluid": data.fluids, "Con": data.confinement, "class": data.classes, "measured": data.measured}
        notes = list(data.notes)
        for law in laws:
            name = label(law)
            while name in self._predicted or name in known:
                name += "'"
            predicted, gaps = data.predict(law)
            notes += [f"{name} {gap}" for gap in gaps]
            if np.isfinite(predicted).any():
                self._predicted[name], self._outside[name] = predicted, _outside(data, law, predicted)
        if not self._predicted:
            raise SpecificationError(
                f"No correlation can be evaluated on {data.table.path}. {' '.join(notes + data.ignored)}"
            )
        self.ranking = self._ranked(np.ones(len(data.rows), dtype=bool))
        self.by_fluid, self.by_class = (
            pd.concat({str(key): self._ranked(keys == key) for key in sorted(set(keys))}, names=[level])
            for level, keys in (("fluid", data.fluids), ("class", data.classes))
        )
        index = pd.Index([row.number for row in data.rows], name="row")
        self.points = pd.DataFrame(known | {name: self._predicted[name] for name in self.ranking.index}, index=index)
        self.points.attrs["labels"] = data.labels
        ratios = [np.nanmedian(each / data.measured) for each in self._predicted.values()]
        if min(ratios) > _SUSPECT_FACTOR or max(ratios) < 1 / _SUSPECT_FACTOR:
            notes.append(f"Every law is off by more than a factor of {_SUSPECT_FACTOR}. Check the columns and units.")
        self.notes = (*notes, *data.strays(list(self._predicted.values())), *data.ignored)

    def __repr__(self) -> str:
        lines = [*printing.wrapped(self._title), *printing.wrapped(self._origin), "", *_lines(self.ranking)]
        shared = []
        titles = _CLASSES | self.points.attrs.get("labels", {})
        for frame in (self.by_fluid, self.by_class):
            keys = frame.index.unique(0)
            for key in keys:
                title = titles.get(key, key)
                if len(keys) == 1:
                    shared.append(title)
                else:
                    lines += ["", title[0].upper() + title[1:], *_lines(frame.loc[key])]
        lines += ["", f"All points: {', '.join(shared)}."] if shared else []
        return printable("\n".join(lines + printing.bullets("Notes", self.notes)))

    def to_csv(self, path: str | os.PathLike[str]) -> None:
        """Write the rankings: of all points, then by fluid and by class."""
        refuse_to_overwrite(path, self._file)
        write_csv(path, ("by", "group", "rank", "law", *_COLUMNS), self._csv_rows())

    def plot(self, figure: "Figure | None" = None) -> "Figure":
        """A parity plot for each law, the best first."""
        from hxnet.lab.ranking.parity import Panel, draw_parity, fluid_labels

        panels = [
            Panel(
                f"{name}: {printing.percent(error)}",
                self._measured,
                self._predicted[name],
                fluid_labels(self.points),
                self._is_outside(name),
            )
            for name, error in self.ranking["mean_absolute_error"].items()
        ]
        return draw_parity(panels, self.kind, BAND, figure)

    def _is_outside(self, name: str) -> np.ndarray:
        return np.any([np.zeros(len(self._measured), dtype=bool), *self._outside[name].values()], axis=0)

    def _ranked(self, chosen: np.ndarray) -> "pd.DataFrame":
        rows = {}
        for name, predicted in self._predicted.items():
            if (used := chosen & np.isfinite(predicted)).any():
                broken = ", ".join(quantity for quantity, where in self._outside[name].items() if where[used].any())
                outside = int(self._is_outside(name)[used].sum())
                rows[name] = int(used.sum()), *_scores(predicted[used], self._measured[used]), outside, broken
        # A law that missed points must not win by what it left out.
        order = sorted(rows, key=lambda name: (-rows[name][0], rows[name][1]))
        return pd.DataFrame([rows[name] for name in order], pd.Index(order, name="law"), list(_COLUMNS))

    def _csv_rows(self) -> Iterator[tuple[Any, ...]]:
        groups = [("all", "all", self.ranking)]
        for level, frame in (("fluid", self.by_fluid), ("class", self.by_class)):
            groups += [(level, key, frame.loc[key]) for key in frame.index.unique(0)]
        for level, key, frame in groups:
            yield from ((level, key, rank, *row) for rank, row in enumerate(frame.itertuples(), 1))


def kind_of(laws: list[Any]) -> str | None:
    """The kind that these laws are all of, if there is just one."""
    names = [name for kind in KINDS for name in available(kind)]
    kinds = []
    for kind in KINDS:
        with suppress(SpecificationError):
            for law in laws:
                correlation(kind, law)
            kinds.append(kind)
    if not kinds and (unknown := [law for law in laws if isinstance(law, str) and law not in names]):
        hint = suggestion(unknown[0], names) or f" Choose from {', '.join(sorted(set(names)))}."
        raise SpecificationError(f"There is no two-phase correlation {unknown[0]!r}.{hint}")
    return kinds[0] if len(kinds) == 1 else None


def label(law: Correlation) -> str:
    changed = ", ".join(f"{name}={value:.4g}" for name, value in law._changed.items())
    return f"{law.name} ({changed})" if changed else law.name


def _scores(predicted: np.ndarray, measured: np.ndarray) -> tuple[float, float, float, float]:
    relative = predicted / measured - 1
    r2 = 1 - np.mean((predicted - measured) ** 2) / np.var(measured) if np.ptp(measured) else math.nan
    return np.abs(relative).mean(), relative.mean(), np.mean(np.abs(relative) <= BAND), r2


def _outside(data: Measurements, law: Correlation, predicted: np.ndarray) -> dict[str, np.ndarray]:
    """By quantity, the points beyond the law's published range."""
    outside: dict[str, np.ndarray] = {}
    for places, flow, *_ in data.batches:
        if np.isfinite(predicted[places]).any():
            for quantity, value, lower, upper in law.limits(flow):
                is_beyond = (value < lower - 1e-9 * abs(lower)) | (value > upper + 1e-9 * abs(upper))
                outside.setdefault(quantity, np.zeros(len(predicted), dtype=bool))[places] = is_beyond
    return outside


def _lines(ranking: "pd.DataFrame") -> list[str]:
    rows = [("law", "points", "mean abs.", "mean rel.", "within 30 %", "R2", "outside its range")]
    for name, points, absolute, relative, within, r2, outside, broken in ranking.itertuples():
        shares = printing.percent(absolute), printing.percent(relative, "+.1f"), printing.percent(within, ".0f")
        beyond = f"{outside} ({broken})" if outside else ""
        rows.append((name, str(points), *shares, f"{r2:.2f}" if math.isfinite(r2) else "-", beyond))
    return printing.aligned(rows, last_is_text=True)
