"""Organic Rankine cycles, given by their hardware and charge."""

import math
from typing import Any

from CoolProp.CoolProp import PropsSI

from generated import sizing
from generated.circuits import add, add_line, add_utility_exchanger
from generated.dice import Dice
from generated.plant import Plant
from generated.sizing import State, Stream
from hxnet import components as c

FLUIDS = ("R245fa", "R245fa", "R134a", "R1234ze(E)", "R600a", "n-Pentane", "Isopentane", "Ethanol", "Toluene")
_HEAD = 1.5  # m from the receiver down to the pump


def draw(dice: Dice) -> Plant:
    fluid, heat = dice.pick(FLUIDS), dice.magnitude(10e3, 500e3)
    has_receiver, has_recuperator = dice.chance(0.7), fluid != "Ethanol" and dice.chance(0.35)
    has_vapour_line, has_bypass = dice.chance(0.4), dice.chance(0.2)
    condenser_kind = dice.pick(("plate", "plate", "plate", "louvered"))
    T_condensing = max(dice.celsius(32, 45), sizing.state(fluid, P=0.7e5, Q=0).T)
    T_boiling = min(PropsSI("Tcrit", fluid) - dice.between(22, 32), T_condensing + dice.between(55, 85))
    liquid = sizing.state(fluid, T=T_condensing, Q=0)
    vapour = sizing.state(fluid, P=sizing.state(fluid, T=T_boiling, Q=1).p, T=T_boiling + 12)
    exhaust, m_flow = vapour.after_machine(liquid.p, 0.7), heat / (vapour.h - liquid.h)

    plant = Plant(features=[fluid, f"{heat / 1e3:.3g} kW", f"{condenser_kind} condenser"])
    s = plant.system
    evaporator, _, evaporator_size = add_utility_exchanger(
        *(plant, dice, ("evaporator", "source"), "plate", sizing.two_phase_stream(m_flow, vapour)),
        heat=heat,
        T_working=T_boiling,
        difference=dice.between(25, 45),
        U=600,
    )
    condenser, hot, condenser_size = add_utility_exchanger(
        *(plant, dice, ("condenser", "coolant"), condenser_kind, sizing.two_phase_stream(m_flow, exhaust)),
        heat=-m_flow * (exhaust.h - liquid.h),
        T_working=T_condensing,
        difference=dice.between(14, 20),
        U=1100,
    )
    pump_size = _add_pump(plant, dice, m_flow, liquid, vapour.p - liquid.p)
    expander_size = _add_expander(plant, dice, m_flow, vapour, exhaust)

    # Each vessel's volume, and the share of it that the hand calculation fills with liquid.
    volumes = [(evaporator_size.volume, 0.3), (condenser_size.volume, 0.12 if has_receiver else 0.3)]
    heated: list[Any] = [s.pump, evaporator]
    cooled: list[Any] = [condenser]
    if has_recuperator:
        area = m_flow * 1200 / 150 * 0.7  # the vapour's heat capacity flow over U, times the transfer units
        recuperator = sizing.plate_exchanger(dice, area, *[Stream(m_flow, 100, two_phase=True)] * 2)
        s.recuperator = recuperator.part
        heated.insert(1, s.recuperator.cold)
        cooled.insert(0, s.recuperator.hot)
        volumes.append((recuperator.volume, 1))
        plant.ask(f"recuperator.{recuperator.size}", "recuperator.cold.outlet.T", "recuperator.Q")
    if has_receiver:
        volume = (evaporator_size.volume + condenser_size.volume) * dice.scatter()
        area = m_flow / liquid.rho / 0.6
        cooled.append(add(plant, "receiver", c.Receiver(volume=volume, height=_HEAD, port_diameter=sizing.bore(area))))
        s.riser = c.Pipe(length=_HEAD, diameter=sizing.bore(area), inclination=math.pi / 2, cells=1)
        heated.insert(1, s.riser)
        volumes += [(volume, 0.5), (area * _HEAD, 1)]
        plant.limit("receiver.level", 0.03, 0.97)
    if has_vapour_line:
        heated.append(add_line(plant, "vapour_line", sizing.pipe(dice, m_flow / vapour.rho, 12, 5, htc_ambient=5)))
    s.chain(*heated, s.expander, *cooled, closed=True, fluid=fluid)
    if has_bypass:
        s.bypass = c.Valve(Kv=sizing.valve_Kv(0.3 * m_flow, vapour.rho, vapour.p - liquid.p), opening=0.3)
        s.connect(s.expander.inlet, s.bypass.inlet)
        s.connect(s.expander.outlet, s.bypass.outlet)
        plant.ask("bypass.opening", "expander.P", "expander.inlet.p")
    s.charge = liquid.rho * sum(volume * share for volume, share in volumes) * dice.narrow_scatter()

    extras = {"receiver": has_receiver, "recuperator": has_recuperator, "line": has_vapour_line, "bypass": has_bypass}
    plant.features += [name for name, is_there in extras.items() if is_there]
    plant.ask("charge", "receiver.level" if has_receiver else "pump.inlet.subcooling")
    plant.ask(pump_size, "expander.inlet.superheat", "evaporator.Q", "pump.m_flow")
    plant.ask(expander_size, "expander.inlet.p", "expander.inlet.T_dew", "expander.pressure_ratio")
    plant.ask(f"evaporator.{evaporator_size.size}", "expander.inlet.T", "source_out.inlet.T")
    plant.ask(f"condenser.{condenser_size.size}", "expander.outlet.p", f"{hot}.outlet.T_bubble")
    plant.customary += [[pump_size, "charge"], [pump_size, expander_size, "charge"], [pump_size, expander_size]]

    plant.limit("expander.inlet.superheat", 0.5, 70)
    plant.limit("expander.pressure_ratio", low=1.5)
    plant.limit("expander.P", high=0)
    plant.limit("pump.inlet.x", high=0)
    plant.limit("pump.inlet.subcooling", high=25)
    plant.limit("pump.inlet.T_bubble", T_condensing - 15, T_condensing + 22)
    plant.limit("pump.m_flow", 0.3 * m_flow, 3 * m_flow)

    plant.forbid(
        "the vapour is to be hotter than the heat source",
        "expander.inlet.T",
        lambda r: r["source.T"] + 5,
        free=(f"evaporator.{evaporator_size.size}",),
    )
    plant.forbid(
        "the fluid is to reach the pump colder than the coolant",
        "pump.inlet.T",
        lambda r: r["coolant.T"] - 4,
        free=(f"condenser.{condenser_size.size}",),
    )
    return plant


