"""Which of the thermocouples around a heated tube can be believed.

They may truly differ by much: the top of the tube runs dry first. But heat also flows round the wall, which limits
their spread whatever the flow does. A sensor beyond that limit is left out, and one within it is at most named.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from hxnet import units
from hxnet.lab.reducing.formulas import Finding
from hxnet.lab.reducing.readings import Readings

_HOTTEST = 1470.0  # K; no tube holds pressure beyond it, and open thermocouples of most types read more
_SLACK = 10.0  # K, for poor contact and for heating that is uneven
_FAR, _FAR_AT_THE_TOP = 2.0, 8.0  # ratios of wall superheats that are worth a word
_NOISE = 1.0  # K


class _Station(NamedTuple):
    """One row's limits for the outer wall, in K."""

    coldest: float  # where the inner wall is at saturation
    hottest: float  # where it is cooled worse than by vapour alone
    spread: float


class Screening(NamedTuple):
    left_out: dict[int, frozenset[str]]  # by row
    findings: list[Finding]


def screen_walls(readings: Readings, names: list[str], results: Mapping[str, np.ndarray]) -> Screening:
    """`results` are those of a reduction without the thermocouples."""
    d, outer, k = (readings.values[name] for name in ("diameter", "outer_diameter", "wall_conductivity"))
    unknown = np.full(len(d), np.nan)  # if no row has all its readings, there are no results
    q, G, coldest = (results.get(name, unknown) for name in ("q", "G", "_T_outer_saturated"))
    with np.errstate(all="ignore"):
        # A fin of half the circumference, which is heated all along and cooled only at its root.
        spread = 4 * q * d / (outer**2 - d**2) * (np.pi * outer / 2) ** 2 / (2 * k) + _SLACK
        # A tenth of a Stanton number of 0.003 at 1 kJ/(kg K), and no more than film boiling gives.
        hottest = coldest + q / np.minimum(0.3 * G, 100.0) + _SLACK
    temperatures = np.array([readings.values[name] for name in names])
    low, high = temperatures.min(axis=0), temperatures.max(axis=0)
    agrees = (high - low <= _NOISE) & (low > 0) & (high <= np.minimum(hottest, _HOTTEST))
    screening = Screening({}, [])
    for row in np.flatnonzero(~agrees).tolist():
        station = _Station(float(coldest[row]), float(hottest[row]), float(spread[row]))
        walls = {name: float(readings.values[name][row]) for name in names}
        bad = {name: cause for name, T in walls.items() if (cause := _impossible(T))}
        if len(bad) == len(walls):
            screening.findings.append(Finding(row, names[0], bad[names[0]]))
            continue
        if np.isnan(station.coldest):  # the row has another fault, which is the one to report
            screening.left_out[row] = frozenset(bad)
            continue
        sound = {name: T for name, T in walls.items() if name not in bad}
        while max(sound.values()) - min(sound.values()) > station.spread:
            cold, hot = _parted(sound)
            if not (wrong := _wrong_side(cold, hot, station)):
                cause = f"it reads {_shown(hot)}, but {_listed(readings, cold)} {_shown(cold)}. The wall cannot differ"
                cause += " so much, and either may be wrong. Empty the cell of the one that is"
                screening.findings.append(Finding(row, next(iter(hot)), cause))
                break
            sound = hot if wrong is cold else cold
            for name, T in wrong.items():
                bad[name] = f"{units.show(T, 'K')} is too far from the other wall sensors, at {_shown(sound)}"
        else:
            screening.findings.extend(Finding(row, None, *each) for each in _doubts(readings, sound, station))
        screening.left_out[row] = frozenset(bad)
        for name, cause in bad.items():
            warning = f"{cause}, so the wall's mean is that of the others"
            screening.findings.append(Finding(row, None, warning, readings.describe(name)))
    return screening


def _impossible(T: float) -> str:
    if np.isnan(T):
        return "the cell has no value"
    if T <= 0:
        return f"{units.show(T, 'K')} is not above absolute zero"
    return f"{units.show(T, 'K')} is more than a tube's wall can be" if T > _HOTTEST else ""


def _parted(walls: Mapping[str, float]) -> tuple[dict[str, float], dict[str, float]]:
    """Those below the widest gap, and those above it."""
    ordered = sorted(walls.items(), key=lambda each: each[1])
    at = 1 + int(np.argmax(np.diff([value for _, value in ordered])))
    return dict(ordered[:at]), dict(ordered[at:])


def _wrong_side(cold: dict[str, float], hot: dict[str, float], station: _Station) -> dict[str, float] | None:
    is_too_cold, is_too_hot = max(cold.values()) < station.coldest - _NOISE, min(hot.values()) > station.hottest
    if is_too_cold != is_too_hot:
        return cold if is_too_cold else hot
    return None if len(cold) == len(hot) else min(cold, hot, key=len)


def _doubts(readings: Readings, walls: Mapping[str, float], station: _Station) -> Iterator[tuple[str, str]]:
    """What may be true but should be looked at, each with its columns."""
    if min(walls.values()) > station.hottest:
        cause = "the wall is hotter than even a dry one should be, as if a thermocouple were open"
        yield cause, _listed(readings, walls)
    if len(walls) < 2 or min(walls.values()) <= station.coldest:
        return
    cold, hot = _parted({name: np.log(T - station.coldest) for name, T in walls.items()})
    is_stratified = "T_wall_bottom" not in hot and "T_wall_top" not in cold
    is_stratified &= list(hot) == ["T_wall_top"] or list(cold) == ["T_wall_bottom"]
    factor = _FAR_AT_THE_TOP if is_stratified else _FAR
    below, above = walls[list(cold)[-1]], walls[next(iter(hot))]
    if above - below > _NOISE and above - station.coldest > factor * (below - station.coldest):
        advice = "It still counts, since a partly dry wall can do that; if a sensor is at fault, empty its cell"
        if len(cold) == len(hot):
            yield f"the wall superheats differ by more than a factor of {factor:g}. {advice}", _listed(readings, walls)
        else:
            odd, size = (hot, f"over {factor:g} times") if len(hot) < len(cold) else (cold, f"under 1/{factor:g} of")
            yield f"the wall superheat is {size} that at the other sensors. {advice}", _listed(readings, odd)


def _listed(readings: Readings, walls: Mapping[str, float]) -> str:
    return " and ".join(map(readings.describe, sorted(walls)))


def _shown(walls: Mapping[str, float]) -> str:
    return " to ".join(dict.fromkeys(units.show(extreme(walls.values()), "K") for extreme in (min, max)))
