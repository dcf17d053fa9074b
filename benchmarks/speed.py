"""Time hxnet against its baselines, and print a Markdown table. docs/performance.md has the methods.

Times are medians, with their quartiles. Answers are compared first: if they differ, no time is shown and the exit
status is 1. A missed target is marked, and does not change the status.
"""

import argparse
import os
import sys
from importlib import import_module
from importlib.util import find_spec

from timing import report
from timing.measure import Disagreement

WITH_TESPY = ("first_answer", "resolve", "sweep", "script")
NAMES = (*WITH_TESPY, "states", "pipe", "start_up", "scaling")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; by default all")
    parser.add_argument("--quick", action="store_true", help="fewer repeats, and not the largest sizes")
    arguments = parser.parse_args()
    names = arguments.names or NAMES
    if unknown := [name for name in names if name not in NAMES]:
        parser.error(f"there is no benchmark {unknown[0]!r}; choose from {', '.join(NAMES)}")
    if set(names) & set(WITH_TESPY) and not find_spec("tespy"):
        parser.error('TESPy is missing: pip install ".[benchmark]"')
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")  # for each side's process

    print(f"{report.machine()}\n\n{report.HEADING}", flush=True)
    agreed = True
    for name in names:
        try:
            for row in import_module(f"timing.{name}").rows(arguments.quick):
                print(row, flush=True)
        except Disagreement as error:
            print(f"| {name} | | | | **{error}** | | | |", flush=True)
            agreed = False
    return int(not agreed)


if __name__ == "__main__":
    sys.exit(main())
