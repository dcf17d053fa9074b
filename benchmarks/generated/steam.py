"""Steam cycles at sliding pressure, with extractions, reheat, closed feed heaters and a deaerator."""

from typing import Any

import hxnet as hx
from generated import sizing
from generated.circuits import add, supply_liquid
from generated.dice import Dice
from generated.plant import Plant
from generated.sizing import WATER
from hxnet import components as c

_CP, _HEAT_OF_BLEED = 4250.0, 2.25e6  # of feedwater; what a kilogram of bled steam gives up
_APPROACH = 5.0  # K by which feedwater stays below the bled steam's saturation temperature


def draw(dice: Dice) -> Plant:
    extractions = dice.pick((0, 1, 1, 2, 2, 3, 3, 4, 5))
    has_reheat = extractions > 0 and dice.chance(0.5)
    deaerator = dice.pick(range(extractions)) if extractions and dice.chance(0.7) else None
    m_flow = dice.magnitude(3, 200)
    p_live = dice.between(80e5, 130e5) if has_reheat else dice.between(35e5, 85e5)
    T_live, T_condensing = dice.celsius(470, 550), dice.celsius(32, 48)
    # Turbine i exhausts to level i. The saturation temperatures fall in equal steps to the condenser's.
    T_top = sizing.state(WATER, P=p_live * (0.25 if has_reheat or extractions > 2 else 0.1), Q=0).T
    step = (T_top - T_condensing) / max(extractions, 1)
    levels = [T_condensing + step * (extractions - i) for i in range(extractions + 1)]
    bled = m_flow * _CP * step / _HEAT_OF_BLEED * 0.85

    plant = Plant(features=[f"{m_flow:.3g} kg/s", f"{extractions} extractions", f"deaerator at {deaerator}"])
    plant.features += ["reheat"] * has_reheat
    s = plant.system
    s.boiler = c.Heater(dp=dice.pick((0, 0.05 * p_live)))
    s.fix({"boiler.outlet.T": T_live})
    steam, upstream = sizing.state(WATER, P=p_live, T=T_live), [s.boiler.outlet]
    turbines = []
    for i, T_level in enumerate(levels):
        p, eta_s = sizing.state(WATER, T=T_level, Q=0).p, dice.between(0.8, 0.9)
        K = sizing.stodola_constant(m_flow - i * bled, steam, p) * dice.narrow_scatter()
        turbines.append(add(plant, f"turbine_{i}", c.Turbine(K=K, eta_s=eta_s)))
        s.connect(*upstream, turbines[i].inlet, fluid=WATER)
        plant.ask(f"turbine_{i}.K", f"turbine_{i}.inlet.p")
        steam, upstream = steam.after_machine(p, eta_s), [turbines[i].outlet]
        if i < extractions:
            upstream.append(add(plant, f"bleed_{i}", c.Heater(Q=0)).inlet)
            plant.limit(f"bleed_{i}.m_flow", 0.05 * bled, 4 * bled)
        if i == 0 and has_reheat:
            s.reheater = c.Heater(dp=dice.pick((0, 0.05 * p)))
            s.connect(*upstream, s.reheater.inlet)
            s.fix({"reheater.outlet.T": T_live})
            steam, upstream = sizing.state(WATER, P=p, T=T_live), [s.reheater.outlet]

    drains = _add_feed_train(plant, dice, levels, deaerator, m_flow)
    rejected = (m_flow - extractions * bled) * (steam.h - sizing.state(WATER, T=T_condensing, Q=0).h)
    s.condenser = c.HeatExchanger(UA=rejected / sizing.log_mean(16, 8) * dice.scatter(), sections=4)
    s.connect(*upstream, *drains, s.condenser.hot.inlet)
    s.chain(s.condenser.hot, s.condensate_pump)
    s.fix({"condenser.hot.outlet.x": 0, "boiler.m_flow": m_flow * dice.between(0.7, 1.05)})
    supply_liquid(plant, dice, "cooling", s.condenser.cold, WATER, T_condensing - 16, rejected / (_CP * 8))
    s.power = hx.Output(-sum(turbine.P for turbine in turbines), unit="W")

    plant.ask("boiler.m_flow", "power", "boiler.Q", "boiler.outlet.p")
    plant.ask("condenser.UA", "condenser.hot.inlet.p", "condenser.pinch")
    constants = [f"turbine_{i}.K" for i in range(len(levels))]
    plant.customary += [constants[:5], ["boiler.m_flow", *constants[:2], "condenser.UA", "cooling.m_flow"]]
    plant.limit("boiler.inlet.p", 10e5, 210e5)
    plant.limit(f"turbine_{extractions}.outlet.x", low=0.78)
    plant.forbid(
        "the steam is to condense below the temperature of the cooling water",
        "condenser.hot.outlet.T",
        lambda r: r["cooling.T"] - 3,
        free=("condenser.UA",),
    )
    return plant


def _add_feed_train(plant: Plant, dice: Dice, levels: list[float], deaerator: int | None, m_flow: float) -> list[Any]:
    """From the condensate pump to the boiler. Drains cascade downwards; returns those that reach the condenser."""
    s = plant.system
    s.condensate_pump = c.Pump(eta_s=0.75)
    downstream, drains = s.boiler.inlet, []
    for i in range(len(levels) - 1):
        bleed = getattr(s, f"bleed_{i}")
        if i == deaerator:
            s.feed_pump, s.deaerator = c.Pump(eta_s=0.8), c.Heater(Q=0)
            s.connect(s.feed_pump.outlet, downstream)
            s.chain(s.deaerator, s.feed_pump)
            s.connect(bleed.outlet, *drains, s.deaerator.inlet)
            s.fix({"deaerator.outlet.x": 0})
            downstream, drains = s.deaerator.inlet, []
            continue
        name, rise = f"heater_{i}", levels[i] - levels[i + 1]
        UA = m_flow * _CP * rise / sizing.log_mean(rise + _APPROACH, _APPROACH) * dice.scatter()
        heater, trap = add(plant, name, c.HeatExchanger(UA=UA, sections=4)), add(plant, f"trap_{i}", c.Valve())
        s.connect(bleed.outlet, *drains, heater.hot.inlet)
        s.chain(heater.hot, trap)
        s.connect(heater.cold.outlet, downstream)
        s.fix({f"{name}.hot.outlet.subcooling": dice.pick((0, 0, 5))})
        downstream, drains = heater.cold.inlet, [trap.outlet]
        plant.ask(f"{name}.UA", f"{name}.cold.outlet.T", f"{name}.pinch")
        if i == 0:
            plant.forbid(
                "the feedwater is to be hotter than the live steam",
                f"{name}.cold.outlet.T",
                lambda r: r["boiler.outlet.T"] + 10,
                free=(f"{name}.UA",),
            )
    s.connect(s.condensate_pump.outlet, downstream)
    return drains
