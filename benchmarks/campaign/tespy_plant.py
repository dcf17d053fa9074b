"""A case as a TESPy network, which takes and gives quantities by the reference model's names."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from tespy import components
from tespy.connections import Connection
from tespy.networks import Network
from tespy.tools import UserDefinedEquation
from tespy.tools.fluid_properties import h_mix_pQ

from campaign.cases import Case
from campaign.properties import fluid_named

_OF_PORTS = {"superheat": "td_dew", "subcooling": "td_bubble", "m_flow": "m"}
_OF_PARTS = {"pinch": "td_pinch", "pressure_ratio": "pr"}

# Each kind's TESPy class, by the last word of the part's name. Any other part is a two-stream exchanger.
_CLASSES = {"compressor": "Compressor", "valve": "Valve", "pump": "Pump", "expander": "Turbine"}


class Ratio(NamedTuple):
    """A signed sum of what two-ports gain, over the plain sum of what others do, if there are any."""

    over: tuple[str, ...]
    under: tuple[str, ...] = ()
    sign: int = 1


class Plant:
    def __init__(self, case: Case) -> None:
        self.case, self.network = case, Network(iterinfo=False)
        self.parts: dict[str, Any] = {}
        self.ports: dict[str, Connection] = {}
        self.ratios: dict[str, Ratio] = {}
        LAYOUTS[case.system](self)
        for name, value in case.specifications.items():
            self._give(name, value)

    def chain(self, *names: str, heaters: tuple[str, ...] = ()) -> None:
        """Join two-ports in series. Those not yet there are made, `heaters` with a single stream."""
        for name in names:
            part = name.partition(".")[0]
            kind = _CLASSES.get(part.rpartition("_")[2], "SectionedHeatExchanger")
            if part not in self.parts:
                self.add(part, "SimpleHeatExchanger" if part in heaters else kind)
        for upstream, downstream in pairwise(names):
            self.join(upstream, downstream)

    def add(self, name: str, kind: str) -> None:
        self.parts[name] = getattr(components, kind)(name)

    def join(self, upstream: str, downstream: str) -> None:
        """A name that ends in `.cold` is its part's second pair of ports."""
        (source, first), (target, second) = (self._part_and_side(name) for name in (upstream, downstream))
        connection = Connection(source, f"out{first}", target, f"in{second}")
        self.network.add_conns(connection)
        self.ports[f"{upstream}.outlet"] = self.ports[f"{downstream}.inlet"] = connection

    def loop(self, *names: str, heaters: tuple[str, ...] = ()) -> None:
        self.add("closer", "CycleCloser")
        self.chain("closer", *names, "closer", heaters=heaters)
        self.ports["closer.outlet"].set_attr(fluid={self.case.fluid: 1})

    def water(self, source: str, side: str) -> None:
        self.add(source, "Source")
        self.add(f"{source} sink", "Sink")
        self.chain(source, side, f"{source} sink")
        self.ports[source] = self.ports[f"{source}.outlet"]
        self.ports[source].set_attr(fluid={"Water": 1})

    def _gain(self, name: str) -> float:
        inlet, outlet = self._ends(name)
        return inlet.m.val_SI * (outlet.h.val_SI - inlet.h.val_SI)

    def start_from_reference(self) -> None:
        reference = self.case.reference
        for name, connection in self.ports.items():
            if f"{name}.h" in reference:
                connection.set_attr(p0=reference[f"{name}.p"], h0=reference[f"{name}.h"])
            if (flow := f"{name.rpartition('.')[0]}.m_flow") in reference:
                connection.set_attr(m0=reference[flow])
        if "tank.vapour" in self.ports:
            p, flow = reference["tank.p"], reference["high_compressor.m_flow"] - reference["low_compressor.m_flow"]
            self.ports["tank.vapour"].set_attr(m0=flow, p0=p, h0=fluid_named(self.case.fluid).dome(p)[1].h)

    def set_sections(self, count: int) -> bool:
        """Whether there is any exchanger to set."""
        exchangers = [part for part in self.parts.values() if isinstance(part, components.SectionedHeatExchanger)]
        for exchanger in exchangers:
            exchanger.set_attr(num_sections=count)
        return bool(exchangers)

    def __getitem__(self, name: str) -> float:
        if name in self.ratios:
            numerator, denominator = self._terms(self.ratios[name])
            return numerator / denominator
        if name.endswith(".x"):
            port = self.ports[name.removesuffix(".x")]
            bubble, dew = _dome(port)
            return (port.h.val_SI - bubble) / (dew - bubble)
        if name.endswith(".Kv"):  # TESPy reports it only for a liquid
            inlet, outlet = self._ends(name.removesuffix(".Kv"))
            drop = abs(inlet.p.val_SI - outlet.p.val_SI)  # the judge refuses a rise
            return 3600 * inlet.m.val_SI * (100 * inlet.calc_vol() / drop) ** 0.5
        holder, attribute, convert = self._locate(name)
        return convert(holder.get_attr(attribute).val_SI)

    def _give(self, name: str, value: float) -> None:
        if name in self.ratios:
            self._give_ratio(name, value)
        elif name.endswith(".x") and self.case.fluid.endswith(".mix"):  # TESPy's own x of a blend is not by enthalpy
            port = self.ports[name.removesuffix(".x")]
            self._equation(name, lambda: self[name] - value, [port], [port.p, port.h])
        elif name.endswith(".Kv") and self.case.reference.get(name.replace("Kv", "inlet.subcooling"), 0) < 0.01:
            self._give_Kv(name, value)
        else:
            holder, attribute, convert = self._locate(name)
            holder.set_attr(**{attribute: convert(value)})

    def _give_ratio(self, name: str, value: float) -> None:
        """Multiplied out, so that the equation has no pole."""
        ratio = self.ratios[name]

        def residual() -> float:
            numerator, denominator = self._terms(ratio)
            return numerator - value * denominator

        ports = list(dict.fromkeys(port for part in ratio.over + ratio.under for port in self._ends(part)))
        self._equation(name, residual, ports, [variable for port in ports for variable in (port.m, port.h)])

    def _give_Kv(self, name: str, Kv: float) -> None:
        """TESPy's own equation. As a valve's parameter, it is rejected afterwards unless the inlet is liquid."""
        inlet, outlet = self._ends(name.removesuffix(".Kv"))

        def residual() -> float:
            return Kv**2 * (inlet.p.val_SI - outlet.p.val_SI) / 100 - inlet.calc_vol() * (3600 * inlet.m.val_SI) ** 2

        self._equation(name, residual, [inlet, outlet], [inlet.m, inlet.p, inlet.h, outlet.p])

    def _ends(self, name: str) -> tuple[Connection, Connection]:
        return self.ports[f"{name}.inlet"], self.ports[f"{name}.outlet"]

    def _terms(self, ratio: Ratio) -> tuple[float, float]:
        return ratio.sign * sum(map(self._gain, ratio.over)), sum(map(self._gain, ratio.under)) if ratio.under else 1

    def _locate(self, name: str) -> tuple[Any, str, Callable[[float], float]]:
        """The TESPy object, its attribute, and the conversion, which is its own inverse."""
        owner, _, quantity = name.rpartition(".")
        if owner in self.ports or quantity == "m_flow":
            port = self.ports[owner if owner in self.ports else f"{owner}.inlet"]
            return port, _OF_PORTS.get(quantity, quantity), float
        part, side = self._part_and_side(owner)
        if isinstance(part, components.SectionedHeatExchanger) and quantity in ("Q", "dp"):
            return (part, "Q", lambda Q: -Q) if quantity == "Q" else (part, f"dp{side}", float)
        if isinstance(part, components.Turbine) and quantity == "pressure_ratio":
            return part, "pr", lambda ratio: 1 / ratio
        return part, _OF_PARTS.get(quantity, quantity), float

    def _part_and_side(self, name: str) -> tuple[Any, int]:
        part, _, side = name.partition(".")
        return self.parts[part], 2 if side == "cold" else 1

    def _equation(self, name: str, residual: Callable[[], float], ports: list[Connection], reads: list[Any]) -> None:
        self.network.add_ude(UserDefinedEquation(name, lambda ude: residual(), lambda ude: reads, conns=ports))


