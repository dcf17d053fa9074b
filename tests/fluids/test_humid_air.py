"""Humid air against CoolProp's humid-air functions."""

import itertools
import pickle

import casadi as ca
import numpy as np
import pytest
from CoolProp.HumidAirProp import HAPropsSI
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import hxnet as hx

AIR = hx.HumidAir()
STATES = list(itertools.product((0.7e5, 101325, 1.5e5), (233.15, 263.15, 288.15, 308.15, 323.15), (0.05, 0.4, 1.0)))


@pytest.mark.parametrize(
    ("name", "key", "tolerance"),
    [
        ("v", "V", {"rel": 2e-3}),
        ("cp", "C", {"rel": 1e-2}),
        ("mu", "M", {"rel": 1.5e-2}),
        ("k", "K", {"rel": 2e-2}),
        ("RH", "R", {"rel": 3e-3}),
        ("T_dew", "D", {"abs": 0.05}),
        ("T_wet_bulb", "B", {"abs": 0.05}),
    ],
)
def test_a_property_agrees_with_coolprop(name, key, tolerance):
    for p, T, RH in STATES:
        W = HAPropsSI("W", "P", p, "T", T, "R", RH)
        expected = RH if key == "R" else HAPropsSI(key, "P", p, "T", T, "W", W * (1 - 1e-9))
        assert getattr(AIR, name)(p, AIR.h_pT(p, T, W), W) == approx(expected, **tolerance), (p, T, RH)


def test_humidity_enthalpy_and_entropy_agree_with_coolprop():
    for p, T, RH in STATES:
        W, h, s = (HAPropsSI(key, "P", p, "T", T, "R", RH) for key in "WHS")
        assert AIR.W_from_RH(p, T, RH) == approx(W, rel=3e-3)
        assert AIR.h_pT(p, T, W) == approx(h, abs=250, rel=1.5e-3)
        assert AIR.s(p, AIR.h_pT(p, T, W), W) == approx(s, abs=1, rel=2e-3)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.floats(0.5e5, 3e5), st.floats(220, 420), st.floats(0.02, 1))
def test_the_measures_of_humidity_lead_back_to_the_same_air(p, T, RH):
    W = min(AIR.unchecked.W_from_RH(p, T, RH), 0.5)
    h = AIR.h_pT(p, T, W)
    assert AIR.T(p, h, W) == approx(T)
    assert AIR.unchecked.W_saturated(p, AIR.T_dew(p, h, W)) == approx(W, rel=1e-9)
    assert AIR.W_from_wet_bulb(p, T, AIR.T_wet_bulb(p, h, W)) == approx(W, rel=1e-6, abs=1e-9)


def test_expressions_and_their_slopes_are_finite_anywhere():
    state = ca.SX.sym("state", 3)
    names = ("T", "v", "rho", "s", "cp", "mu", "k", "RH", "T_dew", "T_wet_bulb")
    values = ca.vcat([getattr(AIR, name)(*ca.vertsplit(state)) for name in names])
    function = ca.Function("air", [state], [values, ca.jacobian(values, state)])
    for point in itertools.product((-1e9, 0, 1e5, 1e12), (-1e9, 0, 5e4, 1e9), (-5, 0, 0.01, 1e6)):
        assert all(np.isfinite(each.full()).all() for each in function(point)), point


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: AIR.h_pT(1e5, 35, 0.01), "-238.1 °C is outside"),
        (lambda: AIR.T(1e7, 5e4, 0.01), "100 bar is outside"),
        (lambda: AIR.W_from_RH(1e5, 300, 40), "runs from 0 to 1"),
        (lambda: AIR.W_from_wet_bulb(1e5, 313, np.array([300, 275])), "humidity ratio would be -"),
    ],
)
def test_numbers_outside_the_range_are_refused(call, message):
    with pytest.raises(hx.FluidError, match=message):
        call()


def test_it_survives_pickling():
    assert pickle.loads(pickle.dumps(AIR)) == AIR
