"""Getting a sweep's rows as they finish, from this process or from an executor."""

import os
import pickle
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from queue import Empty, SimpleQueue
from typing import Any

from hxnet.errors import HxnetError, SpecificationError
from hxnet.interrupts import Interruptible
from hxnet.studies.sweep.job import Job, Rows
from hxnet.studies.sweep.order import Stretch

_MOST_PENDING = 1000  # tasks

# The threads of one process share a system and the fluids' tables, and would only contend for the interpreter.
_turn = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: globals().update(_turn=threading.RLock()))


def as_executor(given: Any) -> Any:
    from concurrent.futures import Executor

    if given is None or isinstance(given, Executor):
        return given
    if hasattr(given, "get_executor") and not isinstance(given, type):
        return given.get_executor(pure=False)
    raise SpecificationError(f"executor takes a concurrent.futures.Executor or a Dask Client, not {given!r}.")


def solve_all(job: Job, stretches: Iterable[Stretch], executor: Any, least: int, take: Callable[[Rows], None]) -> None:
    """Pass rows to `take` when they are final. An executor's tasks have `least` rows or more."""
    with Interruptible():
        if executor is None:
            for stretch in stretches:
                for rows in job.rows(stretch):
                    take(rows)
        else:
            _distribute(job, _batches(stretches, least), executor, take)


def _distribute(job: Job, batches: Iterator[list[Stretch]], executor: Any, take: Callable[[Rows], None]) -> None:
    from concurrent.futures import BrokenExecutor, CancelledError, Future

    from hxnet.studies.sweep.shipping import packed

    token, package = uuid.uuid4().hex, packed(job)
    pending: set[Future[list[Rows]]] = set()
    finished: SimpleQueue[Future[list[Rows]]] = SimpleQueue()
    try:
        while (batch := next(batches, None)) or pending:
            if batch:
                pending.add(future := executor.submit(sweep_task, token, package, packed(batch)))
                future.add_done_callback(finished.put)
            while pending and (not batch or len(pending) >= _MOST_PENDING or not finished.empty()):
                try:
                    future = finished.get(timeout=0.5)  # on Windows an endless wait ignores Ctrl-C
                except Empty:
                    continue
                pending.remove(future)
                for rows in future.result():
                    take(rows)
    except BaseException as error:
        # A broken pool is failing its futures just now, and stumbles over any that is cancelled.
        for future in [each for each in pending if isinstance(error, BrokenExecutor) or not each.cancel()]:
            if future.done() and not future.cancelled() and future.exception() is None:
                for rows in future.result():
                    take(rows)
        if isinstance(error, BrokenExecutor | CancelledError) or type(error).__name__ == "KilledWorker":
            cause = f"{type(error).__name__}: {error}".rstrip(":. ")
            raise HxnetError(f"The sweep lost its workers ({cause}). The finished rows are kept.") from error
        raise


def _batches(stretches: Iterable[Stretch], least: int) -> Iterator[list[Stretch]]:
    batch, rows = [], 0
    for stretch in stretches:
        batch.append(stretch)
        rows += len(stretch.rows)
        if rows >= least:
            yield batch
            batch, rows = [], 0
    if batch:
        yield batch


def sweep_task(token: str, package: bytes, batch: bytes) -> list[Rows]:
    with _turn:
        job = _unpacked(token, package)
        return [rows for stretch in pickle.loads(batch) for rows in job.rows(stretch)]


@lru_cache(maxsize=2)
def _unpacked(token: str, package: bytes) -> Job:
    """Once for each worker and sweep, so that what the job builds is kept."""
    return pickle.loads(package)
