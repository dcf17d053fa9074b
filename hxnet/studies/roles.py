"""What the quantities of a design stand for: hardware, operating conditions, or targets that sized the hardware."""

from enum import IntEnum

from hxnet.assembly.specification import Specification
from hxnet.model.declarations import Input, Parameter
from hxnet.model.network import Circuit, owner_of
from hxnet.results.result import Result
from hxnet.units import TEMPERATURE_DIFFERENCE

_FLOWS = ("kg/s", "m^3/s")
_OPERATING = ("W", "W/m^2", "Pa", "K", TEMPERATURE_DIFFERENCE, "J/kg", "kg/(m^2 s)", *_FLOWS)
_TARGETS = ("pinch", "Q", "P", "p", "m_flow")  # parameters that say how a component runs, and not what it is
_PRESSURES = ("p", "T_dew", "T_bubble")
_RATINGS = ("pinch", "dp", "effectiveness", "NTU")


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
            name for name in self._found if self.unit(name) not in _OPERATING and owner_of(name) not in self._boundaries
        ]
        charges = [name for name in self._design if _member(name) == "charge" and name not in self._set]
        return [*sorted(found, key=lambda name: not self.is_outermost(name)), *charges]

    def flows(self) -> list[str]:
        """The flows that the design found for its sources."""
        return [name for name in self._found if owner_of(name) in self._boundaries and self.unit(name) in _FLOWS]

    def conditions(self) -> list[str]:
        """The single numbers that were given and that describe operation, as opposed to hardware."""
        return [
            name
            for name, value in self._specification.values.items()
            if isinstance(value, float)
            and name not in self._specification.defaults
            and (self.unit(name) in _OPERATING or not self._is_parameter(name) or _member(name) in _RATINGS)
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
        if self._is_parameter(name) and member not in _TARGETS:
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

    def _is_parameter(self, name: str) -> bool:
        return isinstance(self._specification.target(name)[1], Parameter)


def _member(name: str) -> str:
    return name.rpartition(".")[2]
