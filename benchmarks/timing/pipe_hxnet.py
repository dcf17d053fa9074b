"""The boiling pipe in hxnet."""

from typing import Any

import numpy as np

import hxnet as hx
from hxnet.components import Preheater, Sink, Source
from timing import pipe_case as case


def single_phase(flow: Any) -> Any:
    return case.FRICTION * flow.G**2 / (2 * case.DIAMETER * flow.rho)


def homogeneous(flow: Any) -> Any:
    v = flow.x / flow.saturation.rho_g + (1 - flow.x) / flow.saturation.rho_l
    return case.FRICTION * flow.G**2 * v / (2 * case.DIAMETER)


def build(cells: int, **modifiers: float) -> hx.System:
    s = hx.System()
    s.supply, s.drain = Source(case.FLUID, m_flow=case.M_FLOW, h=case.H_IN), Sink(p=case.P_OUT)
    s.tube = Preheater(
        length=case.LENGTH,
        diameter=case.DIAMETER,
        wall_thickness=case.WALL,
        wall_conductivity=case.WALL_CONDUCTIVITY,
        wall_density=case.WALL_DENSITY,
        wall_cp=case.WALL_CP,
        cells=cells,
        htc=case.HTC,
        void="homogeneous",
        friction=homogeneous,
        single_phase_friction=single_phase,
        **modifiers,
    )
    s.chain(s.supply, s.tube, s.drain)
    return s


def run(system: hx.System, tolerance: float) -> np.ndarray:
    """The quantities of `case.COMPARED` at the output times."""
    inputs = {"tube.Q": hx.Step(*case.POWERS, at=0)}
    r = hx.simulate(system, case.T_END, case.DT, inputs=inputs, tolerance=tolerance, progress=False)
    return np.array([r["tube.outlet.h"], r["tube.wall.T"].mean(axis=1), r["tube.p"][:, 0]])
