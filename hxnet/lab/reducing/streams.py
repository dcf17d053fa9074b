"""What the reductions of an exchanger share: its streams, its mean temperature difference and its wall."""

from typing import Any, NamedTuple

import casadi as ca

from hxnet.correlations.log_mean import log_mean
from hxnet.errors import SpecificationError
from hxnet.fluids import Fluid
from hxnet.lab.reducing.formulas import Formulas
from hxnet.lab.reducing.readings import Readings

HTC = "W/(m^2 K)"
FLUIDS = ("fluid_hot", "fluid_cold")
_OF_A_SIDE = {
    "m_{}": "kg/s",
    "V_{}": "m^3/s",
    "T_{}_in": "K",
    "T_{}_out": "K",
    "p_{}": "Pa",
    "diameter_{}": "m",
    "flow_area_{}": "m^2",
}
UNITS = {
    **{name.format(side): unit for side in ("hot", "cold") for name, unit in _OF_A_SIDE.items()},
    "area": "m^2",
    "area_hot": "m^2",
    "wall_thickness": "m",
    "wall_conductivity": "W/(m K)",
}
GROUPS = {"T": ("T_hot_in", "T_hot_out", "T_cold_in", "T_cold_out", "T_sat")}
_ARRANGEMENTS = ("counterflow", "parallel")
_DOUBTFUL, _IMPOSSIBLE = 0.1, 0.5  # difference of the two duties over their mean


class Stream(NamedTuple):
    """A stream of one phase."""

    fluid: Fluid
    m_flow: Any
    p: Any
    T: Any  # the mean of inlet and outlet
    gain: Any  # W


def need_streams(readings: Readings, arrangement: str, boiling: bool) -> None:
    if arrangement not in _ARRANGEMENTS:
        raise SpecificationError(f"arrangement is 'counterflow' or 'parallel', not {arrangement!r}.")
    readings.need(*FLUIDS, "T_hot_in", "T_hot_out", "p_hot", "T_cold_in", "area")
    readings.need_one("m_hot", "V_hot")
    readings.need_one("m_cold", "V_cold")
    if boiling:
        readings.need_one("p_cold", "T_sat")
    else:
        readings.need("T_cold_out", "p_cold")


def require_positive(f: Formulas, units: dict[str, str]) -> None:
    for name, unit in units.items():
        f.require_positive(name, unit, or_zero=name in ("wall_thickness", "aspect_ratio"))
    for name, limit in (("wall_thickness", 0.05), ("diameter_hot", 0.5), ("diameter_cold", 0.5)):
        f.expect_below(name, limit, "m")


def inlet(f: Formulas, fluid: Fluid, side: str, p: Any) -> tuple[Any, Any]:
    """The mass flow and the enthalpy."""
    h = fluid.h_pT(p, f[f"T_{side}_in"])
    f.require_state(fluid, p, h, f"T_{side}_in")
    return f[f"m_{side}"] if f"m_{side}" in f else f[f"V_{side}"] * fluid.rho(p, h), h


def single_phase(f: Formulas, fluid: Fluid, side: str) -> Stream:
    p, T_in, T_out, outlet = f[f"p_{side}"], f[f"T_{side}_in"], f[f"T_{side}_out"], f"T_{side}_out"
    f.require_pressure(fluid, p, f"p_{side}")
    m_flow, h_in = inlet(f, fluid, side, p)
    h_out = fluid.h_pT(p, T_out)
    f.require_state(fluid, p, h_out, outlet)
    low, high, change = (T_out, T_in, "cool") if side == "hot" else (T_in, T_out, "warm")
    cause = f"the {side} stream does not {change}: T_{side}_in is {{}}, and {outlet} {{}}"
    f.require(low < high, outlet, cause, (T_in, "K"), (T_out, "K"))
    if fluid.has_dome:
        one_phase = (p >= fluid.p_critical) + (high < fluid.T_bubble(p)) + (low > fluid.T_dew(p)) > 0
        cause = f"the {side} stream changes phase: T_{side}_in is {{}} and {outlet} {{}}, but it boils at {{}}"
        f.require(one_phase, f"p_{side}", cause, (T_in, "K"), (T_out, "K"), (fluid.T_bubble(p), "K"))
    return Stream(fluid, m_flow, p, (T_in + T_out) / 2, m_flow * (h_out - h_in))


def rate_single_phase(f: Formulas, fluids: tuple[Fluid, ...], arrangement: str) -> dict[str, Stream]:
    """Rates the exchanger on the mean of the two streams' duties."""
    hot, cold = single_phase(f, fluids[0], "hot"), single_phase(f, fluids[1], "cold")
    Q = f.result("Q", (cold.gain - hot.gain) / 2, "W")
    given, taken = f.result("Q_hot", -hot.gain, "W"), f.result("Q_cold", cold.gain, "W")
    imbalance = ca.fabs(f.result("imbalance", (given - taken) / Q))
    cause = "the hot stream gives {}, but the cold one takes {}. Check the flows, and that neither changes phase"
    f.require(imbalance < _IMPOSSIBLE, "T_cold_out", cause, (given, "W"), (taken, "W"))
    f.expect(imbalance < _DOUBTFUL, f"the duties of the two streams differ by more than {_DOUBTFUL * 100:.0f} %")
    rate(f, Q, f["T_cold_in"], f["T_cold_out"], arrangement)
    return {"hot": hot, "cold": cold}


def rate(f: Formulas, Q: Any, T_cold_in: Any, T_cold_out: Any, arrangement: str) -> None:
    facing = (T_cold_out, T_cold_in) if arrangement == "counterflow" else (T_cold_in, T_cold_out)
    ends = dict(zip(("T_hot_in", "T_hot_out"), facing, strict=True))
    for name, T_cold in ends.items():
        cause = f"the temperatures cross ({arrangement}): the hot stream is at {{}} where the cold one is at {{}}"
        f.require(f[name] - T_cold > 1e-5, name, cause, (f[name], "K"), (T_cold, "K"))
    q = f.result("q", Q / f["area"], "W/m^2")
    LMTD = f.result("LMTD", log_mean(*(f[name] - T_cold for name, T_cold in ends.items())), "delta_K")
    f.result("U", q / LMTD, HTC)


def area_ratio(f: Formulas, side: str) -> Any:
    """What turns a side's resistance into one on `area`, the surface of the cold side."""
    return f["area"] / f["area_hot"] if side == "hot" and "area_hot" in f else 1.0


def wall_resistance(f: Formulas) -> Any:
    """On the logarithmic mean of the two surfaces, which is exact for plates and for tubes."""
    return f["wall_thickness"] / f["wall_conductivity"] / log_mean(1.0, 1 / area_ratio(f, "hot"))
