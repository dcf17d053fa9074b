"""What a turbine's size is traded for. It ties the flow to the inlet pressure, and hardly to the temperature."""

from collections.abc import Iterable

from hxnet.model.network import Network, owner_of
from hxnet.results.result import Result
from hxnet.studies.trade import Dependence

_THERMAL_STATES = ("T", "h", "s", "superheat", "x")
_SAME = _SATURATED = 1e-6  # relative in pressure, and in quality
_FOLLOWS = 0.03  # the least relative change of an inlet pressure, for a typical change in what sets it


class Turbines:
    """The components that deliver power from a stream, and that have a size among the hardware."""

    def __init__(self, network: Network, design: Result, hardware: Iterable[str]) -> None:
        self._network, self._design = network, design
        self._circuits = {port: circuit for circuit in network.circuits for port in circuit.ports}
        expanders = sorted(filter(self._expands, network.components), key=lambda path: -design[f"{path}.inlet.p"])
        sizes = [name for name in hardware if not name.rpartition(".")[2].startswith("eta")]
        self.sizes = {path: name for path in expanders for name in reversed(sizes) if owner_of(name) == path}
        self._stages = [
            path for path in self.sizes if any(self._feeds(path, each) or self._feeds(each, path) for each in expanders)
        ]

    def inlet_pressures(self) -> list[str]:
        """Those of the stages of trains."""
        return [f"{path}.inlet.p" for path in self._stages]

    def sliding(self, pressures: dict[str, float], dependence: Dependence) -> dict[str, str]:
        """For the size of each stage of a train, the given pressure that sets its inlet's, if there is one."""
        chosen: dict[str, str] = {}
        for path in self._stages:
            inlet = f"{path}.inlet.p"
            halfway = (self._design[inlet] + self._design[f"{path}.outlet.p"]) / 2
            upstream = [name for name, p in pressures.items() if p > halfway and name not in chosen.values()]
            strengths = {name: dependence.strength(inlet, name) for name in upstream}
            if strengths and max(strengths.values()) > _FOLLOWS:
                chosen[self.sizes[path]] = max(strengths, key=strengths.__getitem__)
        return chosen

    def inlet_states(self, names: Iterable[str]) -> dict[str, list[str]]:
        """Of these names, the temperatures at the turbines' inlets, each with the components that deliver there."""
        inlets = {f"{path}.inlet" for path in self.sizes}
        states: dict[str, list[str]] = {}
        for junction in self._network.junctions:
            ports = [end.path for end in junction]
            if not inlets.isdisjoint(ports):
                feeding = [
                    self._network.component_of(end.path) or "" for end in junction if self._network.delivers(end)
                ]
                states |= {f"{port}.{state}": feeding for port in ports for state in _THERMAL_STATES}
        return {name: states[name] for name in names if name in states}

    def is_drain_valve(self, name: str) -> bool:
        """Whether it is the Kv of a valve that lets down the condensate of an extraction, and so holds a level."""
        inlet, design = f"{owner_of(name)}.inlet", self._design
        if not name.endswith(".Kv") or f"{inlet}.x" not in design or not self.is_in_train(inlet):
            return False
        first_exhaust = max(design[f"{path}.outlet.p"] for path in self._stages)
        return design[f"{inlet}.x"] < _SATURATED and design[f"{inlet}.p"] <= first_exhaust * (1 + _SAME)

    def is_in_train(self, port: str) -> bool:
        return any(self._circuits[f"{path}.inlet"] is self._circuits[port] for path in self._stages)

    def _expands(self, path: str) -> bool:
        has_ports = f"{path}.inlet" in self._circuits and f"{path}.outlet" in self._circuits
        return has_ports and f"{path}.P" in self._design and self._design[f"{path}.P"] < 0

    def _feeds(self, first: str, second: str) -> bool:
        same_circuit = self._circuits[f"{first}.outlet"] is self._circuits[f"{second}.inlet"]
        return same_circuit and self._design[f"{second}.inlet.p"] <= self._design[f"{first}.outlet.p"] * (1 + _SAME)
