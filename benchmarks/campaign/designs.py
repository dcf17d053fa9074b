"""Random design variables for each cycle. Many draws are infeasible; the reference model sorts those out."""

import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from campaign.ledger import Quantities, compressed, expanded
from campaign.properties import Blend, Fluid, fluid_named, require

DUTIES = (100.0, 5e6)  # W
PINCHES = (1.0, 25.0)  # K
WATER_FREEZES = 275.0  # K, with a margin


def vapour_compression(rng: Random, fluid: Fluid) -> Quantities:
    return _refrigeration(rng, fluid, pressure_ratios=(1.3, 15)) | _efficiencies(rng, "compressor")


def two_stage(rng: Random, fluid: Fluid) -> Quantities:
    design = _refrigeration(rng, fluid, pressure_ratios=(2.5, 60))
    low, high = design["evaporator.outlet.p"], design["condenser.outlet.p"]
    design["tank.p"] = low * (high / low) ** rng.uniform(0.3, 0.75)
    return design | _efficiencies(rng, "low_compressor", "high_compressor")


def co2_heat_pump(rng: Random, fluid: Fluid) -> Quantities:
    water, T_water = fluid_named("Water"), rng.uniform(WATER_FREEZES, 320)
    T_cooled = T_water + _approach(rng)
    T_evaporation = rng.uniform(max(fluid.T_min + 5, 230), min(0.98 * fluid.T_critical, T_cooled))
    vapour = fluid.superheated(fluid.p_saturation(T_evaporation, 1), _at_times_zero(rng, 15))
    if fluid.T_critical < 320:
        p_high = fluid.p_critical * rng.uniform(1.01, 1.9)
    else:
        p_high = fluid.p_saturation(rng.uniform(T_cooled + 2, _hottest_saturation(fluid)), 0)
    p_water = _log_uniform(rng, 1.5e5, 16e5)
    design = _efficiencies(rng, "compressor") | _pressure_drops(
        rng,
        {"evaporator": vapour.p, "internal_exchanger.cold": vapour.p, "gas_cooler.cold": p_water}
        | {"gas_cooler.hot": p_high, "internal_exchanger.hot": p_high},
    )
    suction = fluid.at_pT(vapour.p - design["internal_exchanger.cold.dp"], T_cooled - _approach(rng))
    require(suction.T > vapour.T + 1, "the internal exchanger has nothing to do")
    T_discharge = compressed(fluid, suction, p_high, design["compressor.eta_s"]).T
    T_hottest = min(T_discharge, water.dome(p_water)[0].T - 5)
    require(T_hottest > T_water + 5, "the water is hardly heated")
    return design | {
        "gas_cooler.Q": _log_uniform(rng, *DUTIES),
        "evaporator.outlet.p": vapour.p,
        "evaporator.outlet.h": vapour.h,
        "compressor.inlet.h": suction.h,
        "compressor.outlet.p": p_high,
        "gas_cooler.hot.outlet.h": fluid.at_pT(p_high - design["gas_cooler.hot.dp"], T_cooled).h,
        "water.p": p_water,
        "water.h": water.at_pT(p_water, T_water).h,
        "gas_cooler.cold.outlet.h": water.at_pT(p_water, rng.uniform(T_water + 5, T_hottest)).h,
    }


def orc(rng: Random, fluid: Fluid) -> Quantities:
    water = fluid_named("Water")
    coldest, hottest = max(285, fluid.dome(4e3)[0].T if fluid.T_critical > 450 else 0), _hottest_saturation(fluid)
    T_condensation = rng.uniform(coldest, min(coldest + 60, hottest - 25))
    T_evaporation = rng.uniform(T_condensation + 20, min(hottest, 590))
    liquid = fluid.subcooled(fluid.p_saturation(T_condensation, 0), _at_times_zero(rng, 10))
    live = fluid.superheated(fluid.p_saturation(T_evaporation, 1), _at_times_zero(rng, 50))
    require(live.p < 300 * liquid.p, "the expansion is too long")

    T_source, T_coolant = live.T + _log_uniform(rng, 2, 70), liquid.T - _approach(rng)
    require(T_coolant > WATER_FREEZES, "the coolant freezes")
    if rng.random() < 0.15:  # steam, which may condense
        p_source = water.p_saturation(min(rng.uniform(T_evaporation, T_source - 1), 630), 1)
    else:
        p_source = max(water.p_saturation(min(T_source, 630), 0), 1e5) * rng.uniform(1.2, 3)
    p_coolant = max(water.p_saturation(T_condensation, 0), 1e5) * rng.uniform(1.2, 6)
    design = _efficiencies(rng, "pump", "expander") | _pressure_drops(
        rng,
        {"recuperator.cold": live.p, "evaporator.cold": live.p, "evaporator.hot": p_source}
        | {"recuperator.hot": liquid.p, "condenser.hot": liquid.p, "condenser.cold": p_coolant},
    )

    p_boiler, p_condenser = live.p + design["evaporator.cold.dp"], liquid.p + design["condenser.hot.dp"]
    pumped = compressed(fluid, liquid, p_boiler + design["recuperator.cold.dp"], design["pump.eta_s"])
    exhaust = expanded(fluid, live, p_condenser + design["recuperator.hot.dp"], design["expander.eta_s"])
    approach = _approach(rng)
    recovered = min(
        exhaust.h - fluid.at_pT(p_condenser, pumped.T + approach).h,
        fluid.at_pT(p_boiler, exhaust.T - approach).h - pumped.h,
    )
    require(recovered > 1e3, "the recuperator has nothing to do")
    T_preheated = fluid.at_ph(p_boiler, pumped.h + recovered).T
    return design | {
        "evaporator.Q": _log_uniform(rng, *DUTIES),
        "pump.inlet.p": liquid.p,
        "pump.inlet.h": liquid.h,
        "expander.inlet.p": live.p,
        "expander.inlet.h": live.h,
        "recuperator.hot.outlet.h": exhaust.h - recovered,
        "heat_source.p": p_source,
        "heat_source.h": water.at_pT(p_source, T_source).h,
        "evaporator.hot.outlet.h": water.at_pT(p_source, rng.uniform(T_preheated, T_source - 3)).h,
        "coolant.p": p_coolant,
        "coolant.h": water.at_pT(p_coolant, T_coolant).h,
        "condenser.cold.outlet.h": water.at_pT(p_coolant, T_coolant + rng.uniform(2, 25)).h,
    }


