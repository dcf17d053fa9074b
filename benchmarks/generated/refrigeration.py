"""Refrigeration plants and heat pumps."""

import math
from typing import Any

from generated import sizing
from generated.circuits import add, add_line, add_utility_exchanger, supply_liquid
from generated.dice import Dice
from generated.plant import Plant
from generated.sizing import Cycle, Stream
from hxnet import components as c

REFRIGERANTS = (
    *("R134a", "R1234yf", "R1234ze(E)", "R290", "R600a", "R32"),
    *("R410A", "R404A", "R407C", "R22", "Ammonia", "R152A"),
)


def draw(dice: Dice) -> Plant:
    fluid = dice.pick(REFRIGERANTS)
    return _heat_pump_on_tank(dice, fluid) if dice.chance(0.15) else _plant_with_hardware(dice, fluid)


def _plant_with_hardware(dice: Dice, fluid: str) -> Plant:
    device = dice.pick(("valve", "valve", "valve", "thermostatic", "thermostatic", "electronic", "capillary"))
    duty = dice.magnitude(1e3, 3e3 if device == "capillary" else 200e3)
    kinds = ("plate", "plate", "louvered", *["tube"] * 2 * (duty < 15e3))
    evaporator_kind, condenser_kind = dice.pick(kinds), dice.pick(kinds)
    has_receiver, has_accumulator = device != "capillary" and dice.chance(0.5), dice.chance(0.3)
    has_internal, has_lines = dice.chance(0.3), dice.chance(0.65)
    T_evaporating = dice.celsius(2, 10) if evaporator_kind == "louvered" else dice.celsius(-15, 8)
    T_condensing = dice.celsius(35, 52)
    cycle = sizing.vapour_compression(fluid, T_evaporating, T_condensing, duty)
    m_flow, liquid, suction = cycle.m_flow, cycle.liquid, cycle.suction

    plant = Plant(features=[fluid, f"{duty / 1e3:.3g} kW", f"{evaporator_kind}/{condenser_kind}", device])
    s = plant.system
    evaporator, cold, evaporator_size = add_utility_exchanger(
        *(plant, dice, ("evaporator", "load"), evaporator_kind, sizing.two_phase_stream(m_flow, suction)),
        heat=duty,
        T_working=T_evaporating,
        difference=dice.between(15, 20) if evaporator_kind == "louvered" else dice.between(10, 14),
        U=1300,
    )
    condenser, hot, condenser_size = add_utility_exchanger(
        *(plant, dice, ("condenser", "coolant"), condenser_kind, sizing.two_phase_stream(m_flow, cycle.discharge)),
        heat=-cycle.heating,
        T_working=T_condensing,
        difference=dice.between(10, 16),
        U=1600,
    )
    speed = dice.between(24, 60)
    s.compressor = c.DisplacementCompressor(
        displacement=cycle.displacement(speed),
        speed=speed,
        eta_s=dice.between(0.6, 0.78),
        clearance=dice.pick((0, 0.02)),
        heat_loss=dice.pick((0, 0.05)),
    )
    _add_expansion_device(plant, dice, device, cycle, evaporator.outlet, f"{cold}.outlet")

    # Each vessel's volume, and the share of it that the hand calculation fills with liquid.
    volumes = [(evaporator_size.volume, 0.08), (condenser_size.volume, 0.2 if has_receiver else 0.35)]
    high_side: list[Any] = [s.compressor, condenser]
    low_side: list[Any] = [s.valve, evaporator]
    if has_receiver:
        volume = (evaporator_size.volume + condenser_size.volume) * dice.scatter() + 15 * m_flow / liquid.rho
        port = sizing.bore(m_flow / liquid.rho / 0.7)
        high_side.append(add(plant, "receiver", c.Receiver(volume=volume, port_diameter=port)))
        volumes.append((volume, 0.45))
        plant.limit("receiver.level", 0.03, 0.97)
    if has_lines:
        discharge_line = sizing.pipe(dice, m_flow / cycle.discharge.rho, 9, 2)
        liquid_line = sizing.pipe(dice, m_flow / liquid.rho, 0.8, 5)
        suction_line = sizing.pipe(dice, m_flow / suction.rho, 9, 4, htc_ambient=dice.pick((0, 8)))
        high_side.insert(1, add_line(plant, "discharge_line", discharge_line))
        high_side.append(add_line(plant, "liquid_line", liquid_line))
        low_side.append(add_line(plant, "suction_line", suction_line))
        volumes += [(discharge_line.volume, 0.03), (liquid_line.volume, 1), (suction_line.volume, 0)]
    if has_internal:
        vapour = Stream(m_flow, 12 * suction.rho, two_phase=True)
        diameter = sizing.bore(vapour.flow_area)
        condensate = Stream(m_flow, 500, two_phase=True)
        internal = sizing.tube_in_tube(dice, 40 * math.pi * diameter**2, condensate, vapour, "cold")
        s.internal = internal.part
        high_side.append(s.internal.hot)
        low_side.append(s.internal.cold)
        annulus = max(condensate.flow_area, math.pi * (diameter + 0.0035) * 0.0015)
        volumes += [(internal.volume, 0), (internal.volume * annulus / vapour.flow_area, 1)]
        plant.ask("internal.length", "internal.Q", "compressor.inlet.T")
    if has_accumulator:
        volume, port = evaporator_size.volume * dice.scatter(), sizing.bore(m_flow / suction.rho / 9)
        low_side.append(add(plant, "accumulator", c.Accumulator(volume=volume, port_diameter=port)))
        volumes.append((volume, 0.15 if device in ("valve", "capillary") else 0))
        plant.limit("accumulator.level", high=0.8)
    s.chain(*high_side, *low_side, closed=True, fluid=fluid)
    held = sum(volume * (share * liquid.rho + (1 - share) * suction.rho) for volume, share in volumes)
    s.charge = held * dice.narrow_scatter()

    extras = {"receiver": has_receiver, "accumulator": has_accumulator, "internal": has_internal, "lines": has_lines}
    plant.features += [name for name, is_there in extras.items() if is_there]
    fill = ("receiver.level",) if has_receiver else (f"{hot}.outlet.subcooling", "valve.inlet.subcooling")
    plant.ask("charge", *fill, *["accumulator.level"] * has_accumulator)
    capacity = f"compressor.{dice.pick(('speed', 'displacement'))}"
    plant.ask(capacity, "evaporator.Q", "condenser.Q", "load_out.inlet.T", "compressor.inlet.T_dew")
    plant.ask(f"evaporator.{evaporator_size.size}", "compressor.inlet.T_dew", "evaporator.Q", "load_out.inlet.T")
    plant.ask(f"condenser.{condenser_size.size}", f"{hot}.outlet.T_bubble", "compressor.outlet.p")
    valve = next(name for name in plant.sizes if name.startswith("valve."))
    plant.customary += [[valve, "charge"], [valve, "charge", capacity]]

    plant.limit("compressor.inlet.x", low=0.98)
    plant.limit("compressor.inlet.superheat", high=40)
    plant.limit("compressor.inlet.T_dew", T_evaporating - 18, T_evaporating + 12)
    plant.limit("compressor.outlet.T_dew", T_condensing - 15, T_condensing + 15)
    plant.limit("valve.inlet.x", high=0.08)

    plant.forbid(
        "the superheat takes the vapour beyond the temperature of the load",
        f"{cold}.outlet.superheat",
        lambda r: r["load.T"] - r[f"{cold}.outlet.T_dew"] + 5,
        free=(valve, capacity),
        held=(f"{cold}.outlet.T_dew",),
    )
    plant.forbid(
        "the subcooling takes the liquid below the temperature of the coolant",
        f"{hot}.outlet.subcooling",
        lambda r: r[f"{hot}.outlet.T_bubble"] - r["coolant.T"] + 4,
        free=("charge", f"condenser.{condenser_size.size}"),
        held=(f"{hot}.outlet.T_bubble",),
    )
    plant.forbid(
        "the refrigerant is to leave the condenser colder than the coolant",
        f"{hot}.outlet.T",
        lambda r: r["coolant.T"] - 4,
        free=(f"condenser.{condenser_size.size}",),
    )
    overfull = 2 * liquid.rho * sum(volume for volume, _ in volumes)
    plant.forbid("the charge does not fit", "charge", lambda r: overfull)
    return plant


