"""What a solver relies on: finite, continuous, monotonic and invertible expressions with the right derivatives."""

from functools import cache

import casadi as ca
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxnet.fluids import Fluid

BOILING = ["R134a", "CO2", "water", "R407C", "R454B"]
ALL = [*BOILING, "MEG-30%"]
OF_STATE = ["T", "rho", "s", "cp", "mu", "k", "h_pT", "h_ps"]
OF_PRESSURE = ["T_bubble", "T_dew", "h_bubble", "h_dew", "rho_bubble", "rho_dew"]
anything = st.floats(allow_nan=False, allow_infinity=False) | st.floats(-1e6, 3e7) | st.floats(-500, 3000)


def everything(name, a, b):
    fluid = Fluid(name).unchecked
    values = [getattr(fluid, method)(a, b) for method in OF_STATE] + [fluid.h_min(a), fluid.h_max(a)]
    if name in BOILING:
        record = fluid.saturation(a)
        values += [getattr(fluid, method)(a) for method in [*OF_PRESSURE, "p_bubble", "p_dew"]]
        values += [fluid.x(a, b), fluid.h_px(a, b), record.h_lg, record.mu_l, record.k_g, record.cp_l]
    return values


@cache
def with_derivatives(name):
    """Values, forward and reverse Jacobians, and the Hessian of the sum."""
    z = ca.SX.sym("z", 2)
    values = ca.vertcat(*everything(name, z[0], z[1]))
    forward, reverse = ca.jtimes(values, z, ca.SX.eye(2)), ca.jtimes(values, z, ca.SX.eye(values.numel()), True).T
    return ca.Function("f", [z], [values, forward, reverse, ca.hessian(ca.sum1(values), z)[0]])


def random_states(fluid, count):
    rng = np.random.default_rng(0)
    p = np.exp(rng.uniform(np.log(max(fluid.p_min, 1e4)), np.log(fluid.p_max), count))
    return p, fluid.h_min(p) + (fluid.h_max(p) - fluid.h_min(p)) * rng.random(count) ** 2


@pytest.mark.parametrize("name", ALL)
@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(a=anything, b=anything)
def test_finite_for_any_argument(name, a, b):
    results = [result.full() for result in with_derivatives(name)([a, b])]
    assert all(np.isfinite(result).all() for result in results)
    assert (results[0][[1, 3, 4, 5]] > 0).all()
    assert np.isfinite(everything(name, a, b)).all()


@pytest.mark.parametrize("name", BOILING)
def test_finite_on_the_boundaries(name):
    fluid = Fluid(name)
    for p in (fluid.p_min, 0.5 * fluid.p_critical, fluid.p_critical, 2 * fluid.p_critical, fluid.p_max):
        for b in (fluid.h_bubble(p), fluid.h_dew(p), fluid.T_bubble(p), fluid.T_dew(p), fluid.s(p, fluid.h_dew(p))):
            assert all(np.isfinite(result.full()).all() for result in with_derivatives(name)([p, b]))
        slopes = with_derivatives(name)([p, fluid.h_dew(p)])[1]
        assert slopes[2, 1] > 0
        record = fluid.saturation(p)
        assert record.h_lg > 0
        assert name == "R454B" or record.sigma > 0


@pytest.mark.parametrize("name", ALL)
def test_floats_arrays_and_symbols_agree(name):
    p, h = random_states(Fluid(name), 20)
    for i, row in enumerate(np.transpose(everything(name, p, h))):
        floats = everything(name, float(p[i]), float(h[i]))
        assert all(type(value) is float for value in floats)
        assert floats == pytest.approx(row, rel=1e-9)
        assert with_derivatives(name)([p[i], h[i]])[0].full().ravel() == pytest.approx(row, rel=1e-9)


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("method", OF_STATE)
def test_derivatives_match_finite_differences(name, method):
    fluid, z = Fluid(name), ca.SX.sym("z", 2)
    p, h = random_states(fluid, 20)
    second = {"h_pT": fluid.T(p, h) + 0.01, "h_ps": fluid.s(p, h)}.get(method, h)
    value = getattr(fluid, method)(z[0], z[1])
    hessian, reverse = ca.hessian(value, z)
    f = ca.Function("f", [z], [value, reverse, ca.jtimes(value, z, ca.SX.eye(2)).T, hessian])
    for point in np.c_[p, second]:
        value, reverse, forward, hessian = (result.full() for result in f(point))
        assert forward == pytest.approx(reverse, rel=1e-6, abs=1e-12)
        for i, step in enumerate(1e-7 * np.diag(np.abs(point))):
            ahead, behind = f(point + step), f(point - step)
            change, bend = float(ahead[0] - behind[0]) / 2, (ahead[1] - behind[1]).full().ravel() / 2
            assert reverse[i, 0] * step[i] == pytest.approx(change, rel=1e-4, abs=1e-12 * abs(value.item()) + 1e-14)
            assert hessian[i, i] * step[i] == pytest.approx(bend[i], rel=1e-2, abs=1e-9 * abs(reverse[i, 0]) + 1e-14)


