"""The best steady state, by IPOPT."""

import math
from collections.abc import Mapping
from typing import Any

import casadi as ca
import numpy as np

from hxnet import units
from hxnet.assembly.structure import listed
from hxnet.errors import ConvergenceError, HxnetError, SpecificationError
from hxnet.interrupts import Interruptible
from hxnet.model import Model
from hxnet.results.lookup import find_entry
from hxnet.results.result import Result
from hxnet.studies.study import Names, Study, name_list

Ranges = Mapping[str, tuple[Any, Any]]

_VIOLATION = 1e-6  # of a constraint's size
_RECENT = 15  # points; a failure among the last ones means that the search was held up by it
_MOST_FAILURES = 40  # along the edge of what solves, IPOPT would try thousands of points
_IPOPT = {
    "hessian_approximation": "limited-memory",
    "max_iter": 150,
    "tol": 1e-7,
    "constr_viol_tol": _VIOLATION / 10,
    "bound_relax_factor": 0.0,
    "mu_init": 1e-3,
    # At a kink, such as a pinch that moves, no gradient vanishes. There the search ends when it gains nothing more.
    "acceptable_tol": 1e10,
    "acceptable_iter": 6,
    "acceptable_obj_change_tol": 1e-8,
    "acceptable_constr_viol_tol": _VIOLATION,
    "acceptable_compl_inf_tol": 1e-6,
    "print_level": 0,
    "sb": "yes",
}


@Interruptible()
def optimize(
    system: Model,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    vary: Ranges,
    constraints: Ranges | None = None,
    fix: Mapping[str, Any] | None = None,
    free: Names | None = None,
    start: Result | None = None,
) -> Result:
    """The steady state at a local optimum.

    `vary` maps given quantities to their (lowest, highest) values. `constraints` does so for any results; None leaves
    a side open. An error carries the last steady state that was found as `result`.
    """
    objective = maximize if minimize is None else minimize
    if (minimize is None) == (maximize is None) or not isinstance(objective, str):
        raise SpecificationError("Name one result, as either minimize= or maximize=.")
    search = _Search(Study(system, fix, free), objective, vary, constraints or {}, start)
    search.sizes[0] *= 1 if maximize is None else -1
    x = ca.MX.sym("x", len(search.first))
    callback = _Values(search)
    values = callback(x)
    options = {"ipopt": _IPOPT, "print_time": False, "show_eval_warnings": False, "calc_lam_p": False}
    solver = ca.nlpsol("optimize", "ipopt", {"x": x, "f": values[0], "g": values[1:, 0]}, options)
    lower, upper = search.limits.T / search.sizes[1:]
    answer = solver(x0=search.first, lbx=0, ubx=1, lbg=lower, ubg=upper)
    return search.verdict(answer["x"].full().ravel(), solver.stats()["return_status"])


