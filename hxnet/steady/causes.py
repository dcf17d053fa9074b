"""Physical reasons why a closed circuit has no steady state."""

from contextlib import suppress

import numpy as np

from hxnet.assembly.assembled import Assembled
from hxnet.assembly.specification import Specification
from hxnet.assembly.structure import listed
from hxnet.constants import AMBIENT_T, NO_FLOW
from hxnet.dynamics.solver import settling_solver
from hxnet.errors import HxnetError, UnphysicalError
from hxnet.model.network import Network, owner_of
from hxnet.results.result import Result
from hxnet.steady.settling import as_hardware

_OVERFULL = 1.1  # of the liquid that fills a circuit; no pressure makes room for this much
_CROWDED = 0.5


def with_charge_explained(built: Assembled, specification: Specification, error: HxnetError) -> HxnetError:
    """The error, with a word on a given charge that leaves little room for vapour, or no liquid."""
    if "charge" not in specification.values or (held := _capacities(built, specification)) is None:
        return error
    (vapour, liquid), charge = held, specification.values["charge"]
    holds = f"At 20 °C the circuit holds {vapour:.3g} kg as vapour and {liquid:.3g} kg as liquid"
    if is_overfull(built, specification):
        return UnphysicalError(f"charge = {charge:.4g} kg does not fit. {holds}.")
    if vapour < charge < _CROWDED * liquid:
        return error
    effect = "leaves no liquid" if charge <= vapour else "may fill its high-pressure side with liquid"
    return type(error)(f"{error}\n  {holds}, so charge = {charge:.4g} kg {effect}.")


def is_overfull(built: Assembled, specification: Specification) -> bool:
    held = _capacities(built, specification) if "charge" in specification.values else None
    return held is not None and bool(specification.values["charge"] > _OVERFULL * held[1])


def _capacities(built: Assembled, specification: Specification) -> tuple[float, float] | None:
    """What the circuit with a given charge holds of saturated vapour and of saturated liquid, at 20 °C."""
    with suppress(HxnetError):
        hardware = as_hardware(specification, {})
        solver = settling_solver(built, hardware)
        hardware = hardware.with_values(dict.fromkeys(solver.held, np.nan), solver.dropped)
        circuit = solver.main_circuit()
        if circuit.fluid.has_dome and circuit.fluid.T_critical > AMBIENT_T:
            return solver.initialiser.capacities(circuit, AMBIENT_T, solver.problem.point(hardware))
    return None


def check_circulation(network: Network, moving: Result) -> None:
    """Raise if a part shuts a loop without branches altogether, at an instant when fluid moves elsewhere in it."""
    for circuit in network.circuits:
        if circuit.closed and all(len(ends) == 2 for ends in network.junctions if ends[0].path in circuit.ports):
            flows = {port: abs(moving[f"{port}.m_flow"]) for port in circuit.ports}
            owners = dict.fromkeys(map(owner_of, flows))
            shut = [each for each in owners if not any(flows[port] for port in flows if owner_of(port) == each)]
            if shut and max(flows.values()) > NO_FLOW:
                raise UnphysicalError(
                    f"Nothing passes {listed(shut)}, so {circuit.fluid.label} does not circulate. Where it comes to "
                    "rest depends on the past, which leaves no single steady state. Use hx.simulate."
                )
