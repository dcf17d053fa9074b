"""Pumped cooling loops, with a liquid or with a fluid that boils."""

import math
from typing import Any

from generated import sizing
from generated.circuits import add, add_line, add_utility_exchanger
from generated.dice import Dice
from generated.plant import Plant
from hxnet import components as c

BOILING_FLUIDS = ("R134a", "R1234ze(E)", "R245fa", "Ammonia", "CO2", "R1234yf")
_HEAD = 1.0  # m from the receiver down to the pump


def draw(dice: Dice) -> Plant:
    return _liquid_loop(dice) if dice.chance(0.5) else _boiling_loop(dice)


def _liquid_loop(dice: Dice) -> Plant:
    fluid, duty = dice.pick((sizing.WATER, sizing.WATER, sizing.GLYCOL, sizing.OIL)), dice.magnitude(1e3, 150e3)
    kind = dice.pick(("plate", "louvered", "tube" if duty < 30e3 else "plate"))
    branches, is_oil = dice.pick((1, 1, 2, 3, 4)), fluid == sizing.OIL
    T = dice.celsius(90, 130) if is_oil else dice.celsius(40, 55)
    stream = sizing.liquid_stream(fluid, T, duty, dice.between(6, 12))
    rho = sizing.state(fluid, T=T, P=3e5).rho
    volume_flow = stream.m_flow / rho

    plant = Plant(features=[fluid, f"{duty / 1e3:.3g} kW", kind, f"{branches} branches"], reversible=["vessel"])
    s = plant.system
    cooler, side, cooler_size = add_utility_exchanger(
        *(plant, dice, ("cooler", "coolant"), kind, stream),
        heat=-duty,
        T_working=T,
        difference=dice.between(50, 65) if is_oil else dice.between(18, 25),
        U=500 if is_oil else 2200,
    )
    if dice.chance(0.7):
        pump = sizing.centrifugal_pump(dice, volume_flow, 1.3e5)
        s.pump = pump.part
        plant.forbid(
            "the flow is beyond the end of the pump's curve",
            "pump.m_flow",
            lambda r: 1.5 * rho * pump.run_out,
            free=("valve_0.Kv",),
        )
    else:
        s.pump = c.GearPump(displacement=volume_flow / 24 * dice.narrow_scatter(), speed=dice.between(20, 30))
    liquid_only = {"two_phase": False}
    supply = add_line(plant, "supply", sizing.pipe(dice, volume_flow, 1.3, 10, **liquid_only))
    back = add_line(plant, "back", sizing.pipe(dice, volume_flow, 1.3, 10, htc_ambient=8, **liquid_only))
    ends = []
    for i in range(branches):
        valve = c.Valve(Kv=sizing.valve_Kv(stream.m_flow / branches, rho, 0.6e5) * dice.scatter())
        Q = duty / branches * dice.narrow_scatter()
        if dice.chance(0.5):
            load = c.Preheater(
                Q=Q, length=2, diameter=sizing.bore(volume_flow / branches / 1.5), cells=3, **liquid_only
            )
        else:
            load = c.Heater(Q=Q)
        s.chain(add(plant, f"valve_{i}", valve), add(plant, f"load_{i}", load))
        ends.append((valve.inlet, load.outlet))
        plant.loads[f"load_{i}.Q"] = Q
        plant.ask(f"valve_{i}.Kv", f"load_{i}.outlet.T", f"valve_{i}.m_flow")
        plant.limit(f"load_{i}.outlet.T", high=T + (80 if is_oil else 42))
    if dice.chance(0.3):
        s.bypass = c.Valve(Kv=sizing.valve_Kv(0.2 * stream.m_flow, rho, 0.6e5) * dice.scatter())
        ends.append((s.bypass.inlet, s.bypass.outlet))
        plant.ask("bypass.Kv", "bypass.dp", "pump.m_flow")
        plant.features.append("bypass")
    s.vessel = c.Sink(p=dice.between(2e5, 3e5), T=293.15)
    s.chain(s.pump, supply, fluid=fluid)
    s.connect(supply.outlet, *(inlet for inlet, _ in ends))
    s.connect(back.inlet, *(outlet for _, outlet in ends))
    s.chain(back, cooler)
    s.connect(cooler.outlet, s.pump.inlet, s.vessel.inlet)

    size = f"cooler.{cooler_size.size}"
    plant.ask("pump.speed", "pump.m_flow", "pump.outlet.p", f"{side}.inlet.T")
    plant.ask(size, f"{side}.outlet.T", "load_0.outlet.T")
    plant.customary += [["pump.speed", size], [f"valve_{i}.Kv" for i in range(branches)]]
    plant.limit("pump.outlet.p", high=12e5)
    plant.forbid(
        "the loop is to be colder than its coolant", f"{side}.outlet.T", lambda r: r["coolant.T"] - 3, free=(size,)
    )
    return plant


