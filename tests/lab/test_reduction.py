"""Reduced readings against the rig models, CoolProp, ht, fluids and Monte Carlo. `-s` prints the figures."""

import math

import fluids
import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given, settings
from hypothesis import strategies as st
from reduction_cases import (
    CHANNELS,
    DOUBLE_PIPE,
    PLATE,
    ROW,
    TUBE,
    WALLS,
    double_pipe,
    minichannel_rig,
    scattered,
    tube_rig,
)
from scipy.integrate import quad
from scipy.optimize import curve_fit

import hxnet as hx
from hxnet.accuracy import read_accuracy
from hxnet.lab import reduce_exchanger, reduce_tube, wilson_plot

PROPANE = TUBE | ROW | {"fluid": "R290"}
BOILING = PLATE | CHANNELS | {"fluid_cold": "Ethanol", "m_cold": 1.7e-3, "T_cold_in": 349.75, "p_cold": 1.06e5}
BOILING |= {"m_hot": 0.0486, "T_hot_in": 373.65, "T_hot_out": 370.4}
WAJS = {"boiling": True, "convection": "hausen_wajs"}


def worst(reduced, truth, absolute=()):
    errors = {name: abs(reduced[name] - truth[name]) / (1 if name in absolute else truth[name]) for name in truth}
    found = {name: error.to_numpy().max() for name, error in errors.items()}
    print({name: f"{error:.2g}" for name, error in found.items()})
    return found


def test_the_tube_rig_gives_back_its_coefficient_and_quality():
    readings, truth = tube_rig("R290", [(200, 20e3, 0.6), (150, 10e3, 0.2), (300, 40e3, 0.4), (300, 10e3, 0.7)])
    errors = worst(reduce_tube(readings, **TUBE), truth, absolute=("x", "T_sat", "T_inner"))
    limits = {"htc": 0.02, "x": 2e-5, "G": 1e-9, "q": 1e-9, "T_sat": 2e-3, "T_inner": 1e-5, "dpdz_fric": 3e-3}
    assert [name for name in limits if not errors[name] < limits[name]] == []


def test_the_minichannel_rig_gives_back_its_coefficients_and_quality():
    readings, truth = minichannel_rig([(47, 1360, 373.65), (102, 1360, 373.65), (70, 1100, 368), (47, 972, 364.15)])
    errors = worst(reduce_exchanger(readings, fluid_cold="Ethanol", **WAJS, **PLATE, **CHANNELS), truth)
    limits = {"Q": 3e-4, "LMTD": 1e-7, "U": 3e-4, "x_out": 3e-4, "htc_hot": 5e-3, "htc_cold": 0.03}
    assert [name for name in limits if not errors[name] < limits[name]] == []


def test_the_inner_wall_is_colder_by_what_conduction_takes():
    r = reduce_tube(PROPANE | {"current": 20e3 * math.pi * 6e-3 * 0.1016 / 0.2})
    correction = r["T_inner"][0] - np.mean([ROW[name] for name in WALLS])
    drop, _ = quad(lambda radius: 20e3 * 3e-3 / (16.26 * radius) * (16e-6 - radius**2) / (16e-6 - 9e-6), 3e-3, 4e-3)
    assert correction == pytest.approx(-0.581, abs=5e-4)
    assert correction == pytest.approx(-drop, rel=1e-9)
    assert r["htc"] == pytest.approx(np.mean([20e3 / (ROW[name] + correction - r["T_sat"]) for name in WALLS]))


