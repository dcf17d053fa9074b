"""The temperatures of an exchanger's streams over the heat that passes."""

import numpy as np
from matplotlib.axes import Axes

from hxnet.errors import SpecificationError, suggestion
from hxnet.results.lookup import Lookup
from hxnet.results.plots import style
from hxnet.results.quantities import with_unit
from hxnet.results.unit_choice import UnitChoice

_PROFILES = ("Q_profile", "T_hot", "T_cold")


def exchangers(result: Lookup) -> list[str]:
    """The parts, at any depth, that report temperature profiles."""
    entries = result._layout.entries
    owners = (name.removesuffix(".Q_profile") for name in entries if name.endswith(".Q_profile"))
    return [
        owner
        for owner in owners
        if all(f"{owner}.{name}" in entries and entries[f"{owner}.{name}"].length for name in _PROFILES)
    ]


def plot_TQ(result: Lookup, exchanger: str | None, ax: Axes | None, choice: UnitChoice) -> Axes:
    name = _chosen(result, exchanger)
    Q, hot, cold = (result[f"{name}.{profile}"] for profile in _PROFILES)
    if not len(Q) == len(hot) == len(cold):
        raise SpecificationError(f"The profiles of {name} have {len(Q)}, {len(hot)} and {len(cold)} points.")
    at = int(np.argmin(np.abs(hot - cold)))
    text = f"pinch: {with_unit(hot[at] - cold[at], 'delta_K', 3, choice)}"
    heat, temperature = choice.scale("W", Q), choice.scale("K")
    Q, hot, cold = heat(Q), temperature(hot), temperature(cold)
    ax = style.axes(ax)
    ax.fill_between(Q, hot, cold, color="#000000", alpha=0.04, linewidth=0)
    for side, T, colour in (("hot", hot, style.HOT), ("cold", cold, style.COLD)):
        port = result._layout.ports.get(f"{name}.{side}.inlet")
        is_named = port and len(port.fluid.label) <= 30  # a mixture's recipe would push the axes aside
        ax.plot(Q, T, color=colour, linewidth=1.8, label=f"{side}: {port.fluid.label}" if port and is_named else side)
    ax.plot([Q[at]] * 2, [cold[at], hot[at]], "o-", color=style.INK, linewidth=1.1, markersize=3.5, label=text)
    ax.legend(frameon=False)
    style.label(ax, name, f"heat passed from the hot inlet [{heat.label}]", f"temperature T [{temperature.label}]")
    return ax


def _chosen(result: Lookup, exchanger: str | None) -> str:
    known = exchangers(result)
    if not known:
        raise SpecificationError("No component has a T-Q profile: that takes the arrays Q_profile, T_hot and T_cold.")
    if exchanger is None and len(known) == 1:
        return known[0]
    if exchanger is None or not isinstance(exchanger, str):
        raise SpecificationError(f"Name the exchanger to plot, as a string: one of {', '.join(known)}.")
    if exchanger not in known:
        raise SpecificationError(
            f"{exchanger!r} has no T-Q profile.{suggestion(exchanger, known)} These have one: {', '.join(known)}."
        )
    return exchanger
