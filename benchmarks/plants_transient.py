"""Each plant starts from rest, takes load steps, shuts down, equalises and starts again, with default settings."""

import argparse
import time

import numpy as np

import hxnet as hx
from hxnet.systems import AirConditioner, HeatPump, MicroORC

END = 3600.0  # s


def speed(full):
    """On at 10 s, down to 60 % and up to 115 %, off from 900 to 2100 s, and on to the end."""
    points = [
        (10, 0),
        (15, 1),
        (400, 1),
        (402, 0.6),
        (650, 0.6),
        (652, 1.15),
        (900, 1.15),
        (903, 0),
        (2100, 0),
        (2105, 1),
    ]
    return hx.Table([(t, share * full) for t, share in points])


def step(before, after):
    return hx.Table([(250, before), (250, after), (780, after), (780, before)])


def orc(**options):
    system = MicroORC(**options)
    hot = hx.solve(system)["heat_source.T"]
    heat = [(0, 293.15), (60, hot), (250, hot), (250, hot - 15), (780, hot - 15), (780, hot)]
    heat += [(900, hot), (960, 313.15), (2090, 313.15), (2150, hot)]
    inputs = {"pump.speed": speed(25), "expander.speed": speed(50), "heat_source.T": hx.Table(heat)}
    return system, inputs, "expander"


def air_conditioner(**options):
    inputs = {"compressor.speed": speed(50), "outdoor.T": step(308.15, 316.15), "indoor.RH": step(0.47, 0.7)}
    return AirConditioner(**options), inputs, "compressor"


def heat_pump(**options):
    return HeatPump(**options), {"compressor.speed": speed(50), "water.T": step(303.15, 318.15)}, "compressor"


PLANTS = {
    "AirConditioner": air_conditioner,
    "HeatPump": heat_pump,
    "MicroORC": orc,
    "recuperated": lambda **options: orc(**{"fluid": "R245fa", "recuperated": True} | options),
}


def figures(system, run, machine):
    """The drift of the charge, the pressure difference left before the restart, and how far the end is from steady."""
    steady, end = hx.solve(system), run.at()
    names = [f"{machine}.{name}" for name in ("P", "m_flow", "inlet.p", "outlet.p")] + ["evaporator.Q", "condenser.Q"]
    left = abs(run.at(2080)[f"{machine}.dp"] / steady[f"{machine}.dp"])
    return np.abs(run["charge"] / steady["charge"] - 1).max(), left, max(abs(end[n] / steady[n] - 1) for n in names)


def cycling(cells):
    """An hour of five minutes on and five minutes off."""
    points = [(start + t, on * 50) for start in range(0, 3600, 600) for t, on in ((0, 0), (2, 1), (300, 1), (302, 0))]
    return hx.simulate(
        AirConditioner(cells=cells), 3600, 5, start=hx.Rest(T=303.15), inputs={"compressor.speed": hx.Table(points)}
    )


def oscillating_orc(t_end=1000):
    """About 0.26 kg/s of R245fa at 23.6 bar from a source at 145 °C, with the pump's speed swinging by 13 %."""
    system = MicroORC(fluid="R245fa", recuperated=True, cells=10, heat_input=50e3)
    system.fix({"heat_source.T": "145 degC", "heat_source.m_flow": 3})
    design = hx.solve(
        system, fix={"pump.m_flow": 0.26, "expander.inlet.p": 23.6e5}, free=["pump.speed", "expander.speed"]
    )
    system.fix({name: design[name] for name in ("pump.speed", "expander.speed")})
    swing = hx.Sine(design["pump.speed"], 0.13 * design["pump.speed"], period=20)
    return hx.simulate(system, t_end, 1, start=design, inputs={"pump.speed": swing})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="*", default=[*PLANTS, "cycling", "oscillating"])
    parser.add_argument("--cells", type=int, nargs="+", default=[5, 10, 20, 40])
    parser.add_argument("--fluid")
    arguments = parser.parse_args()
    options = {"fluid": arguments.fluid} if arguments.fluid else {}
    print(
        "| run | cells | drift of the charge | pressure difference left | from steady | CPU, s |\n" + "|---" * 6 + "|"
    )
    for name in arguments.runs:
        for cells in [10] if name == "oscillating" else arguments.cells:
            begun = time.process_time()
            try:
                if name in PLANTS:
                    system, inputs, machine = PLANTS[name](cells=cells, **options)
                    run = hx.simulate(system, END, 5, start=hx.Rest(T=293.15), inputs=inputs)
                    found = "{:.0e} | {:.1%} | {:.0e}".format(*figures(system, run, machine))
                else:
                    run = cycling(cells) if name == "cycling" else oscillating_orc()
                    found = f"{np.ptp(run['charge']) / run['charge'][0]:.0e} | |"
            except hx.HxnetError as error:
                found = f"{type(error).__name__}: {error}"
            print(f"| {name} | {cells} | {found} | {time.process_time() - begun:.0f} |", flush=True)


if __name__ == "__main__":
    main()
