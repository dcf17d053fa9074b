"""The compliance softens liquid, and leaves everything else its true mass."""

import casadi as ca
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from pytest import approx

import hxnet as hx
from hxnet.components import Pipe, Receiver, Sink, Source, Valve
from hxnet.components.storage import mixture, stored_density

COMPLIANCE, ROUNDING = 0.003, 0.1
NOT_LIQUID = {  # bar, K
    "Hydrogen": [(0.2, 300), (350, 300), (100, 60)],
    "Nitrogen": [(0.2, 300), (300, 300), (10, 115)],
    "Air": [(0.3, 250), (200, 300)],
    "CO2": [(6, 300), (20, 270), (80, 308), (300, 310)],
    "Water": [(0.03, 320), (40, 600), (250, 660)],
}


def stored(fluid):
    """The stored density, its slope with pressure, and the determinant of (density, energy) over (p, h)."""
    p, h = ca.SX.sym("p"), ca.SX.sym("h")
    held = mixture(fluid, p, h, ROUNDING)
    rho = stored_density(fluid, p, held, COMPLIANCE)
    determinant = ca.det(ca.jacobian(ca.vertcat(rho, held.h - p / rho), ca.vertcat(p, h)))
    function = ca.Function("stored", [p, h], [rho, ca.jacobian(rho, p), determinant])
    return lambda p, h: [each.full().ravel() for each in function(p, np.atleast_2d(h))]


@pytest.mark.parametrize("fluid", NOT_LIQUID)
def test_gas_vapour_and_supercritical_fluid_have_their_true_mass(fluid):
    s = hx.System()
    s.source, s.sink = Source(fluid, m_flow=1e-4, T=300), Sink(p=1e5)
    s.pipe, s.vessel = Pipe(length=1, diameter=1, cells=1, two_phase=False), Receiver(volume=0.1, port_diameter=1)
    s.chain(s.source, s.pipe, s.vessel, s.sink)
    for bar, T in NOT_LIQUID[fluid]:
        r, rho = hx.solve(s, fix={"sink.p": bar * 1e5, "source.T": T}), PropsSI("D", "P", bar * 1e5, "T", T, fluid)
        assert [r["vessel.mass"], r["pipe.mass"]] == approx([0.1 * rho, np.pi / 4 * rho], rel=1e-3)


def test_a_gas_bottle_fills_to_the_state_that_its_balances_give():
    s = hx.System()
    s.source, s.bottle = Source("Nitrogen", m_flow=0.05, h=3e5), Receiver(volume=0.05)
    s.valve, s.sink = Valve(Kv=1, opening=0), Sink(p=2e5)
    s.chain(s.source, s.bottle, s.valve, s.sink)
    r = hx.simulate(s, 150, 50, start=hx.Rest(T=290))
    rho, u = (PropsSI(name, "P", 2e5, "T", 290, "Nitrogen") for name in "DU")
    mass, energy = 0.05 * rho + 7.5, 0.05 * rho * u + 7.5 * 3e5
    for name in "pT":
        expected = PropsSI(name.upper(), "D", mass / 0.05, "U", energy / mass, "Nitrogen")
        assert r[f"bottle.{name}"][-1] == approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "p", "T"), [("Water", 2e5, 300), ("Water", 3e7, 300), ("R134a", 1e6, 290), ("INCOMP::T66", 3e5, 380)]
)
def test_cold_liquid_stays_soft(name, p, T):
    fluid = hx.Fluid(name)
    rho, slope, _ = stored(fluid)(p, fluid.h_pT(p, T))
    assert slope * p / rho > 0.97 * COMPLIANCE


@pytest.mark.parametrize("name", [*NOT_LIQUID, "R134a", "R410A"])
def test_the_stored_density_rises_with_pressure_and_has_no_jump_at_the_critical_one(name):
    fluid = hx.Fluid(name)
    at = stored(fluid)
    for p in np.geomspace(1.1 * fluid.p_min, 0.99 * fluid.p_max, 40):
        _, slope, determinant = at(p, np.linspace(fluid.h_min(p), fluid.h_pT(p, 1.15 * fluid.T_critical), 300))
        assert min(slope.min(), determinant.min()) > 0, p
    p = fluid.p_critical
    h = np.linspace(fluid.h_min(p), fluid.h_pT(p, 1.15 * fluid.T_critical), 300)
    assert at(p * (1 - 1e-9), h)[0] == approx(at(p * (1 + 1e-9), h)[0], rel=1e-5)
