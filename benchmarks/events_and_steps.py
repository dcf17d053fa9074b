"""Switching times against analytic ones, and the cost of stepping beside that of one run."""

import math
import time

import numpy as np

import hxnet as hx
from hxnet.components import Conductor, HeatSource, OnOff, ThermalMass
from hxnet.systems import HeatPump

CYCLES, STEPS, REPEATS = 50, 360, 5


def thermostat_error(tolerance):
    """The greatest error of a switching time, over the length of the run."""
    s = hx.System()
    s.body, s.wall, s.outside = ThermalMass(C=1e5), Conductor(G=100), HeatSource(T=290)
    s.thermostat = OnOff(on=310, off=315, u=s.body.T)
    s.heater = HeatSource(Q=4000 * s.thermostat.y)
    s.connect(s.heater.port, s.body.port, s.wall.a)
    s.connect(s.wall.b, s.outside.port)
    due = 1000 * np.cumsum([0, math.log(40 / 15), *[math.log(25 / 20), math.log(20 / 15)] * CYCLES])
    run = hx.simulate(s, due[-1] + 100, start=hx.Rest(T=290), tolerance=tolerance)
    return np.abs([event.time for event in run.events] - due).max() / due[-1]


def stepping(speeds):
    """The CPU time of the steps over that of one run with the same inputs, and how far their answers differ."""
    plant = HeatPump(cells=6)
    steady = hx.solve(plant)
    held = [(index + end, speed) for index, speed in enumerate(speeds) for end in (0, 1)]
    inputs = {"compressor.speed": hx.Table(held if np.ptp(speeds) else held[:1])}
    ratios = []
    for _ in range(REPEATS):
        begun = time.process_time()
        run = hx.simulate(plant, len(speeds), 1, start=steady, inputs=inputs)
        between = time.process_time()
        simulation = hx.Simulation(plant, steady, inputs={"compressor.speed": speeds[0]})
        for speed in speeds:
            simulation.step(1, {"compressor.speed": speed})
        ratios.append((time.process_time() - between) / (between - begun))
    difference = np.abs(simulation.trajectory()["condenser.energy"] - run["condenser.energy"]).max()
    return np.median(ratios), difference / np.ptp(run["condenser.energy"]), between - begun


def main():
    for tolerance in (1e-4, 1e-6, 1e-8):
        print(f"thermostat at a tolerance of {tolerance:g}: times within {thermostat_error(tolerance):.0e} of the run")
    for name, speeds in {
        "one new speed": np.full(STEPS, 42.0),
        "a new speed in each": 50 + 8 * np.sin(np.arange(STEPS) / 20),
    }.items():
        ratio, difference, seconds = stepping(speeds)
        print(f"{STEPS} steps, {name}: {ratio:.2f} times a run's {seconds:.2f} s; within {difference:.0e} of its swing")


if __name__ == "__main__":
    main()