def _refrigeration(rng: Random, fluid: Fluid, pressure_ratios: tuple[float, float]) -> Quantities:
    coldest, hottest = max(fluid.T_min + 5, 0.53 * fluid.T_critical), _hottest_saturation(fluid)
    T_condensation = rng.uniform(coldest + 30, hottest)
    T_evaporation = rng.uniform(coldest, T_condensation - 10)
    vapour = fluid.superheated(fluid.p_saturation(T_evaporation, 1), _at_times_zero(rng, 25))
    liquid = fluid.subcooled(fluid.p_saturation(T_condensation, 0), _at_times_zero(rng, 15))
    require(pressure_ratios[0] < liquid.p / vapour.p < pressure_ratios[1], "the pressure ratio is unusual")
    require(vapour.h - liquid.h > 1e4, "the evaporator has nothing to do")
    return _pressure_drops(rng, {"evaporator": vapour.p, "condenser": liquid.p}) | {
        "evaporator.Q": _log_uniform(rng, *DUTIES),
        "evaporator.outlet.p": vapour.p,
        "evaporator.outlet.h": vapour.h,
        "condenser.outlet.p": liquid.p,
        "condenser.outlet.h": liquid.h,
    }


def _hottest_saturation(fluid: Fluid) -> float:
    # CoolProp's flashes of true mixtures fail closer to the critical point.
    return (0.95 if isinstance(fluid, Blend) else 0.99) * fluid.T_critical


def _efficiencies(rng: Random, *machines: str) -> Quantities:
    return {f"{machine}.eta_s": rng.uniform(0.4, 0.95) for machine in machines}


def _pressure_drops(rng: Random, pressures: dict[str, float]) -> Quantities:
    chance = rng.choice((0, 0, 0.7))
    return {f"{name}.dp": p * rng.uniform(0.002, 0.06) * (rng.random() < chance) for name, p in pressures.items()}


def _at_times_zero(rng: Random, most: float) -> float:
    return 0.0 if rng.random() < 0.15 else rng.uniform(0.6, most)


def _approach(rng: Random) -> float:
    return _log_uniform(rng, *PINCHES)


def _log_uniform(rng: Random, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


class Family(NamedTuple):
    draw: Callable[[Random, Fluid], Quantities]
    fluids: tuple[str, ...]


_REFRIGERANTS = (
    *("R134a", "R32", "R152a", "R245fa", "R1234yf", "R1234ze(E)", "R1233zd(E)"),
    *("R290", "R600a", "Propylene", "Ammonia", "CO2", "Water"),
)
_WORKING_FLUIDS = (
    *("R134a", "R245fa", "R1234yf", "R1234ze(E)", "R1233zd(E)", "R290", "R600a", "n-Pentane", "Cyclopentane"),
    *("Ammonia", "Ethanol", "Toluene", "MM", "Water"),
)

FAMILIES = {
    "VapourCompression": Family(vapour_compression, (*_REFRIGERANTS, "Ethanol", "R410A", "R407C.mix", "R454B.mix")),
    "ORC": Family(orc, (*_WORKING_FLUIDS, "R454B.mix")),
    "TwoStageCycle": Family(two_stage, _REFRIGERANTS),  # a blend would change its composition in the tank
    "CO2HeatPump": Family(co2_heat_pump, (*["CO2"] * 8, "Ethane", "NitrousOxide", "R290", "R1234ze(E)")),
}
