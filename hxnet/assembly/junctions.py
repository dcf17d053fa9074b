"""The equations that hold where ports meet."""

from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

import casadi as ca

from hxnet.errors import SpecificationError
from hxnet.model.network import End, Network
from hxnet.model.smooth import TRACE_OF_FLOW, smooth_step
from hxnet.model.statements import Eq
from hxnet.model.tracing import SMALL_FLOW


def junction_equations(network: Network, ports: Mapping[str, Any], directed: bool) -> Iterator[tuple[str, Eq]]:
    """Each junction's equations, with the path of a port there. `ports` hold symbols."""
    for ends in network.junctions:
        for equation in _balance(ends, ports):
            yield ends[0].path, equation
        for stream in ports[ends[0].path].streams:
            offered = [getattr(ports[end.path], f"{stream}_{'in' if end.inside else 'out'}flow") for end in ends]
            inflows = [ports[end.path].m_flow * (1 if end.inside else -1) for end in ends]
            received = [getattr(ports[end.path], f"{stream}_{'out' if end.inside else 'in'}flow") for end in ends]
            if len(ends) == 2:
                mixes = offered[::-1]
            elif directed:
                delivering = [index for index, end in enumerate(ends) if network.delivers(end)]
                mix = _directed_mix([offered[i] for i in delivering], [inflows[i] for i in delivering])
                mixes = [mix] + [received[0]] * (len(ends) - 1)
            else:
                mixes = _mixes_of_the_others(offered, inflows)
            for end, value, mix in zip(ends, received, mixes, strict=True):
                yield end.path, Eq(value, mix, f"mixing of {stream}")
    connected = {end.path for ends in network.junctions for end in ends if not end.inside}
    for path in network.ports:
        if path not in connected:
            yield path, Eq(getattr(ports[path], ports[path].flow), 0, "no flow at an unconnected port")


def _balance(ends: list[End], ports: Mapping[str, Any]) -> Iterator[Eq]:
    first = ports[ends[0].path]
    potentials = [getattr(ports[end.path], first.potential) for end in ends]
    flows = [getattr(ports[end.path], first.flow) * (-1 if end.inside else 1) for end in ends]
    lengths = {potential.numel() for potential in potentials}
    if len(lengths - {1}) > 1:
        sizes = " and ".join(f"{end.path} ({flow.numel()})" for end, flow in zip(ends, flows, strict=True))
        raise SpecificationError(f"Connected ports differ in their number of elements: {sizes}.")
    shortest = min(potentials, key=lambda potential: potential.numel())
    for end, potential in zip(ends, potentials, strict=True):
        if potential is not shortest:
            yield Eq(potential, shortest, f"same {first.potential} at {end.path}")
    total = sum(map(ca.sum1, flows)) if len(lengths) > 1 else sum(flows)
    yield Eq(total, 0, f"balance of {first.flow}")


def _directed_mix(offered: list[ca.SX], inflows: list[ca.SX]) -> ca.SX:
    if len(offered) == 1:
        return offered[0]
    weights = ca.fabs(ca.vcat(inflows)) + TRACE_OF_FLOW
    return ca.dot(weights, ca.vcat(offered)) / ca.sum1(weights)


def _mixes_of_the_others(offered: list[ca.SX], inflows: list[ca.SX]) -> list[ca.SX]:
    """Modelica's inStream: the flow-weighted mean over the other ports, or their plain mean if none delivers."""
    weights = [ca.fmax(inflow, 0) for inflow in inflows]
    carried = [weight * value for weight, value in zip(weights, offered, strict=True)]
    mixes = []
    for weight, amount, plain in zip(*map(_sums_of_the_others, (weights, carried, offered)), strict=True):
        floor = SMALL_FLOW * smooth_step(1 - 2 * weight / SMALL_FLOW)
        mixes.append((amount + floor * plain / (len(offered) - 1)) / (weight + floor))
    return mixes


def _sums_of_the_others(terms: list[ca.SX]) -> list[ca.SX]:
    before = list(accumulate(terms, initial=0))
    after = list(accumulate(reversed(terms), initial=0))[::-1]
    return [before[index] + after[index + 1] for index in range(len(terms))]
