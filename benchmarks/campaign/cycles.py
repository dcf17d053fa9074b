"""The four cycles, each computed in sequence from its design variables: pressures, enthalpies, efficiencies, a size."""

from collections.abc import Callable
from typing import NamedTuple

from campaign.ledger import Ledger, Passage, Quantities, compressed, expanded, quality
from campaign.properties import Fluid, State, fluid_named, require


def vapour_compression(fluid: Fluid, design: Quantities) -> Quantities:
    suction, liquid = _state(fluid, design, "evaporator.outlet"), _state(fluid, design, "condenser.outlet")
    discharge = compressed(fluid, suction, liquid.p + design["condenser.dp"], design["compressor.eta_s"])
    throttled = fluid.at_ph(suction.p + design["evaporator.dp"], liquid.h)
    m_flow = design["evaporator.Q"] / (suction.h - throttled.h)

    ledger = Ledger(design)
    ledger.heater("evaporator", Passage(fluid, m_flow, throttled, suction))
    ledger.compressor("compressor", Passage(fluid, m_flow, suction, discharge))
    ledger.heater("condenser", Passage(fluid, m_flow, discharge, liquid))
    ledger.valve("valve", Passage(fluid, m_flow, liquid, throttled))
    found = ledger.quantities
    require(found["evaporator.Q"] > 0, "the evaporator gives off heat")
    return found | {"COP": found["evaporator.Q"] / found["compressor.P"]}


def two_stage(fluid: Fluid, design: Quantities) -> Quantities:
    suction, liquid = _state(fluid, design, "evaporator.outlet"), _state(fluid, design, "condenser.outlet")
    p_tank = design["tank.p"]
    flashed, (bubble, dew) = fluid.at_ph(p_tank, liquid.h), fluid.dome(p_tank)
    x = quality(fluid, flashed)
    require(0 < x < 1, f"the tank is fed at a quality of {x:.3f}")
    throttled = fluid.at_ph(suction.p + design["evaporator.dp"], bubble.h)
    low_flow = design["evaporator.Q"] / (suction.h - throttled.h)
    high_flow = low_flow / (1 - x)
    between = compressed(fluid, suction, p_tank, design["low_compressor.eta_s"])
    mixed = fluid.at_ph(p_tank, (1 - x) * between.h + x * dew.h)
    discharge = compressed(fluid, mixed, liquid.p + design["condenser.dp"], design["high_compressor.eta_s"])

    ledger = Ledger(design)
    ledger.heater("evaporator", Passage(fluid, low_flow, throttled, suction))
    ledger.compressor("low_compressor", Passage(fluid, low_flow, suction, between))
    ledger.compressor("high_compressor", Passage(fluid, high_flow, mixed, discharge))
    ledger.heater("condenser", Passage(fluid, high_flow, discharge, liquid))
    ledger.valve("high_valve", Passage(fluid, high_flow, liquid, flashed))
    ledger.valve("low_valve", Passage(fluid, low_flow, bubble, throttled))
    ledger.record("tank", p=p_tank)
    ledger.record("tank.vapour", T_dew=dew.T)
    ledger.port("tank.inlet", fluid, flashed)
    found = ledger.quantities
    require(found["evaporator.Q"] > 0, "the evaporator gives off heat")
    power = found["low_compressor.P"] + found["high_compressor.P"]
    return found | {"P": power, "COP": found["evaporator.Q"] / power}


def co2_heat_pump(fluid: Fluid, design: Quantities) -> Quantities:
    vapour = _state(fluid, design, "evaporator.outlet")
    suction = fluid.at_ph(vapour.p - design["internal_exchanger.cold.dp"], design["compressor.inlet.h"])
    discharge = compressed(fluid, suction, design["compressor.outlet.p"], design["compressor.eta_s"])
    cooled = fluid.at_ph(discharge.p - design["gas_cooler.hot.dp"], design["gas_cooler.hot.outlet.h"])
    chilled = fluid.at_ph(cooled.p - design["internal_exchanger.hot.dp"], cooled.h - (suction.h - vapour.h))
    throttled = fluid.at_ph(vapour.p + design["evaporator.dp"], chilled.h)
    m_flow = design["gas_cooler.Q"] / (discharge.h - cooled.h)
    water = _water(design, "water", "gas_cooler.cold", gain=design["gas_cooler.Q"])

    ledger = Ledger(design)
    ledger.heater("evaporator", Passage(fluid, m_flow, throttled, vapour))
    ledger.compressor("compressor", Passage(fluid, m_flow, suction, discharge))
    ledger.valve("valve", Passage(fluid, m_flow, chilled, throttled))
    ledger.source("water", water)
    ledger.exchanger("gas_cooler", Passage(fluid, m_flow, discharge, cooled), water)
    ledger.exchanger(
        "internal_exchanger", Passage(fluid, m_flow, cooled, chilled), Passage(fluid, m_flow, vapour, suction)
    )
    found = ledger.quantities
    require(found["evaporator.Q"] > 0, "the evaporator gives off heat")
    return found | {"COP": found["gas_cooler.Q"] / found["compressor.P"]}


