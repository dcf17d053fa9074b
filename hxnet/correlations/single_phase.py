"""Friction and convection of a single phase in a straight duct."""

import math

from hxnet.correlations.arithmetic import Value, log, maximum, sqrt
from hxnet.correlations.flows import SinglePhaseFlow, blasius_factor
from hxnet.correlations.law import published
from hxnet.correlations.smoothing import blend, smooth_max, step

_SHAH_LONDON = "Shah & London (1978), Laminar Flow Forced Convection in Ducts"


@published("single_phase_friction", "churchill", "Churchill (1977), Chem. Eng. 84 (24), 91", {})
def churchill(flow: SinglePhaseFlow, *, factor: Value = 1.0) -> Value:
    """All regimes, with the duct's roughness and its own laminar limit."""
    Re, duct = flow.Re, flow.duct
    A = (2.457 * log((7 / Re) ** 0.9 + 0.27 * maximum(duct.roughness, 0.0) / duct.D)) ** 16
    B = (37530 / Re) ** 16
    return factor * flow.gradient(8 * ((duct.fRe / (8 * Re)) ** 12 + (A + B) ** -1.5) ** (1 / 12))


@published("single_phase_friction", "blasius", "Blasius (1913), VDI Forschungsheft 131", {"Re": (0, 1e5)})
def blasius(flow: SinglePhaseFlow, *, factor: Value = 1.0) -> Value:
    """Smooth ducts, laminar and turbulent: the law on which the two-phase multipliers are based."""
    return factor * flow.gradient(blasius_factor(flow.Re, flow.duct))


@published("single_phase_friction", "laminar", _SHAH_LONDON, {"Re": (0, 2300)})
def laminar_friction(flow: SinglePhaseFlow, *, factor: Value = 1.0) -> Value:
    """Fully developed flow."""
    return factor * flow.gradient(flow.duct.fRe / flow.Re)


@published("convection", "laminar", _SHAH_LONDON, {"Re": (0, 2300)})
def laminar(flow: SinglePhaseFlow, *, factor: Value = 1.0) -> Value:
    """Fully developed flow at uniform heat flux."""
    return factor * flow.htc(flow.duct.Nu_H)


@published("convection", "laminar_wall_temperature", _SHAH_LONDON, {"Re": (0, 2300)})
def laminar_wall_temperature(flow: SinglePhaseFlow, *, factor: Value = 1.0) -> Value:
    """Fully developed flow at uniform wall temperature."""
    return factor * flow.htc(flow.duct.Nu_T)


@published(
    "convection", "gnielinski", "Gnielinski (1976), Int. Chem. Eng. 16, 359", {"Re": (0, 5e6), "Pr": (0.5, 2000)}
)
def gnielinski(flow: SinglePhaseFlow, *, factor: Value = 1.0) -> Value:
    """All regimes: the laminar value up to Re 2300, and Gnielinski's from 3000."""
    Re, Pr = maximum(flow.Re, 2300.0), flow.Pr
    f_8 = (0.79 * log(Re) - 1.64) ** -2 / 8
    # The denominator would reach zero at the Prandtl numbers of liquid metals.
    turbulent = f_8 * (Re - 1000) * Pr / maximum(1 + 12.7 * sqrt(f_8) * (Pr ** (2 / 3) - 1), 0.05)
    return factor * flow.htc(blend(flow.duct.Nu_H, turbulent, step(flow.Re, 2300, 3000)))


@published(
    "convection",
    "dittus_boelter",
    "Dittus & Boelter (1930), Univ. Calif. Publ. Eng. 2, 443; C is the later, revised value",
    {"Re": (1e4, math.inf), "Pr": (0.6, 160)},
)
def dittus_boelter(flow: SinglePhaseFlow, *, C: Value = 0.023, m: Value = 0.8, n: Value = 0.4) -> Value:
    """Nu = C Re^m Pr^n, and no less than the laminar value. For a fluid being cooled, n = 0.3 is usual."""
    return flow.htc(smooth_max(C * flow.Re**m * flow.Pr**n, flow.duct.Nu_H, 0.2))


@published("convection", "hausen", "Hausen (1943), Z. VDI Beiheft Verfahrenstechnik 4, 91", {"Re": (2100, 1e4)})
def hausen(flow: SinglePhaseFlow, *, C: Value = 0.116, offset: Value = 125.0, p: Value = 0.14) -> Value:
    """The transition range, as a mean over the duct's length."""
    return _hausen(flow, C, offset, p, lowest_Re=2100)


@published(
    "convection",
    "hausen_wajs",
    "Hausen's law as given by Wajs et al. (2016)",
    {"Re": (2300, 6000)},
    unchecked="The constants 160 and 0.11 have no second source.",
)
def hausen_wajs(flow: SinglePhaseFlow, *, C: Value = 0.116, offset: Value = 160.0, p: Value = 0.11) -> Value:
    """The transition range in rectangular minichannels, as a mean over the duct's length."""
    return _hausen(flow, C, offset, p, lowest_Re=2300)


def _hausen(flow: SinglePhaseFlow, C: Value, offset: Value, p: Value, lowest_Re: float) -> Value:
    duct = flow.duct
    entrance = 1.0 if duct.length is None else 1 + (duct.D / duct.L) ** (2 / 3)
    Nu = C * maximum(flow.Re ** (2 / 3) - offset, 1.0) * flow.Pr ** (1 / 3) * entrance * flow.viscosity_ratio**p
    # Not far below its range the formula turns negative.
    return flow.htc(blend(duct.Nu_H, Nu, step(flow.Re, lowest_Re - 200, lowest_Re)))
