"""A whole script, from starting Python to the ORC's answer."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from timing.measure import Timed, agreement, apart, timed
from timing.report import Row, faster
from timing.resolve import ALLOWED


def run(tool: str, cache: Path) -> list[float]:
    command = [sys.executable, "-m", f"timing.cycles_{tool}"]
    environment = os.environ | {"HXNET_CACHE": str(cache)}
    printed = subprocess.check_output(command, cwd=Path(__file__).parents[1], env=environment, text=True)
    return [float(word) for word in printed.split()]


def with_caches(tool: str, caches: list[Path]) -> Timed:
    return timed(lambda cache: run(tool, cache), caches, time.perf_counter)


def rows(quick: bool) -> Iterator[Row]:
    repeats = 1 if quick else 5
    with TemporaryDirectory() as folder:
        caches = [Path(folder, str(number)) for number in range(repeats)]
        if not quick:  # so that no timed run compiles bytecode or waits for the disk
            for tool in ("hxnet", "tespy"):
                apart(with_caches, tool, [Path(folder, "spare")])
        empty, filled, theirs = (apart(with_caches, tool, caches) for tool in ("hxnet", "hxnet", "tespy"))
    for state, ours, target in (("tables cached", filled, 2), ("cache empty", empty, 0.5)):
        difference = agreement(ours.answers, theirs.answers, ALLOWED)
        yield faster(f"the ORC as a whole script, {state}", ours, theirs, difference, target)