def _add_expansion_device(plant: Plant, dice: Dice, device: str, cycle: Cycle, bulb: Any, bulb_name: str) -> None:
    s, superheat = plant.system, f"{bulb_name}.superheat"
    if device == "valve":
        s.valve = c.Valve(Kv=0.9 * cycle.Kv * dice.narrow_scatter())
        plant.ask("valve.Kv", superheat, "compressor.inlet.superheat", "compressor.inlet.T_dew")
    elif device == "capillary":
        # Flashing leaves about a third of the pressure to drive the liquid, with a friction factor of 0.025.
        length, dp = dice.between(0.8, 2.5), 0.35 * cycle.liquid.p
        diameter = (8 * 0.025 * length * cycle.m_flow**2 / (math.pi**2 * cycle.liquid.rho * dp)) ** 0.2
        s.valve = c.CapillaryTube(length=length * dice.scatter(), diameter=diameter)
        plant.ask(f"valve.{dice.pick(('length', 'length', 'diameter'))}", superheat, "compressor.inlet.T_dew")
    elif device == "thermostatic":
        s.valve = c.ThermostaticValve(Kv=2 * cycle.Kv * dice.scatter(), static_superheat=dice.between(2, 5), bulb=bulb)
        plant.ask("valve.Kv", superheat, "valve.opening")
    else:
        s.valve = c.ElectronicValve(Kv=2.2 * cycle.Kv * dice.scatter())
        s.controller = c.PIController(setpoint=dice.between(4, 8), gain=-0.02, integral_time=40, y_min=0.02, y_max=1)
        s.connect(bulb.superheat, s.controller.u)
        s.connect(s.controller.y, s.valve.command)
        plant.ask("valve.Kv", "valve.opening")
        plant.limit("valve.opening", 0.05, 0.97)


