"""Take the flow-boiling rig from rest through boiling, a power step and dry-out to shut-down, on many grids.

The exit status is 1 if a run fails, the charge drifts by more than 1e-9, or the energy balance is off by more than 1e-4
of the electric energy. The balance compares the stored energy with the integrated boundary flows.
"""

import argparse
import sys
import time
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

import hxnet as hx
from hxnet.systems import FlowBoilingRig

STORES = ("preheater", "adiabatic_tube", "test_section", "condenser", "receiver", "subcooler")
BOILING, STEPPED, DRY = 199, 299, 399  # s


class Run(NamedTuple):
    result: hx.Trajectory
    seconds: float
    charge_drift: float
    energy_error: float


def schedule(rig: FlowBoilingRig) -> dict[str, list[tuple[float, float]]]:
    built = hx.simulate(rig, 1e-3, 1e-3, start=hx.Rest("20 degC"))
    speed, power, section = (built[name][0] for name in ("pump.speed", "preheater.Q", "test_section.Q"))
    shares = [(60, 0), (70, 1), (200, 1), (200, 1.4), (300, 1.4), (300, 2.3), (400, 2.3), (400, 0)]
    return {
        "pump.speed": [(10, 0), (15, speed), (450, speed), (455, 0)],
        "preheater.Q": [(t, share * power) for t, share in shares],
        "test_section.Q": [(60, 0), (70, section), (400, section), (400, 0)],
    }


def run(fluid: str, cells: int, dt: float) -> Run:
    rig = FlowBoilingRig(fluid=fluid, cells=cells)
    tables = schedule(rig)
    inputs = {name: hx.Table(points) for name, points in tables.items()}
    hx.simulate(rig, 1e-3, 1e-3, start=hx.Rest("20 degC"), inputs=inputs)  # so that assembly is not timed
    started = time.perf_counter()
    r = hx.simulate(rig, 600, dt, start=hx.Rest("20 degC"), inputs=inputs)
    seconds = time.perf_counter() - started

    middles = (r.t[1:] + r.t[:-1]) / 2  # exact for these tables, steps included
    power = sum(np.interp(middles, *np.transpose(tables[name])) for name in ("preheater.Q", "test_section.Q"))
    electric = np.append(0, np.cumsum(power * np.diff(r.t)))
    supplied = electric + cumulative_trapezoid(r["pump.P"] + r["bath.Q"], r.t, initial=0)
    stored = sum(r[f"{name}.energy"] for name in STORES)
    energy_error = np.abs(stored - stored[0] - supplied).max() / electric[-1]
    return Run(r, seconds, np.ptp(r["charge"]) / r["charge"][0], energy_error)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fluids", nargs="+", default=["R290", "R32", "R134a", "R245fa"])
    parser.add_argument("--cells", nargs="+", type=int, default=[5, 10, 20, 40, 80])
    parser.add_argument(
        "--dt", type=float, default=0.25, help="spacing of the outputs, from which flows are integrated"
    )
    arguments = parser.parse_args()
    print("| fluid | cells | s | charge drift | energy error | T_sat, °C | x | level | x after step | x dry |")
    print("|---" * 10 + "|")
    passed = True
    for fluid in arguments.fluids:
        for cells in arguments.cells:
            try:
                r, seconds, drift, error = run(fluid, cells, arguments.dt)
            except hx.HxnetError as failure:
                print(f"| {fluid} | {cells} | {failure} |", flush=True)
                passed = False
                continue
            passed &= drift <= 1e-9 and error <= 1e-4
            boiling = r.at(BOILING)
            shares = [boiling["x"], boiling["receiver.level"], r.at(STEPPED)["x"], r.at(DRY)["x"]]
            figures = [f"{seconds:.1f}", f"{drift:.0e}", f"{error:.0e}", f"{boiling.get('T_sat', 'degC'):.3f}"]
            print(f"| {fluid} | {cells} | {' | '.join(figures + [f'{share:.4f}' for share in shares])} |", flush=True)
    return int(not passed)


if __name__ == "__main__":
    sys.exit(main())
