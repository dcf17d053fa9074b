"""The tables against CoolProp's own flashes."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from hxnet.fluids import Fluid

PURE = ["R134a", "R290", "CO2", "water", "R245fa", "MM", "nitrogen"]
PSEUDO_PURE = ["R410A", "R407C", "air"]


def pressures(low, high, count=150):
    return np.geomspace(low, high, count + 2)[1:-1]


def states(fluid, p):
    """A third each in the liquid, the dome and the vapour."""
    rng = np.random.default_rng(0)
    edges = np.array([fluid.h_min(p) + 100, fluid.h_bubble(p), fluid.h_dew(p), fluid.h_max(p)])
    region, index = rng.integers(3, size=len(p)), np.arange(len(p))
    return p, rng.uniform(edges[region, index], edges[region + 1, index])


def assert_close(ours, theirs, **tolerance):
    answered = np.isfinite(theirs)
    assert answered.mean() > 0.8
    assert ours[answered] == pytest.approx(theirs[answered], **tolerance)


@pytest.mark.parametrize("name", PURE + PSEUDO_PURE)
def test_states_away_from_the_critical_pressure(name):
    fluid = Fluid(name)
    p = np.r_[pressures(fluid.p_min, 0.95 * fluid.p_critical), pressures(1.05 * fluid.p_critical, fluid.p_max, 50)]
    p, h = states(fluid, p)
    T, rho, s = PropsSI(["T", "D", "S"], "P", p, "H", h, fluid.name).T
    assert_close(fluid.T(p, h), T, abs=0.01)
    assert_close(fluid.rho(p, h), rho, rel=5e-4)
    assert_close(fluid.s(p, h), s, abs=0.1)


@pytest.mark.parametrize("name", PURE)
def test_states_around_the_critical_point(name):
    fluid, rng = Fluid(name), np.random.default_rng(0)
    p = fluid.p_critical * (1 + 0.05 * rng.uniform(-1, 1, 200) ** 3)
    low = 0.8 * fluid.p_critical
    h = rng.uniform(fluid.h_bubble(low), fluid.h_dew(low), len(p))
    T, rho = PropsSI(["T", "D"], "P", p, "H", h, fluid.name).T
    assert_close(fluid.T(p, h), T, abs=0.1)
    assert_close(fluid.rho(p, h), rho, rel=0.01)


@pytest.mark.parametrize("name", ["water", "MM", "R245fa"])
def test_density_just_inside_the_bubble_line_at_low_pressure(name):
    fluid = Fluid(name)
    p = pressures(fluid.p_min, 1e5)
    h, rho = PropsSI(["H", "D"], "P", p, "Q", np.full_like(p, 1e-5), fluid.name).T
    assert_close(fluid.rho(p, h), rho, rel=5e-4)


@pytest.mark.parametrize("name", ["R134a", "water", "R245fa"])
@pytest.mark.parametrize("ratio", [1.0001, 1.1, 8])
@pytest.mark.parametrize("quality", [-0.1, -0.01, 1.1])
def test_isentropic_work(name, ratio, quality):
    fluid, p = Fluid(name), 1.5e5
    h = fluid.h_px(p, quality)
    path = np.geomspace(p, ratio * p, 201)
    volume = 1 / PropsSI("D", "P", path, "S", np.full_like(path, PropsSI("S", "P", p, "H", h, name)), name)
    work = np.sum(np.diff(path) * (volume[1:] + volume[:-1]) / 2)
    assert fluid.h_ps(ratio * p, fluid.s(p, h)) - h == pytest.approx(work, rel=2e-4)


@pytest.mark.parametrize("name", ["R134a", "CO2", "water"])
def test_transport_properties(name):
    fluid = Fluid(name)
    p, h = states(fluid, pressures(fluid.p_min, 0.8 * fluid.p_critical))
    single_phase = np.abs(fluid.x(p, h) - 0.5) > 0.5
    p, h = p[single_phase], h[single_phase]
    for method, key in ((fluid.cp, "C"), (fluid.mu, "V"), (fluid.k, "L")):
        assert_close(method(p, h), PropsSI(key, "P", p, "H", h, fluid.name), rel=0.01)


@pytest.mark.parametrize("name", ["R134a", "water", "R410A"])
def test_saturation_record(name):
    fluid = Fluid(name)
    p = pressures(1e5, 0.9 * fluid.p_critical, 20)
    record = fluid.saturation(p)
    liquid, vapour = (
        {key: PropsSI(key, "P", p, "Q", np.full_like(p, quality), name) for key in "TDVLCHI"} for quality in (0, 1)
    )
    for field, key in {"rho": "D", "mu": "V", "k": "L", "cp": "C"}.items():
        assert_close(getattr(record, f"{field}_l"), liquid[key], rel=5e-3)
        assert_close(getattr(record, f"{field}_g"), vapour[key], rel=5e-3)
    assert_close(record.T, (liquid["T"] + vapour["T"]) / 2, abs=0.01)
    assert_close(record.h_lg, vapour["H"] - liquid["H"], rel=1e-4)
    assert_close(record.sigma, liquid["I"], rel=5e-3)
    assert record.molar_mass == PropsSI("M", name)


@pytest.mark.parametrize("name", ["R454B", "R32[0.3]&R134a[0.7]"])
def test_glide_of_a_blend(name):
    fluid = Fluid(name)
    p = pressures(5e4, 25e5, 60)
    quality = np.random.default_rng(0).random(len(p))
    h, T, rho, s = PropsSI(["H", "T", "D", "S"], "P", p, "Q", quality, fluid.name).T
    assert fluid.has_glide
    assert_close(fluid.T(p, h), T, abs=0.01)
    assert_close(fluid.rho(p, h), rho, rel=5e-4)
    assert_close(fluid.s(p, h), s, abs=0.1)
    for phase, T in (("liquid", fluid.T_bubble(p) - 10), ("gas", fluid.T_dew(p) + 30)):
        assert_close(fluid.h_pT(p, T), PropsSI("H", f"P|{phase}", p, "T", T, fluid.name), abs=10)


@pytest.mark.parametrize("name", ["R407C", "R410A"])
def test_mixing_rule_against_the_correlations_fitted_to_a_blend(name):
    p = pressures(3e5, 25e5, 10)
    mixed, fitted = Fluid(f"{name}.mix").saturation(p), Fluid(name).saturation(p)
    for field in ("mu_l", "mu_g", "k_l", "k_g"):
        assert getattr(mixed, field) == pytest.approx(getattr(fitted, field), rel=0.2)


@pytest.mark.parametrize("name", ["MEG-30%", "AEG-40%", "T66"])
def test_incompressibles(name):
    fluid, rng = Fluid(name), np.random.default_rng(0)
    p, T = rng.uniform(5e5, 300e5, 100), rng.uniform(fluid.T_min, fluid.T_max, 100)
    h, *others = PropsSI(["H", "S", "D", "C", "V", "L"], "P", p, "T", T, fluid.name).T
    assert_close(fluid.T(p, h), T, abs=1e-3)
    for method, values in zip((fluid.s, fluid.rho, fluid.cp, fluid.mu, fluid.k), others, strict=True):
        assert_close(method(p, h), values, rel=1e-4)
