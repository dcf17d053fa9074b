"""What the quantities of a design stand for: hardware, operating conditions, or targets that sized the hardware."""

from enum import IntEnum

from hxnet.assembly.specification import Specification
from hxnet.constants import NO_FLOW
from hxnet.model.declarations import OPERATING_UNITS, Alternative, Input, Parameter, Shadowable
from hxnet.model.network import Circuit, owner_of
from hxnet.results.result import Result
from hxnet.units import TEMPERATURE_DIFFERENCE

_FLOWS = ("kg/s", "m^3/s")
_TARGETS = ("pinch", "Q", "P", "p", "m_flow")  # parameters that say how a component runs, and not what it is
_PRESSURES = ("p", "T_dew", "T_bubble")
_RATINGS = ("pinch", "dp", "effectiveness", "NTU")
_END_DIFFERENCES = ("dT_cold_end", "dT_hot_end")
_NO_DROP = 1e-3  # Pa


class Rank(IntEnum):
    """The order in which specifications are released."""

    ASKED = 0
    LOCAL = 1
    OUTLET = 2
    DUTY = 3
    PRESSURE = 4
    OTHER = 5
    SUPERHEAT = 6
    INVENTORY = 7
    SUPPLY = 8
    REHEAT = 9


class Roles:
    """It goes by units, ports and conventional names, so that it serves any component."""

    def __init__(self, specification: Specification, design: Result) -> None:
        self._specification, self._design = specification, design
        self._network = network = specification.network
        self._circuits = {port: circuit for circuit in network.circuits for port in circuit.ports}
        self._boundaries = {owner_of(port): circuit for circuit in network.circuits for port in circuit.boundaries}
        self._beside = {  # the boundary's port that each port is joined to
            end.path: port
            for ends in network.junctions
            for port in (each.path for each in ends if owner_of(each.path) in self._boundaries)
            for end in ends
            if port in self._circuits and (len(ends) == 2 or end.path == port)
        }
        names = [*specification.values, *specification.bindings]
        self._set = {name.rpartition("[")[0] if name.endswith("]") else name for name in names}
        self._found = [
            name
            for name in design
            if isinstance(specification.target(name)[1], Parameter)
            and not isinstance(specification.target(name)[1], Input)
            and not getattr(specification.target(name)[1], "optional", False)
            and name not in self._set
        ]

    def hardware(self) -> list[str]:
        """The sizes that the design found, those of whole components first, and last the charge."""
        found = [
            name
            for name in self._found
            if self.unit(name) not in OPERATING_UNITS and owner_of(name) not in self._boundaries
        ]
        charges = [name for name in self._design if _member(name) == "charge" and name not in self._set]
        return [*sorted(found, key=lambda name: not self.is_outermost(name)), *charges]

    def flows(self) -> list[str]:
        """The flows that the design found for its sources, unless a given built-in volume flow settled them."""
        settled = {owner_of(name) for name in self._set if self.is_flow(name) and self._is_shadowable(name)}
        open_ends = self._boundaries.keys() - settled
        return [name for name in self._found if owner_of(name) in open_ends and self.unit(name) in _FLOWS]

    def losses(self) -> list[str]:
        """The pressure drops of the parts that do no work, and have no flow law to say what theirs is."""
        return [f"{path}.dp" for path in self._network.models if self._loses_pressure(path)]

    def found_losses(self) -> list[str]:
        """Those that were given neither as they are nor as a ratio."""
        found = [name for name in self.losses() if name in self._found]
        return [name for name in found if self.ratio_for(name) not in self._set]

    def ratio_for(self, loss: str) -> str | None:
        """The name of the built-in pressure ratio that can be given in place of this drop."""
        owner = owner_of(loss)
        return f"{owner}.pressure_ratio" if self._network.models[owner]._is_shadowable("pressure_ratio") else None

    def pressure(self, name: str) -> float | None:
        """The design's pressure at a place where this name gives it, as it is or as a saturation temperature."""
        place, circuit = f"{owner_of(name)}.p", self._circuits.get(owner_of(name))
        gives_it = _member(name) == "p" or (_member(name) in _PRESSURES and circuit and circuit.fluid.has_dome)
        return self._design[place] if gives_it and place in self._design else None

    def is_flow(self, name: str) -> bool:
        return self.unit(name) in _FLOWS

    def is_at_sink(self, name: str) -> bool:
        owner = owner_of(name)
        port = next((port for port in self._beside.values() if owner_of(port) == owner), self._beside.get(owner))
        return port is not None and self._design[f"{port}.m_flow"] > 0

    def conditions(self) -> list[str]:
        """The single numbers that were given and that describe operation, as opposed to hardware."""
        return [
            name
            for name, value in self._specification.values.items()
            if isinstance(value, float)
            and name not in self._specification.defaults
            and (self.unit(name) in OPERATING_UNITS or not self._is_parameter(name) or _member(name) in _RATINGS)
        ]

    def is_outermost(self, name: str) -> bool:
        """Whether it belongs to a component or a system. Parameters of inner parts often follow from equations."""
        return self._network.component_of(name) in (None, owner_of(name))

    def unit(self, name: str) -> str | None:
        return self._specification.target(name)[1].unit

    def order(self, name: str, held: list[str]) -> tuple[Rank, float] | None:
        """Where a condition stands in the queue to be released, or None if it stays."""
        rank = self._rank(name, held)
        pressure = f"{owner_of(name)}.p"
        if rank is Rank.PRESSURE and pressure in self._design:
            return rank, -float(f"{self._design[pressure]:.6g}")
        if rank is Rank.LOCAL and _member(name) in _END_DIFFERENCES and self._is_shadowable(name):
            # The narrower end says more of the size.
            return rank, self._specification.values[name] + 1e-9 * _END_DIFFERENCES.index(_member(name))
        return None if rank is None else (rank, 0.0)

    def _rank(self, name: str, held: list[str]) -> Rank | None:
        owner, member, unit = owner_of(name), _member(name), self.unit(name)
        if owner in self._boundaries or (owner in self._beside and not self._is_outlet(name)):
            return Rank.SUPPLY if unit in _FLOWS else None
        if member == "charge":
            return None
        if member in ("subcooling", "level") or (member == "x" and self._specification.values[name] == 0):
            return Rank.LOCAL if any(_member(each) == "charge" for each in held) else Rank.INVENTORY
        if owner and any(owner_of(each) == owner for each in held) and self._is_rating(name):
            return Rank.LOCAL
        if isinstance(self._specification.target(name)[1], Parameter | Alternative) and member not in _TARGETS:
            return None
        if member == "dp":  # as a variable it is a result, which can only have been given to size something
            return Rank.LOCAL
        if member == "superheat" or (member == "x" and self._specification.values[name] == 1):
            return Rank.SUPERHEAT
        circuit = self._circuits.get(owner)
        if unit in ("W", *_FLOWS):
            return Rank.DUTY
        if member == "p" or (member in _PRESSURES and circuit and circuit.fluid.has_dome):
            return Rank.PRESSURE
        return self._of_open_stream(circuit, held) if circuit and not circuit.closed else Rank.OTHER

    def _is_rating(self, name: str) -> bool:
        """Whether it says how well a component of some size does."""
        owner, unit = owner_of(name), self.unit(name)
        is_exchanger = sum(port.startswith(f"{owner}.") for port in self._circuits) >= 4
        is_approach = is_exchanger and unit == TEMPERATURE_DIFFERENCE
        is_ratio = unit == "" and owner in self._network.components and not self._is_parameter(name)
        return _member(name) in _RATINGS or is_approach or is_ratio

    def _loses_pressure(self, path: str) -> bool:
        quantities = self._network.models[path]._quantities()
        has_ports = f"{path}.inlet" in self._circuits and f"{path}.outlet" in self._circuits
        if not has_ports or not isinstance(quantities.get("dp"), Parameter) or "P" in quantities:
            return False
        # A size, such as Kv, is the sign of a flow law; a default for dp is the sign of none.
        sizes = [
            name
            for name, quantity in quantities.items()
            if isinstance(quantity, Parameter)
            and quantity.unit not in (*OPERATING_UNITS, "W/K")
            and name not in _RATINGS
        ]
        dp, m_flow = self._design[f"{path}.dp"], self._design[f"{path}.inlet.m_flow"]
        is_loss = abs(dp) > _NO_DROP and abs(m_flow) > NO_FLOW and dp * m_flow > 0
        return is_loss and (quantities["dp"].default is not None or not sizes)

    def _of_open_stream(self, circuit: Circuit, held: list[str]) -> Rank:
        """Its outlet state found the flow, if that was unknown; with a given flow it stands for the duty."""
        flows = [name for name in self.flows() if self._boundaries[owner_of(name)] is circuit]
        if any(name in held for name in flows):
            return Rank.OUTLET
        return Rank.OTHER if flows else Rank.DUTY

    def _is_outlet(self, name: str) -> bool:
        """Whether it is the state of a stream that leaves the system."""
        leaves = self._design[f"{self._beside[owner_of(name)]}.m_flow"] > 0
        return leaves and _member(name) not in (*_PRESSURES, "m_flow")

    def _is_shadowable(self, name: str) -> bool:
        return isinstance(self._specification.target(name)[1], Shadowable)

    def _is_parameter(self, name: str) -> bool:
        return isinstance(self._specification.target(name)[1], Parameter)


def _member(name: str) -> str:
    return name.rpartition(".")[2]
