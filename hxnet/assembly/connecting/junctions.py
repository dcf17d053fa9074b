"""The equations that hold where ports meet."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import accumulate, compress, product
from typing import Any

import casadi as ca
import numpy as np

from hxnet.assembly.connecting.spreading import Spreading
from hxnet.errors import SpecificationError
from hxnet.model.network import End, Network
from hxnet.model.smooth import TRACE_OF_FLOW, smooth_step
from hxnet.model.statements import Eq, Require
from hxnet.model.tracing import SMALL_FLOW

_SAME_STREAM = 1e-6  # relative; mixing streams that are this alike changes nothing


def junction_equations(network: Network, ports: Mapping[str, Any], directed: bool) -> Iterator[tuple[str, Eq]]:
    """Each junction's equations, with the path of a port there. `ports` hold symbols."""
    spreading = Spreading(network, ports)
    for ends in network.junctions:
        for equation in spreading.equations(ends) if spreading.covers(ends) else _balance(ends, ports):
            yield ends[0].path, equation
        for stream in ports[ends[0].path].streams:
            offered = [_offered(end, ports, stream) for end in ends]
            inflows = [_inflow(end, ports) for end in ends]
            received = [_received(end, ports, stream) for end in ends]
            if len(ends) == 2:
                mixes = offered[::-1]
            elif directed:
                delivering = [
                    index for index, end in enumerate(ends) if network.delivers(end) != ports[end.path]._turned
                ]
                mix = _directed_mix([offered[i] for i in delivering], [inflows[i] for i in delivering])
                mixes = [mix] + [received[0]] * (len(ends) - 1)
            else:
                by_design = [ports[end.path]._storeless and network.delivers(end) for end in ends]
                mixes = _mixes_of_the_others(offered, inflows, by_design, [ports[end.path]._open_share for end in ends])
            for end, value, mix in zip(ends, received, mixes, strict=True):
                yield end.path, Eq(value, mix, f"mixing of {stream}")
    connected = {end.path for ends in network.junctions for end in ends if not end.inside}
    for path in network.ports:
        if path not in connected:
            yield path, Eq(getattr(ports[path], ports[path].flow), 0, "no flow at an unconnected port")


def equal_symbols(network: Network, ports: Mapping[str, Any]) -> dict[int, ca.SX]:
    """Where just two ports for fluid meet: by the hash of a symbol at one, the equal symbol at the other."""
    equal = {}
    for ends in network.junctions:
        if len(ends) == 2 and ends[0].path in network.fluid_ports:
            equal[ports[ends[1].path].p.element_hash()] = ports[ends[0].path].p
            for (own, other), stream in product((ends, ends[::-1]), ports[ends[0].path].streams):
                equal[_received(own, ports, stream).element_hash()] = _offered(other, ports, stream)
    return equal


def unwritten_mixing(network: Network, ports: Mapping[str, Any]) -> Iterator[Require]:
    """A warning for each junction at which a port takes in a stream that was never connected to it."""
    for ways in filter(None, network.unwritten_flows()):
        matters = ca.vcat([_changes_the_stream(start, end, ports) for start, end in ways])
        junction = next(ends for ends in network.junctions if ways[0][0] in ends)
        shared = [end.path for end in junction if sum(end in connection for connection in network.connections) > 1]
        yield Require(ca.mmax(matters) == 0, partial(_mixing_message, ways, shared), warn=True, matters=matters)


def _changes_the_stream(start: End, end: End, ports: Mapping[str, Any]) -> ca.SX:
    flows = ca.fmin(_inflow(start, ports), -_inflow(end, ports)) > SMALL_FLOW
    pairs = [(_offered(start, ports, each), _received(end, ports, each)) for each in ports[start.path].streams]
    differences = [ca.fabs(own - mixed) > _SAME_STREAM * (1 + ca.fabs(mixed)) for own, mixed in pairs]
    return ca.logic_and(flows, ca.mmax(ca.vcat(differences)))


def _mixing_message(ways: list[tuple[End, End]], shared: list[str], matters: Any) -> str:
    start, end = ways[int(np.argmax(matters))]
    return (
        f"fluid from {start.path} is mixed into {end.path}, although no connection names both. Connections that "
        f"share a port, here {', '.join(shared)}, are one junction. Put a Link between the split and the merge; or, "
        "if all are to mix, name them in one connect()"
    )


def _inflow(end: End, ports: Mapping[str, Any]) -> ca.SX:
    return ports[end.path].m_flow * (1 if end.inside else -1)


def _offered(end: End, ports: Mapping[str, Any], stream: str) -> ca.SX:
    return getattr(ports[end.path], f"{stream}_{'in' if end.inside else 'out'}flow")


def _received(end: End, ports: Mapping[str, Any], stream: str) -> ca.SX:
    return getattr(ports[end.path], f"{stream}_{'out' if end.inside else 'in'}flow")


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


def _mixes_of_the_others(
    offered: list[ca.SX], inflows: list[ca.SX], by_design: list[bool], open_shares: list[Any]
) -> list[ca.SX]:
    """Modelica's inStream: the flow-weighted mean over the other ports, or by their open shares if none delivers.

    Where some are marked as delivering `by_design`, the rest take that last mean over these alone.
    """
    waiting = [share * value for share, value in zip(open_shares, offered, strict=True)]
    designed = [sum(compress(terms, by_design)) for terms in (waiting, open_shares)]
    weights = [ca.fmax(inflow, 0) for inflow in inflows]
    carried = [weight * value for weight, value in zip(weights, offered, strict=True)]
    mixes = []
    sums = map(_sums_of_the_others, (weights, carried, waiting, open_shares))
    for is_marked, weight, amount, *still in zip(by_design, *sums, strict=True):
        total, count = designed if any(by_design) and not is_marked else still
        floor = SMALL_FLOW * smooth_step(1 - 2 * weight / SMALL_FLOW)
        mixes.append((amount + floor * total / count) / (weight + floor))
    return mixes


def _sums_of_the_others(terms: list[ca.SX]) -> list[ca.SX]:
    before = list(accumulate(terms, initial=0))
    after = list(accumulate(reversed(terms), initial=0))[::-1]
    return [before[index] + after[index + 1] for index in range(len(terms))]
