"""Readings whose true results are known: from the rig models, and from CoolProp and ht."""

import math

import ht
import numpy as np
import pandas as pd
from CoolProp.CoolProp import PropsSI

import hxnet as hx
from hxnet.systems import FlowBoilingRig, MinichannelRig

TUBE = {
    "diameter": 6e-3,
    "outer_diameter": 8e-3,
    "wall_conductivity": 16.26,
    "length": 0.1937,
    "station": 0.1467,
    "voltage_length": 0.1016,
    "tap_distance": 0.2375,
}
WALLS = [f"T_wall_{n}" for n in range(1, 5)]
ROW = {"voltage": 0.2, "current": 191.511, "p_in": 9.52e5, "dp": 700.0, "m_flow": 5.7e-3, "Q_preheater": 900.0}
ROW |= {"T_preheater": 288.0} | dict(zip(WALLS, (301.9, 301.5, 301.2, 301.6), strict=True))

PLATE = {"fluid_hot": "Water", "p_hot": 3e5, "area": 0.00896, "wall_conductivity": 16.0}
PLATE |= {"wall_thickness": 16 * (1 / 4200 - 1 / 12000 - 1 / 7500)}
CHANNELS = {"diameter_hot": 1.4e-3 / 1.7, "flow_area_hot": 51 * 0.7e-6, "length": 0.04, "aspect_ratio": 0.7}

# A tube of 10 and 12 mm, 1.5 m long, inside one of 18 mm.
DOUBLE_PIPE = {"fluid_hot": "Water", "fluid_cold": "Water", "p_hot": 3e5, "p_cold": 3e5}
DOUBLE_PIPE |= {"area": math.pi * 0.018, "area_hot": math.pi * 0.015, "wall_thickness": 1e-3, "wall_conductivity": 16.0}
DOUBLE_PIPE |= {"diameter_hot": 0.01, "flow_area_hot": math.pi / 4 * 0.01**2}
DOUBLE_PIPE |= {"diameter_cold": 0.006, "flow_area_cold": math.pi / 4 * (0.018**2 - 0.012**2)}


def tube_rig(fluid, points, cells=10):
    """The instruments' readings at each (G, q, x), and the model's own results."""
    rig, readings, truth, r = FlowBoilingRig(fluid=fluid, cells=cells), [], [], None
    for G, q, x in points:
        fix = {"G": G, "q": q, "x": x, "T_sat": 298.15}
        r = hx.solve(rig, fix=fix, free=["pump.speed", "test_section.Q", "preheater.Q", "bath.T"], start=r)
        gradient = r["test_section.dpdz"]
        lead = (TUBE["tap_distance"] - TUBE["length"]) / 2
        current = math.sqrt(r["test_section.Q"] / 6.6e-3)
        readings.append(
            {
                "fluid": fluid,
                "voltage": r["test_section.Q"] / current * TUBE["voltage_length"] / TUBE["length"],
                "current": current,
                "p_in": r["test_section.inlet.p"] + gradient[0] * lead,
                "dp": r["dp_taps"],
                "m_flow": r["test_section.m_flow"],
                "Q_preheater": r["preheater.Q"],
                "T_preheater": r["preheater.inlet.T"],
                "p_preheater": r["preheater.inlet.p"],
            }
            | dict.fromkeys(WALLS, r["test_section.T_outer_station"])
        )
        own = {"T_inner": r["test_section.T_wall_station"], "dpdz_fric": gradient.mean()}
        truth.append(own | {name: r[name] for name in ("G", "q", "x", "T_sat", "htc")})
    return pd.DataFrame(readings), pd.DataFrame(truth)


def minichannel_rig(points, cells=10, **modifiers):
    """The same at each (G, G_water, T_water)."""
    rig, readings, truth = MinichannelRig(cells=cells, **modifiers), [], []
    ports = {"m_hot": "hot.m_flow", "T_hot_in": "hot.inlet.T", "T_hot_out": "hot.outlet.T", "m_cold": "cold.m_flow"}
    ports |= {"T_cold_in": "cold.inlet.T", "p_cold": "cold.outlet.p"}
    results = {name: name for name in ("Q", "LMTD", "U", "x_out")} | {"htc_hot": "htc_water", "htc_cold": "htc"}
    for point in points:
        r = hx.solve(rig, fix=dict(zip(("G", "G_water", "T_water"), point, strict=True)))
        readings.append({name: r[f"evaporator.{port}"] for name, port in ports.items()})
        truth.append({name: r[own] for name, own in results.items()})
    return pd.DataFrame(readings), pd.DataFrame(truth)


def double_pipe(m_hot, m_cold, C_hot=0.025, C_cold=None, htc_cold=7000.0, m=0.8, subtype="counterflow"):
    """Runs rated by the effectiveness method. A side without a C has the constant coefficient."""
    runs = []
    for flows in np.broadcast(m_hot, m_cold):
        inlets = outlets = np.array([343.15, 293.15])
        for _ in range(6):
            mu, k, cp = (PropsSI(each, "T", (inlets + outlets) / 2, "P", 3e5, "Water") for each in "VLC")
            d, section = (
                np.array([DOUBLE_PIPE[f"{n}_hot"], DOUBLE_PIPE[f"{n}_cold"]]) for n in ("diameter", "flow_area")
            )
            per_C = (np.array(flows) / section * d / mu) ** m * (mu * cp / k) ** 0.4 * k / d
            films = 1 / (C_hot * per_C[0] * DOUBLE_PIPE["area_hot"])
            films += 1 / ((C_cold * per_C[1] if C_cold else htc_cold) * DOUBLE_PIPE["area"])
            UA = 1 / (films + ht.R_cylinder(0.01, 0.012, 16.0, 1.5))
            rated = ht.effectiveness_NTU_method(*flows, *cp, subtype=subtype, Thi=inlets[0], Tci=inlets[1], UA=UA)
            outlets = np.array([rated["Tho"], rated["Tco"]])
        names = ("m_hot", "m_cold", "T_hot_in", "T_cold_in", "T_hot_out", "T_cold_out", "true_U")
        runs.append(dict(zip(names, (*flows, *inlets, *outlets, UA / DOUBLE_PIPE["area"]), strict=True)))
    return pd.DataFrame(runs)


def scattered(row, sizes, count=20000, seed=1):
    """Copies of a row, with normal errors of the given standard deviations."""
    random = np.random.default_rng(seed)
    return pd.DataFrame(row | {name: random.normal(row[name], size, count) for name, size in sizes.items()})
