"""The Wilson plot: film coefficients from the overall coefficient of single-phase runs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hxnet import units
from hxnet.errors import SpecificationError
from hxnet.estimation import Estimate, estimate
from hxnet.fluids import Fluid
from hxnet.lab import printing
from hxnet.lab.reducing import streams
from hxnet.lab.reducing.formulas import Formulas
from hxnet.lab.reducing.readings import Readings
from hxnet.lab.reducing.reduction import Reduction, reduce_rows
from hxnet.lab.reducing.wilson_fit import EXPONENTS, SIDES, Line, best_fit, derivatives, straight_line
from hxnet.lab.settings import Columns, Reading

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_VARIED = {"hot": ("hot",), "cold": ("cold",), "both": SIDES}
_STEADY = 0.1  # spread of a flow, up to which it counts as held


@dataclass(frozen=True, repr=False)
class WilsonPlot(Estimate):
    """Fitted constants. `errors` and `intervals` come from the scatter of the `runs`.

    `uncertainty` and its `shares` come from the instruments, each taken to err in the same way in every run.
    """

    uncertainty: dict[str, float]
    shares: dict[str, dict[str, float]]
    runs: Reduction
    _title: str
    _line: Line

    def __repr__(self) -> str:
        names = list(self.values)
        columns = [
            ["", *(name + " [W/(m^2 K)]" * name.startswith("htc") for name in names)],
            ["value", *(f"{self.values[name]:.5g}" for name in names)],
            ["standard error", *(printing.two_digits(self.errors[name]) for name in names)],
            ["95 % interval", *("{:.5g} to {:.5g}".format(*self.intervals[name]) for name in names)],
        ]
        blocks = [[self._title]]
        if self.uncertainty:
            columns.append(
                ["from instruments", *(f"± {printing.two_digits(self.uncertainty[name])}" for name in names)]
            )
        blocks.append(printing.aligned(list(zip(*columns, strict=True))))
        if self.uncertainty:
            blocks.append(printing.share_lines("Shares of the squared uncertainty from instruments", self.shares))
        return printing.joined(blocks, self.warnings)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The runs, and the line through them."""
        from hxnet.lab.reducing.plots import plot_wilson

        return plot_wilson(self._title, self.values, self._line, bool(self.uncertainty), ax)


