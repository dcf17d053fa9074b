"""Pieces of plant that several families share."""

from typing import Any

from generated import sizing
from generated.dice import Dice
from generated.plant import Plant
from generated.sizing import Sized, Stream
from hxnet.components import AirSink, AirSource, Fan, Sink, Source


def add(plant: Plant, name: str, part: Any) -> Any:
    setattr(plant.system, name, part)
    return part


def add_line(plant: Plant, name: str, line: Sized) -> Any:
    plant.ask(f"{name}.diameter", f"{name}.dp")
    return add(plant, name, line.part)


def supply_liquid(plant: Plant, dice: Dice, name: str, side: Any, fluid: str, T: float, m_flow: float) -> None:
    """An open stream from `name` to `name_out`, whose pressure is known at one end or the other."""
    p = dice.between(3e5, 6e5) + (1.5 * sizing.state(fluid, T=T, Q=0).p if fluid == sizing.WATER else 0)
    at_source, at_sink = dice.pick((({"p": p}, {}), ({}, {"p": p})))
    source = add(plant, name, Source(fluid, T=T, m_flow=m_flow * dice.narrow_scatter(), **at_source))
    plant.system.chain(source, side, add(plant, f"{name}_out", Sink(**at_sink)))
    plant.ask(f"{name}.m_flow", f"{name}_out.inlet.T")
    plant.limit(f"{name}_out.inlet.p", low=0.5 * p)
    plant.limit(f"{name}.outlet.p", high=2.5 * p)


def supply_air(plant: Plant, dice: Dice, name: str, coil: Any, T: float, m_flow: float) -> None:
    """Air from `name` to `name_out`, at a given flow or drawn by a fan."""
    air = {"p": 101325, "T": T, "RH": dice.between(0.3, 0.6)}
    if dice.chance(0.3):
        volume_flow = m_flow / sizing.AIR_DENSITY
        curve = [(0, 130), (0.6 * volume_flow, 110), (1.1 * volume_flow, 65), (1.5 * volume_flow, 10)]
        fan = add(plant, f"{name}_fan", Fan(curve=curve, rated_speed=20, speed=dice.between(16, 22)))
        source, sink = add(plant, name, AirSource(**air)), add(plant, f"{name}_out", AirSink(p=101325))
        plant.system.chain(source, coil.air, fan, sink)
        plant.ask(f"{name}_fan.speed", f"{name}_out.inlet.T", f"{name}_fan.V_flow")
    else:
        source = add(plant, name, AirSource(m_flow=m_flow * dice.narrow_scatter(), **air))
        plant.system.chain(source, coil.air, add(plant, f"{name}_out", AirSink()))
        plant.ask(f"{name}.m_flow", f"{name}_out.inlet.T")


def add_utility_exchanger(
    plant: Plant,
    dice: Dice,
    names: tuple[str, str],
    kind: str,
    stream: Stream,
    *,
    heat: float,
    T_working: float,
    difference: float,
    U: float,
) -> tuple[Any, str, Sized]:
    """An exchanger and the utility stream that passes `heat` into the working fluid, or takes it out if negative.

    The utility enters `difference` away from the working fluid. Returns that fluid's side, its name, and the sizes.
    """
    name, utility = names
    duty, T_utility = abs(heat), T_working + (difference if heat > 0 else -difference)
    change = difference * dice.between(0.35, 0.55)
    if kind == "louvered":
        air_flow = duty / (sizing.AIR_CP * change)
        sized = sizing.louvered_coil(dice, air_flow, stream)
        supply_air(plant, dice, utility, add(plant, name, sized.part), T_utility, air_flow)
        return sized.part, name, sized
    coldest = min(T_utility, T_working)
    fluid = sizing.GLYCOL if coldest < 283 else sizing.WATER if T_utility < 400 else sizing.OIL
    liquid = sizing.liquid_stream(fluid, T_utility, duty, change)
    area = duty / (U * sizing.log_mean(difference, difference - change))
    own, other = ("cold", "hot") if heat > 0 else ("hot", "cold")
    sized = sizing.exchanger(dice, kind, area, **{own: stream, other: liquid}, inside=own)
    add(plant, name, sized.part)
    supply_liquid(plant, dice, utility, getattr(sized.part, other), fluid, T_utility, liquid.m_flow)
    return getattr(sized.part, own), f"{name}.{own}", sized