def orc(fluid: Fluid, design: Quantities) -> Quantities:
    liquid, live = _state(fluid, design, "pump.inlet"), _state(fluid, design, "expander.inlet")
    p_boiler, p_condenser = live.p + design["evaporator.cold.dp"], liquid.p + design["condenser.hot.dp"]
    pumped = compressed(fluid, liquid, p_boiler + design["recuperator.cold.dp"], design["pump.eta_s"])
    exhaust = expanded(fluid, live, p_condenser + design["recuperator.hot.dp"], design["expander.eta_s"])
    cooled = fluid.at_ph(p_condenser, design["recuperator.hot.outlet.h"])
    preheated = fluid.at_ph(p_boiler, pumped.h + exhaust.h - cooled.h)
    m_flow = design["evaporator.Q"] / (live.h - preheated.h)
    heating = _water(design, "heat_source", "evaporator.hot", gain=-design["evaporator.Q"])
    cooling = _water(design, "coolant", "condenser.cold", gain=m_flow * (cooled.h - liquid.h))

    ledger = Ledger(design)
    ledger.pump("pump", Passage(fluid, m_flow, liquid, pumped))
    ledger.expander("expander", Passage(fluid, m_flow, live, exhaust))
    ledger.source("heat_source", heating)
    ledger.source("coolant", cooling)
    ledger.exchanger("evaporator", heating, Passage(fluid, m_flow, preheated, live))
    ledger.exchanger("condenser", Passage(fluid, m_flow, cooled, liquid), cooling)
    ledger.exchanger("recuperator", Passage(fluid, m_flow, exhaust, cooled), Passage(fluid, m_flow, pumped, preheated))
    found = ledger.quantities
    power = -found["expander.P"] - found["pump.P"]
    return found | {"P_net": power, "efficiency": power / found["evaporator.Q"]}


def _state(fluid: Fluid, design: Quantities, port: str) -> State:
    return fluid.at_ph(design[f"{port}.p"], design[f"{port}.h"])


def _water(design: Quantities, source: str, side: str, gain: float) -> Passage:
    water = fluid_named("Water")
    inlet = _state(water, design, source)
    outlet = water.at_ph(inlet.p - design[f"{side}.dp"], design[f"{side}.outlet.h"])
    return Passage(water, gain / (outlet.h - inlet.h), inlet, outlet)


class Cycle(NamedTuple):
    compute: Callable[[Fluid, Quantities], Quantities]
    usual: tuple[str, ...]  # what the shipped system gives, beside its efficiencies and pressure drops

    def given(self, design: Quantities) -> list[str]:
        return [*self.usual, *(name for name in design if name.endswith((".eta_s", ".dp")))]


_EVAPORATION = ("evaporator.outlet.T_dew", "evaporator.outlet.superheat")
_REFRIGERATION = ("evaporator.Q", *_EVAPORATION, "condenser.outlet.T_bubble", "condenser.outlet.subcooling")

CYCLES = {
    "VapourCompression": Cycle(vapour_compression, _REFRIGERATION),
    "ORC": Cycle(
        orc,
        (
            *("recuperator.pinch", "evaporator.pinch", "condenser.pinch"),
            *("heat_source.m_flow", "heat_source.p", "heat_source.T", "coolant.p", "coolant.T"),
            *("expander.inlet.T_dew", "expander.inlet.superheat", "pump.inlet.subcooling", "condenser.cold.outlet.T"),
        ),
    ),
    "TwoStageCycle": Cycle(two_stage, (*_REFRIGERATION, "tank.vapour.T_dew")),
    "CO2HeatPump": Cycle(
        co2_heat_pump,
        (
            *("internal_exchanger.pinch", "gas_cooler.Q", "gas_cooler.pinch", "water.p", "water.T"),
            *(*_EVAPORATION, "compressor.outlet.p", "gas_cooler.cold.outlet.T"),
        ),
    ),
}