@pytest.mark.parametrize("name", ALL)
def test_temperature_and_entropy_rise_with_enthalpy(name):
    fluid = Fluid(name)
    near_critical = fluid.p_critical * (1 + np.linspace(-0.2, 0.2, 21) ** 5 * 10) if fluid.has_dome else []
    for p in [-1e7, 0, fluid.p_min, 1e6, *near_critical, fluid.p_max, 1e10]:
        h = np.r_[-1e9, np.linspace(-1e6, 6e6, 20_000), 1e9]
        assert (np.diff(fluid.unchecked.s(p, h)) > 0).all()
        single_phase = np.abs(fluid.unchecked.x(p, h) - 0.5) > 0.5 if fluid.has_dome else slice(None)
        assert (np.diff(fluid.unchecked.T(p, h[single_phase])) > 0).all()


@pytest.mark.parametrize("name", BOILING)
def test_saturation_lines_rise_through_every_pressure_and_invert(name):
    fluid = Fluid(name)
    tables = fluid.unchecked
    p = np.r_[-1e7, -1e3, 0, np.geomspace(0.01, 1e10, 500), fluid.p_critical * (1 + np.linspace(-0.2, 0.2, 200) ** 3)]
    p.sort()
    for temperature, pressure in ((tables.T_bubble, tables.p_bubble), (tables.T_dew, tables.p_dew)):
        assert fluid.has_glide or (np.diff(temperature(p)) > 0).all()
        away = np.abs(p / fluid.p_critical - 1) > 0.02 * fluid.has_glide
        assert (np.diff(temperature(p[away])) > 0).all()
        assert pressure(temperature(p[away])) == pytest.approx(p[away], rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("name", BOILING)
def test_continuous_across_the_phase_boundaries(name):
    fluid = Fluid(name)
    p = np.geomspace(max(fluid.p_min, 1e4), fluid.p_max / 1.01, 100)
    for side in ("bubble", "dew"):
        h = getattr(fluid, f"h_{side}")(p)
        assert fluid.T(p, h) == pytest.approx(getattr(fluid, f"T_{side}")(p), rel=1e-13)
        assert fluid.rho(p, h) == pytest.approx(getattr(fluid, f"rho_{side}")(p), rel=1e-12)
        for method in (fluid.T, fluid.rho, fluid.s, fluid.cp, fluid.mu, fluid.k):
            assert method(p, h - 1e-6) == pytest.approx(method(p, h + 1e-6), rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("name", BOILING)
def test_continuous_across_the_critical_pressure(name):
    fluid = Fluid(name)
    h = fluid.h_dew(fluid.p_critical) + np.linspace(-1e5, 1e5, 101)
    below, above = fluid.p_critical * (1 - 1e-12), fluid.p_critical * (1 + 1e-12)
    for method in (fluid.T, fluid.rho, fluid.s, fluid.cp, fluid.mu, fluid.k):
        assert method(below, h) == pytest.approx(method(above, h), rel=1e-5)


@pytest.mark.parametrize("name", ["CO2", "R134a", "water"])
def test_density_rises_with_pressure_through_the_critical_point(name):
    fluid = Fluid(name)
    p = fluid.p_critical * (1 + np.linspace(-0.2, 0.2, 100)[:, None] ** 3)
    h = fluid.h_dew(fluid.p_critical) + np.linspace(-3e4, 3e4, 121)
    assert (np.diff(fluid.rho(p, h), axis=0) > 0).all()


@pytest.mark.parametrize("name", ALL)
def test_inverses_invert_the_tables(name):
    fluid = Fluid(name)
    p, h = random_states(fluid, 3000)
    if fluid.has_dome:
        p[:1000] = fluid.p_critical * (1 + np.linspace(-0.2, 0.2, 1000) ** 3)
        h[:1000] = fluid.h_dew(p[:1000]) + np.random.default_rng(0).normal(0, 1e4, 1000)
    tables, h = fluid.unchecked, np.r_[h[:-2], -1e7, 1e8]
    assert tables.h_ps(p, tables.s(p, h)) == pytest.approx(h, rel=1e-9, abs=1e-4)
    assert tables.T(p, tables.h_pT(p, tables.T(p, h))) == pytest.approx(tables.T(p, h), rel=1e-9)


def test_quality_is_not_clipped():
    fluid, x = Fluid("R134a"), np.array([-0.2, 0, 0.3, 1, 1.2])
    assert fluid.x(5e5, fluid.h_px(5e5, x)) == pytest.approx(x)


def test_shapes_and_sparsity():
    fluid, p, h = Fluid("R134a"), ca.SX.sym("p"), ca.SX.sym("h", 3)
    z = ca.vertcat(p, h)
    assert (ca.DM(ca.jacobian_sparsity(fluid.T(p, h), z), 1).full() == np.c_[np.ones(3), np.eye(3)]).all()
    assert ca.jacobian_sparsity(fluid.saturation(p).mu_l, z).get_col() == [0]
    assert fluid.rho(np.array([1e5, 2e5, 3e5]), h).shape == (3, 1)
    assert float(fluid.T(ca.SX(5e5), 3e5)) == fluid.T(5e5, 3e5)
    assert fluid.T(np.full((2, 1), 5e5), [3e5, 4e5, 4.5e5]).shape == (2, 3)
    assert fluid.T(5e5, np.empty(0)).shape == (0,)
    with pytest.raises(ValueError, match="do not broadcast"):
        fluid.T(ca.SX.sym("p", 2), h)


def test_a_repeated_call_adds_nothing_to_the_graph():
    fluid, p, h = Fluid("R134a"), ca.SX.sym("p"), ca.SX.sym("h")
    assert ca.is_equal(fluid.T(p, h), Fluid("R134a").T(p, h))
