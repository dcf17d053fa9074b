"""Test stands: exchangers on their own or behind a bypass, mixing circuits, and compressors on hot-gas bypass."""

from typing import Any

from generated import sizing
from generated.circuits import add, add_line, add_utility_exchanger, supply_liquid
from generated.dice import Dice
from generated.plant import Plant
from generated.refrigeration import REFRIGERANTS
from generated.sizing import Stream
from hxnet import components as c

_GASES = {"Methane": 60e5, "Nitrogen": 20e5, "Air": 8e5, "CO2": 20e5}  # with their pressures


def draw(dice: Dice) -> Plant:
    stands = (_single_phase, _single_phase, _phase_change, _bypassed, _bypassed, _mixing_circuit, _hot_gas_bypass)
    return dice.pick(stands)(dice)


def _add_specimen(plant: Plant, dice: Dice, stream: Stream, heat: float, T: float, difference: float, U: float) -> Any:
    """The exchanger under test, its utility, and what cannot be had of it."""
    kind = dice.pick(("plate", "louvered" if 275 < T < 345 else "plate", *["tube"] * 2 * (abs(heat) < 30e3)))
    side, name, sized = add_utility_exchanger(
        plant, dice, ("specimen", "utility"), kind, stream, heat=heat, T_working=T, difference=difference, U=U
    )
    size, direction = f"specimen.{sized.size}", 1 if heat > 0 else -1
    plant.features += [f"{abs(heat) / 1e3:.3g} kW", kind]
    plant.ask(size, f"{name}.outlet.T", "specimen.Q", "utility_out.inlet.T")
    if kind == "tube":
        plant.ask("specimen.shell_diameter", f"specimen.{'hot' if heat > 0 else 'cold'}.dp")
    elif kind == "plate":
        plant.ask("specimen.width", f"{name}.dp")
    plant.customary.append([size, "utility.m_flow"] if "utility.m_flow" in plant.sizes else [size])
    if not stream.two_phase:
        plant.forbid(
            "an outlet is to pass the other stream's inlet temperature",
            f"{name}.outlet.T",
            lambda r: r["utility.T"] + 3 * direction,
            free=(size,),
        )
    return side


def _single_phase(dice: Dice) -> Plant:
    fluid = dice.pick((sizing.WATER, sizing.WATER, sizing.WATER, sizing.GLYCOL, sizing.OIL, dice.pick(list(_GASES))))
    is_heated, duty = dice.chance(0.5), dice.magnitude(1e3, 20e3 if fluid in _GASES else 300e3)
    T_in, change = dice.celsius(12, 25) if is_heated else dice.celsius(65, 85), dice.between(15, 28)
    T_mean = T_in + (change if is_heated else -change) / 2
    plant = Plant(features=["single exchanger", fluid])
    p = _GASES.get(fluid, 5e5)
    cp = sizing.specific_heat(fluid, T_mean, p)
    mass_flux = 10 * sizing.state(fluid, P=p, T=T_mean).rho if fluid in _GASES else 900
    stream = Stream(duty / (cp * change), mass_flux)
    U = 350 if fluid in (*_GASES, sizing.OIL) else 2000
    side = _add_specimen(plant, dice, stream, duty if is_heated else -duty, T_mean, dice.between(28, 38), U)
    s = plant.system
    if fluid in _GASES:
        s.feed, s.feed_out = c.Source(fluid, p=p, T=T_in, m_flow=stream.m_flow * dice.narrow_scatter()), c.Sink()
        s.chain(s.feed, side, s.feed_out)
        plant.ask("feed.m_flow", "feed_out.inlet.T", "specimen.Q")
        plant.limit("feed_out.inlet.p", low=0.7 * p)
    else:
        supply_liquid(plant, dice, "feed", side, fluid, T_in, stream.m_flow)
    plant.forbid(
        "the duty is more than the stream can pass",
        "specimen.Q",
        lambda r: 1.3 * r["specimen.Q"] * (r["utility.T"] - T_in) / (r["feed_out.inlet.T"] - T_in),
        free=(next(name for name in plant.sizes if name.startswith("specimen.")),),
    )
    return plant


