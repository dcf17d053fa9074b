"""Keeping what was built for a system, for as long as only its values change."""

import gc
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from threading import RLock
from typing import Any, TypeVar

import numpy as np

from hxnet.assembly.specification import Specification
from hxnet.errors import SpecificationError
from hxnet.interrupts import Interruptible
from hxnet.model.element import Clock
from hxnet.model.model import Model
from hxnet.model.network import Network

_MOST_KEPT = 32
Built = TypeVar("Built")


class Assembled:
    """One system's network, its present specification, and the solvers built for it."""

    def __init__(self, system: Model, structure: Any) -> None:
        self.structure = structure
        self.network = Network(system)
        self.specification = Specification(self.network)
        self.checked_at = Clock.latest
        self._lock = RLock()  # solvers evaluate into buffers of their own
        self._built: dict[Hashable, Any] = {}

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Around all work with its solvers. They meet NaN as a matter of course."""
        with Interruptible(), self._lock, np.errstate(all="ignore"):
            yield

    def built(self, key: Hashable, build: Callable[[], Built]) -> Built:
        if key not in self._built:
            if len(self._built) >= _MOST_KEPT:
                del self._built[next(iter(self._built))]
            with _without_garbage_collection():
                self._built[key] = build()
        return self._built[key]


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """A build makes many objects that all stay, and each full collection would go through every loaded library."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def assembled(system: Model) -> Assembled:
    if not isinstance(system, Model):
        hint = " Call the class to make one." if isinstance(system, type) else ""
        raise SpecificationError(f"Expected a System, but got {system!r}.{hint}")
    kept: Assembled | None = system._assembled
    if kept is not None and kept.checked_at == Clock.latest and kept.network.root is system:
        return kept
    now = Clock.latest
    structure = [(id(element), element._revision) for _, element in system._walk()]
    if kept is None or kept.structure != structure:
        kept = system._assembled = Assembled(system, structure)
    else:
        kept.specification, kept.checked_at = Specification(kept.network), now
    return kept