def _heat_pump_on_tank(dice: Dice, fluid: str) -> Plant:
    duty, T_evaporating, T_condensing = dice.magnitude(3e3, 40e3), dice.celsius(-8, 4), dice.celsius(40, 52)
    cycle = sizing.vapour_compression(fluid, T_evaporating, T_condensing, duty)
    plant = Plant(features=[fluid, f"{duty / 1e3:.3g} kW", "lumped, on a tank"])
    s = plant.system
    s.evaporator = c.HeatExchanger(UA=duty / 6 * dice.scatter(), sections=6)
    s.condenser = c.HeatExchanger(UA=cycle.heating / 7 * dice.scatter(), sections=6)
    s.compressor, s.valve = c.DisplacementCompressor(displacement=cycle.displacement(50), speed=50), c.Valve()
    s.chain(s.evaporator.cold, s.compressor, s.condenser.hot, s.valve, closed=True, fluid=fluid)
    s.fix({"compressor.inlet.superheat": dice.between(3, 7), "valve.inlet.subcooling": dice.between(1, 4)})
    brine = sizing.liquid_stream(sizing.GLYCOL, T_evaporating + 9, duty, 3.5)
    supply_liquid(plant, dice, "brine", s.evaporator.hot, sizing.GLYCOL, T_evaporating + 9, brine.m_flow)

    T_tank = T_condensing - 14
    volume_flow = sizing.liquid_stream(sizing.WATER, T_tank, cycle.heating, 6).m_flow / 1000
    s.pump = sizing.centrifugal_pump(dice, volume_flow, 35e3).part
    diameter = sizing.bore(volume_flow / 1.2)
    length = cycle.heating / (3500 * 6 * math.pi * diameter) * dice.scatter()
    s.coil = c.Pipe(length=length, diameter=diameter, cells=3, two_phase=False)
    loop = [s.pump, s.condenser.cold, s.coil]
    if dice.chance(0.5):
        loop.append(add(plant, "balancing", c.Valve(Kv=sizing.valve_Kv(1000 * volume_flow, 1000, 15e3))))
        plant.ask("balancing.Kv", "pump.m_flow")
    s.vessel = c.Sink(p=2e5, T=293.15)
    s.chain(*loop, fluid=sizing.WATER)
    s.connect(loop[-1].outlet, s.pump.inlet, s.vessel.inlet)
    s.tank, s.room = c.ThermalMass(C=100 * cycle.heating), c.HeatSource(T=288.15)
    s.demand = c.Conductor(G=cycle.heating / (T_tank - 288.15) * dice.narrow_scatter())
    s.connect(s.coil.heat, s.tank.port, s.demand.a)
    s.connect(s.demand.b, s.room.port)

    plant.ask("compressor.speed", "tank.T", "condenser.Q")
    plant.ask("pump.speed", "pump.m_flow")
    plant.ask("coil.length", "coil.outlet.T")
    plant.ask("evaporator.UA", "evaporator.pinch", "compressor.inlet.T_dew")
    plant.ask("condenser.UA", "condenser.pinch", "valve.inlet.T_bubble")
    plant.limit("compressor.inlet.T_dew", low=T_evaporating - 15)
    plant.limit("compressor.outlet.T_dew", T_condensing - 18, T_condensing + 15)
    plant.forbid("the tank is to be colder than the room that it heats", "tank.T", lambda r: 283, ("compressor.speed",))
    plant.forbid(
        "the refrigerant is to evaporate above the temperature of the brine",
        "compressor.inlet.T_dew",
        lambda r: r["brine.T"] + 2,
        free=("evaporator.UA",),
    )
    return plant