def _phase_change(dice: Dice) -> Plant:
    fluid, evaporates, duty = dice.pick(REFRIGERANTS), dice.chance(0.5), dice.magnitude(1e3, 100e3)
    T = dice.celsius(0, 12) if evaporates else dice.celsius(38, 52)
    liquid, vapour = sizing.state(fluid, T=T, Q=0), sizing.state(fluid, T=T, Q=1)
    m_flow = duty / ((0.8 if evaporates else 1.15) * (vapour.h - liquid.h))
    plant = Plant(features=["evaporator" if evaporates else "condenser", fluid])
    stream = sizing.two_phase_stream(m_flow, vapour)
    side = _add_specimen(plant, dice, stream, duty if evaporates else -duty, T, dice.between(12, 18), 1300)
    s, entering = plant.system, {"x": dice.between(0.15, 0.3)} if evaporates else {"T": T + dice.between(15, 35)}
    s.feed, s.feed_out = c.Source(fluid, p=vapour.p, m_flow=m_flow * dice.narrow_scatter(), **entering), c.Sink()
    s.chain(s.feed, side, s.feed_out)
    ends = (f"feed_out.inlet.{'superheat' if evaporates else 'subcooling'}", "feed_out.inlet.x", "specimen.Q")
    size = next(name for name in plant.sizes if name.startswith("specimen."))
    plant.ask(size, *ends)
    plant.ask("feed.m_flow", *ends)
    plant.limit("feed_out.inlet.p", low=0.7 * vapour.p)
    if evaporates:  # a condensate could get colder than its coolant, by flashing
        plant.forbid(
            "an outlet is to pass the other stream's inlet temperature",
            "feed_out.inlet.T",
            lambda r: r["utility.T"] + 3,
            free=("feed.m_flow",),
        )
    return plant


def _bypassed(dice: Dice) -> Plant:
    """Hot water from a main goes partly through the exchanger and partly round it."""
    control, duty = dice.pick(("diverting", "mixing", "two valves")), dice.magnitude(2e3, 100e3)
    T, dp = dice.celsius(55, 80), dice.between(1e5, 2.5e5)
    stream = sizing.liquid_stream(sizing.WATER, T, duty, 18)
    plant = Plant(features=["bypass", control])
    side = _add_specimen(plant, dice, stream, -duty, T - 9, dice.between(25, 35), 2000)
    s, Kv = plant.system, sizing.valve_Kv(1.7 * stream.m_flow, 1000, 0.4 * dp)
    s.main, s.drain = c.Source(sizing.WATER, p=2e5 + dp, T=T), c.Sink(p=2e5)
    s.throttle = c.Valve(Kv=1.6 * Kv * dice.scatter(), opening=dice.between(0.4, 0.8))
    bypass = add_line(plant, "bypass", sizing.pipe(dice, stream.m_flow / 1000, 1.5, 3, two_phase=False))
    s.chain(s.main, s.throttle)
    if control == "two valves":
        s.through, s.round = (c.Valve(Kv=Kv * dice.scatter(), opening=dice.between(0.3, 0.7)) for _ in range(2))
        s.connect(s.throttle.outlet, s.through.inlet, s.round.inlet)
        s.chain(s.through, side)
        s.chain(s.round, bypass)
        s.connect(side.outlet, bypass.outlet, s.drain.inlet)
        setting = "round.opening"
        plant.ask("through.opening", "through.m_flow", "specimen.Q")
    else:
        s.valve = c.ThreeWayValve(Kv=Kv * dice.scatter(), position=dice.between(0.3, 0.8), mixing=control == "mixing")
        if control == "mixing":
            s.connect(s.throttle.outlet, side.inlet, bypass.inlet)
            s.connect(side.outlet, s.valve.a)
            s.connect(bypass.outlet, s.valve.b)
            s.connect(s.valve.common, s.drain.inlet)
        else:
            s.connect(s.throttle.outlet, s.valve.common)
            s.connect(s.valve.a, side.inlet)
            s.connect(s.valve.b, bypass.inlet)
            s.connect(side.outlet, bypass.outlet, s.drain.inlet)
        setting = "valve.position"
    plant.ask(setting, "drain.inlet.T", "bypass.m_flow")
    plant.ask("throttle.opening", "main.m_flow")
    plant.customary.append([setting, "throttle.opening"])
    plant.forbid(
        "the valve would have to open beyond 1",
        "main.m_flow",
        lambda r: 1.2 * sizing.valve_flow(r["throttle.Kv"], 1000, dp),
        free=("throttle.opening",),
    )
    plant.forbid("the mixture is to be hotter than the main", "drain.inlet.T", lambda r: T + 3, free=(setting,))
    return plant