class _Search:
    """Steady states at points `x` of the unit cube that the bounds span."""

    def __init__(self, study: Study, objective: str, vary: Ranges, constraints: Ranges, start: Result | None) -> None:
        self._study, self._varied = study, name_list(vary, "vary")
        self._bounds = _ranges(study, vary, "vary")
        self.limits = _ranges(study, constraints, "constraints").reshape(-1, 2)
        self._watched = [objective, *constraints]
        for name, (low, high) in zip(self._varied, self._bounds, strict=True):
            if not -math.inf < low < high < math.inf:
                raise SpecificationError(f"vary needs a lowest and a higher highest value for {name}.")
            study.specification.changed({name: low}, None).changed({name: high}, None)
        low, high = self._bounds.T
        present = [np.mean(start[name]) if isinstance(start, Result) else study.present(name) for name in self._varied]
        self.first = np.clip((np.array(present, dtype=float) - low) / (high - low), 0.01, 0.99)
        self.first[np.isnan(self.first)] = 0.5
        study.check_names(self._watched, self._specification(self.first))
        self._latest = study.solve(self._specification(self.first), start)
        if arrays := [name for name in self._watched if np.ndim(self._latest[name])]:
            raise SpecificationError(f"{arrays[0]} is an array. Name one element, as in {arrays[0]}[-1].")
        self._solved: dict[bytes, Result | HxnetError] = {self.first.tobytes(): self._latest}
        self._failures: list[HxnetError] = []
        self.interruption: BaseException | None = None
        self.sizes = np.ones(len(self._watched))
        changes = np.abs(self.jacobian(self.first)).sum(axis=1)
        self.sizes = np.maximum(changes, 1e-2 * np.abs(self.values(self.first))) + 1e-300 * (changes == 0)
        self.sizes[self.sizes < 1e-200] = 1.0

    def values(self, x: np.ndarray) -> np.ndarray:
        """The objective and the constrained results, over their sizes. NaN makes IPOPT take a shorter step."""
        outcome = self._outcome(x)
        return (
            np.array([outcome[name] if isinstance(outcome, Result) else np.nan for name in self._watched]) / self.sizes
        )

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        if isinstance(outcome := self._outcome(x), HxnetError):
            return np.full((len(self._watched), len(x)), np.nan)
        matrix = self._study.jacobian(self._specification(x), outcome, self._watched, self._varied)
        return matrix * np.diff(self._bounds).T / self.sizes[:, None]

    def verdict(self, x: np.ndarray, status: str) -> Result:
        if self.interruption is not None:
            raise self.interruption
        failures = [each for each in list(self._solved.values())[-_RECENT:] if isinstance(each, HxnetError)]
        outcome = self._outcome(np.where(np.abs(x - 0.5) > 0.5 - 1e-6, np.round(x), x))  # onto a bound that it nears
        result = outcome if isinstance(outcome, Result) else self._latest
        place = listed(self._shown(result, name) for name in self._varied)
        values = np.array([result[name] for name in self._watched[1:]])
        misses = np.maximum(self.limits[:, 0] - values, values - self.limits[:, 1]) > 10 * _VIOLATION * self.sizes[1:]
        if misses.any():
            broken = listed(self._shown(result, self._watched[1 + index]) for index in np.flatnonzero(misses))
            text = f"No point within the bounds was found that meets the constraints. At {place}, {broken}."
        elif failures and status != "Solve_Succeeded":
            text = (
                f"The search ran into the edge of what the system can do, at {place}. Add a constraint or a bound "
                f"that keeps it away. Beyond it: {failures[-1]}"
            )
        elif status not in ("Solve_Succeeded", "Solved_To_Acceptable_Level", "Search_Direction_Becomes_Too_Small"):
            text = f"The search stopped at {place} without reaching an optimum (IPOPT: {status})."
        else:
            return result
        error = ConvergenceError(text)
        error.result = result  # type: ignore[attr-defined]
        raise error

    def _outcome(self, x: np.ndarray) -> Result | HxnetError:
        if x.tobytes() not in self._solved:
            if len(self._failures) >= _MOST_FAILURES:
                return self._failures[-1]
            try:
                self._solved[x.tobytes()] = self._latest = self._study.solve(self._specification(x), self._latest)
            except HxnetError as error:
                self._solved[x.tobytes()] = error
                self._failures.append(error)
        return self._solved[x.tobytes()]

    def _specification(self, x: np.ndarray) -> Any:
        values = self._bounds[:, 0] + np.clip(x, 0, 1) * np.diff(self._bounds).ravel()
        return self._study.specification.changed(
            dict(zip(self._varied, np.clip(values, *self._bounds.T).tolist(), strict=True)), None
        )

    @staticmethod
    def _shown(result: Result, name: str) -> str:
        return f"{name} = {units.show(result[name], find_entry(result._layout, name).unit)}"


class _Values(ca.Callback):
    """The search's values as a CasADi function; or with `derivatives`, their Jacobian."""

    def __init__(self, search: _Search, derivatives: bool = False) -> None:
        super().__init__()
        self._search, self._derivatives = search, derivatives
        self._shape = len(search.sizes), len(search.first)
        self.construct("jac_steady" if derivatives else "steady", {})

    def get_n_in(self) -> int:
        return 1 + self._derivatives

    def get_sparsity_in(self, index: int) -> ca.Sparsity:
        return ca.Sparsity(self._shape[0], 1) if index else ca.Sparsity.dense(self._shape[1])

    def get_sparsity_out(self, index: int) -> ca.Sparsity:
        return ca.Sparsity.dense(self._shape[0], self._shape[1] if self._derivatives else 1)

    def has_jacobian(self) -> bool:
        return not self._derivatives

    def get_jacobian(self, name: str, inputs: Any, outputs: Any, options: Any) -> ca.Function:
        self._jacobian = _Values(self._search, derivatives=True)
        arguments = [ca.MX.sym("x", self._shape[1]), ca.MX.sym("values", ca.Sparsity(self._shape[0], 1))]
        return ca.Function(name, arguments, [self._jacobian(*arguments)], inputs, outputs)

    def eval(self, arguments: list[ca.DM]) -> list[Any]:
        search = self._search
        if search.interruption is None:
            try:
                return [(search.jacobian if self._derivatives else search.values)(arguments[0].full().ravel())]
            except BaseException as error:  # CasADi would turn it into a line of text
                search.interruption = error
        return [np.full(self.get_sparsity_out(0).shape, np.nan)]


def _ranges(study: Study, ranges: Ranges, argument: str) -> np.ndarray:
    if not isinstance(ranges, Mapping) or not all(
        isinstance(each, tuple | list) and len(each) == 2 for each in ranges.values()
    ):
        raise SpecificationError(
            f"{argument} takes a dict of dotted names and pairs (lowest, highest), not {ranges!r}."
        )
    found = []
    for name, pair in ranges.items():
        unit = study.unit(name)
        low, high = (
            side * math.inf if end is None else units.read(end, unit, name)
            for side, end in zip((-1, 1), pair, strict=True)
        )
        if np.ndim(low) or np.ndim(high):
            raise SpecificationError(f"In {argument}, {name} takes one lowest and one highest value, not {pair!r}.")
        if low > high:
            raise SpecificationError(f"In {argument}, the lowest value of {name} is above its highest.")
        found.append((low, high))
    return np.array(found)