def test_each_row_has_its_own_fluid_and_a_blend_its_glide():
    rows = [PROPANE, PROPANE | {"fluid": "R407C", "p_in": 10.6e5, "Q_preheater": 400}, PROPANE]
    r = reduce_tube(rows)
    for at, row in enumerate(rows):
        h = PropsSI("H", "P", row["p_in"], "T", row["T_preheater"], row["fluid"])
        h += (row["Q_preheater"] + row["voltage"] * row["current"] * 0.1467 / 0.1016) / row["m_flow"]
        p = row["p_in"] - row["dp"] * (0.0219 + 0.1467) / 0.2375
        assert r["x"][at] == pytest.approx(PropsSI("Q", "P", p, "H", h, row["fluid"]), abs=1e-4)
        assert r["T_sat"][at] == pytest.approx(PropsSI("T", "P", p, "H", h, row["fluid"]), abs=0.005)
    assert hx.Fluid("R407C").T_dew(r["p_sat"][1]) - r["T_sat"][1] > 2


def test_friction_is_what_acceleration_and_weight_leave():
    r = reduce_tube(PROPANE, inclination="90 deg")
    x, p = (r["x_in"][0], r["x_out"][0]), (ROW["p_in"], ROW["p_in"] - ROW["dp"])
    rho_l, rho_g = ([PropsSI("D", "P", each, "Q", phase, "R290") for each in p] for phase in (0, 1))
    void = list(map(fluids.Zivi, x, rho_l, rho_g))
    acceleration = fluids.two_phase_dP_acceleration(
        ROW["m_flow"], 6e-3, *x, *void, rho_l[0], rho_g[0], rho_l[1], rho_g[1]
    )
    weight = fluids.two_phase_dP_gravitational(90, 0.2375, void[0], rho_l[0], rho_g[0], void[1], rho_l[1], rho_g[1])
    assert r["dpdz_total"] == pytest.approx(700 / 0.2375)
    assert r["dpdz_total"] - r["dpdz_fric"] == pytest.approx((acceleration + weight) / 0.2375, rel=2e-3)


def test_an_unheated_tube_has_a_gradient_and_no_coefficient():
    r = reduce_tube(
        [PROPANE, PROPANE | {"voltage": 0, "current": 0} | dict.fromkeys(WALLS, 298.0)], uncertainty={"dp": 5}
    )
    assert np.isnan(r["htc"]).tolist() == np.isnan(r.uncertainty("htc")).tolist() == [False, True]
    assert r["dpdz_fric"][1] == pytest.approx(700 / 0.2375, rel=2e-3)
    assert "Row 1: the tube is not heated, so there is no htc." in r.warnings


TUBE_ERRORS = dict.fromkeys(WALLS, 0.05) | {"voltage": 2e-4, "current": 1.0, "p_in": 1500, "dp": 10, "m_flow": 3e-5}
TUBE_ERRORS |= {"Q_preheater": 9, "T_preheater": 0.1, "diameter": 2.5e-5, "outer_diameter": 2.5e-5, "station": 5e-4}
TUBE_ERRORS |= {"wall_conductivity": 0.5, "voltage_length": 4e-4, "tap_distance": 5e-4, "length": 5e-4}
PLATE_ERRORS = {"T_hot_in": 0.05, "T_hot_out": 0.05, "T_cold_in": 0.1, "m_hot": 5e-4, "m_cold": 2e-5, "p_cold": 300}
PLATE_ERRORS |= {"area": 1e-4, "wall_thickness": 2e-5, "diameter_hot": 1e-5, "convection_factor": 0.05}


@pytest.mark.parametrize(
    ("reduce", "row", "options", "sizes"),
    [(reduce_tube, PROPANE, {}, TUBE_ERRORS), (reduce_exchanger, BOILING, WAJS, PLATE_ERRORS)],
    ids=["tube", "exchanger"],
)
def test_uncertainties_agree_with_monte_carlo(reduce, row, options, sizes):
    row = row | {"convection_factor": 1.0} if options else row
    linear, drawn = reduce(row, uncertainty=sizes, **options), reduce(scattered(row, sizes, 4000), **options)
    gaps = {name: linear.uncertainty(name)[0] / drawn[name].std() - 1 for name in linear.units}
    print({name: f"{100 * gap:.1f} %" for name, gap in gaps.items()})
    assert [name for name, gap in gaps.items() if not abs(gap) < 0.05] == []


