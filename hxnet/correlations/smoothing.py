"""Steps, bounds and powers with a continuous slope. Each is exact outside a narrow band."""

from collections.abc import Callable

from hxnet.correlations.arithmetic import Value, absolute, clip, maximum, minimum

REGIME_BAND = 0.05
"""Half the width over which a change of regime is blended, relative to its threshold."""

QUALITY_EDGE = 1e-3
"""The distance from x = 0 and x = 1 within which powers of the quality are rounded."""

DRYOUT_BAND = 0.005
"""Half the width in quality over which the corners at dry-out are rounded."""


def step(value: Value, start: float, end: float) -> Value:
    """0 up to `start`, 1 from `end` on."""
    t = clip((value - start) / (end - start), 0.0, 1.0)
    return t * t * (3 - 2 * t)


def above(value: Value, threshold: Value) -> Value:
    """0 below a positive threshold and 1 above it."""
    return step(value / threshold, 1 - REGIME_BAND, 1 + REGIME_BAND)


def blend(at_zero: Value, at_one: Value, weight: Value) -> Value:
    return at_zero + weight * (at_one - at_zero)


def smooth_max(a: Value, b: Value, band: Value) -> Value:
    """The greater of the two, rounded where they are within `band` of each other."""
    return maximum(a, b) + _fillet(a, b, band)


def smooth_min(a: Value, b: Value, band: Value) -> Value:
    """The lesser of the two, rounded where they are within `band` of each other."""
    return minimum(a, b) - _fillet(a, b, band)


def _fillet(a: Value, b: Value, band: Value) -> Value:
    return maximum(band - absolute(a - b), 0.0) ** 2 / (4 * band)


def never_falling(gradient: Callable[[bool, Value], Value], Re: Value, threshold: float) -> Value:
    """Joins the laminar and turbulent forms of `gradient(turbulent, share of the mass flux)`.

    As published, a gradient can drop several times over where the flow turns turbulent, and then one pressure drop
    has three flows. Instead the laminar form goes on, with a mass flux that barely grows, until the other overtakes it.
    """
    held = gradient(False, smooth_max(Re / threshold, 1.0, REGIME_BAND) ** -0.85)
    return blend(held, smooth_max(held, gradient(True, 1.0), 0.02 * held), above(Re, threshold))


def off_zero(magnitude: Value, edge: float) -> Value:
    """A value that is not negative, levelling off below `edge` to half of that: safe to divide by."""
    return magnitude + maximum(edge - magnitude, 0.0) ** 2 / (2 * edge)


def positive(value: Value, edge: float) -> Value:
    """As `off_zero`, for a value of either sign."""
    return off_zero(maximum(value, 0.0), edge)


def power(magnitude: Value, exponent: Value, edge: Value = QUALITY_EDGE) -> Value:
    """A power between 0 and 3 of a value that is not negative; below `edge`, a cubic that leaves zero flat."""
    base = maximum(magnitude, edge)
    t = magnitude / base
    return base**exponent * t * t * (3 - exponent + (exponent - 2) * t)
