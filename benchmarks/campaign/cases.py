"""The cases of the campaign. Each depends on its seed and index alone, and no solver has a say in it."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from random import Random

import CoolProp
from json_cache import cached

from campaign.cycles import CYCLES
from campaign.designs import FAMILIES, PINCHES
from campaign.ledger import Quantities
from campaign.properties import fluid_named, require
from campaign.sensitivity import Linearisation
from campaign.swaps import can_be_given, draw_swaps
from campaign.tolerances import kind

SWAP_COUNTS = (0, 1, 1, 2, 2, 3, 3, 4)
_DRAWS = 5000
_SOURCES = ("cases", "cycles", "designs", "exchanger", "ledger", "properties", "sensitivity", "swaps", "tolerances")


@dataclass(frozen=True)
class Case:
    index: int
    system: str
    fluid: str
    specifications: Quantities  # all of them, in SI units but for Kv
    swaps: dict[str, str]  # each freed specification of the shipped system, and the one that takes its place
    design: Quantities
    reference: Quantities
    tolerances: Quantities  # absolute, of the quantities to compare


def generate(seed: int, index: int) -> Case:
    rng = Random(f"{seed}/{index}")
    system = list(CYCLES)[index % len(CYCLES)]
    # Drawn once, so that rejected designs do not favour the easy fluids.
    fluid, swap_count = rng.choice(FAMILIES[system].fluids), rng.choice(SWAP_COUNTS)
    for _ in range(_DRAWS):
        with suppress(ValueError):
            return _draw(rng, index, system, fluid, swap_count)
    raise RuntimeError(f"No feasible {system} with {fluid} in {_DRAWS} draws.")


def load(seed: int, index: int) -> Case:
    """`generate`, behind a cache in the temporary folder."""
    name = f"hxnet-campaign-{_fingerprint()}/{seed}-{index}.json"
    return cached(name, lambda: generate(seed, index), lambda record: Case(**record))


def _draw(rng: Random, index: int, system: str, fluid: str, swap_count: int) -> Case:
    compute = partial(CYCLES[system].compute, fluid_named(fluid))
    design = FAMILIES[system].draw(rng, fluid_named(fluid))
    reference, usual = compute(design), CYCLES[system].given(design)
    pinches = [value for name, value in reference.items() if kind(name) == "pinch"]
    require(all(PINCHES[0] <= pinch <= PINCHES[1] for pinch in pinches), "a pinch is out of range")
    require(reference.get("P_net", 1) > 0, "the cycle delivers no power")
    require(all(name in reference and can_be_given(name, reference) for name in usual), "a specification is ambiguous")

    try:
        linearisation = Linearisation(compute, design, reference)
    except KeyError as error:
        raise ValueError("a pressure is within one step of the critical one") from error
    require(bool(linearisation.widened_tolerances(usual)), "the usual specifications are ill posed")
    swaps = dict(draw_swaps(rng, swap_count, usual, reference, linearisation))
    given = [swaps.get(name, name) for name in usual]
    specifications = {name: _rounded(reference[name]) for name in given}
    tolerances = linearisation.widened_tolerances(given)
    assert tolerances
    return Case(index, system, fluid, specifications, swaps, design, reference, tolerances)


def _rounded(value: float) -> float:
    return 0.0 if abs(value) < 1e-9 else float(f"{value:.10g}")


@cache
def _fingerprint() -> str:
    sources = b"".join(Path(__file__).with_name(f"{name}.py").read_bytes() for name in _SOURCES)
    return hashlib.sha256(sources + CoolProp.__version__.encode()).hexdigest()[:12]