def test_a_share_is_the_effect_of_that_instrument_alone():
    r = reduce_tube(PROPANE, uncertainty=TUBE_ERRORS)
    moved = reduce_tube([PROPANE | {name: PROPANE[name] + size / 1000} for name, size in TUBE_ERRORS.items()])
    for name in ("htc", "x", "dpdz_fric"):
        squares = (moved[name] - r[name]) ** 2
        assert r.shares(name).loc[0, list(TUBE_ERRORS)].to_numpy() == pytest.approx(squares / squares.sum(), abs=1e-4)


@given(st.floats(0, 10), st.floats(0, 50), st.floats(-1e4, 1e4))
def test_an_uncertainty_adds_its_terms(percent, mbar, reading):
    stated = read_accuracy(f"±{percent}% + {mbar:e} mbar + 0.1 % of 2 bar", "Pa", "dp")
    assert stated.at(reading) == pytest.approx(percent / 100 * abs(reading) + 100 * mbar + 200)


@settings(max_examples=8)
@given(st.floats(0.5, 2), st.floats(0.6, 1.4))
def test_quality_and_relative_uncertainty_keep_when_flow_and_powers_scale(scale, preheat):
    row = PROPANE | {"Q_preheater": 900 * preheat}
    scaled = row | {name: row[name] * scale for name in ("m_flow", "Q_preheater", "current")}
    r = reduce_tube([row, scaled], uncertainty={"m_flow": "1 %", "current": "3 %", "voltage": "4 %"})
    assert r["x"][1] == pytest.approx(r["x"][0])
    assert r.uncertainty("x")[1] == pytest.approx(r.uncertainty("x")[0])
    assert r.uncertainty("q") == pytest.approx(0.05 * r["q"])


@pytest.mark.parametrize(
    ("change", "column", "cause"),
    [
        ({"T_wall_3": 298.4}, "T_wall_3", "not warmer than saturation"),
        ({"m_flow": 0}, "m_flow", "not above zero"),
        ({"T_preheater": 300}, "T_preheater", "not subcooled"),
        ({"T_preheater": 15}, "T_preheater", "below"),
        ({"Q_preheater": 2500}, "Q_preheater", "outside 0..1"),
        ({"Q_preheater": 10}, "Q_preheater", "outside 0..1"),
        ({"p_in": 45e5}, "p_in", "critical pressure"),
        ({"dp": 1e6}, "dp", "more than the inlet pressure"),
        ({"current": -190}, "current", "differ in sign"),
        ({"outer_diameter": 5e-3}, "outer_diameter", "inner diameter"),
        ({"station": 0.3}, "station", "heated length"),
        ({"voltage": math.nan}, "voltage", "no value"),
        ({"voltage": 2e8}, "voltage", "millivolt"),
        ({"fluid": None}, "fluid", "no value"),
    ],
)
def test_an_impossible_row_of_a_tube_is_named_and_kept(change, column, cause):
    rows = [PROPANE, PROPANE | change]
    with pytest.raises(hx.UnphysicalError, match=f"Row 1, column '{column}': .*{cause}"):
        reduce_tube(rows)
    table = reduce_tube(rows, keep_going=True).to_frame()
    assert table["htc"].isna().tolist() == [False, True]
    assert cause in table["fault"][1]


