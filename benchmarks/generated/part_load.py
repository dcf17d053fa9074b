"""Lumped plants away from their design point, with part-load laws written as expressions."""

from dataclasses import dataclass
from typing import Any

from CoolProp.CoolProp import PropsSI

import hxnet as hx
from generated import sizing
from generated.circuits import add, supply_liquid
from generated.dice import Dice
from generated.plant import Plant
from generated.refrigeration import REFRIGERANTS
from generated.sizing import GLYCOL, OIL, WATER, State
from hxnet import components as c


@dataclass(frozen=True)
class _Passage:
    """A two-port's design point."""

    m_flow: float
    inlet: State
    outlet: State
    dp: float


def draw(dice: Dice) -> Plant:
    load = dice.between(0.4, 1.1) if dice.chance(0.8) else 1.0
    plant = dice.pick((_heat_pump, _heat_pump, _orc, _exchanger_train))(dice, load)
    plant.features.append(f"load {load:.2f}")
    return plant


def _liquid_passage(dice: Dice, fluid: str, T_in: float, T_out: float, duty: float) -> _Passage:
    inlet, outlet = (sizing.state(fluid, P=15e5, T=T) for T in (T_in, T_out))
    return _Passage(duty / abs(outlet.h - inlet.h), inlet, outlet, 0.25e5 * dice.scatter())


def _follow_flow(plant: Plant, dice: Dice, name: str, part: Any, design: _Passage) -> None:
    """Let a pressure drop go with the flow squared over the density, at the inlet or on average."""
    if dice.chance(0.5):
        volume = design.inlet.rho / part.inlet.rho
    else:
        volume = (1 / part.inlet.rho + 1 / part.outlet.rho) / (1 / design.inlet.rho + 1 / design.outlet.rho)
    part.dp = design.dp * (part.m_flow / design.m_flow) ** 2 * volume
    plant.rated[f"{name}.dp"] = design.dp


def _add_exchanger(plant: Plant, dice: Dice, name: str, UA: float, hot: _Passage, cold: _Passage) -> Any:
    """Its UA goes with both flows to the power 0.8, from the parameter `name_UA`."""
    part, UA = add(plant, name, c.HeatExchanger(sections=dice.pick((4, 6, 8)))), UA * dice.scatter()
    add(plant, f"{name}_UA", hx.Parameter(unit="W/K", above=0))
    plant.system.fix({f"{name}_UA": UA})
    resistance = (part.hot.m_flow / hot.m_flow) ** -0.8 + (part.cold.m_flow / cold.m_flow) ** -0.8
    part.UA = getattr(plant.system, f"{name}_UA") * 2 / resistance
    plant.rated[f"{name}.UA"] = UA
    _follow_flow(plant, dice, f"{name}.hot", part.hot, hot)
    _follow_flow(plant, dice, f"{name}.cold", part.cold, cold)
    plant.ask(f"{name}_UA", f"{name}.pinch")
    return part


def _follow_load(plant: Plant, dice: Dice, name: str, machine: Any, share: Any) -> None:
    """Let an efficiency fall away on both sides of the design point, at which `share` is 1."""
    best, curvature = dice.between(0.68, 0.85), dice.between(0.15, 0.4)
    machine.eta_s = best * (1 - curvature + 2 * curvature * share - curvature * share**2)
    plant.rated[f"{name}.eta_s"] = best
    plant.limit(f"{name}.eta_s", low=0.4)


