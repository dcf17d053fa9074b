"""Where the fluid is."""

from collections import Counter

from hxnet.deferred import pd
from hxnet.errors import SpecificationError
from hxnet.results.circuits import circuits_of
from hxnet.results.lookup import Lookup
from hxnet.results.unit_choice import UnitChoice, Units


def charge_frame(result: Lookup, wanted: Units) -> "pd.DataFrame":
    layout, circuits, choice = result._layout, circuits_of(result), UnitChoice(wanted)
    mentions = Counter(port for junction in layout.junctions for port in junction)
    stores: dict[str, int] = {}
    for port, info in sorted(layout.ports.items(), key=lambda item: item[1].circuit):
        owner = port.rpartition(".")[0]
        if mentions[port] == 1 and f"{owner}.mass" in result:  # a model that hands its ports on only repeats its parts
            stores.setdefault(owner, info.circuit)
    if not stores:
        raise SpecificationError(
            "No part of this system stores fluid, so it has no charge. Pipes, receivers and exchangers with a geometry "
            "do, and any component with a quantity named mass."
        )
    stores = {owner: index for owner, index in stores.items() if circuits[index].closed} or stores
    frame = pd.DataFrame(
        [(owner, index + 1, circuits[index].fluid.label, result[f"{owner}.mass"]) for owner, index in stores.items()],
        columns=["component", "circuit", "fluid", "mass"],
    ).set_index("component")
    frame["share"] = frame["mass"] / frame.groupby("circuit")["mass"].transform("sum")
    frame["mass"], unit = choice.express(frame["mass"].to_numpy(), "kg")
    frame.attrs["units"] = {"mass": unit, "share": ""}
    return frame