def _boiling_loop(dice: Dice) -> Plant:
    fluid, duty = dice.pick(BOILING_FLUIDS), dice.magnitude(500, 30e3)
    kind = dice.pick(("plate", "plate", "tube" if duty < 10e3 else "plate"))
    branches, store = dice.pick((1, 1, 2, 3)), dice.pick(("receiver", "receiver", "pressuriser", "sealed"))
    T = dice.celsius(2, 12) if fluid == "CO2" else dice.celsius(30, 50)
    liquid, vapour = sizing.state(fluid, T=T, Q=0), sizing.state(fluid, T=T, Q=1)
    m_flow = duty / (dice.between(0.3, 0.55) * (vapour.h - liquid.h))
    stream = sizing.two_phase_stream(m_flow, vapour)

    plant = Plant(features=[fluid, f"{duty / 1e3:.3g} kW", kind, f"{branches} branches", store])
    s = plant.system
    condenser, side, condenser_size = add_utility_exchanger(
        *(plant, dice, ("condenser", "coolant"), kind, stream),
        heat=-duty,
        T_working=T,
        difference=dice.between(12, 18),
        U=900 if store == "pressuriser" else 1600,
    )
    s.pump = c.GearPump(displacement=m_flow / liquid.rho / 25 * dice.narrow_scatter(), speed=dice.between(22, 30))
    feed_area, rise = m_flow / liquid.rho / 0.6, _HEAD * (store == "receiver")
    s.feed = c.Pipe(length=3, diameter=sizing.bore(feed_area), inclination=math.asin(rise / 3), cells=1)
    back = sizing.pipe(dice, 0.45 * m_flow / vapour.rho, 5, 3)
    add_line(plant, "back", back)
    # Each vessel's volume, and the share of it that the hand calculation fills with liquid.
    volumes = [(3 * feed_area, 1.0), (back.volume, 0.15), (condenser_size.volume, 0.3 if rise else 0.55)]
    ends = []
    for i in range(branches):
        Q, area = duty / branches * dice.narrow_scatter(), stream.flow_area / branches * dice.narrow_scatter()
        length = Q / (30e3 * math.pi * sizing.bore(area)) * dice.scatter()
        valve = c.Valve(Kv=sizing.valve_Kv(m_flow / branches, liquid.rho, 0.7e5) * dice.narrow_scatter())
        tube = c.Preheater(Q=Q, length=length, diameter=sizing.bore(area), cells=dice.pick((3, 4, 5)))
        s.chain(add(plant, f"orifice_{i}", valve), add(plant, f"evaporator_{i}", tube))
        ends.append((valve.inlet, tube.outlet))
        volumes.append((area * length, 0.35))
        plant.ask(f"orifice_{i}.Kv", f"orifice_{i}.dp", f"evaporator_{i}.outlet.x")
        plant.limit(f"evaporator_{i}.outlet.x", 0.05, 0.97)
    plant.ask("evaporator_0.Q", "evaporator_0.outlet.x")
    s.chain(s.pump, s.feed, fluid=fluid)
    s.connect(s.feed.outlet, *(inlet for inlet, _ in ends))
    s.connect(s.back.inlet, *(outlet for _, outlet in ends))
    cold_end: list[Any] = [s.back, condenser]
    if store == "receiver":
        volume = sum(volume for volume, _ in volumes) * dice.scatter()
        cold_end.append(
            add(plant, "receiver", c.Receiver(volume=volume, height=rise, port_diameter=sizing.bore(feed_area)))
        )
        volumes.append((volume, 0.5))
        plant.ask("charge", "receiver.level")
        plant.limit("receiver.level", 0.03, 0.97)
    s.chain(*cold_end, s.pump)
    if store == "pressuriser":
        s.connect(s.pump.inlet, add(plant, "vessel", c.Sink(p=liquid.p, T=T - 5)).inlet)
        plant.reversible.append("vessel")
    else:
        held = sum(volume * (share * liquid.rho + (1 - share) * vapour.rho) for volume, share in volumes)
        s.charge = held * dice.narrow_scatter()
        overfull = 2 * liquid.rho * sum(volume for volume, _ in volumes)
        plant.forbid("the charge does not fit", "charge", lambda r: overfull)
    if store == "sealed":
        plant.ask("charge", "pump.inlet.subcooling", "back.inlet.T_dew")

    size = f"condenser.{condenser_size.size}"
    plant.ask("pump.speed", "evaporator_0.outlet.x", "pump.m_flow")
    plant.ask(size, "pump.inlet.T" if store == "pressuriser" else "back.inlet.T_dew")
    plant.customary += [["pump.speed", "charge"], ["pump.speed", size, "charge"]]
    plant.limit("pump.inlet.x", high=0)
    plant.limit("back.inlet.T_dew", T - 15, T + 18)
    if store == "pressuriser":
        reason, name = "the liquid is to be colder than its coolant", f"{side}.outlet.T"
    else:
        reason, name = "the fluid is to condense below the temperature of the coolant", "back.inlet.T_dew"
    plant.forbid(reason, name, lambda r: r["coolant.T"] - 3, free=(size,))
    return plant