def _heat_pump(dice: Dice, load: float) -> Plant:
    fluid, duty = dice.pick(REFRIGERANTS), dice.magnitude(3e3, 2e6)
    T_low, T_high = dice.celsius(-8, 8), dice.celsius(38, 55)
    cycle = sizing.vapour_compression(fluid, T_low, T_high, duty)
    m_flow, flashed = cycle.m_flow, sizing.state(fluid, P=cycle.suction.p, H=cycle.liquid.h)
    brine = _liquid_passage(dice, GLYCOL, T_low + 11, T_low + 7, duty)
    water = _liquid_passage(dice, WATER, T_high - 12, T_high - 5, cycle.heating)
    boiling = _Passage(m_flow, flashed, cycle.suction, 0.02 * cycle.suction.p * dice.scatter())
    condensing = _Passage(m_flow, cycle.discharge, cycle.liquid, 0.01 * cycle.liquid.p * dice.scatter())

    plant = Plant(features=["heat pump", fluid, f"{duty / 1e3:.3g} kW"])
    s = plant.system
    evaporator = _add_exchanger(plant, dice, "evaporator", duty / 8, brine, boiling)
    condenser = _add_exchanger(plant, dice, "condenser", cycle.heating / 9, condensing, water)
    if dice.chance(0.5):
        s.compressor, capacity = c.DisplacementCompressor(displacement=cycle.displacement(50)), "compressor.speed"
        s.fix({capacity: 50 * load})
        share = s.compressor.pressure_ratio / (cycle.liquid.p / cycle.suction.p)
    else:
        s.compressor, capacity = c.Compressor(), "compressor.m_flow"
        s.fix({capacity: m_flow * load})
        share = s.compressor.m_flow / m_flow
    _follow_load(plant, dice, "compressor", s.compressor, share)
    s.chain(evaporator.cold, s.compressor, condenser.hot, add(plant, "valve", c.Valve()), closed=True, fluid=fluid)
    s.fix({"compressor.inlet.superheat": dice.pick((0, 3, 6)), "valve.inlet.subcooling": dice.pick((0, 2, 4))})
    supply_liquid(plant, dice, "brine", evaporator.hot, GLYCOL, brine.inlet.T + dice.between(-4, 4), brine.m_flow)
    if dice.chance(0.5):
        s.circulator, s.consumer = c.Pump(), c.Heater()
        _follow_flow(plant, dice, "consumer", s.consumer, _Passage(water.m_flow, water.outlet, water.inlet, 0.4e5))
        _follow_load(plant, dice, "circulator", s.circulator, s.circulator.m_flow / water.m_flow)
        s.chain(s.circulator, condenser.cold, s.consumer, closed=True, fluid=WATER)
        water_flow = "circulator.m_flow"
        s.fix({"consumer.outlet.p": 2e5, "consumer.outlet.T": water.inlet.T, water_flow: water.m_flow * load**0.5})
        plant.ask(water_flow, "consumer.inlet.T")
        plant.features.append("circulator")
    else:
        supply_liquid(plant, dice, "water", condenser.cold, WATER, water.inlet.T, water.m_flow * load**0.5)
        water_flow = "water.m_flow"

    plant.ask(capacity, "condenser.Q", "compressor.P", "condenser.cold.outlet.T")
    plant.customary += [[capacity, water_flow], [capacity, water_flow, "brine.m_flow"]]
    plant.limit("compressor.inlet.T_dew", T_low - 15, T_low + 15)
    plant.limit("compressor.outlet.T_dew", T_high - 15, T_high + 15)
    plant.forbid(
        "the refrigerant is to evaporate above the temperature of the brine",
        "compressor.inlet.T_dew",
        lambda r: r["brine.T"] + 3,
        free=("evaporator_UA",),
    )
    return plant