def _mixing_circuit(dice: Dice) -> Plant:
    """A three-way valve blends hot water with the return of a pumped circuit."""
    duty, T_main = dice.magnitude(2e3, 100e3), dice.celsius(70, 88)
    stream = sizing.liquid_stream(sizing.WATER, T_main, duty, 10)
    plant = Plant(features=["mixing circuit"])
    side = _add_specimen(plant, dice, stream, -duty, T_main - 25, dice.between(22, 30), 2000)
    s, volume_flow = plant.system, stream.m_flow / 1000
    s.main, s.drain = c.Source(sizing.WATER, p=3e5 + dice.between(0, 5e3), T=T_main), c.Sink(p=3e5)
    Kv = sizing.valve_Kv(stream.m_flow, 1000, 0.3e5) * dice.scatter()
    s.valve = c.ThreeWayValve(Kv=Kv, position=dice.between(0.2, 0.6), mixing=True)
    s.pump = sizing.centrifugal_pump(dice, volume_flow, 0.7e5).part
    line = add_line(plant, "line", sizing.pipe(dice, volume_flow, 1, 8, two_phase=False))
    shunt = c.CheckValve(Kv=3 * Kv) if dice.chance(0.5) else c.Valve(Kv=3 * Kv)
    s.connect(s.main.outlet, s.valve.a)
    s.chain(s.valve.common, s.pump, line, side)
    s.connect(side.outlet, add(plant, "shunt", shunt).inlet, s.drain.inlet)
    s.connect(shunt.outlet, s.valve.b)
    plant.ask("valve.position", "pump.inlet.T", "specimen.Q")
    plant.ask("pump.speed", "pump.m_flow", "drain.inlet.T")
    plant.customary.append(["valve.position", "pump.speed"])
    plant.limit("shunt.m_flow", low=0.02 * stream.m_flow)
    plant.forbid("the mixture is to be hotter than the main", "pump.inlet.T", lambda r: T_main + 4, ("valve.position",))
    return plant


def _hot_gas_bypass(dice: Dice) -> Plant:
    """A compressor stand with no evaporator: throttled hot gas boils off the injected liquid."""
    fluid, T_low, T_high = dice.pick(REFRIGERANTS), dice.celsius(-10, 8), dice.celsius(38, 52)
    cycle = sizing.vapour_compression(fluid, T_low, T_high, dice.magnitude(3e3, 100e3))
    power, lift = cycle.heating - cycle.cooling, cycle.liquid.p - cycle.suction.p
    condensed = cycle.m_flow * power / cycle.heating
    plant = Plant(features=["hot-gas bypass", fluid, f"{power / 1e3:.3g} kW"])
    s = plant.system
    s.compressor = c.DisplacementCompressor(displacement=cycle.displacement(50), speed=dice.between(42, 58))
    s.condenser = c.HeatExchanger(UA=power / 12 * dice.scatter(), sections=6)
    water = sizing.liquid_stream(sizing.WATER, T_high - 18, power, 8)
    supply_liquid(plant, dice, "water", s.condenser.cold, sizing.WATER, T_high - 18, water.m_flow)
    s.hot_gas = c.Valve(Kv=sizing.valve_Kv(cycle.m_flow - condensed, cycle.discharge.rho, lift))
    s.injection = c.Valve()
    s.connect(s.compressor.outlet, s.hot_gas.inlet, s.condenser.hot.inlet, fluid=fluid)
    s.chain(s.condenser.hot, s.injection)
    s.connect(s.hot_gas.outlet, s.injection.outlet, s.compressor.inlet)
    s.fix({"compressor.inlet.superheat": dice.between(6, 15), "injection.inlet.subcooling": dice.between(2, 5)})
    # The two pressures would otherwise rise and fall together, so the water holds the higher one.
    s.free("water.m_flow")
    s.fix({"compressor.outlet.p": cycle.liquid.p})
    del plant.sizes["water.m_flow"]

    plant.ask("hot_gas.Kv", "compressor.inlet.T_dew", "compressor.inlet.p", "compressor.m_flow")
    plant.ask("compressor.speed", "compressor.pressure_ratio", "compressor.outlet.T")
    plant.ask("condenser.UA", "water_out.inlet.T", "condenser.pinch")
    plant.limit("compressor.inlet.T_dew", T_low - 15, T_low + 15)
    plant.limit("water.m_flow", water.m_flow / 5, 5 * water.m_flow)
    plant.forbid(
        "the water is to leave hotter than the gas arrives",
        "water_out.inlet.T",
        lambda r: r["compressor.outlet.T"] + 5,
        free=("condenser.UA",),
    )
    return plant
