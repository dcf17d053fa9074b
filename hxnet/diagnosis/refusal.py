"""Why a steady request is refused, and how far it can be met."""

import numpy as np

from hxnet.assembly.flat import FlowDirection
from hxnet.assembly.numeric import Failure, Limit
from hxnet.assembly.structure import listed
from hxnet.diagnosis.messages import Diagnosis
from hxnet.errors import ConvergenceError, HxnetError
from hxnet.units import show

_MOST_NAMED = 3


def refusal(failures: list[tuple[Diagnosis, Failure]]) -> HxnetError:
    """`failures` are those of each attempt in turn, with the diagnosis of the equations that it was made on."""
    limits = [(diagnosis, each) for diagnosis, each in failures if isinstance(each, Limit)]
    others = [(diagnosis, each) for diagnosis, each in failures if not isinstance(each, Limit)]
    diagnosis, failure = min(others, key=lambda each: (not each[1].broken, _is_backflow(*each)))
    error = diagnosis.error(failure)
    if not limits:
        return error
    reach = _Reach(*min(limits, key=lambda each: (not each[1].has_cause, not each[1].is_alone, _is_backflow(*each))))
    first, *rest = str(error).split("\n")
    has_reason = failure.broken and not _is_backflow(diagnosis, failure)
    if not reach.limit.has_cause:
        return type(error)("\n  ".join([str(error), reach.as_lost()] if has_reason else [reach.as_lost(), str(error)]))
    if has_reason and (not failure.is_coupled or diagnosis.most_telling(failure.broken) in reach.limit.broken):
        return type(error)("\n".join([f"{first} With the rest as given, {reach.how_far()}.", *rest]))
    return (type(error) if failure.broken else reach.error_type)(reach.as_cause())


def _is_backflow(diagnosis: Diagnosis, failure: Failure) -> bool:
    """The assumed flow directions are the solver's, so that breaking them says little about the plant."""
    return any(isinstance(diagnosis.problem.flat.conditions[each].require, FlowDirection) for each in failure.broken)


class _Reach:
    """Words for a limit."""

    def __init__(self, diagnosis: Diagnosis, limit: Limit) -> None:
        self._diagnosis, self._problem, self.limit = diagnosis, diagnosis.problem, limit
        self._unmet = limit.unmet[:_MOST_NAMED]
        self._broken = diagnosis.most_telling(limit.broken) if limit.broken else None

    @property
    def error_type(self) -> type[HxnetError]:
        if self._broken is None or self.limit.runs_away:
            return ConvergenceError
        return self._problem.flat.conditions[self._broken].require.error

    def how_far(self, subject: str | None = None) -> str:
        limit, (first, *others) = self.limit, self._unmet
        if others:
            return f"the nearest is {self._values(limit.z)}"
        subject, value = subject or self._problem.symbols[first].name, self._shown(first, limit.z)
        rises = limit.wanted[first] > limit.z[first]
        return f"{subject} reaches {value} at most" if rises else f"{subject} gets no lower than {value}"

    def as_cause(self) -> str:
        limit, problem, diagnosis = self.limit, self._problem, self._diagnosis
        lines = [f"{self._values(limit.wanted)} cannot be met: {self.how_far('it')}{self._cause()}"]
        known = set(diagnosis.numeric.broken(problem.warning_conditions, limit.begun))
        new = [each for each in diagnosis.numeric.broken(problem.warning_conditions, limit.z) if each not in known]
        lines += [f"There, {sentence}" for sentence in diagnosis.sentences(new, limit.z)[:_MOST_NAMED]]
        begun, wanted, reached = map(self._values, (limit.begun, limit.wanted, limit.z))
        lines += [f"From {begun} towards {wanted}, a steady state can be followed as far as {reached}."]
        columns = [] if limit.driver is None else [limit.driver]
        columns += [] if self._broken is None else problem.condition_columns[self._broken]
        return "\n  ".join(lines) + diagnosis.causes(columns, limit.wanted)

    def as_lost(self) -> str:
        wanted, reached = self._values(self.limit.wanted), self._values(self.limit.z)
        return f"{wanted} was not reached: a steady state was followed as far as {reached}, where the solver lost it."

    def _cause(self) -> str:
        limit, diagnosis, supply = self.limit, self._diagnosis, self.limit.barrier
        text = "" if supply is None else f", since it cannot pass {self._value(supply, limit.z)}"
        if limit.driver is not None and limit.runs_away:
            grows = abs(limit.z[limit.driver]) > abs(limit.begun[limit.driver])
            fate = "grows without end" if grows else "falls to zero"
            return f"{text}, even as {diagnosis.name_of(limit.driver)} {fate}."
        if supply is None and self._broken is not None and limit.beyond is not None:
            return f". Beyond that, {diagnosis.sentence(self._broken, limit.beyond)}"
        if supply is not None or limit.driver is None or not limit.turns_back:
            return f"{text}."
        name = diagnosis.name_of(limit.driver)
        return f"{text}. That is at {name} = {self._shown(limit.driver, np.abs(limit.z))}."

    def _values(self, z: np.ndarray) -> str:
        return listed((self._value(position, z) for position in self._unmet), " with ")

    def _value(self, position: int, z: np.ndarray) -> str:
        return f"{self._problem.symbols[position].name} = {self._shown(position, z)}"

    def _shown(self, position: int, z: np.ndarray) -> str:
        return show(z[position], self._problem.symbols[position].quantity.unit)
