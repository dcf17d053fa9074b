"""The fridge and the ORC in hxnet. As a script, it prints the ORC's answer."""

from typing import NamedTuple

import hxnet as hx
from hxnet.components import Compressor, Expander, Heater, HeatExchanger, Pump, Sink, Source, Valve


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


CYCLES = {"fridge": fridge, "ORC": orc}

if __name__ == "__main__":
    cycle = orc()
    result = hx.solve(cycle.system)
    print(*(result[name] for name in cycle.answers))