@pytest.mark.parametrize(
    ("change", "column", "cause"),
    [
        ({"T_hot_out": 374}, "T_hot_out", "does not cool"),
        ({"T_hot_in": 354, "T_hot_out": 351}, "T_hot_out", "cross"),
        ({"p_hot": 1e5}, "p_hot", "changes phase"),
        ({"T_cold_in": 353.5}, "T_cold_in", "not subcooled"),
        ({"m_cold": 5e-4}, "m_cold", "outside 0..1"),
        ({"p_cold": 70e5}, "p_cold", "critical"),
        ({"wall_thickness": 4e-3}, "T_hot_out", "leaves nothing"),
    ],
)
def test_an_impossible_row_of_an_evaporator_is_named(change, column, cause):
    with pytest.raises(hx.UnphysicalError, match=f"Row 1, column '{column}': .*{cause}"):
        reduce_exchanger([BOILING, BOILING | change], **WAJS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"uncertainty": {"T_wall": "1 %"}}, "percentage of a temperature"),
        ({"uncertainty": {"m_flw": "1 %"}}, "Did you mean 'm_flow'"),
        ({"uncertainty": {"dp": "-1 Pa"}}, "not negative"),
        ({"uncertainty": {"dp": "1 K"}}, "wrong unit"),
        ({"diameter": "6 mm"}, "both as a value and as a column"),
        ({"inclnation": 0}, "Did you mean 'inclination'"),
        ({"columns": {"current": "I"}}, "no column 'I'"),
    ],
)
def test_wrong_arguments_are_named(arguments, message):
    with pytest.raises(hx.SpecificationError, match=message):
        reduce_tube(PROPANE, **arguments)


def test_no_uncertainty_is_assumed_in_silence():
    r = reduce_tube(PROPANE)
    assert np.isnan(r.uncertainty("htc")).all()
    assert "No uncertainty was stated" in r.warnings[-1]
    stated = {name: size for name, size in TUBE_ERRORS.items() if name != "dp"}
    assert reduce_tube(PROPANE, uncertainty=stated).warnings == (
        "Taken as exact, since no uncertainty was stated: dp.",
    )


def test_volume_flow_saturation_temperature_and_a_blend_in_an_evaporator():
    blend = {"fluid_cold": "R407C", "T_cold_in": 290.0, "m_cold": 6e-3, "T_hot_in": 313.0, "T_hot_out": 310.0}
    V_hot = 0.0486 / PropsSI("D", "P", 3e5, "T", 313.0, "Water")
    r = reduce_exchanger(PLATE | blend, boiling=True, V_hot=V_hot, T_sat=293.0, htc_hot=12000)
    p, Q = PropsSI("P", "T", 293.0, "Q", 0, "R407C"), 0.0486 * 3 * PropsSI("C", "P", 3e5, "T", 311.5, "Water")
    T_out = PropsSI("T", "P", p, "H", PropsSI("H", "P", p, "T", 290.0, "R407C") + Q / 6e-3, "R407C")
    U = Q / 0.00896 / ht.LMTD(313.0, 310.0, 293.0, T_out)
    assert r["U"] == pytest.approx(U, rel=1e-3)
    assert r["htc_cold"] == pytest.approx(1 / (1 / U - 1 / 4200 + 1 / 7500), rel=2e-3)


@pytest.fixture(scope="module")
def runs():
    return double_pipe(np.geomspace(0.05, 0.25, 8), 0.2, m=0.75, C_hot=0.04)


@pytest.mark.parametrize("arrangement", ["counterflow", "parallel"])
def test_single_phase_runs_give_back_their_overall_coefficient(arrangement):
    runs = double_pipe([0.05, 0.2], 0.2, subtype=arrangement)
    r = reduce_exchanger(runs, arrangement=arrangement, **DOUBLE_PIPE)
    assert r["U"] == pytest.approx(runs["true_U"].to_numpy(), rel=3e-4)
    leaking = reduce_exchanger(runs.assign(m_cold=[0.2, 0.17]), arrangement=arrangement, **DOUBLE_PIPE)
    assert leaking["imbalance"][1] == pytest.approx(0.15 / 0.925, abs=1e-3)
    assert leaking.warnings[0].startswith("Row 1: the duties")
    with pytest.raises(hx.UnphysicalError, match=r"Row 1.*the cold one takes"):
        reduce_exchanger(runs.assign(m_cold=[0.2, 0.05]), arrangement=arrangement, **DOUBLE_PIPE)


