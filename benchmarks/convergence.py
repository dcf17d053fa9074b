"""Solve random feasible cycles from cold, and judge the answers by a reference model made with CoolProp alone.

Most cases have one to four of the shipped system's specifications swapped for others. Only well-posed sets are kept:
by the reference's own Jacobian, the scaled condition number is at most 1000, and property errors of 0.01 K move no
result by more than 5 tolerances (see campaign/sensitivity.py). An answer unlike the reference's counts as converged
only if the reference model finds it feasible and true to every specification.

The exit status is 1 if under 99.5 % converge or any answer is wrong. Times include assembly, and the tables of a fluid
on its first use.

With --tespy the same cases then go to TESPy, which has no say in the exit status. See docs/performance.md.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from typing import Any

from campaign import report
from campaign.cases import Case, load
from campaign.judge import Outcome, Verdict
from campaign.runner import run, snippet

REQUIRED_SHARE = 0.995


def attempt(tool: Callable[[Case], Any], seed: int, index: int) -> Any:
    return tool(load(seed, index))


def attempt_all(tool: Callable[[Case], Any], seed: int, indices: list[int], jobs: int) -> Iterator[Any]:
    if jobs == 1:
        yield from map(partial(attempt, tool, seed), indices)
        return
    with ProcessPoolExecutor(jobs) as pool:
        yield from pool.map(partial(attempt, tool, seed), indices)


def compare_with_tespy(ours: list[Outcome], seed: int, jobs: int) -> None:
    from campaign import tespy_report, tespy_runner

    trials = []
    for trial in attempt_all(tespy_runner.run, seed, [outcome.case.index for outcome in ours], jobs):
        trials.append(trial)
        if trial.outcome.verdict != Verdict.SAME:
            print(f"TESPy, {trial.standing}: {report.line(trial.outcome)}", flush=True)
    print(f"\n{tespy_report.comparison(ours, trials)}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", type=int, default=600, help="how many cases to run")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", type=int, nargs="+", metavar="INDEX", help="run these, and print each as a script")
    parser.add_argument("--jobs", type=int, default=1, help="how many processes to use")
    parser.add_argument("--tespy", action="store_true", help="put the same cases to TESPy, and report both rates")
    arguments = parser.parse_args()
    if arguments.tespy and not find_spec("tespy"):
        parser.error('TESPy is missing: pip install ".[benchmark]"')
    if min(arguments.cases, arguments.jobs) < 1:
        parser.error("--cases and --jobs must be at least 1")

    outcomes = []
    for outcome in attempt_all(run, arguments.seed, arguments.only or list(range(arguments.cases)), arguments.jobs):
        outcomes.append(outcome)
        if arguments.only:
            print(f"\n{snippet(outcome.case)}\n")
        if arguments.only or outcome.verdict != Verdict.SAME:
            print(report.line(outcome), flush=True)
    print(f"\n{report.table(outcomes)}")
    if arguments.tespy:
        compare_with_tespy(outcomes, arguments.seed, arguments.jobs)
    any_wrong = any(outcome.verdict == Verdict.WRONG for outcome in outcomes)
    return int(any_wrong or report.converged_share(outcomes) < REQUIRED_SHARE)


if __name__ == "__main__":
    sys.exit(main())