def wilson_plot(
    table: Any,
    *,
    vary: str,
    m: float | None = 0.8,
    n: float = 0.4,
    arrangement: str = "counterflow",
    uncertainty: Mapping[str, Any] | None = None,
    columns: Columns = None,
    sheet: str | None = None,
    header: int | None = None,
    missing: Any = None,
    keep_going: bool = False,
    **constants: Any,
) -> WilsonPlot:
    """Fits Nu = C Re^m Pr^n on the side whose flow varies, "hot", "cold" or "both", and a constant htc on the other.

    `m=None` has that exponent fitted too. The other arguments are as for `reduce_exchanger`.
    """
    if vary not in _VARIED:
        raise SpecificationError(f"vary names the side whose flow varies: 'hot', 'cold' or 'both', not {vary!r}.")
    varied, n, m = _VARIED[vary], units.read(n, "", "n"), None if m is None else units.read(m, "", "m")
    if m is not None and not EXPONENTS[0] <= m <= EXPONENTS[1]:
        raise SpecificationError(f"m, the exponent of Re, must be from {EXPONENTS[0]} to {EXPONENTS[1]}, not {m}.")
    reading = Reading(sheet, header, columns, missing, keep_going)
    readings = Readings(table, streams.UNITS, streams.FLUIDS, constants, uncertainty, streams.GROUPS, reading)
    streams.need_streams(readings, arrangement, boiling=False)
    sizes = (f"{size}_{side}" for side in varied for size in ("diameter", "flow_area"))
    readings.need(*sizes, "wall_thickness", "wall_conductivity")
    main = ("U", *(f"Re_{side}" for side in varied), "Q", "imbalance", "LMTD")
    runs = reduce_rows(readings, lambda f, *fluids: _formulas(f, fluids, arrangement, varied, n), main)

    sound = ~np.isnan(runs["U"])
    inputs = ["U", "_R_wall", *(f"_{each}_{side}" for side in SIDES for each in ("Re", "scale"))]
    data = np.column_stack([runs._values[name][sound] for name in inputs])
    names = [f"C_{side}" if side in varied else f"htc_{side}" for side in SIDES] + ["m"] * (m is None)
    if len(data) <= len(names):
        raise SpecificationError(f"Fitting {', '.join(names)} takes at least {len(names) + 1} runs, not {len(data)}.")
    warnings = _check_flows(readings, sound, varied)
    values = best_fit(data, m, names)
    residuals, jacobian, slopes = derivatives(data, values, m)
    scatter = estimate(names, values, jacobian, residuals)

    effects = np.einsum("pri,irj->pj", slopes, np.array([runs._effects[name][sound] for name in inputs]))
    totals = np.linalg.norm(effects, axis=1) if runs._instruments else ()
    shares = {
        name: dict(zip(runs._instruments, (effect**2 / (total**2 or 1)).tolist(), strict=True))
        for name, effect, total in zip(names, effects, totals, strict=False)
    }
    warnings += [f"The runs hardly determine {name}." for name, (low, _) in scatter.intervals.items() if low <= 0]
    m = values[2] if m is None else m
    return WilsonPlot(
        **vars(replace(scatter, warnings=(*scatter.warnings, *warnings, *runs.warnings))),
        uncertainty=dict(zip(names, map(float, totals), strict=False)),
        shares=shares,
        runs=runs,
        _title=f"Nu = C Re^{m:.3g} Pr^{n:.3g} on {'both sides' if vary == 'both' else f'the {vary} side'}, "
        f"from {len(data)} runs",
        _line=straight_line(data, runs.uncertainty("U")[sound], values, m, varied),
    )


def _formulas(f: Formulas, fluids: tuple[Fluid, ...], arrangement: str, varied: tuple[str, ...], n: float) -> None:
    """Each side's resistance is scale / (constant Re^m). A side that is held has Re = 1."""
    streams.require_positive(f, streams.UNITS)
    for side, stream in streams.rate_single_phase(f, fluids, arrangement).items():
        Re, scale = 1.0, streams.area_ratio(f, side)
        if side in varied:
            fluid, p, d = stream.fluid, stream.p, f[f"diameter_{side}"]
            h = fluid.h_pT(p, stream.T)
            mu, k = fluid.mu(p, h), fluid.k(p, h)
            Re = f.result(f"Re_{side}", stream.m_flow / f[f"flow_area_{side}"] * d / mu)
            scale *= d / (k * f.result(f"Pr_{side}", mu * fluid.cp(p, h) / k) ** n)
        f.result(f"_Re_{side}", Re)
        f.result(f"_scale_{side}", scale)
    total, wall = 1 / f.results["U"], f.result("_R_wall", streams.wall_resistance(f))
    cause = "the wall resists by {}, which leaves nothing of the measured total, {}"
    f.require(wall < total, "wall_thickness", cause, (wall, "m² K/W"), (total, "m² K/W"))


def _check_flows(readings: Readings, sound: np.ndarray, varied: tuple[str, ...]) -> list[str]:
    warnings = []
    for side in SIDES:
        flow = readings.values[readings.among([f"m_{side}", f"V_{side}"])[0]][sound]
        spread = flow.max() / flow.min() - 1
        said = f"The {side} flow varies by {100 * spread:.0f} %"
        if side in varied and spread <= _STEADY:
            raise SpecificationError(f"{said} only, too little for a Wilson plot of that side. Check `vary`.")
        if side not in varied and spread > _STEADY:
            warnings.append(f"{said}, but its coefficient is taken as constant. Consider vary='both'.")
        if side not in varied and len({readings.fluids[f"fluid_{side}"][row] for row in np.flatnonzero(sound)}) > 1:
            raise SpecificationError(f"The {side} fluid differs between the runs, so its coefficient is not constant.")
    return warnings
