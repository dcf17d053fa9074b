"""Fluids, ducts and lists of laws that the tests of the correlations share."""

from functools import cache
from math import pi, radians

from CoolProp.CoolProp import PropsSI

from hxnet.correlations import Duct, SinglePhaseFlow, TwoPhaseFlow, available, correlation
from hxnet.fluids import Saturation

TUBE = Duct(6e-3)
ANY_LAW = Duct(6e-3, length=0.3, chevron_angle=radians(60), enlargement=1.2)
TWO_PHASE_KINDS = ("boiling", "condensation", "dryout", "friction", "void")
SINGLE_PHASE_KINDS = ("convection", "single_phase_friction")


def laws(*kinds):
    return [correlation(kind, name) for kind in kinds for name in available(kind)]


def label(law):
    return f"{law.kind}-{law.name}"


@cache
def saturated(fluid, celsius):
    T = celsius + 273.15
    keys = {"rho": "D", "mu": "V", "k": "L", "cp": "C"}
    phases = {"l": 0, "g": 1}
    return Saturation(
        T=T,
        p=PropsSI("P", "T", T, "Q", 0, fluid),
        h_lg=PropsSI("H", "T", T, "Q", 1, fluid) - PropsSI("H", "T", T, "Q", 0, fluid),
        sigma=PropsSI("I", "T", T, "Q", 0, fluid),
        p_critical=PropsSI("pcrit", fluid),
        molar_mass=PropsSI("M", fluid),
        **{
            f"{name}_{phase}": PropsSI(keys[name], "T", T, "Q", x, fluid)
            for name in keys
            for phase, x in phases.items()
        },
    )


def propane(duct=TUBE, *, G=300.0, x=0.5, q=20e3, dT=None):
    """The point at which most check values were worked out."""
    return TwoPhaseFlow(saturated("R290", 25), duct, G=G, x=x, q=q, dT=dT)


def one_phase(flow, phase):
    """The whole of a two-phase flow taken as liquid ("l") or vapour ("g")."""
    properties = {name: getattr(flow.saturation, f"{name}_{phase}") for name in ("rho", "mu", "k", "cp")}
    return SinglePhaseFlow(flow.duct, G=flow.G, **properties)


def mass_flow(flow):
    return flow.G * pi / 4 * flow.duct.diameter**2
