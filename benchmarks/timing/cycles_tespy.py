"""The fridge and the ORC in TESPy, in SI units. As a script, it prints the ORC's answer."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from tespy.components import (
    Compressor,
    CycleCloser,
    HeatExchanger,
    Merge,
    MovingBoundaryHeatExchanger,
    Pump,
    SectionedHeatExchanger,
    SimpleHeatExchanger,
    Sink,
    Source,
    Splitter,
    Turbine,
    Valve,
)
from tespy.connections import Connection
from tespy.networks import Network

from timing import steam_data as data

QUICKEST_WHEN_WARM = {"block_solve": False, "min_iter": 1}


class Cycle(NamedTuple):
    network: Network
    varied: Connection
    answers: Callable[[], list[float]]

    def solve(self, **given: float) -> list[float]:
        """The network keeps its last state, and starts from it."""
        self.varied.set_attr(**given)
        options = QUICKEST_WHEN_WARM if self.varied.good_starting_values else {}
        self.network.solve("design", print_results=False, skip_postprocess=True, **options)
        self.network.assert_convergence()
        return self.answers()


def fridge() -> Cycle:
    evaporator, condenser = SimpleHeatExchanger("evaporator", Q=5e3, dp=0), SimpleHeatExchanger("condenser", dp=0)
    compressor, valve, closer = Compressor("compressor", eta_s=0.75), Valve("valve"), CycleCloser("closer")
    suction = Connection(evaporator, "out1", compressor, "in1", fluid={"R290": 1}, td_dew=5)
    discharge = Connection(compressor, "out1", condenser, "in1")
    liquid = Connection(condenser, "out1", valve, "in1", T_bubble=318.15, td_bubble=3)
    closing = Connection(valve, "out1", closer, "in1"), Connection(closer, "out1", evaporator, "in1")
    network = Network(iterinfo=False)
    network.add_conns(suction, discharge, liquid, *closing)
    return Cycle(network, suction, lambda: [_power(suction, discharge), suction.m.val_SI, suction.p.val_SI])


def orc(exchanger: type = SectionedHeatExchanger) -> Cycle:
    pump, expander, closer = Pump("pump", eta_s=0.6), Turbine("expander", eta_s=0.75), CycleCloser("closer")
    evaporator = exchanger("evaporator", td_pinch=8, dp1=0, dp2=0)
    condenser = exchanger("condenser", td_pinch=5, dp1=0, dp2=0)
    liquid = Connection(closer, "out1", pump, "in1", fluid={"R245fa": 1}, td_bubble=2)
    feed = Connection(pump, "out1", evaporator, "in2")
    live = Connection(evaporator, "out2", expander, "in1", td_dew=5)
    exhaust = Connection(expander, "out1", condenser, "in1")
    coolant = Connection(Source("cold"), "out1", condenser, "in2", fluid={"Water": 1}, p=2e5, T=288.15)
    network = Network(iterinfo=False)
    network.add_conns(
        *(liquid, feed, live, exhaust, Connection(condenser, "out1", closer, "in1")),
        Connection(Source("hot"), "out1", evaporator, "in1", fluid={"Water": 1}, m=1, p=6e5, T=413.15),
        Connection(evaporator, "out1", Sink("hot out"), "in1"),
        *(coolant, Connection(condenser, "out2", Sink("cold out"), "in1", T=298.15)),
    )

    def answers() -> list[float]:
        return [_power(live, exhaust), _power(liquid, feed), liquid.m.val_SI, liquid.p.val_SI, coolant.m.val_SI]

    return Cycle(network, live, answers)


def steam() -> Cycle:
    """With plain exchangers, the quickest: they give neither a pinch nor a UA that follows the phases."""
    connections = []

    def link(source: tuple[Any, str], target: tuple[Any, str], **given: Any) -> Connection:
        connections.append(Connection(*source, *target, **given))
        return connections[-1]

    def merged(label: str, sources: list[tuple[Any, str]]) -> tuple[Any, str]:
        if len(sources) == 1:
            return sources[0]
        merge = Merge(label, num_in=len(sources))
        for number, source in enumerate(sources, 1):
            link(source, (merge, f"in{number}"))
        return merge, "out1"

    boiler, reheater = SimpleHeatExchanger("boiler", dp=0), SimpleHeatExchanger("reheater", dp=0)
    feed_pump, condensate_pump = (Pump(label, eta_s=data.ETA_PUMP) for label in ("feed pump", "condensate pump"))
    turbines = [Turbine(f"turbine {i}", eta_s=data.ETA_TURBINE) for i in range(len(data.P_EXHAUST))]
    closer, deaerator = CycleCloser("closer"), Merge("deaerator", num_in=3)
    live = link((boiler, "out1"), (closer, "in1"), fluid={"Water": 1}, m=data.M_FLOW, p=data.P_LIVE, T=data.T_LIVE)
    link((closer, "out1"), (turbines[0], "in1"))
    link((reheater, "out1"), (turbines[data.REHEAT_AFTER + 1], "in1"), T=data.T_LIVE)
    downstream, drains, heated = (boiler, "in1"), [], []
    for i, T_feed in enumerate(data.T_FEED):
        splitter, bleed = Splitter(f"splitter {i}"), Valve(f"bleed {i}", pr=data.BLEED_RATIO)
        link((turbines[i], "out1"), (splitter, "in1"), p=data.P_EXHAUST[i])
        onward = link((splitter, "out1"), (reheater if i == data.REHEAT_AFTER else turbines[i + 1], "in1"))
        link((splitter, "out2"), (bleed, "in1"))
        if i == data.DEAERATOR:
            pumped = link((feed_pump, "out1"), downstream)
            saturated = link((deaerator, "out1"), (feed_pump, "in1"), x=0)
            link((bleed, "out1"), (deaerator, "in1"))
            link(drains[0], (deaerator, "in2"))
            downstream, drains = (deaerator, "in3"), []
            continue
        heater, trap = HeatExchanger(f"heater {i}", dp1=0, dp2=0), Valve(f"trap {i}")
        link(merged(f"merge {i}", [(bleed, "out1"), *drains]), (heater, "in1"))
        link((heater, "out1"), (trap, "in1"), x=0)
        heated.append(link((heater, "out2"), downstream, T=T_feed))
        downstream, drains = (heater, "in2"), [(trap, "out1")]
    condenser, hotwell = HeatExchanger("condenser", dp1=0, dp2=0), Merge("hotwell")
    exhaust = link((turbines[-1], "out1"), (hotwell, "in1"), p=data.P_EXHAUST[-1])
    link(drains[0], (hotwell, "in2"))
    link((hotwell, "out1"), (condenser, "in1"))
    link((condenser, "out1"), (condensate_pump, "in1"), x=0)
    link((condensate_pump, "out1"), downstream)
    cooling = link((Source("cooling"), "out1"), (condenser, "in2"), fluid={"Water": 1}, p=data.P_COOLING)
    cooling.set_attr(T=data.T_COOLING[0])
    link((condenser, "out2"), (Sink("river"), "in1"), T=data.T_COOLING[1])
    network = Network(iterinfo=False)
    network.add_conns(*connections)

    def answers() -> list[float]:
        return [_power(heated[0], live), _power(onward, exhaust), _power(saturated, pumped), cooling.m.val_SI]

    return Cycle(network, live, answers)


def _power(inlet: Connection, outlet: Connection) -> float:
    return inlet.m.val_SI * (outlet.h.val_SI - inlet.h.val_SI)


CYCLES = {"fridge": fridge, "ORC": orc, "steam plant": steam, "ORC by zones": partial(orc, MovingBoundaryHeatExchanger)}

if __name__ == "__main__":
    print(*orc().solve(T_dew=373.15))
