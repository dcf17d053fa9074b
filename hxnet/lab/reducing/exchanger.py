"""Readings of a two-stream exchanger, reduced as by Wajs et al. (2016)."""

from collections.abc import Mapping
from typing import Any

import casadi as ca
import numpy as np

from hxnet.correlations import Correlation, Duct, SinglePhaseFlow, correlation
from hxnet.errors import SpecificationError
from hxnet.fluids import Fluid
from hxnet.lab.reducing import streams
from hxnet.lab.reducing.formulas import Formulas
from hxnet.lab.reducing.readings import Readings
from hxnet.lab.reducing.reduction import Reduction, reduce_rows
from hxnet.lab.reducing.streams import HTC, Stream
from hxnet.lab.settings import Columns, Reading

UNITS = streams.UNITS | {"T_sat": "K", "htc_hot": HTC, "length": "m", "aspect_ratio": "", "convection_factor": ""}
_WALL_PASSES = 4  # each cuts the error of the wall's viscosity some twentyfold


def reduce_exchanger(
    table: Any,
    *,
    boiling: bool = False,
    arrangement: str = "counterflow",
    convection: str | Correlation | None = None,
    uncertainty: Mapping[str, Any] | None = None,
    columns: Columns = None,
    sheet: str | None = None,
    header: int | None = None,
    missing: Any = None,
    keep_going: bool = False,
    **constants: Any,
) -> Reduction:
    """Duty, LMTD and overall coefficient of each row, and the cold side's coefficient by subtracting resistances.

    With `boiling`, the cold stream boils. The hot side's coefficient is `htc_hot`, or follows from the law
    `convection`. The other arguments are as for `reduce_tube`.
    """
    law = None if convection is None else correlation("convection", convection)
    unused = {"T_cold_out"} if boiling else {"T_sat"}
    known = {name: unit for name, unit in UNITS.items() if name not in unused}
    reading = Reading(sheet, header, columns, missing, keep_going)
    readings = Readings(table, known, streams.FLUIDS, constants, uncertainty, streams.GROUPS, reading)
    streams.need_streams(readings, arrangement, boiling)
    if law is not None and "htc_hot" in readings.values:
        raise SpecificationError("Give the hot side's coefficient by htc_hot or by convection, not by both.")
    if law is not None:
        readings.need("diameter_hot", "flow_area_hot", "length")
        readings.values.setdefault("convection_factor", np.ones(len(readings.rows)))
    if law is not None or "htc_hot" in readings.values:
        readings.need("wall_thickness", "wall_conductivity")
    elif boiling:
        readings.warnings.append("There is neither htc_hot nor a law of convection, so there is no htc_cold.")

    def formulas(f: Formulas, hot_fluid: Fluid, cold_fluid: Fluid) -> None:
        streams.require_positive(f, UNITS)
        if boiling:
            hot = streams.single_phase(f, hot_fluid, "hot")
            _rate_boiling(f, cold_fluid, f.result("Q", -hot.gain, "W"), arrangement)
        else:
            hot = streams.rate_single_phase(f, (hot_fluid, cold_fluid), arrangement)["hot"]
        if law is not None or "htc_hot" in f:
            _subtract(f, f["htc_hot"] if law is None else _hot_coefficient(f, hot, law))

    first = ("htc_cold", "q", "U") if law is not None or "htc_hot" in readings.values else ("U", "q")
    return reduce_rows(readings, formulas, (*first, "Q", "LMTD", "x_out", "imbalance"))


def _rate_boiling(f: Formulas, fluid: Fluid, Q: Any, arrangement: str) -> None:
    if "p_cold" in f:
        p = f["p_cold"]
        f.require_pressure(fluid, p, "p_cold", boils=True)
        T_bubble = f.result("T_sat", fluid.T_bubble(p), "K")
    else:
        T_bubble, p = f["T_sat"], fluid.p_bubble(f["T_sat"])
        lowest, highest = (fluid.T_bubble(limit) for limit in (fluid.p_min, min(fluid.p_critical, fluid.p_max)))
        cause = f"{fluid.label} does not boil at {{}}, only from {{}} to {{}}"
        inside = (T_bubble > lowest) * (T_bubble < highest)
        f.require(inside, "T_sat", cause, (T_bubble, "K"), (lowest, "K"), (highest, "K"))
    cause = "the inlet, at {}, is not subcooled: it boils at {}. So its enthalpy is not known"
    f.require(f["T_cold_in"] < T_bubble, "T_cold_in", cause, (f["T_cold_in"], "K"), (T_bubble, "K"))
    m_flow, h_in = streams.inlet(f, fluid, "cold", p)
    h_out = h_in + Q / m_flow
    x = f.result("x_out", fluid.x(p, h_out))
    flow = "m_cold" if "m_cold" in f else "V_cold"
    f.require((x >= 0) * (x <= 1), flow, "the quality at the outlet is {}, outside 0..1", (x, ""))
    # As in the paper, the subcooled stretch counts as saturated. A blend glides up from its bubble point.
    streams.rate(f, Q, T_bubble, fluid.T(p, h_out), arrangement)


def _hot_coefficient(f: Formulas, hot: Stream, law: Correlation) -> Any:
    fluid, p = hot.fluid, hot.p
    h = fluid.h_pT(p, hot.T)
    properties = {"rho": fluid.rho(p, h), "mu": fluid.mu(p, h), "k": fluid.k(p, h), "cp": fluid.cp(p, h)}
    ratio = f.get("aspect_ratio", None)
    if ratio is not None:
        f.require(ratio <= 1, "aspect_ratio", "it is the short side over the long one, so not {}", (ratio, ""))
    duct = Duct(f["diameter_hot"], length=f["length"], aspect_ratio=ratio)
    q, T_wall = f.results["q"] * streams.area_ratio(f, "hot"), hot.T
    for _ in range(_WALL_PASSES):
        mu_wall = fluid.mu(p, fluid.h_pT(p, T_wall))
        flow = SinglePhaseFlow(duct, G=hot.m_flow / f["flow_area_hot"], mu_wall=mu_wall, **properties)
        htc = f["convection_factor"] * law(flow)
        T_wall = hot.T - ca.fmin(q / htc, f.results["LMTD"])
    for limit in law.limits(flow):
        published = f"{limit.lower:g} to {limit.upper:g}"
        inside = (limit.value >= limit.lower) * (limit.value <= limit.upper)
        f.expect(inside, f"the hot side's {limit.quantity} is outside the range of {law.name}, {published}")
    f.result("Re_hot", flow.Re)
    return f.result("htc_hot", htc, HTC)


def _subtract(f: Formulas, htc_hot: Any) -> None:
    total, known = 1 / f.results["U"], streams.wall_resistance(f) + streams.area_ratio(f, "hot") / htc_hot
    cause = "the wall and the hot side resist by {}, which leaves nothing of the measured total, {}"
    f.require(known < total, "htc_hot" if "htc_hot" in f else "T_hot_out", cause, (known, "m² K/W"), (total, "m² K/W"))
    f.result("htc_cold", 1 / (total - known), HTC)
