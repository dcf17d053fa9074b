"""Which questions are well posed. Only the reference and its derivatives have a say in that."""

import math
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

import hxnet as hx
from generated.plant import Plant

Swaps = dict[str, str]  # each size to be found, and the result that is given in its place

# Results are scaled by these, or else by their own value; sizes always by their own.
_KELVIN, _SHARE = 10.0, 0.5
_TEMPERATURES = ("T", "T_dew", "T_bubble", "superheat", "subcooling", "pinch")
_SHARES = ("level", "x", "opening")
# Outside these ranges a result is flat, or about to be.
_TELLING = {
    "superheat": (1.5, math.inf),
    "subcooling": (1, math.inf),
    "pinch": (0.5, math.inf),
    "level": (0.05, 0.95),
    "opening": (0.05, 0.95),
    "x": (0.05, 0.95),
    "dp": (50, math.inf),
}
_LEAST_SINGULAR_VALUE, _GREATEST_CONDITION = 0.04, 300
_SIZE_COUNTS = (1, 1, 2, 2, 3, 3, 4, 5)
_TRIES = 40


def quantity_of(name: str) -> str:
    return name.rpartition(".")[2]


class Linearisation:
    """The scaled derivatives of all results that might be given, by all sizes that might be asked for."""

    def __init__(self, plant: Plant, reference: hx.Result) -> None:
        results = [name for candidates in plant.sizes.values() for name in candidates]
        sizes = list(plant.sizes)
        for each in plant.impossibilities:
            if each.free:
                results += [each.name, *each.held]
                sizes += each.free
        self.results = [name for name in dict.fromkeys(results) if _is_telling(name, reference[name])]
        sizes = list(dict.fromkeys(sizes))
        derivatives = hx.sensitivities(plant.system, self.results, sizes, start=reference)
        scaled = derivatives.mul([reference[name] for name in sizes], axis="columns")
        self._matrix = scaled.div([_scale(name, reference[name]) for name in self.results], axis="index")

    def determines(self, results: Sequence[str], sizes: Sequence[str]) -> bool:
        if len(set(results)) < len(sizes) or not set(results) <= set(self.results):
            return False
        singular_values = np.linalg.svd(self._matrix.loc[list(results), list(sizes)], compute_uv=False)
        return singular_values[-1] >= max(_LEAST_SINGULAR_VALUE, singular_values[0] / _GREATEST_CONDITION)


def well_posed_swaps(plant: Plant, linearisation: Linearisation, rng: Random) -> Iterator[Swaps]:
    """One of the customary questions first, and then random ones, each once."""
    usable = {size: [name for name in names if name in linearisation.results] for size, names in plant.sizes.items()}
    usable = {size: names for size, names in usable.items() if names}

    def is_well_posed(swaps: Swaps) -> bool:
        return bool(swaps) and linearisation.determines(list(swaps.values()), list(swaps))

    asked: list[Swaps] = []
    for sizes in rng.sample(plant.customary, len(plant.customary)):
        swaps = {size: usable[size][0] for size in sizes if size in usable}
        if is_well_posed(swaps):
            asked.append(swaps)
            yield swaps
            break
    for _ in range(_TRIES):
        # The count is drawn first, so that rejections do not favour the short questions.
        count = min(rng.choice(_SIZE_COUNTS), len(usable))
        for _ in range(_TRIES):
            swaps = {size: rng.choice(usable[size]) for size in rng.sample(list(usable), count)}
            if swaps not in asked and is_well_posed(swaps):
                asked.append(swaps)
                yield swaps
                break


def _is_telling(name: str, value: float) -> bool:
    low, high = _TELLING.get(quantity_of(name), (-math.inf, math.inf))
    return value != 0 and low <= value <= high


def _scale(name: str, value: float) -> float:
    quantity = quantity_of(name)
    return _KELVIN if quantity in _TEMPERATURES else _SHARE if quantity in _SHARES else abs(value)
