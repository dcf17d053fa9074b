"""Small systems that several test modules share."""

import hxnet as hx
from hxnet.components import Compressor, Expander, Heater, HeatExchanger, Pump, Sink, Source, Valve


def fridge(fluid="R290"):
    s = hx.System("fridge")
    s.evaporator = Heater(Q="5 kW")
    s.compressor = Compressor(eta_s=0.75)
    s.condenser = Heater()
    s.valve = Valve()
    s.chain(s.evaporator, s.compressor, s.condenser, s.valve, closed=True, fluid=fluid)
    s.fix(
        {
            "evaporator.outlet.T_dew": "0 degC",
            "evaporator.outlet.superheat": 5,
            "condenser.outlet.T_bubble": "45 degC",
            "condenser.outlet.subcooling": 3,
        }
    )
    return s


def simple_orc(fluid="R245fa"):
    s = hx.System("orc")
    s.pump, s.expander = Pump(eta_s=0.6), Expander(eta_s=0.75)
    s.evaporator, s.condenser = HeatExchanger(pinch=8), HeatExchanger(pinch=5)
    s.chain(s.pump, s.evaporator.cold, s.expander, s.condenser.hot, closed=True, fluid=fluid)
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
    return s


def co2_water_heater():
    s = hx.System()
    s.evaporator, s.compressor, s.valve = Heater(), Compressor(eta_s=0.7), Valve()
    s.cooler = HeatExchanger(Q="10 kW", pinch=4)
    s.chain(s.evaporator, s.compressor, s.cooler.hot, s.valve, closed=True, fluid="CO2")
    s.water, s.tap = Source("Water", p="3 bar", T="12 degC"), Sink()
    s.chain(s.water, s.cooler.cold, s.tap)
    s.fix(
        {
            "evaporator.outlet.T_dew": "0 degC",
            "evaporator.outlet.superheat": 5,
            "compressor.outlet.p": "100 bar",
            "cooler.cold.outlet.T": "65 degC",
        }
    )
    return s


def two_streams(hot, cold, /, **exchanger):
    s = hx.System()
    s.hot, s.cold, s.hot_out, s.cold_out = hot, cold, Sink(), Sink()
    s.exchanger = HeatExchanger(**exchanger)
    s.chain(s.hot, s.exchanger.hot, s.hot_out)
    s.chain(s.cold, s.exchanger.cold, s.cold_out)
    return s


def line(source, part, sink=None):
    s = hx.System()
    s.source, s.part, s.sink = source, part, sink or Sink()
    s.chain(s.source, s.part, s.sink)
    return s


def water(**modifiers):
    return Source("Water", **({"m_flow": 1, "p": "3 bar", "T": "20 degC"} | modifiers))