def _add_pump(plant: Plant, dice: Dice, m_flow: float, liquid: State, rise: float) -> str:
    if dice.chance(0.7):
        speed = dice.between(15, 40)
        displacement = m_flow / (liquid.rho * speed) * dice.narrow_scatter()
        plant.system.pump = c.GearPump(displacement=displacement, speed=speed, slip=0.08 * speed / rise)
        plant.features.append("gear pump")
        return f"pump.{dice.pick(('speed', 'speed', 'displacement'))}"
    plant.system.pump = sizing.centrifugal_pump(dice, m_flow / liquid.rho, rise * 1000 / liquid.rho).part
    plant.features.append("centrifugal pump")
    return "pump.speed"


def _add_expander(plant: Plant, dice: Dice, m_flow: float, vapour: State, exhaust: State) -> str:
    if dice.chance(0.45):
        K = sizing.stodola_constant(m_flow, vapour, exhaust.p) * dice.narrow_scatter()
        plant.system.expander = c.Turbine(K=K, eta_s=dice.between(0.65, 0.85))
        plant.features.append("turbine")
        return "expander.K"
    speed = dice.between(25, 60)
    plant.system.expander = c.VolumetricExpander(
        speed=speed,
        displacement=0.9 * m_flow / (vapour.rho * speed) * dice.narrow_scatter(),
        volume_ratio=max(1.5, min(4.5, 0.7 * vapour.rho / exhaust.rho)),
        leakage_area=0.15 * m_flow / math.sqrt(vapour.p * vapour.rho),
        friction_share=dice.between(0.05, 0.15),
    )
    plant.features.append("volumetric expander")
    return f"expander.{dice.pick(('speed', 'displacement'))}"