def test_the_wilson_plot_gives_back_the_constants(runs):
    both = double_pipe([[0.05], [0.1], [0.25]], [0.1, 0.3], C_cold=0.02)
    for table, options, expected in (
        (runs, {"vary": "hot", "m": 0.75}, {"C_hot": 0.04, "htc_cold": 7000}),
        (runs, {"vary": "hot", "m": None}, {"C_hot": 0.04, "htc_cold": 7000, "m": 0.75}),
        (both, {"vary": "both"}, {"C_hot": 0.025, "C_cold": 0.02}),
    ):
        fit = wilson_plot(table, **options, **DOUBLE_PIPE)
        print(options, {name: f"{fit.values[name] / value - 1:.1e}" for name, value in expected.items()})
        assert fit.values == pytest.approx(expected, rel=1e-3)
        ax = fit.plot()
        (x, y), line = ax.lines[0].get_data(), ax.lines[-1].get_data()
        assert np.interp(x.astype(float), *line) == pytest.approx(y.astype(float), rel=1e-3)


@pytest.mark.parametrize("m", [0.75, None])
def test_an_instrument_that_errs_alike_in_all_runs_moves_the_fit_by_its_share(runs, m):
    runs = runs.assign(T_hot_out=runs["T_hot_out"] + np.random.default_rng(2).normal(0, 0.03, len(runs)))
    options, sizes = {"vary": "hot", "m": m} | DOUBLE_PIPE, {"T_hot_out": 0.05, "T_cold_in": 0.05, "m_cold": 1e-3}
    fit = wilson_plot(runs, uncertainty=sizes, **options)
    for reading, size in sizes.items():
        up, down = (wilson_plot(runs.assign(**{reading: runs[reading] + by * size}), **options) for by in (0.1, -0.1))
        for name, total in fit.uncertainty.items():
            moved = 5 * abs(up.values[name] - down.values[name])
            assert total * fit.shares[name][reading] ** 0.5 == pytest.approx(moved, rel=1e-3)


def test_the_scatter_of_a_wilson_plot_is_that_of_a_weighted_regression(runs):
    runs = runs.assign(T_hot_out=runs["T_hot_out"] + np.random.default_rng(3).normal(0, 0.1, len(runs)))
    fit = wilson_plot(runs, vary="hot", m=None, **DOUBLE_PIPE)
    k = PropsSI("L", "T", (runs["T_hot_in"] + runs["T_hot_out"]).to_numpy() / 2, "P", 3e5, "Water")
    wall, total = ht.R_cylinder(0.01, 0.012, 16.0, 1.5) * DOUBLE_PIPE["area"], 1 / fit.runs["U"]

    def resistance(Re, C, htc, m):
        return wall + 1 / htc + 1.2 * 0.01 / (C * Re**m * fit.runs["Pr_hot"] ** 0.4 * k)

    values, covariance = curve_fit(resistance, fit.runs["Re_hot"], total, (0.04, 7000, 0.75), sigma=total)
    assert list(fit.values.values()) == pytest.approx(values, rel=1e-3)
    assert list(fit.errors.values()) == pytest.approx(np.diag(covariance) ** 0.5, rel=1e-3)


def test_a_wilson_plot_refuses_runs_that_cannot_give_one(runs):
    with pytest.raises(hx.SpecificationError, match="hot flow varies by 0 %"):
        wilson_plot(runs.iloc[[0, 0, 0]], vary="hot", **DOUBLE_PIPE)
    with pytest.raises(hx.SpecificationError, match="at least 3 runs"):
        wilson_plot(runs[:2], vary="hot", **DOUBLE_PIPE)
    with pytest.raises(hx.UnphysicalError, match="makes htc_cold negative"):
        wilson_plot(runs, vary="hot", m=0.2, **DOUBLE_PIPE)