def _orc(dice: Dice, load: float) -> Plant:
    fluid, heat = dice.pick(("R245fa", "R600a", "n-Pentane", "Isopentane", "R134a")), dice.magnitude(50e3, 10e6)
    T_low = dice.celsius(32, 42)
    T_high = min(PropsSI("Tcrit", fluid) - 28, T_low + dice.between(55, 85))
    liquid = sizing.state(fluid, T=T_low, Q=0)
    vapour = sizing.state(fluid, P=sizing.state(fluid, T=T_high, Q=1).p, T=T_high + 5)
    exhaust, m_flow = vapour.after_machine(liquid.p, 0.8), heat / (vapour.h - liquid.h)
    rejected, carrier = m_flow * (exhaust.h - liquid.h), WATER if T_high < 390 else OIL
    source = _liquid_passage(dice, carrier, T_high + 35, T_high + 3, heat)
    coolant = _liquid_passage(dice, WATER, T_low - 15, T_low - 7, rejected)

    plant = Plant(features=["ORC", fluid, f"{heat / 1e3:.3g} kW"])
    s = plant.system
    boiling = _Passage(m_flow, liquid, vapour, 0.02 * vapour.p * dice.scatter())
    condensing = _Passage(m_flow, exhaust, liquid, 0.02 * liquid.p * dice.scatter())
    evaporator = _add_exchanger(plant, dice, "evaporator", heat / 24, source, boiling)
    condenser = _add_exchanger(plant, dice, "condenser", rejected / 11, condensing, coolant)
    s.pump, s.turbine = c.Pump(), c.Turbine(K=sizing.stodola_constant(m_flow, vapour, liquid.p) * dice.narrow_scatter())
    _follow_load(plant, dice, "pump", s.pump, s.pump.m_flow / m_flow)
    _follow_load(plant, dice, "turbine", s.turbine, s.turbine.m_flow / m_flow)
    s.chain(s.pump, evaporator.cold, s.turbine, condenser.hot, closed=True, fluid=fluid)
    s.fix({"turbine.inlet.superheat": dice.between(3, 10), "pump.inlet.subcooling": dice.pick((0, 2))})
    supply_liquid(plant, dice, "source", evaporator.hot, carrier, source.inlet.T, source.m_flow * load)
    supply_liquid(plant, dice, "coolant", condenser.cold, WATER, coolant.inlet.T, coolant.m_flow)

    plant.ask("turbine.K", "turbine.inlet.p", "turbine.inlet.T_dew")
    plant.ask("source.m_flow", "turbine.P", "source_out.inlet.T", "evaporator.Q")
    plant.customary.append(["source.m_flow", "coolant.m_flow"])
    plant.limit("turbine.pressure_ratio", low=1.4)
    plant.limit("pump.m_flow", 0.2 * m_flow, 2 * m_flow)
    plant.forbid(
        "the fluid is to boil above the temperature of the heat source",
        "turbine.inlet.T",
        lambda r: r["source.T"] + 3,
        free=("turbine.K",),
    )
    return plant


def _exchanger_train(dice: Dice, load: float) -> Plant:
    """A process stream is warmed in one to three steps, each by its own hot water."""
    fluid, p = dice.pick((("Methane", 70e5), ("Air", 6e5), ("Nitrogen", 25e5), (WATER, 6e5), (OIL, 6e5)))
    steps, duty, T_in = dice.pick((1, 1, 2, 3)), dice.magnitude(5e3, 1e6), dice.celsius(5, 20)
    rise = dice.between(35, 55) / steps
    states = [sizing.state(fluid, P=p, T=T_in + i * rise) for i in range(steps + 1)]
    m_flow = duty / (states[-1].h - states[0].h)

    plant = Plant(features=["exchanger train", fluid, f"{steps} steps"])
    s, sides, holds_product = plant.system, [], dice.chance(0.5)
    for i in range(steps):
        T_water = states[i + 1].T + dice.between(12, 25)
        water = _liquid_passage(dice, WATER, T_water, T_water - 0.6 * rise, duty / steps)
        process = _Passage(m_flow, states[i], states[i + 1], 0.2e5 * dice.scatter())
        UA = duty / steps / sizing.log_mean(T_water - states[i + 1].T, water.outlet.T - states[i].T)
        heater = _add_exchanger(plant, dice, f"heater_{i}", UA, water, process)
        supply_liquid(plant, dice, f"water_{i}", heater.hot, WATER, T_water, water.m_flow * load)
        ends = f"heater_{i}.cold.outlet.T", f"water_{i}_out.inlet.T"
        plant.ask(f"water_{i}.m_flow", *(ends if holds_product else reversed(ends)))
        sides.append(heater.cold)
    s.feed, s.product = c.Source(fluid, p=p, T=T_in, m_flow=m_flow * load), c.Sink()
    s.chain(s.feed, *sides, s.product)

    plant.ask("feed.m_flow", "product.inlet.T", "heater_0.Q", "product.inlet.p")
    plant.customary.append([f"water_{i}.m_flow" for i in range(steps)])
    plant.limit("product.inlet.p", low=0.5 * p)
    plant.forbid(
        "an outlet is to pass the other stream's inlet temperature",
        "heater_0.cold.outlet.T",
        lambda r: r["water_0.T"] + 3,
        free=("water_0.m_flow",),
    )
    return plant
