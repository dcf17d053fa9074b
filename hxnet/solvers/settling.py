"""Start values for a system that stores mass or heat, from letting it run."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache

import numpy as np

from hxnet.assembly.assembled import Assembled
from hxnet.assembly.specification import Specification
from hxnet.errors import HxnetError
from hxnet.model.declarations import BoundaryValue, Parameter
from hxnet.results.result import Result
from hxnet.solvers.time_solver import time_solver

_TIMES = (0.0, 3.0, 30.0, 300.0, 3e3, 1e5)  # s
_TOLERANCE = 3e-3
_AMBIENT_T = 293.15


def settling(built: Assembled, specification: Specification, rough: Callable[[], Result]) -> Iterator[Result]:
    """Ever later states of a start from rest. A freed parameter has its last value, or else that in `rough()`."""
    if (hardware := _as_before_freeing(specification)) is not None:
        yield from _run(built, hardware, rough)
    yield from _run(built, specification, rough)


def _as_before_freeing(specification: Specification) -> Specification | None:
    """With the freed settings given again, in place of as many of the states that were given last."""

    def is_setting(name: str) -> bool:
        return name == "charge" or isinstance(specification.target(name)[1], Parameter | BoundaryValue)

    earlier = specification.released | specification.unbound
    freed = {name: value for name, value in earlier.items() if is_setting(name) and not specification.is_given(name)}
    states = [name for name in specification.values if not is_setting(name)]
    return (
        specification.with_values({}, states[-len(freed) :]).changed(freed, None)
        if 0 < len(freed) <= len(states)
        else None
    )


def capacities(built: Assembled, specification: Specification) -> tuple[float, float] | None:
    """What the circuit with a given charge holds of saturated vapour and of saturated liquid, at 20 °C."""
    with suppress(HxnetError):
        hardware = _as_before_freeing(specification) or specification
        solver = time_solver(built, hardware, frozenset())
        hardware = hardware.with_values(dict.fromkeys(solver.held, np.nan), solver.dropped)
        circuit = solver.main_circuit()
        if circuit.fluid.has_dome and circuit.fluid.T_critical > _AMBIENT_T:
            return solver.initialiser.capacities(circuit, _AMBIENT_T, solver.problem.point(hardware))
    return None


def _run(built: Assembled, specification: Specification, rough: Callable[[], Result]) -> Iterator[Result]:
    with suppress(HxnetError):
        solver, rough = time_solver(built, specification, frozenset()), cache(rough)
        released = specification.released
        held = {name: released[name] if name in released else rough()[name] for name in solver.held}
        hardware = specification.with_values(held, solver.dropped)
        charge = None if "charge" in specification.values else released.get("charge")
        T, z = _typical_temperature(hardware), solver.problem.point(hardware)
        z = solver.at_rest(z, T, specification.with_values(held, []), charge, otherwise=lambda _: None)

        # Questions about the same hardware share the run.
        kept = built.built((solver, "settled"), dict[bytes, list[Result]])
        if z.tobytes() not in kept:
            kept.clear()
        states = kept.setdefault(z.tobytes(), [])
        yield from states
        for index, point in enumerate(solver.points(z, {}, _TIMES, _TOLERANCE, checked=False)):
            if index > len(states):
                states.append(Result(solver.reporter.layout, point.values, ()))
                yield states[-1]


def _typical_temperature(specification: Specification) -> float:
    chosen = (name for name in specification.values if name not in specification.defaults)
    given = [np.mean(specification.values[name]) for name in chosen if specification.target(name)[1].unit == "K"]
    return float(np.mean(given)) if given else _AMBIENT_T
