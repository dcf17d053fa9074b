"""The wet evaporator from cold across its envelope, with its water and energy balances checked from the ports."""

import argparse
import itertools
import time

import hxnet as hx
from hxnet.systems import WetEvaporator

FLUIDS = ("R1234yf", "R134a", "R290", "R32")
HUMIDITIES, CELSIUS, FLOWS = (0, 0.2, 0.5, 0.8, 0.95), (15, 25, 35, 45), (0.075, 0.15, 0.3)
CP_WATER = 4186.0


def imbalances(r):
    """Of water, relative to the air flow times 1 g/kg; and of energy, relative to the duty."""
    dry_air, drained = r["coil.air.m_flow"], r["coil.condensate"]
    water = dry_air * (r["air.outlet.W"] - r["supply.inlet.W"]) - drained
    from_air = dry_air * (r["air.outlet.h"] - r["supply.inlet.h"]) - drained * CP_WATER * r.get(
        "coil.T_condensate", "degC"
    )
    into_refrigerant = r["refrigerant.m_flow"] * (r["suction.inlet.h"] - r["refrigerant.outlet.h"])
    return abs(water) / (1e-3 * dry_air), abs(from_air / into_refrigerant - 1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--segments", type=int, default=40)
    segments = parser.parse_args().segments
    print("| fluid | converged | outlet, bar | worst water balance | worst energy balance | s per point |")
    print("|---|---|---|---|---|---|")
    for fluid in FLUIDS:
        system, results, begun = WetEvaporator(fluid=fluid, segments=segments), [], time.perf_counter()
        points = list(itertools.product(HUMIDITIES, CELSIUS, FLOWS))
        for RH, celsius, flow in points:
            try:
                results.append(hx.solve(system, fix={"air.RH": RH, "air.T": celsius + 273.15, "air.m_flow": flow}))
            except hx.HxnetError as error:
                print(f"{fluid}, RH {RH}, {celsius} °C, {flow} kg/s: {error}")
        water, energy = map(max, zip(*map(imbalances, results), strict=True))
        bars = [r.get("coil.outlet.p", "bar") for r in results]
        print(
            f"| {fluid} | {len(results)} of {len(points)} | {min(bars):.2f} to {max(bars):.2f} | {water:.0e} "
            f"| {energy:.0e} | {(time.perf_counter() - begun) / len(points):.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
