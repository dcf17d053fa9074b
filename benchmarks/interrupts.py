"""Press Ctrl-C at random moments, and count how often it is lost. Needs Linux or macOS."""

import argparse
import random
import signal
import time
from collections import Counter

import numpy as np

import hxnet as hx
from hxnet.systems import ORC, HeatPump, VapourCompression


def sweep(system):
    return hx.sweep(system, {"evaporator.Q": np.linspace(1e3, 9e3, 100)}, warm=False)["compressor.P"].sum()


def optimise(system):
    return hx.optimize(system, minimize="compressor.P", vary={"evaporator.Q": (1e3, 2e3)})["compressor.P"]


WORK = {
    "a sweep": (VapourCompression, sweep),
    "a build": (ORC, lambda system: hx.solve(system)["pump.P"]),
    "an optimisation": (VapourCompression, optimise),
    "a run": (lambda: HeatPump(cells=3), lambda system: hx.simulate(system, 5)["compressor.P"][-1]),
}


def interrupted(work, system, after):
    """What came of it, and how many seconds later."""
    pressed = []

    def press(*_):
        pressed.append(time.perf_counter())
        signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGALRM, press)
    try:
        signal.setitimer(signal.ITIMER_REAL, after)
        work(system)
        signal.setitimer(signal.ITIMER_REAL, 0)
    except (KeyboardInterrupt, Exception) as error:
        return type(error).__name__, time.perf_counter() - pressed[0]
    return "lost" if pressed else "finished before", 0.0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--presses", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    dice = random.Random(arguments.seed)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name, (make, work) in WORK.items():
        work(make())
        begun, expected, ended = time.perf_counter(), work(make()), time.perf_counter()
        outcomes, delays = Counter(), []
        for _ in range(arguments.presses):
            system = make()
            outcome, delay = interrupted(work, system, dice.uniform(1e-3, ended - begun))
            outcomes[outcome if np.isclose(work(system), expected) else "another answer afterwards"] += 1
            delays.append(delay)
        print(f"{name}: {dict(outcomes)}; the longest wait was {max(delays):.2f} s", flush=True)


if __name__ == "__main__":
    main()
