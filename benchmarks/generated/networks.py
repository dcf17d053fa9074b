"""Heating and cooling networks: trees of supply and return pipes, some with rings and parallel pumps."""

import math
from dataclasses import dataclass
from typing import Any

from generated import sizing
from generated.circuits import add
from generated.dice import Dice
from generated.plant import Plant
from hxnet import components as c

_CONSUMER_COUNTS = (2, 3, 4, 6, 2, 5, 8, 3, 4, 12, 2, 6, 3, 5, 10, 4, 2, 7, 3, 25, 5, 4, 16, 2, 50, 3, 6, 8, 4, 100)
_SIZED_PIPES = 6
_P_RETURN, _DP_CONSUMER, _DENSITY, _FRICTION_FACTOR = 3e5, 0.7e5, 1000.0, 0.025


@dataclass(frozen=True)
class _Service:
    fluid: str
    T_supply: float
    change: float  # from supply to return, by design

    @property
    def cp(self) -> float:
        return sizing.specific_heat(self.fluid, self.T_supply)


def draw(dice: Dice) -> Plant:
    count, is_heating = dice.in_turn(_CONSUMER_COUNTS), dice.chance(0.7)
    if is_heating:
        service = _Service(sizing.WATER, dice.celsius(70, 95), -dice.between(20, 32))
    else:
        service = _Service(dice.pick((sizing.WATER, sizing.GLYCOL)), dice.celsius(5, 8), dice.between(5, 8))
    control = dice.pick(("valves", "valves", "flows", "substations" if count <= 10 else "valves"))
    rings = dice.pick((0, 0, 1, 2)) if count > 3 else 0
    plant = Plant(features=[f"{count} consumers", "heating" if is_heating else "cooling", control, f"{rings} rings"])
    s = plant.system

    # Consumer i sits at the end of pipe pair i, which leaves from its parent's.
    parents = {i: dice.pick((i - 1, dice.pick(range(i)))) for i in range(1, count)}
    typical_duty, cp = dice.magnitude(10e3, 200e3), service.cp
    demands = [typical_duty * dice.scatter() / (cp * abs(service.change)) for _ in range(count)]
    carried = list(demands)
    for i in reversed(parents):
        carried[parents[i]] += carried[i]

    options: dict[str, Any] = {"two_phase": False, "cells": 1 if count > 10 else dice.pick((1, 2, 3))}
    if dice.chance(0.7):
        options |= {"insulation_thickness": 0.04, "htc_ambient": 10, "T_ambient": 283.15, "roughness": 5e-5}
    supply_nodes, return_nodes, losses, diameters = [], [], [], []
    for i in range(count):
        length, area = dice.between(20, 120), carried[i] / (_DENSITY * 0.8) * dice.scatter()
        diameters.append(sizing.bore(area))
        supply, back = (
            add(plant, f"{way}_{i}", c.Pipe(length=length, diameter=diameters[i], **options))
            for way in ("supply", "return")
        )
        supply_nodes.append([supply.outlet])
        return_nodes.append([back.inlet])
        losses.append(_FRICTION_FACTOR * length / diameters[i] * (carried[i] / area) ** 2 / _DENSITY)
        if i:
            supply_nodes[parents[i]].append(supply.inlet)
            return_nodes[parents[i]].append(back.outlet)
            losses[i] += losses[parents[i]]
        if i % math.ceil(count / _SIZED_PIPES) == 0:
            plant.ask(f"supply_{i}.diameter", f"supply_{i}.dp")
    for ring in range(rings):
        one = dice.pick(range(count - 2))
        other = dice.pick(range(one + 2, count))
        sizes = {"length": dice.between(50, 200), "diameter": min(diameters[one], diameters[other])}
        for way, nodes in (("supply", supply_nodes), ("return", return_nodes)):
            link = add(plant, f"{way}_ring_{ring}", c.Pipe(**sizes, **options))
            nodes[one].append(link.inlet)
            nodes[other].append(link.outlet)
            plant.reversible += [f"{way}_ring_{ring}", *(f"{way}_{i}" for i in range(1, count))]

    head = max(losses) + _DP_CONSUMER
    settings = []
    for i in range(count):
        inlet, outlet, setting = _add_consumer(plant, dice, i, control, service, demands[i], head - losses[i])
        s.connect(*supply_nodes[i], inlet)
        s.connect(*return_nodes[i], outlet)
        settings.append(setting)
    plant.customary.append(settings)
    # Given flows do not yield to a weak pump, so they need a reserve.
    reserve = 1.4 if control == "flows" else 1
    most_head = _add_station(plant, dice, service, reserve * carried[0], reserve * head)

    last = count - 1
    plant.forbid(
        "a consumer's return is to be on the wrong side of the supply temperature",
        f"load_{last}.{'hot.' if is_heating else 'cold.'}outlet.T"
        if control == "substations"
        else f"load_{last}.outlet.T",
        lambda r: service.T_supply + (5 if is_heating else -3),
        free=(settings[last],),
    )
    if control == "valves":
        plant.forbid(
            "the valve would have to open beyond 1",
            "valve_0.m_flow",
            lambda r: 1.2 * sizing.valve_flow(r["valve_0.Kv"], 1100, most_head),
            free=("valve_0.opening",),
        )
    return plant


