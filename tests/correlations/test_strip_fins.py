"""Offset strip fins, and the Lockhart-Martinelli parameter of Kutty & Babu."""

import pickle

import fluids
import numpy as np
import pytest
from correlation_cases import STRIPS, TUBE, mass_flow, one_phase, propane
from pytest import approx

from hxnet.correlations import (
    Duct,
    SinglePhaseFlow,
    StripFins,
    TwoPhaseFlow,
    correlation,
    martinelli_friction,
    martinelli_parameter,
)
from hxnet.errors import SpecificationError
from hxnet.fluids import Saturation

FINNED = Duct(STRIPS.diameter, fins=STRIPS)
AMMONIA = Saturation(rho_l=598.2, rho_g=8.537, mu_l=127.9e-6, mu_g=9.93e-6)


def at(Re, fins=STRIPS):
    """Unit properties and diameter, so that G is Re and the coefficient is Nu."""
    return SinglePhaseFlow(Duct(1.0, fins=fins), G=Re, rho=1, mu=1, k=1, cp=1)


def fanning(name, Re, fins=STRIPS):
    return correlation("single_phase_friction", name)(at(Re, fins)) / (2 * Re**2)


@pytest.mark.parametrize(("Re", "f", "j"), [(500, 0.073176, 0.018392), (5000, 0.026311, 0.0064787)])
def test_manglik_bergles(Re, f, j):
    assert fanning("manglik_bergles", Re) == approx(f, rel=1e-4)
    assert correlation("convection", "manglik_bergles")(at(Re)) / Re == approx(j, rel=1e-4)


def test_the_hydraulic_diameter():
    s, H, t, length = 1.5e-3, 3e-3, 1.2e-4, 4e-3
    assert STRIPS.diameter == approx(4 * s * H * length / (2 * (s * length + H * length + t * H) + t * s))


def test_the_modified_factors():
    for Re in (100, 900, 5000):
        assert fanning("kutty_babu_offset", Re) / fanning("manglik_bergles", Re) == approx(1.4, rel=5e-3)
    assert fanning("kutty_babu_plain", 1800, None) == approx(24 / 1800)
    assert fanning("kutty_babu_plain", 2200, None) == approx(0.1143 * 2200**-0.2531)


@pytest.mark.parametrize("length", [1e-3, 1e-2, 0.1])
def test_the_modified_gradient_never_falls_although_the_published_one_does(length):
    fins = StripFins(spacing=1e-3, height=7e-3, thickness=1.2e-4, length=length)
    gradient = correlation("single_phase_friction", "kutty_babu_offset")(at(np.geomspace(500, 1e5, 3000), fins))
    assert np.all(np.diff(gradient) > 0)


@pytest.mark.parametrize(
    ("D", "strip", "plain", "offset", "printed_offset"),
    [
        (1e-3, 3e-3, 0.42874, 0.19654, 0.18367),
        (2e-3, 8e-3, 0.31160, 0.20384, 0.18581),
        (3e-3, 9e-3, 0.26782, 0.19251, 0.18112),
    ],
)
def test_kutty_and_babus_table(D, strip, plain, offset, printed_offset):
    fins = StripFins(spacing=D, height=D, thickness=5e-4, length=strip)
    flow = TwoPhaseFlow(AMMONIA, Duct(D, fins=fins), G=30, x=0.5)  # each phase at 15 kg/(m² s)
    assert martinelli_parameter(flow, "kutty_babu_plain") == approx(plain, rel=1e-3)
    assert martinelli_parameter(flow, "kutty_babu_offset") == approx(offset, rel=1e-3)
    assert martinelli_parameter(flow, "kutty_babu_offset") == approx(printed_offset, rel=0.11)


def smooth_tube(flow):
    return flow.gradient(0.184 * flow.Re**-0.2)


def test_a_users_law_gives_the_classical_method():
    flow = propane(x=0.4)
    s = flow.saturation
    assert martinelli_parameter(flow, smooth_tube) == approx(flow.X_tt)
    expected = fluids.Lockhart_Martinelli(mass_flow(flow), 0.4, s.rho_l, s.rho_g, s.mu_l, s.mu_g, 6e-3)
    assert martinelli_friction(smooth_tube)(flow) == approx(expected)


@pytest.mark.parametrize("name", ["manglik_bergles", "kutty_babu_offset", "kutty_babu_plain", "churchill"])
def test_the_parameter_feeds_the_two_phase_gradient(name):
    single, law = correlation("single_phase_friction", name), martinelli_friction(name)
    flow = propane(FINNED, G=40, x=0.6)  # viscous liquid and turbulent vapour
    X = martinelli_parameter(flow, name)
    assert law(flow) == approx(single(one_phase(propane(FINNED, G=16), "l")) * (1 + 12 / X + 1 / X**2))
    assert law(propane(FINNED, G=40, x=[0, 1])) == approx([single(one_phase(flow, phase)) for phase in "lg"])
    assert pickle.loads(pickle.dumps(law.with_constants(C_vt=6)))(flow) < law(flow)


def test_the_two_phase_law_has_the_range_of_the_single_phase_one():
    limits = martinelli_friction("manglik_bergles").limits(propane(FINNED, G=10, x=0.9))
    assert [name for name, value, lower, upper in limits if not lower <= value <= upper] == ["Re_l"]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: StripFins(spacing=1e-3, height=0, thickness=1e-4, length=3e-3), "height must be a positive"),
        (lambda: martinelli_parameter(propane(TUBE), "manglik_bergles"), "needs a duct with fins=StripFins"),
        (lambda: martinelli_parameter(at(100), "churchill"), "takes a TwoPhaseFlow"),
        (lambda: martinelli_friction("friedel"), "no single_phase_friction correlation 'friedel'"),
    ],
)
def test_errors(attempt, message):
    with pytest.raises(SpecificationError, match=message):
        attempt()
