"""The fridge and the ORC in hxnet. As a script, it prints the ORC's answer."""

from typing import NamedTuple

import hxnet as hx
from hxnet.components import Compressor, Expander, Heater, HeatExchanger, Pump, Sink, Source, Valve
from timing import steam_data as data


class Cycle(NamedTuple):
    system: hx.System
    varied: str
    answers: tuple[str, ...]


def fridge() -> Cycle:
    s = hx.System("fridge")
    s.evaporator, s.compressor, s.condenser, s.valve = Heater(Q="5 kW"), Compressor(eta_s=0.75), Heater(), Valve()
    s.chain(s.evaporator, s.compressor, s.condenser, s.valve, closed=True, fluid="R290")
    s.fix(
        {
            "evaporator.outlet.T_dew": "0 degC",
            "evaporator.outlet.superheat": 5,
            "condenser.outlet.T_bubble": "45 degC",
            "condenser.outlet.subcooling": 3,
        }
    )
    return Cycle(s, "evaporator.outlet.T_dew", ("compressor.P", "compressor.m_flow", "compressor.inlet.p"))


def orc() -> Cycle:
    s = hx.System("orc")
    s.pump, s.expander = Pump(eta_s=0.6), Expander(eta_s=0.75)
    s.evaporator, s.condenser = HeatExchanger(pinch=8), HeatExchanger(pinch=5)
    s.chain(s.pump, s.evaporator.cold, s.expander, s.condenser.hot, closed=True, fluid="R245fa")
    s.hot, s.hot_out = Source("Water", m_flow=1, p="6 bar", T="140 degC"), Sink()
    s.cold, s.cold_out = Source("Water", p="2 bar", T="15 degC"), Sink()
    s.chain(s.hot, s.evaporator.hot, s.hot_out)
    s.chain(s.cold, s.condenser.cold, s.cold_out)
    s.fix(
        {
            "expander.inlet.T_dew": "100 degC",
            "expander.inlet.superheat": 5,
            "pump.inlet.subcooling": 2,
            "condenser.cold.outlet.T": "25 degC",
        }
    )
    return Cycle(s, "expander.inlet.T_dew", ("expander.P", "pump.P", "pump.m_flow", "pump.inlet.p", "cold.m_flow"))


def steam() -> Cycle:
    """39 parts."""
    s = hx.System("steam")
    s.boiler, s.reheater, s.deaerator = Heater(), Heater(), Heater(Q=0)
    s.feed_pump, s.condensate_pump = Pump(eta_s=data.ETA_PUMP), Pump(eta_s=data.ETA_PUMP)
    s.turbines = [Expander(eta_s=data.ETA_TURBINE) for _ in data.P_EXHAUST]
    s.bleeds = [Heater(Q=0, pressure_ratio=data.BLEED_RATIO) for _ in data.T_FEED]
    s.connect(s.boiler.outlet, s.turbines[0].inlet, fluid="Water")
    s.fix({"boiler.m_flow": data.M_FLOW, "boiler.outlet.p": data.P_LIVE, "deaerator.outlet.x": 0})
    s.fix({"boiler.outlet.T": data.T_LIVE, "reheater.outlet.T": data.T_LIVE})
    s.fix({f"turbines[{i}].outlet.p": p for i, p in enumerate(data.P_EXHAUST)})
    s.chain(s.reheater, s.turbines[data.REHEAT_AFTER + 1])
    downstream, drains = s.boiler.inlet, []
    for i, (bleed, T_feed) in enumerate(zip(s.bleeds, data.T_FEED, strict=True)):
        s.connect(
            s.turbines[i].outlet, bleed.inlet, (s.reheater if i == data.REHEAT_AFTER else s.turbines[i + 1]).inlet
        )
        if i == data.DEAERATOR:
            s.connect(s.feed_pump.outlet, downstream)
            s.chain(s.deaerator, s.feed_pump)
            s.connect(bleed.outlet, *drains, s.deaerator.inlet)
            downstream, drains = s.deaerator.inlet, []
            continue
        setattr(s, f"heater_{i}", heater := HeatExchanger())
        setattr(s, f"trap_{i}", trap := Valve())
        s.connect(bleed.outlet, *drains, heater.hot.inlet)
        s.chain(heater.hot, trap)
        s.connect(heater.cold.outlet, downstream)
        s.fix({f"heater_{i}.hot.outlet.x": 0, f"heater_{i}.cold.outlet.T": T_feed})
        downstream, drains = heater.cold.inlet, [trap.outlet]
    s.condenser, s.cooling, s.river = HeatExchanger(), Source("Water", p=data.P_COOLING, T=data.T_COOLING[0]), Sink()
    s.connect(s.turbines[-1].outlet, *drains, s.condenser.hot.inlet)
    s.chain(s.condenser.hot, s.condensate_pump)
    s.connect(s.condensate_pump.outlet, downstream)
    s.chain(s.cooling, s.condenser.cold, s.river)
    s.fix({"condenser.hot.outlet.x": 0, "condenser.cold.outlet.T": data.T_COOLING[1]})
    return Cycle(s, "boiler.outlet.T", ("boiler.Q", "turbines[8].P", "feed_pump.P", "cooling.m_flow"))


CYCLES = {"fridge": fridge, "ORC": orc, "steam plant": steam}

if __name__ == "__main__":
    cycle = orc()
    result = hx.solve(cycle.system)
    print(*(result[name] for name in cycle.answers))