def _add_consumer(
    plant: Plant, dice: Dice, i: int, control: str, service: _Service, m_flow: float, dp: float
) -> tuple[Any, Any, str]:
    """Its two ends, and the name that sets its flow."""
    s, name, Q = plant.system, f"load_{i}", m_flow * service.cp * service.change
    if control == "substations":
        load = add(plant, name, c.HeatExchanger(UA=abs(Q) / (0.5 * abs(service.change)) * dice.scatter(), sections=4))
        own, other = ("hot", "cold") if Q < 0 else ("cold", "hot")
        building = c.Source(sizing.WATER, p=3e5, T=service.T_supply + 1.4 * service.change, m_flow=1.3 * m_flow)
        s.chain(add(plant, f"building_{i}", building), getattr(load, other), add(plant, f"building_{i}_out", c.Sink()))
        plant.ask(f"{name}.UA", f"building_{i}_out.inlet.T", f"{name}.Q")
        side, name = getattr(load, own), f"{name}.{own}"
    else:
        side = add(plant, name, c.Heater(Q=Q, dp=None) if control == "flows" else c.Heater(Q=Q))
        plant.loads[f"{name}.Q"] = Q
    plant.limit(f"{name}.outlet.T", *sorted(service.T_supply + share * service.change for share in (0.1, 2.6)))
    if control == "flows":
        s.fix({f"{name}.m_flow": m_flow * dice.narrow_scatter()})
        plant.ask(f"{name}.m_flow", f"{name}.outlet.T")
        plant.limit(f"{name}.dp", low=0)
        return side.inlet, side.outlet, f"{name}.m_flow"
    opening = dice.between(0.4, 0.8)
    Kv = sizing.valve_Kv(m_flow, _DENSITY, dp) / opening * dice.narrow_scatter()
    valve = add(plant, f"valve_{i}", c.Valve(Kv=Kv, opening=opening))
    s.chain(valve, side)
    setting = f"valve_{i}.{dice.pick(('Kv', 'opening'))}"
    plant.ask(setting, f"{name}.outlet.T", f"valve_{i}.m_flow")
    return valve.inlet, side.outlet, setting


def _add_station(plant: Plant, dice: Dice, service: _Service, m_flow: float, head: float) -> float:
    """Mains at given pressures, or pumps in a closed loop. Returns the greatest head that it can give."""
    s, pumps = plant.system, dice.pick((0, 0, 1, 1, 2, 3))
    plant.features.append(f"{pumps} pumps")
    if not pumps:
        s.mains, s.drain = c.Source(service.fluid, p=_P_RETURN + head, T=service.T_supply), c.Sink(p=_P_RETURN)
        s.chain(s.mains, s.supply_0)
        s.chain(s.return_0, s.drain)
        return head
    s.station, s.vessel = c.Heater(), c.Sink(p=_P_RETURN, T=293.15)
    s.fix({"station.outlet.T": service.T_supply})
    s.chain(s.station, s.supply_0, fluid=service.fluid)
    inlets, outlets, shut_offs = [], [], []
    for i in range(pumps):
        pump = sizing.centrifugal_pump(dice, m_flow / _DENSITY / pumps, 1.25 * head)
        last = add(plant, f"pump_{i}", pump.part)
        if pumps > 1:
            last = add(plant, f"check_{i}", c.CheckValve(Kv=sizing.valve_Kv(m_flow / pumps, _DENSITY, 0.1e5)))
            s.chain(pump.part, last)
        inlets.append(pump.part.inlet)
        outlets.append(last.outlet)
        shut_offs.append(pump.shut_off)
        plant.ask(f"pump_{i}.speed", "station.outlet.p", f"pump_{i}.m_flow")
        plant.limit(f"pump_{i}.m_flow", low=0.1 * m_flow / pumps)
    s.connect(s.return_0.outlet, s.vessel.inlet, *inlets)
    s.connect(s.station.inlet, *outlets)
    plant.reversible.append("vessel")
    return 1.1 * max(shut_offs)
