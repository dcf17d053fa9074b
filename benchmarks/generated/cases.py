"""A case is a plant with a sensible reference state, its well-posed questions and its impossible requests."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from random import Random

import hxnet as hx
from generated.families import generate
from generated.plant import Plant
from generated.posing import Linearisation, well_posed_swaps

QUESTIONS_PER_PLANT = 3
_MOST_DRAWS = 60
_LOAD_STEPS = (0, 0.1, 0.4, 1)
_PORT_STATE = re.compile(r".*\.(inlet|outlet|a|b|common|liquid|vapour)\.(m_flow|p|T|x)")


@dataclass(frozen=True)
class Request:
    fix: dict[str, float]
    free: list[str]

    def pose(self, system: hx.System) -> hx.System:
        """Changes the system itself, and leaves no trace of the freed values: the solver would begin at them."""
        for path, element in system._walk():
            for name in self.free:
                element._settings.pop(name.removeprefix(f"{path}."), None)
        if self.free:
            system.free(*self.free)
        system.fix(self.fix)
        return system


@dataclass(frozen=True)
class Refusal:
    reason: str
    neighbour: Request
    impossible: Request


@dataclass(frozen=True)
class Case:
    family: str
    seed: int
    index: int
    draw: int
    reference: dict[str, float]
    warnings: list[str]
    questions: list[Request]
    refusals: list[Refusal]
    # Of the draws up to this one: why the solve with all hardware given raised, or else why its plant was of no use.
    errors: list[str]
    rejections: list[str]

    def plant(self) -> Plant:
        return generate(self.family, self.seed, self.index, self.draw)

    def build(self) -> hx.System:
        return self.plant().system


def first_line(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".partition("\n")[0]


def make_case(family: str, seed: int, index: int) -> Case:
    errors, rejections = [], []
    for draw in range(_MOST_DRAWS):
        plant = generate(family, seed, index, draw)
        label = f"{family}-{index}, draw {draw} ({', '.join(plant.features)})"
        try:
            try:
                reference = _solve_as_built(plant)
            except hx.HxnetError as error:
                # Counted, but kept if it can be: the campaign is not to shrink to what the solver finds easy.
                if (reference := _solve_by_loading(plant)) is None:
                    raise
                errors.append(f"{label}, kept: {first_line(error)}")
            oddity = plant.oddity(reference)
            linearisation = None if oddity else Linearisation(plant, reference)
        except hx.HxnetError as error:
            errors.append(f"{label}: {first_line(error)}")
            continue
        if linearisation is None:
            rejections.append(f"{label}: {oddity}")
            continue
        questions = _questions(plant, reference, linearisation, Random(f"{family}/{seed}/{index}/questions"))
        if len(questions) < QUESTIONS_PER_PLANT:
            rejections.append(f"{label}: too few well-posed questions")
            continue
        names = [*filter(_PORT_STATE.fullmatch, reference), *plant.sizes]
        values = {name: reference[name] for name in names}
        refusals = _refusals(plant, reference, linearisation)
        warnings = list(reference.warnings)
        return Case(family, seed, index, draw, values, warnings, questions, refusals, errors, rejections)
    raise RuntimeError("\n".join([f"No sensible plant in {_MOST_DRAWS} draws:", *errors, *rejections]))


def _solve_as_built(plant: Plant) -> hx.Result:
    """Part-load laws have far roots, so their reference begins at the state that the rated values give."""
    return hx.solve(plant.system, start=hx.solve(plant.system, fix=plant.rated) if plant.rated else None)


def _solve_by_loading(plant: Plant) -> hx.Result | None:
    result = None
    with suppress(hx.HxnetError):
        for share in _LOAD_STEPS if plant.loads else ():
            result = hx.solve(plant.system, fix={name: share * Q for name, Q in plant.loads.items()}, start=result)
        return result
    return None


def _questions(plant: Plant, reference: hx.Result, linearisation: Linearisation, rng: Random) -> list[Request]:
    # A reference that had a start has not yet been asked for from cold.
    questions = [Request({}, [])] if plant.rated else []
    for swaps in islice(well_posed_swaps(plant, linearisation, rng), QUESTIONS_PER_PLANT - len(questions)):
        questions.append(Request({name: reference[name] for name in swaps.values()}, list(swaps)))
    return questions


def _refusals(plant: Plant, reference: hx.Result, linearisation: Linearisation) -> list[Refusal]:
    refusals = []
    for each in plant.impossibilities:
        given, free = [each.name, *each.held], list(each.free)
        if not free or linearisation.determines(given, free):
            feasible = {name: reference[name] for name in given}
            impossible = feasible | {each.name: each.value(reference)}
            refusals.append(Refusal(each.reason, Request(feasible, free), Request(impossible, free)))
    return refusals
