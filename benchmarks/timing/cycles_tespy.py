"""The fridge and the ORC in TESPy, in SI units. As a script, it prints the ORC's answer."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from tespy.components import (
    Compressor,
    CycleCloser,
    MovingBoundaryHeatExchanger,
    Pump,
    SectionedHeatExchanger,
    SimpleHeatExchanger,
    Sink,
    Source,
    Turbine,
    Valve,
)
from tespy.connections import Connection
from tespy.networks import Network

QUICKEST_WHEN_WARM = {"block_solve": False, "min_iter": 1}


class Cycle(NamedTuple):
    network: Network
    varied: Connection
    answers: Callable[[], list[float]]

    def solve(self, T_dew: float) -> list[float]:
        """The network keeps its last state, and starts from it."""
        self.varied.set_attr(T_dew=T_dew)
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


def _power(inlet: Connection, outlet: Connection) -> float:
    return inlet.m.val_SI * (outlet.h.val_SI - inlet.h.val_SI)


CYCLES = {"fridge": fridge, "ORC": orc, "ORC by zones": partial(orc, MovingBoundaryHeatExchanger)}

if __name__ == "__main__":
    print(*orc().solve(373.15))