def _dome(port: Connection) -> tuple[float, float]:
    return h_mix_pQ(port.p.val_SI, 0, port.fluid_data), h_mix_pQ(port.p.val_SI, 1, port.fluid_data)


def _vapour_compression(plant: Plant) -> None:
    plant.loop("evaporator", "compressor", "condenser", "valve", heaters=("evaporator", "condenser"))
    plant.ratios["COP"] = Ratio(("evaporator",), ("compressor",))


def _orc(plant: Plant) -> None:
    plant.loop("pump", "recuperator.cold", "evaporator.cold", "expander", "recuperator.hot", "condenser.hot")
    plant.water("heat_source", "evaporator.hot")
    plant.water("coolant", "condenser.cold")
    plant.ratios["P_net"] = Ratio(("pump", "expander"), sign=-1)
    plant.ratios["efficiency"] = Ratio(("pump", "expander"), ("evaporator.cold",), sign=-1)


def _two_stage(plant: Plant) -> None:
    plant.add("tank", "DropletSeparator")
    plant.add("merge", "Merge")
    plant.loop(
        *("high_compressor", "condenser", "high_valve", "tank", "low_valve", "evaporator", "low_compressor", "merge"),
        heaters=("evaporator", "condenser"),
    )
    plant.ports["tank"] = plant.ports["tank.inlet"]
    plant.ports["tank.vapour"] = Connection(plant.parts["tank"], "out2", plant.parts["merge"], "in2")
    plant.network.add_conns(plant.ports["tank.vapour"])
    plant.ratios["P"] = Ratio(("low_compressor", "high_compressor"))
    plant.ratios["COP"] = Ratio(("evaporator",), ("low_compressor", "high_compressor"))


def _co2_heat_pump(plant: Plant) -> None:
    plant.loop(
        *("evaporator", "internal_exchanger.cold", "compressor", "gas_cooler.hot", "internal_exchanger.hot", "valve"),
        heaters=("evaporator",),
    )
    plant.water("water", "gas_cooler.cold")
    plant.ratios["COP"] = Ratio(("gas_cooler.cold",), ("compressor",))


LAYOUTS = {
    "VapourCompression": _vapour_compression,
    "ORC": _orc,
    "TwoStageCycle": _two_stage,
    "CO2HeatPump": _co2_heat_pump,
}
