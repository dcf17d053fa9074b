"""The benchmarks' results as a Markdown table."""

import os
import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from timing.measure import Timed

COLUMNS = ("work", "hxnet", "baseline", "peak MB", "answers", "figure", "target", "")
HEADING = f"| {' | '.join(COLUMNS)} |\n" + "|---" * len(COLUMNS) + "|"


class Row(NamedTuple):
    work: str
    ours: Timed
    baseline: Timed | None
    answers: str  # what the comparison found
    figure: float
    meaning: str
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        sides = [side for side in (self.ours, self.baseline) if side]
        peaks = " / ".join(f"{side.peak / 1e6:.0f}" for side in sides)
        times = [_spread(self.ours), _spread(self.baseline) if self.baseline else ""]
        cells = [self.work, *times, peaks, self.answers, f"{_short(self.figure)} {self.meaning}", *self._target()]
        return f"| {' | '.join(cells)} |"

    def _target(self) -> tuple[str, str]:
        if self.at_least is not None:
            return f"≥ {self.at_least:g}", "met" if self.figure >= self.at_least else "**missed**"
        if self.at_most is not None:
            return f"≤ {self.at_most:g}", "met" if self.figure <= self.at_most else "**missed**"
        return "", ""


def faster(work: str, ours: Timed, baseline: Timed, difference: float, at_least: float | None = None) -> Row:
    return Row(
        work, ours, baseline, f"within {difference:.0e}", baseline.median / ours.median, "times as fast", at_least
    )


def machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line for line in lines if line.startswith("model name")).partition(": ")[2]
    versions = [f"Python {platform.python_version()}"]
    for package in ("hxnet", "casadi", "llvmlite", "numpy", "scipy", "pandas", "CoolProp", "tespy"):
        with suppress(PackageNotFoundError):
            versions.append(f"{package} {version(package)}")
    load = f"load {os.getloadavg()[0]:.1f} at the start"
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, {load}. {', '.join(versions)}."


def _spread(side: Timed) -> str:
    if not len(side.seconds):
        return ""
    size, unit = next((pair for pair in ((1, "s"), (1e-3, "ms")) if side.median >= pair[0]), (1e-6, "µs"))
    low, median, high = (_short(value) for value in np.percentile(side.seconds / size, [25, 50, 75]))
    count = len(side.seconds)
    return f"{median} {unit} ({low} to {high}; n = {count})" if count > 1 else f"{median} {unit} (n = 1)"


def _short(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"
