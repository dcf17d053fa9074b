"""Predict the outlet temperatures measured on the University of Liège's pipe bench, with nothing fitted.

The records are K. Sartor's, as published with the IBPSA Modelica library; so is the geometry. The steel's
conductivity is a handbook value.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import hxnet as hx
from hxnet.components import Pipe, Sink, Source

FILE = "transient_water_pipe_ulg.csv"


class Comparison(NamedTuple):
    run: str
    m_flow: float
    measured_delay: float
    predicted_delay: float
    rms: float


def bench(cells: int) -> hx.System:
    s = hx.System("pipe bench")
    s.supply, s.drain = Source("Water", m_flow=1, T=300), Sink(p="2 bar")
    s.pipe = Pipe(
        length=39,
        diameter=0.05248,
        wall_thickness=(0.0603 - 0.05248) / 2,
        wall_density=7800,
        wall_cp=480,
        wall_conductivity=50,
        insulation_thickness=0.013,
        insulation_conductivity=0.04,
        htc_ambient=5,
        T_ambient="18 degC",
        cells=cells,
        two_phase=False,
    )
    s.chain(s.supply, s.pipe, s.drain)
    return s


def half_rise_time(t: np.ndarray, T: np.ndarray, level: float) -> float:
    after = int(np.argmax(level <= T))
    return float(np.interp(level, T[after - 1 : after + 1], t[after - 1 : after + 1]))


def compare(system: hx.System, name: str, record: pd.DataFrame) -> Comparison:
    """The delay runs from when the inlet is halfway up its rise until the outlet is."""
    t, T_in, T_out = (record[column].to_numpy() for column in ("t_s", "T_water_in_K", "T_water_out_K"))
    t, m_flow = t - t[0], float(record["mdot_kg_s"].iloc[0])
    inputs = {"supply.T": hx.Table(zip(t, T_in, strict=True))}
    r = hx.simulate(system, t[-1], t[-1] / 2000, start=hx.Rest(T_out[0]), inputs=inputs, fix={"supply.m_flow": m_flow})
    predicted = np.interp(t, r.t, r["pipe.outlet.T"])
    level = (T_out[0] + T_in.max()) / 2
    measured, delay = (half_rise_time(t, T, level) - half_rise_time(t, T_in, level) for T in (T_out, predicted))
    return Comparison(name, m_flow, measured, delay, float(np.sqrt(np.mean((predicted - T_out) ** 2))))


def compare_all(folder: Path, cells: int) -> list[Comparison]:
    system = bench(cells)
    return [compare(system, name, record) for name, record in pd.read_csv(folder / FILE).groupby("run")]


def mean_delay_error(comparisons: list[Comparison]) -> float:
    return float(np.mean([abs(each.predicted_delay / each.measured_delay - 1) for each in comparisons]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"the folder that holds {FILE}")
    parser.add_argument("--cells", type=int, default=100)
    arguments = parser.parse_args()
    comparisons = compare_all(arguments.folder, arguments.cells)
    print("| run | kg/s | measured delay, s | predicted delay, s | RMS error, K |\n|---|---|---|---|---|")
    for run, m_flow, measured, predicted, rms in comparisons:
        print(f"| {run} | {m_flow:.3f} | {measured:.1f} | {predicted:.1f} | {rms:.2f} |")
    print(f"\nMean error in the delay: {mean_delay_error(comparisons):.1%}")


if __name__ == "__main__":
    main()
