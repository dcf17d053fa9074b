"""Solve the whole flow-boiling rig from cold at every operating point of Citarella et al. (2019).

Each answer is checked against an energy balance made with CoolProp. The exit status is 1 if any point fails.
"""

import argparse
import itertools
import math
import statistics
import sys
import time

from CoolProp.CoolProp import PropsSI

import hxnet as hx
from hxnet.systems import FlowBoilingRig

SETTINGS = ["pump.speed", "test_section.Q", "bath.T", "preheater.Q"]
POINTS = {"G": (150, 220, 300), "q": (10e3, 20e3, 40e3), "T_sat": (298.15, 308.15), "x": (0.1, 0.3, 0.5, 0.7, 0.9)}


def fault(fluid: str, point: dict[str, float], r: hx.Result) -> str | None:
    m_flow = point["G"] * math.pi / 4 * 6e-3**2
    h_station = PropsSI("H", "T", point["T_sat"], "Q", point["x"], fluid) - 4 * point["q"] * 0.1467 / (
        point["G"] * 6e-3
    )
    expected = m_flow * (h_station - PropsSI("H", "P", r["pump.outlet.p"], "T", r["pump.outlet.T"], fluid))
    if abs(r["preheater.Q"] - expected) > 0.5:
        return f"the preheater takes {r['preheater.Q']:.1f} W, not {expected:.1f} W"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fluids", nargs="+", default=["R290", "R32"])
    parser.add_argument("--cells", type=int, default=20)
    arguments = parser.parse_args()
    failures = 0
    for fluid in arguments.fluids:
        rig, seconds, results = FlowBoilingRig(fluid=fluid, cells=arguments.cells), [], []
        for values in itertools.product(*POINTS.values()):
            point, started = dict(zip(POINTS, values, strict=True)), time.perf_counter()
            try:
                results.append(hx.solve(rig, fix=point, free=SETTINGS))
                problem = fault(fluid, point, results[-1])
            except hx.HxnetError as error:
                problem = str(error).partition("\n")[0]
            seconds.append(time.perf_counter() - started)
            if problem:
                failures += 1
                print(f"{fluid} {point}: {problem}", flush=True)
        print(f"{fluid}: {len(seconds)} points; first {seconds[0]:.1f} s, median {statistics.median(seconds):.2f} s")
        for name, unit in zip(SETTINGS, ("rpm", "W", "degC", "W"), strict=True):
            found = [r.get(name, unit) for r in results]
            print(f"  {name}: {min(found):.4g} to {max(found):.4g} {unit}", flush=True)
    print(f"{failures} failed")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
