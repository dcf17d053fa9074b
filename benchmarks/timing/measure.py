"""Times one side of a benchmark in a process of its own, and compares the answers of two."""

import compileall
import importlib
import io
import os
import resource
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any, NamedTuple

import numpy as np

EARLIER = "c27db4f"


class Disagreement(Exception):
    """The sides did not compute the same thing, so their times mean nothing."""


class Timed(NamedTuple):
    answers: np.ndarray  # one for each repeat
    seconds: np.ndarray
    peak: float = float("nan")  # bytes resident

    @property
    def median(self) -> float:
        return float(np.median(self.seconds))

    def times(self, factor: float) -> "Timed":
        return self._replace(seconds=self.seconds * factor)


def timed(
    work: Callable[[Any], Any], arguments: Iterable[Any], clock: Callable[[], float] = time.process_time
) -> Timed:
    answers, seconds = [], []
    for argument in arguments:
        started = clock()
        answers.append(work(argument))
        seconds.append(clock() - started)
    return Timed(np.array(answers), np.array(seconds))


def apart(side: Callable[..., Any], *arguments: Any) -> Any:
    """What `side` returns, with the process's peak memory in each `Timed`."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, side, *arguments).result()


def earlier_release(side: Callable[..., Any], *arguments: Any) -> Any:
    """A side that runs `side` with the hxnet of an earlier commit, which it takes from git."""
    assert "hxnet" not in sys.modules
    command = ["git", "archive", EARLIER, "hxnet", "components", "systems"]
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[2])
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        sys.path.insert(0, folder)
        os.environ["HXNET_CACHE"] = str(Path(gettempdir(), f"hxnet-{EARLIER}-tables"))
        compileall.compile_dir(folder, quiet=1)  # or modules that it imports late would be compiled while it is timed
        assert importlib.import_module("hxnet").__file__.startswith(folder)
        return side(*arguments)


def load_tables(system: Any) -> None:
    """Imports and fluid tables are not timed. Nothing of the system itself is built here."""
    import casadi as ca

    import hxnet as hx
    from hxnet.model.network import Network

    importlib.import_module("scipy.sparse.linalg")
    a, b = ca.SX.sym("a"), ca.SX.sym("b")
    for fluid in {circuit.fluid for circuit in Network(system).circuits if isinstance(circuit.fluid, hx.Fluid)}:
        for name in ("T", "rho", "s", "cp", "mu", "k", "h_ps", "h_pT"):
            with suppress(hx.FluidError):
                getattr(fluid, name)(a, b)
        for name in ("h_min", "p_dew", "p_bubble", "saturation"):
            with suppress(hx.FluidError):
                getattr(fluid, name)(a)


def by_turns(rounds: int, *sides: tuple[Any, ...]) -> list[Timed]:
    """Each side is a function and its arguments. Taking turns, all meet the same changes in the machine's speed."""
    runs = zip(*([apart(*side) for side in sides] for _ in range(rounds)), strict=True)
    return list(map(pooled, runs))


def pooled(runs: Sequence[Timed]) -> Timed:
    return runs[-1]._replace(seconds=np.concatenate([run.seconds for run in runs]))


def agreement(found: Any, expected: Any, allowed: float, *, relative: bool = True) -> float:
    """The largest difference, which must be within `allowed`."""
    found, expected = np.asarray(found), np.asarray(expected)
    worst = float(np.max(np.abs(found - expected) / (np.abs(expected) if relative else 1)))
    if not worst <= allowed:  # NaN is outside too
        raise Disagreement(f"the answers differ by {worst:.2g}, and {allowed:.2g} is allowed")
    return worst


def _with_peak(side: Callable[..., Any], *arguments: Any) -> Any:
    result = side(*arguments)
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    peak *= 1 if sys.platform == "darwin" else 1024
    if isinstance(result, dict):
        return {name: part._replace(peak=peak) for name, part in result.items()}
    return result._replace(peak=peak) if isinstance(result, Timed) else result
