"""Each plant from cold, at random points of its envelope. An answer counts if CoolProp finds it in balance."""

import argparse
import time
from functools import cache

import numpy as np
from CoolProp.CoolProp import PropsSI

import hxnet as hx
from hxnet.systems import AirConditioner, HeatPump, MicroORC

ZERO = 273.15
SPEED, CHARGE = (0.3, 1.2), (0.7, 1.3)
# For each plant: its fluids, the ranges of its boundaries, and its speeds.
PLANTS = {
    "AirConditioner": (
        ("R1234yf", "R134a", "R290"),
        {"outdoor.T": (ZERO + 15, ZERO + 46), "indoor.T": (ZERO + 18, ZERO + 32), "indoor.RH": (0.2, 0.8)},
        ("compressor.speed",),
    ),
    "HeatPump": (
        ("R290", "R32", "R1234yf"),
        {"brine.T": (ZERO - 7, ZERO + 15), "water.T": (ZERO + 20, ZERO + 52)},
        ("compressor.speed",),
    ),
    "MicroORC": (
        ("Ethanol", "R245fa", "Isopentane"),
        {"heat_source.T": (ZERO + 130, ZERO + 190), "water.T": (ZERO + 20, ZERO + 60)},
        ("pump.speed", "expander.speed"),
    ),
}


@cache
def built(plant, fluid, cells):
    """The plant, and its speeds and charge as built."""
    if plant == "MicroORC":
        system = MicroORC(fluid=fluid, cells=cells, recuperated=fluid == "R245fa")
    else:
        system = {"AirConditioner": AirConditioner, "HeatPump": HeatPump}[plant](fluid=fluid, cells=cells)
    nominal = hx.solve(system)
    return system, {name: nominal[name] for name in (*PLANTS[plant][2], "charge")}


def case(plant, seed, index):
    """The fluid, the boundary values, and the speeds and the charge as shares of those as built."""
    fluids, boundaries, speeds = PLANTS[plant]
    rng = np.random.default_rng([seed, index])
    values = {name: rng.uniform(*span) for name, span in boundaries.items()}
    return fluids[index % 3], values, {name: rng.uniform(*SPEED) for name in speeds} | {"charge": rng.uniform(*CHARGE)}


def solved(plant, seed, index, cells):
    fluid, values, shares = case(plant, seed, index)
    system, nominal = built(plant, fluid, cells)
    fix = values | {name: share * nominal[name] for name, share in shares.items()}
    r = hx.solve(system, fix=fix)
    check(r, fluid, fix["charge"])
    return r


def check(r, fluid, charge):
    """The first law around the loop, the charge, and every state of the working fluid against CoolProp."""
    machines = [name for name in ("compressor", "pump", "expander") if f"{name}.P" in r]
    sides = [name.removesuffix(".position") for name in r if name.endswith(".position")]
    states = r.states()
    ports = list(states.index[states["circuit"] == 1])
    sides = [side for side in sides if f"{side}.outlet" in ports]
    flows = [r[f"{name}.{kind}"] for name in machines + sides for kind in "PQ" if f"{name}.{kind}" in r]
    assert abs(sum(flows)) < 1e-6 * max(map(abs, flows)), f"the heat and work flows add up to {sum(flows)}"
    held = sum(r[f"{name}.mass"] for name in (*sides, "receiver") if f"{name}.mass" in r)
    assert abs(held / charge - 1) < 1e-8, f"it holds {held} kg, not {charge}"
    for port in ports:
        T = PropsSI("T", "P", r[f"{port}.p"], "H", r[f"{port}.h"], fluid)
        assert abs(T - r[f"{port}.T"]) < 0.02 and r[f"{port}.m_flow"] < -1e-4, f"{port} is not what CoolProp has"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", nargs="*", default=list(PLANTS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--points", type=int, default=201)
    parser.add_argument("--cells", type=int, default=20)
    arguments = parser.parse_args()
    for plant in arguments.plants:
        seconds, failed = [], 0
        for index in range(arguments.points):
            built(plant, case(plant, arguments.seed, index)[0], arguments.cells)
            begun = time.process_time()
            try:
                solved(plant, arguments.seed, index, arguments.cells)
            except (hx.HxnetError, AssertionError) as error:
                failed += 1
                fluid, values, shares = case(plant, arguments.seed, index)
                given = ", ".join(f"{name} {value:.4g}" for name, value in (values | shares).items())
                print(f"{plant} {index}, {fluid}, {given}\n  {type(error).__name__}: {error}", flush=True)
            seconds.append(time.process_time() - begun)
        print(
            f"{plant}: {len(seconds) - failed} of {len(seconds)} converge; "
            f"median {np.median(seconds):.2f} s, mean {np.mean(seconds):.2f} s, longest {max(seconds):.1f} s",
            flush=True,
        )


if __name__ == "__main__":
    main()
