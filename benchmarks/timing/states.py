"""Temperature, density and entropy from pressure and enthalpy, in bulk."""

from collections.abc import Iterator

import numpy as np

from timing.measure import Timed, agreement, apart, timed
from timing.report import Row

FLUID = "R134a"
TARGET = 20
ALLOWED_T, ALLOWED_RHO, ALLOWED_S = 0.01, 5e-4, 1e-4  # K; relative; relative


def draw(count: int) -> np.ndarray:
    """Liquid, dome and vapour in equal parts and in no order, from 1 to 30 bar, up to 60 kJ/kg outside the dome."""
    import CoolProp.CoolProp as CP

    rng = np.random.default_rng(0)
    p, share = np.exp(rng.uniform(np.log(1e5), np.log(30e5), count)), rng.random(count)
    bubble, dew = (CP.PropsSI("H", "P", p, "Q", quality, FLUID) for quality in (0, 1))
    regions = [bubble - 6e4 * share, bubble + (dew - bubble) * share, dew + 6e4 * share]
    return np.array([p, np.choose(rng.permutation(count) % 3, regions)])


def with_hxnet(p: np.ndarray, h: np.ndarray, repeats: int) -> Timed:
    import hxnet as hx

    fluid = hx.Fluid(FLUID)
    runs = timed(lambda _: (fluid.T(p, h), fluid.rho(p, h), fluid.s(p, h)), range(repeats + 1))
    return Timed(runs.answers[-1], runs.seconds[1:] / len(p))  # the first run loads the tables


def with_coolprop(p: np.ndarray, h: np.ndarray, repeats: int) -> Timed:
    import CoolProp.CoolProp as CP

    eos, pairs = CP.AbstractState("HEOS", FLUID), list(zip(h.tolist(), p.tolist(), strict=True))
    update, T, rho, s, inputs = eos.update, eos.T, eos.rhomass, eos.smass, CP.HmassP_INPUTS

    def flash(_: int) -> list[tuple[float, float, float]]:
        found = []
        for enthalpy, pressure in pairs:
            update(inputs, enthalpy, pressure)
            found.append((T(), rho(), s()))
        return found

    runs = timed(flash, range(repeats))
    return Timed(runs.answers[-1].T, runs.seconds / len(p))


def compare(ours: Timed, theirs: Timed) -> str:
    T = agreement(ours.answers[0], theirs.answers[0], ALLOWED_T, relative=False)
    rho = agreement(ours.answers[1], theirs.answers[1], ALLOWED_RHO)
    s = agreement(ours.answers[2], theirs.answers[2], ALLOWED_S)
    return f"within {T:.0e} K, {rho:.0e}, {s:.0e}"


def rows(quick: bool) -> Iterator[Row]:
    p, h = apart(draw, 30_000 if quick else 100_000)
    ours, theirs = apart(with_hxnet, p, h, 15), apart(with_coolprop, p, h, 2 if quick else 5)
    work = f"T, density and entropy of one state among {len(p):,}"
    yield Row(work, ours, theirs, compare(ours, theirs), theirs.median / ours.median, "times as fast", TARGET)
