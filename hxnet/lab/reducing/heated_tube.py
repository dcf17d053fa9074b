"""Readings of a Joule-heated tube, reduced as by Citarella et al. (2019)."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import casadi as ca

from hxnet.constants import GRAVITY
from hxnet.correlations import Correlation, Duct, TwoPhaseFlow, correlation
from hxnet.fluids import Fluid
from hxnet.lab.reducing.formulas import Formulas
from hxnet.lab.reducing.readings import Readings
from hxnet.lab.reducing.reduction import Reduction, evaluate_rows, reduce_rows
from hxnet.lab.reducing.walls import screen_walls
from hxnet.lab.settings import Columns, Reading

WALLS = tuple(f"T_wall{place}" for place in ("", *(f"_{n}" for n in (*range(1, 9), "top", "bottom", "left", "right"))))
UNITS = {
    "voltage": "V",
    "current": "A",
    **dict.fromkeys(WALLS, "K"),
    "p_in": "Pa",
    "dp": "Pa",
    "m_flow": "kg/s",
    "Q_preheater": "W",
    "T_preheater": "K",
    "p_preheater": "Pa",
    "diameter": "m",
    "outer_diameter": "m",
    "wall_conductivity": "W/(m K)",
    "length": "m",
    "station": "m",
    "voltage_length": "m",
    "tap_distance": "m",
    "tap_offset": "m",
    "inclination": "rad",
}
_SIGNED = ("voltage", "current", "dp", "inclination")
_MAY_BE_ZERO = ("Q_preheater", "station", "tap_offset")
_EDGE = 1e-9  # of quality; keeps the momentum flux finite where one phase is absent


def reduce_tube(
    table: Any,
    *,
    uncertainty: Mapping[str, Any] | None = None,
    columns: Columns = None,
    void: str | Correlation = "zivi",
    sheet: str | None = None,
    header: int | None = None,
    missing: Any = None,
    keep_going: bool = False,
    **constants: Any,
) -> Reduction:
    """Heat flux, quality, coefficient and pressure gradient of each row of a file, a DataFrame or a dict of columns.

    Each reading, each size and the `fluid` is a column or a keyword. `columns` maps names to other headings, or
    lists those to read; `header` and `missing` are those of `read_table`.
    `uncertainty` maps them to "0.1 K", "0.5 %" or a sum. `void` is the law for the pressure drop's acceleration and
    weight. Impossible rows are an error, unless `keep_going` is set; then they stay, with their cause and no results.
    """
    void_law = correlation("void", void)
    reading = Reading(sheet, header, columns, missing, keep_going)
    readings = Readings(table, UNITS, ("fluid",), constants, uncertainty, {"T_wall": WALLS}, reading, WALLS)
    sizes = ("diameter", "length", "station")
    readings.need("fluid", "voltage", "current", "p_in", "m_flow", "Q_preheater", "T_preheater", *sizes)
    is_heated = (abs(readings.values["voltage"] * readings.values["current"]) > 0).any()
    if is_heated or readings.among(WALLS):
        readings.need(*readings.among(WALLS) or ["T_wall_1"], "outer_diameter", "wall_conductivity")
    if "dp" in readings.values:
        readings.need("tap_distance")
    else:
        readings.warnings.append("There is no dp, so the pressure at the station is taken as p_in.")
    readings.warn_of_unread("T_wall")
    main = ("htc" if is_heated else "dpdz_total", "x", "G", "q", "T_sat", "dpdz_fric")
    write, walls = partial(_formulas, void=void_law), readings.among(WALLS)
    if not walls:
        return reduce_rows(readings, write, main)
    flow = evaluate_rows(readings, write, dict.fromkeys(range(len(readings.rows)), frozenset(walls)), has_slopes=False)
    return reduce_rows(readings, write, main, *screen_walls(readings, walls, flow.values))


def _formulas(f: Formulas, fluid: Fluid, void: Correlation) -> None:
    for name, unit in UNITS.items():
        if name not in _SIGNED:
            f.require_positive(name, unit, or_zero=name in _MAY_BE_ZERO)
    for name in ("diameter", "outer_diameter", "length", "tap_distance"):
        f.expect_below(name, 0.2 if "diameter" in name else 50.0, "m")
    if "inclination" in f:
        cause = "{} is more than a half turn. A number without a unit is in radians"
        f.require(ca.fabs(f["inclination"]) <= math.pi, "inclination", cause, (f["inclination"], "rad"))
    d, length, station = f["diameter"], f["length"], f["station"]
    voltage_length = f.get("voltage_length", length)
    for name, value in (("station", station), ("voltage_length", voltage_length)):
        f.require(value <= length, name, "{} is more than the heated length, {}", (value, "m"), (length, "m"))

    f.result("d", d, "m")
    G = f.result("G", f["m_flow"] / (math.pi / 4 * d**2), "kg/(m^2 s)")
    cause = "{} is more than a test section takes. A millivolt is written mV"
    f.require(ca.fabs(f["voltage"]) < 1e4, "voltage", cause, (f["voltage"], "V"))
    power = f["voltage"] * f["current"]
    f.require(power >= 0, "current", "the voltage and the current differ in sign")
    q = f.result("q", power / (math.pi * d * voltage_length), "W/m^2")

    p_in, dp, taps = f["p_in"], f.get("dp", 0), f.get("tap_distance", length)
    offset = f.get("tap_offset", (taps - length) / 2)
    between = (offset + station >= 0) * (offset + station <= taps)
    f.require(between, "tap_distance", "the station does not lie between the pressure taps")
    f.require_pressure(fluid, p_in, "p_in", boils=True)
    f.require(dp < p_in, "dp", "{} is more than the inlet pressure, {}", (dp, "Pa"), (p_in, "Pa"))
    f.require_pressure(fluid, p_in - dp, "dp", boils=True)
    p = p_in - dp * (offset + station) / taps

    h_in = _preheater_inlet(f, fluid) + f["Q_preheater"] / f["m_flow"]
    gain = 4 * q / (G * d)  # of enthalpy, by length
    h = h_in + gain * station
    x = f.result("x", fluid.x(p, h))
    f.require((x >= 0) * (x <= 1), "Q_preheater", "the quality at the station is {}, outside 0..1", (x, ""))
    f.result("p_sat", p, "Pa")
    T_sat = f.result("T_sat", fluid.T(p, h), "K")  # of a blend, between bubble and dew point
    if any(name in f.symbols for name in WALLS):
        _heat_transfer(f, q, T_sat)
    if "dp" in f:
        heated = ca.fmax(-offset, 0), ca.fmin(taps - offset, length)
        ends = [(p_in, h_in + gain * heated[0]), (p_in - dp, h_in + gain * heated[1])]
        _gradients(f, fluid, void, G, ends)


def _preheater_inlet(f: Formulas, fluid: Fluid) -> Any:
    p, T = f.get("p_preheater", f["p_in"]), f["T_preheater"]
    f.require_pressure(fluid, p, "p_preheater")
    cause = "the preheater's inlet, at {}, is not subcooled: it boils at {}. So its enthalpy is not known"
    f.require(fluid.T_bubble(p) > T, "T_preheater", cause, (T, "K"), (fluid.T_bubble(p), "K"))
    h = fluid.h_pT(p, T)
    f.require_state(fluid, p, h, "T_preheater")
    return h


def _heat_transfer(f: Formulas, q: Any, T_sat: Any) -> None:
    d, outer = f["diameter"], f["outer_diameter"]
    f.require(outer > d, "outer_diameter", "{} is not more than the inner diameter, {}", (outer, "m"), (d, "m"))
    z = (outer / d) ** 2
    # The paper prints the numerator without its "- 1", which turns the sign.
    correction = q * d / (4 * f["wall_conductivity"]) * (z * (1 - ca.log(z)) - 1) / (z - 1)
    f.result("_T_outer_saturated", T_sat - correction, "K")
    inner = {name: f[name] + correction for name in WALLS if name in f}
    if not inner:
        return
    for name, T in inner.items():
        cause = "the inner wall, at {}, is not warmer than saturation, at {}"
        f.require(ca.logic_or(q == 0, T_sat < T), name, cause, (T, "K"), (T_sat, "K"))
    local = {name: q / (T - T_sat) for name, T in inner.items()}
    f.result("T_inner", sum(inner.values()) / len(inner), "K")
    coefficients = {"htc": sum(local.values()) / len(local)} | {
        name.replace("T_wall", "htc"): local.get(name, math.nan) for name in WALLS[1:] if name in f.symbols
    }
    for name, htc in coefficients.items():
        f.result(name, htc, "W/(m^2 K)")
    f.expect(q > 0, "the tube is not heated, so there is no htc", blanks=list(coefficients))


def _gradients(f: Formulas, fluid: Fluid, void: Correlation, G: Any, ends: list[tuple[Any, Any]]) -> None:
    """`ends` are the pressure and enthalpy at each tap."""
    volumes, densities = [], []
    for name, (p, h) in zip(("x_in", "x_out"), ends, strict=True):
        saturation = fluid.saturation(p)
        rho_l, rho_g = saturation.rho_l, saturation.rho_g
        x = ca.fmin(ca.fmax(f.result(name, fluid.x(p, h)), _EDGE), 1 - _EDGE)
        duct = Duct(f["diameter"], inclination=f.get("inclination", 0.0))
        share = void(TwoPhaseFlow(saturation, duct, G=G, x=x))
        volumes.append(x**2 / (rho_g * share) + (1 - x) ** 2 / (rho_l * (1 - share)))
        densities.append(share * rho_g + (1 - share) * rho_l)
    acceleration = G**2 * (volumes[1] - volumes[0]) / f["tap_distance"]
    weight = GRAVITY * ca.sin(f.get("inclination", 0)) * sum(densities) / 2
    total = f.result("dpdz_total", f["dp"] / f["tap_distance"], "Pa/m")
    friction = f.result("dpdz_fric", total - acceleration - weight, "Pa/m")
    two_phase = (f.results["x_in"] >= 0) * (f.results["x_out"] <= 1)
    f.expect(two_phase, "the flow is not two-phase from tap to tap, so there is no dpdz_fric", blanks=["dpdz_fric"])
    cause = "dp is no more than acceleration and weight take, so there is no dpdz_fric"
    f.expect(ca.logic_or(friction > 0, 1 - two_phase), cause, blanks=["dpdz_fric"])
