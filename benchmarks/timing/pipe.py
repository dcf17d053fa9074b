"""A boiling pipe through a power step, at equal accuracy."""

from collections.abc import Iterator

import numpy as np

from timing.measure import Disagreement, Timed, apart, timed
from timing.report import Row

CELLS = 40
TARGET = 50
TOLERANCE = 1e-4  # hxnet's default
LADDER = (1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7, 1e-7)  # of SciPy's tolerances
LEEWAY = 1.5  # SciPy's error may be this many times hxnet's
ALLOWED = 0.03  # hxnet's error


def reference(cells: int) -> Timed:
    """hxnet at a tight tolerance, with its two approximations of storage all but off. SciPy's run converges to it."""
    from timing.pipe_hxnet import build, run

    return timed(lambda tolerance: run(build(cells, rounding=1e-3, compliance=1e-6), tolerance), [1e-7])


def error(answers: np.ndarray, exact: np.ndarray) -> float:
    """The largest of any quantity at any time, as a share of that quantity's swing."""
    return float(np.max(np.abs(answers - exact) / np.ptp(exact, axis=-1, keepdims=True)))


def with_hxnet(cells: int, repeats: int, build_anew: bool) -> Timed:
    from timing.pipe_hxnet import build, run

    system = build(cells)
    run(system, TOLERANCE)
    return timed(lambda _: run(build(cells) if build_anew else system, TOLERANCE), range(repeats))


def with_scipy(cells: int, tolerance: float, repeats: int) -> Timed | None:
    """None if the integration fails, as it does at loose tolerances."""
    from timing.pipe_scipy import Pipe

    try:
        return timed(lambda _: Pipe(cells).run(tolerance), range(repeats))
    except (ValueError, ArithmeticError):
        return None


def loosest_within(allowed: float, exact: np.ndarray) -> tuple[float, Timed]:
    for tolerance in LADDER:
        found = apart(with_scipy, CELLS, tolerance, 1)
        if found and error(found.answers, exact) <= allowed:
            return tolerance, found
    raise Disagreement(f"SciPy's run is not within {allowed:.2%} of the reference at any tolerance")


def rows(quick: bool) -> Iterator[Row]:
    exact = apart(reference, CELLS).answers
    built, anew = apart(with_hxnet, CELLS, 3 if quick else 15, False), apart(with_hxnet, CELLS, 1 if quick else 5, True)
    our_error = max(error(side.answers, exact) for side in (built, anew))
    if not our_error <= ALLOWED:
        raise Disagreement(f"hxnet's run is {our_error:.2%} from the reference")
    tolerance, theirs = loosest_within(LEEWAY * our_error, exact)
    if not quick:
        theirs = theirs._replace(seconds=np.append(theirs.seconds, apart(with_scipy, CELLS, tolerance, 2).seconds))
    errors = f"errors {our_error:.1%} at {TOLERANCE:.0e} / {error(theirs.answers, exact):.1%} at {tolerance:.0e}"
    for work, ours in ((f"{CELLS}-cell boiling pipe, once built", built), ("the same with its build", anew)):
        yield Row(work, ours, theirs, errors, theirs.median / ours.median, "times as fast", TARGET)
