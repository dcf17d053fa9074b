"""Comparisons with the ht and fluids libraries, where they have the same law."""

import inspect
from math import log, pi, radians

import fluids
import ht
import pytest
from correlation_cases import mass_flow, propane, saturated
from pytest import approx

from hxnet.correlations import Duct, SinglePhaseFlow, TwoPhaseFlow, correlation


@pytest.fixture(
    params=[("R290", 25, 6e-3, 300, 0.5), ("R134a", 10, 10e-3, 500, 0.15), ("R32", 35, 3e-3, 900, 0.7)], ids=str
)
def flow(request):
    fluid, celsius, diameter, G, x = request.param
    return TwoPhaseFlow(saturated(fluid, celsius), Duct(diameter), G=G, x=x, q=20e3)


def oracle(function, flow, **more):
    s = flow.saturation
    known = {
        "m": mass_flow(flow),
        "x": flow.x,
        "q": flow.q,
        "D": flow.duct.diameter,
        "Dh": flow.duct.diameter,
        "P": s.p,
    }
    known |= {
        "rhol": s.rho_l,
        "rhog": s.rho_g,
        "mul": s.mu_l,
        "mug": s.mu_g,
        "kl": s.k_l,
        "Cpl": s.cp_l,
        "sigma": s.sigma,
    }
    known |= {"Pc": s.p_critical, "MW": 1000 * s.molar_mass, "Hvap": s.h_lg}
    return function(**{name: known[name] for name in inspect.signature(function).parameters if name in known}, **more)


def at_Re(Re, **duct):
    """Its coefficient is the Nusselt number, its gradient the Darcy factor, and Pr = 3."""
    return SinglePhaseFlow(Duct(1, **duct), G=Re, rho=Re**2 / 2, mu=1, k=1, cp=3)


@pytest.mark.parametrize(
    ("kind", "name", "function"),
    [
        ("boiling", "cooper", ht.Cooper),
        ("condensation", "shah_1979", ht.Shah),
        ("friction", "kim_mudawar", fluids.Kim_Mudawar),
        ("friction", "lockhart_martinelli", fluids.Lockhart_Martinelli),
        ("void", "homogeneous", fluids.homogeneous),
        ("void", "zivi", fluids.Zivi),
        ("void", "steiner", fluids.Steiner),
    ],
)
def test_same_law(kind, name, function, flow):
    assert correlation(kind, name)(flow) == approx(oracle(function, flow), rel=1e-5)


MULTIPLIERS = [
    ("friedel", fluids.Friedel, 0.02),
    ("tran", fluids.Tran, 0.06),
    ("zhang_webb", fluids.Zhang_Webb, 0.035),
    ("mueller_steinhagen_heck", fluids.Muller_Steinhagen_Heck, 0.06),
]


@pytest.mark.parametrize(("name", "function", "tolerance"), MULTIPLIERS)
def test_multipliers_on_blasius_against_colebrook(name, function, tolerance):
    assert correlation("friction", name)(propane()) == approx(oracle(function, propane()), rel=tolerance)


@pytest.mark.parametrize(("name", "function"), [row[:2] for row in MULTIPLIERS])
def test_multipliers_on_the_same_friction_law(name, function, flow, monkeypatch):
    monkeypatch.setattr(fluids.two_phase, "friction_factor", lambda Re, eD: 0.316 * Re**-0.25)
    law = correlation("friction", name)
    if name == "friedel":
        law = law.with_constants(Fr_exponent=0.0454)
    assert law(flow) == approx(oracle(function, flow), rel=5e-4)


@pytest.mark.parametrize(("G", "x"), [(4, 0.3), (20, 0.6), (300, 0.002)])
@pytest.mark.parametrize(
    ("name", "function"), [("kim_mudawar", fluids.Kim_Mudawar), ("lockhart_martinelli", fluids.Lockhart_Martinelli)]
)
def test_separated_flow_with_a_laminar_phase(name, function, G, x):
    flow = propane(G=G, x=x)
    assert correlation("friction", name)(flow) == approx(oracle(function, flow))


def test_liu_winterton(flow):
    superheat = flow.q / oracle(ht.Cooper, flow)
    assert correlation("boiling", "liu_winterton")(flow) == approx(oracle(ht.Liu_Winterton, flow, Te=superheat))


@pytest.mark.parametrize(("diameter", "exponent"), [(2e-3, 1.101), (4e-3, 0.248)])
def test_amalfi(diameter, exponent):
    # ht scales the chevron angle by 45 degrees where the paper has 70, so it is asked at 45, where that drops out.
    flow = propane(Duct(diameter, chevron_angle=radians(60)), G=30)
    without_angle = oracle(ht.h_boiling_Amalfi, flow, A_channel_flow=pi / 4 * diameter**2, chevron_angle=45)
    assert correlation("boiling", "amalfi")(flow) == approx(without_angle * (60 / 70) ** exponent, rel=1e-3)


@pytest.mark.parametrize("Re", [10, 1500, 2500, 4000, 1e5, 1e7])
@pytest.mark.parametrize("roughness", [0, 2e-3])
def test_churchill(Re, roughness):
    ours = correlation("single_phase_friction", "churchill")(at_Re(Re, roughness=roughness))
    assert ours == approx(fluids.Churchill_1977(Re, roughness))


@pytest.mark.parametrize("Re", [3000, 2e4, 1e6])
def test_turbulent_convection(Re):
    gnielinski = ht.turbulent_Gnielinski(Re, 3, (0.79 * log(Re) - 1.64) ** -2)
    assert correlation("convection", "gnielinski")(at_Re(Re)) == approx(gnielinski)
    assert correlation("convection", "dittus_boelter")(at_Re(Re)) == approx(ht.turbulent_Dittus_Boelter(Re, 3))


@pytest.mark.parametrize("ratio", [0.1, 0.5, 1])
def test_laminar_rectangle(ratio):
    ours = correlation("convection", "laminar")(at_Re(500, aspect_ratio=ratio))
    assert ours == approx(ht.Nu_laminar_rectangular_Shan_London(ratio))


@pytest.mark.parametrize("Re", [200, 1800, 2200, 1e4])
@pytest.mark.parametrize("degrees", [25, 65])
def test_martin(Re, degrees):
    flow = at_Re(Re, chevron_angle=radians(degrees))
    friction = fluids.friction_plate_Martin_VDI(Re, degrees)
    assert correlation("single_phase_friction", "martin")(flow) == approx(friction)
    assert correlation("convection", "martin")(flow) == approx(ht.Nu_plate_Martin(Re, 3, degrees, variant="VDI"))
