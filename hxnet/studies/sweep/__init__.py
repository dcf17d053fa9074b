"""Many cases of one system."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from hxnet.constants import MOST_VALUES
from hxnet.deferred import pd
from hxnet.dynamics.initial import Rest
from hxnet.errors import SpecificationError
from hxnet.interrupts import Interruptible
from hxnet.model import Model
from hxnet.results.result import Result
from hxnet.results.trajectory import Trajectory
from hxnet.results.unit_choice import UnitChoice, Units
from hxnet.studies.sweep.job import Rows
from hxnet.studies.sweep.plan import Names, Plan
from hxnet.studies.sweep.table import Table
from hxnet.studies.sweep.workers import as_executor, solve_all
from hxnet.transient.progress import Progress

_TASKS, _MOST_ROWS_IN_A_TASK = 256, 64


@Interruptible()
def sweep(
    system: Model | Callable[..., Model],
    cases: "Mapping[str, Any] | Iterable[Mapping[str, Any]] | pd.DataFrame",
    *,
    fix: Mapping[str, Any] | None = None,
    free: Names = None,
    outputs: Names = None,
    summary: Callable[[Any], Any] | None = None,
    labels: Names = None,
    units: Units = None,
    start: Rest | Result | Trajectory | None = None,
    warm: bool = True,
    t_end: Any = None,
    dt: Any = None,
    inputs: Mapping[str, Any] | None = None,
    until: Mapping[str, Any] | None = None,
    tolerance: float | None = None,
    max_step: Any = None,
    executor: Any = None,
    progress: bool | None = None,
) -> "pd.DataFrame":
    """Solve each case, or with `t_end` simulate it, and return a table with a row for each.

    `cases` is a dict of names and their values, for the full grid; or a DataFrame or a list of dicts. A case that fails
    keeps its row, with the reason in the column `error`. `executor` is a `concurrent.futures.Executor` or a Dask
    `Client`. Whatever stops the sweep, a KeyboardInterrupt too, carries the finished rows as `result`.
    """
    executor, choice = as_executor(executor), UnitChoice(units)
    run = {"t_end": t_end, "dt": dt, "inputs": inputs, "until": until, "tolerance": tolerance, "max_step": max_step}
    plan = Plan(
        system, cases, fix=fix, free=free, outputs=outputs, labels=labels, summary=summary, start=start, run=run
    )
    if plan.size * len(plan.outputs) > MOST_VALUES:
        raise SpecificationError(
            f"{plan.size:,} rows of {len(plan.outputs)} columns exceed the limit of {MOST_VALUES:.2g} values. "
            "Name the columns that you need in outputs."
        )
    table = Table(plan, choice)

    def take(rows: Rows) -> None:
        table.add(rows)
        bar.show(len(table))

    least = min(plan.size // _TASKS, _MOST_ROWS_IN_A_TASK)
    try:
        with Progress(plan.size, progress, "cases") as bar:
            bar.show(0)
            solve_all(plan.job, plan.stretches(np.arange(plan.size), warm), executor, least, take)
    except (Exception, KeyboardInterrupt) as error:
        error.result = table.frame()  # type: ignore[union-attr]
        raise
    return table.frame()
