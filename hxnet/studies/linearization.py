"""The linear model of a system about an operating point."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hxnet.assembly.assembled import assembled
from hxnet.assembly.flatten import flatten
from hxnet.assembly.specification import Specification
from hxnet.dynamics.integration import Integration, Settings
from hxnet.dynamics.solver import TimeSolver
from hxnet.dynamics.tangent import TimeTangent, refuse_delays
from hxnet.errors import ConvergenceError, SpecificationError
from hxnet.model import Model
from hxnet.model.tracing import Trace
from hxnet.results.lookup import find_entry
from hxnet.results.result import Result
from hxnet.steady.solve import steady_state
from hxnet.steady.tangent import given_columns
from hxnet.studies.study import Names, Study, name_list, scalars
from hxnet.transient.run import Run

_TOLERANCE = 1e-7
_MOST_STATES = 5000


@dataclass(frozen=True, eq=False)
class LinearModel:
    """dx/dt = A x + B u and y = C x + D u, for deviations from `point`. It unpacks into the four matrices.

    Inputs and outputs are in SI. Each state is what its part stores, over its own size.
    """

    A: np.ndarray
    B: np.ndarray
    C: np.ndarray
    D: np.ndarray
    inputs: list[str]
    outputs: list[str]
    states: list[str]
    point: Result

    def __iter__(self) -> Iterator[np.ndarray]:
        return iter((self.A, self.B, self.C, self.D))

    def __repr__(self) -> str:
        return f"LinearModel({len(self.states)} states, inputs={self.inputs}, outputs={self.outputs})"


def linearize(
    system: Model,
    inputs: Names,
    outputs: Names,
    *,
    at: Result | None = None,
    fix: Mapping[str, Any] | None = None,
    free: Names | None = None,
) -> LinearModel:
    """The model that `simulate` integrates, made linear at the steady state, or `at` a result or a run's instant."""
    inputs, outputs, built = name_list(inputs, "inputs"), name_list(outputs, "outputs"), assembled(system)
    if not isinstance(at, Result | None):
        raise SpecificationError("at takes a result of hx.solve, or one instant of a run: run.at(t).")
    with built.in_use():
        base = built.specification.changed(fix, free)
        _check_size(base)
        if at is None:
            Study(system, fix, free).check_names([*inputs, *outputs])
        point = at or steady_state(built, base)
        if arrays := [name for name in inputs if np.ndim(point[name]) and np.ptp(point[name])]:
            raise SpecificationError(f"The elements of {arrays[0]} differ, so it cannot be one input.")
        if at is not None:  # the operating point is that result's, whatever the system is set to now
            base = base.with_values({name: at[name] for name in base.values if name in at}, [])
        run = Run(built, base, point, {name: float(np.mean(point[name])) for name in inputs})
        solver = run.solver
        refuse_delays(solver, "a linear model")
        settings = Settings(_TOLERANCE, frozen=True)
        z = Integration(solver, run.first_point(design=lambda: point), run.courses, settings, point).advance(0.0).z
        columns = [given_columns(solver.problem, run.specification, name) for name in inputs]
        return _linear_model(solver, z, dict(zip(inputs, columns, strict=True)), outputs)


def _check_size(specification: Specification) -> None:
    """Before anything is built or solved. Only a system with that many values can have too many states."""
    if specification.network.declared_values > _MOST_STATES:
        count = len(flatten(specification, Trace(directed=False, dynamic=True)).states)
        if count > _MOST_STATES:
            raise SpecificationError(f"It has {count} states, beyond the limit of {_MOST_STATES}. Use fewer cells.")


def _linear_model(solver: TimeSolver, z: np.ndarray, inputs: dict[str, list[int]], outputs: list[str]) -> LinearModel:
    problem, point = solver.problem, solver.reporter.result(z)
    outputs, count = scalars(point, outputs), solver.dynamics.state_count
    states = solver.dynamics.dae.columns[:count]
    sizes = solver.dynamics.begun(z, _TOLERANCE).scale(z[solver.dynamics.dae.columns])[:count]
    directions = np.zeros((count + len(inputs), len(z)))
    directions[np.arange(count), states] = sizes
    for row, columns in enumerate(inputs.values(), count):
        directions[row, columns] = 1.0
    rates, reported = TimeTangent(solver, sorted({each for columns in inputs.values() for each in columns})).at_instant(
        z, directions
    )

    def rows(names: list[str]) -> np.ndarray:
        return reported[:, [find_entry(point._layout, name).start for name in names]].T

    top, bottom = rates.T / sizes[:, None], rows(outputs)
    if not np.isfinite(top).all() or not np.isfinite(bottom).all() or np.isnan([point[name] for name in outputs]).any():
        raise ConvergenceError("An output is not defined at this point, or the equations have no derivatives there.")
    # A closed circuit's charge cannot change. Left in, it would be a pole at zero that no input reaches.
    kept = list(range(count))
    for circuit in solver.initialiser.charged_circuits:
        charge = rows([f"{owner}.mass" for owner in problem.network.stores(circuit)]).sum(axis=0)[:count]
        if charge.any() and np.abs(charge @ top).max() <= 1e-8 * (np.abs(charge) @ np.abs(top)).max():
            kept.remove(largest := int(np.abs(charge).argmax()))
            for matrix in (top, bottom):
                matrix[:, :count] -= np.outer(matrix[:, largest], charge / charge[largest])
    names = [problem.symbols[states[index]].name.replace(".(stored)", ".stored") for index in kept]
    A, B, C, D = top[kept][:, kept], top[kept, count:], bottom[:, kept], bottom[:, count:]
    return LinearModel(A, B, C, D, list(inputs), outputs, names, point)
