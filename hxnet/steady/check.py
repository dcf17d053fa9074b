"""Checking a system without solving it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from hxnet.assembly.assembled import assembled
from hxnet.assembly.numeric import Failure
from hxnet.assembly.structure import listed
from hxnet.errors import HxnetError
from hxnet.model import Model
from hxnet.steady.solver import first_solver


@dataclass(frozen=True, repr=False)
class Report:
    """What `check` found. It is true if nothing is wrong; otherwise `error` is what `solve` would raise."""

    text: str
    error: HxnetError | None = None

    @property
    def ok(self) -> bool:
        return self.error is None

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return self.text


def check(system: Model, *, fix: Mapping[str, Any] | None = None, free: Iterable[str] | str | None = None) -> Report:
    """Check the connections, the fluids, the given values and their number. Faults are reported, not raised."""
    try:
        built = assembled(system)
        specification = built.specification.changed(fix, free)
        with built.in_use():
            solver = first_solver(built, specification)
            problem, z = solver.problem, solver.problem.point(specification)
            if broken := solver.numeric.broken(problem.conditions_on_givens, z):
                raise solver.diagnosis.error(Failure(None, z, broken))
    except HxnetError as error:
        return Report(str(error), error)
    circuits = (f"{each.fluid.label} ({'closed' if each.closed else 'open'})" for each in built.network.circuits)
    chosen = [name for name in problem.given_names if name not in problem.defaults]
    lines = [
        "The system is well specified.",
        f"  components: {listed(built.network.components) or 'none'}",
        f"  circuits: {listed(circuits) or 'none'}",
        f"  given: {listed(chosen) or 'defaults only'}",
        f"  left to solve: {problem.size} equations in {len(problem.blocks)} blocks",
    ]
    return Report("\n".join(lines))
