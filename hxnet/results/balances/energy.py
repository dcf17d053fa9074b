"""The first law for each component, from its ports and the names `P`, `Q`, `Q_loss`, `condensate`, `frost.growth`."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import networkx as nx
import numpy as np

from hxnet.deferred import pd
from hxnet.errors import SpecificationError
from hxnet.fluids.humid_air import CP_WATER, FREEZING, H_FROST, h_water
from hxnet.results.lookup import Lookup
from hxnet.results.unit_choice import UnitChoice, Units

_CLOSES_WITHIN = 1e-5  # of the largest term
_ROUND_OFF = 1e-8  # of the enthalpy flows, which count from an arbitrary zero
_TERMS = ["flow", "conduction", "P", "Q"]
_SHOWN_FROM = 1e-7  # of the largest term
_NO_POWER = 1e-3  # W


class Heat(NamedTuple):
    """Heat from outside the system, by the name of the quantity that states it."""

    name: str
    Q: float

    @property
    def is_loss(self) -> bool:
        return self.name.endswith(".Q_loss")


class Water(NamedTuple):
    """What air loses to a drain or to frost, on the scales of humid air."""

    m_flow: float
    h: float
    s: float


@dataclass(frozen=True)
class Account:
    """The energy that enters a model, in W."""

    flow: float
    conduction: float
    P: float
    heats: tuple[Heat, ...]
    Q_internal: float
    tolerance: float

    @property
    def Q(self) -> float:
        return sum(heat.Q for heat in self.heats)

    @property
    def imbalance(self) -> float:
        return self.flow + self.conduction + self.P + self.Q

    @property
    def closes(self) -> bool:
        return abs(self.imbalance) <= self.tolerance


class Ledger:
    """The system without its boundaries, which are the components where streams begin or end."""

    def __init__(self, result: Lookup) -> None:
        self.result, layout = result, result._layout
        mentions = Counter(port for junction in layout.junctions for port in junction)
        self._ends = [port for port, count in mentions.items() if count == 1]
        self.fluid_ports: dict[str, list[str]] = {name: [] for name in layout.components}
        self.heat_ports: dict[str, list[str]] = {name: [] for name in layout.components}
        joined, touching = nx.Graph(), nx.Graph()
        for tail, head, tail_port, head_port, kind in layout.links:
            if kind != "signal":
                (joined if kind == "fluid" else touching).add_edge(tail_port, head_port)
                ports = self.fluid_ports if kind == "fluid" else self.heat_ports
                for component, port in ((tail, tail_port), (head, head_port)):
                    ports[component] += [port] * (port not in ports[component])
        self.junctions = [sorted(group) for group in nx.connected_components(joined) if len(group) > 2]
        self.heat_junctions = [sorted(group) for group in nx.connected_components(touching)]
        self.boundaries = [name for name in layout.components if self._is_boundary(name)]
        inside = [name for name in layout.components if self.fluid_ports[name] or self.heat_ports[name]]
        self._check(inside)
        self.accounts = {name: self._account(name) for name in inside if name not in self.boundaries}

    def condensates(self, model: str) -> list[Water]:
        """The water that drains from a model, or stays in it as frost."""
        result = self.result
        if f"{model}.condensate" not in result or f"{model}.T_condensate" not in result:
            return [each for part in self._parts(model) for each in self.condensates(part)]
        T = result[f"{model}.T_condensate"]
        drained = Water(result[f"{model}.condensate"], h_water(T), CP_WATER * math.log(T / FREEZING))
        if (growth := f"{model}.frost.growth") not in result:
            return [drained]
        return [drained, Water(result[growth], H_FROST, H_FROST / FREEZING)]

    def is_terminal(self, component: str) -> bool:
        """Whether one heat port is all that it has, so that it is where heat begins or ends."""
        return not self.fluid_ports.get(component) and len(self.heat_ports.get(component, ())) == 1

    def _check(self, components: list[str]) -> None:
        layout = self.result._layout
        stores = [name for name in layout.entries if name.endswith("(stored)")]
        if storing := [name for name in components if any(each.startswith(f"{name}.") for each in stores)]:
            raise SpecificationError(
                f"This is an instant of a simulation, at which what is stored in {', '.join(storing)} may be changing. "
                "Energy and exergy balances need a steady state: use hx.solve(system, start=run)."
            )
        for port in self._ends:
            is_owned = any(port.startswith(f"{name}.") for name in layout.components)
            if not is_owned and (port in layout.ports or np.any(self.result[f"{port}.Q"])):
                raise SpecificationError(
                    f"{port} belongs to a System that writes its own equations for it, and balances are drawn up for "
                    "components. Derive that part from hx.Model."
                )

    def _is_boundary(self, component: str) -> bool:
        ports = self.result._layout.ports
        own = [port for port in self._ends if port in ports and port.startswith(f"{component}.")]
        passages = Counter((port.rpartition(".")[0], ports[port].passage) for port in own)
        return 1 in passages.values()

    def _parts(self, model: str) -> list[str]:
        layout, prefix = self.result._layout, f"{model}."
        inner = (name.removeprefix(prefix).partition(".") for name in layout.entries if name.startswith(prefix))
        parts = dict.fromkeys(prefix + first for first, dot, _ in inner if dot)
        ports = {port for junction in layout.junctions for port in junction}
        return [part for part in parts if part not in ports]

    def _power(self, name: str) -> float | None:
        entry = self.result._layout.entries.get(name)
        return float(np.sum(self.result[name])) if name in self.result and entry and entry.unit == "W" else None

    def _account(self, model: str) -> Account:
        """A `Q` may be internal, as that of an exchanger is. It comes from outside if the first law needs it."""
        bare = self._at_ports(model)
        P, Q, Q_loss = (self._power(f"{model}.{name}") for name in ("P", "Q", "Q_loss"))
        readings = []
        for counts_Q, counts_loss in product((False, True), (True, False)):
            account = replace(bare, P=P or 0.0, Q_internal=0.0 if counts_Q else Q or 0.0)
            heats = [Heat(f"{model}.Q_loss", -Q_loss)] if Q_loss and counts_loss else []
            if Q and counts_Q:
                heats.append(Heat(f"{model}.Q", Q))
            readings.append(replace(account, heats=tuple(heats)))
        best = min(readings, key=lambda account: abs(account.imbalance))
        if not best.closes and self.is_terminal(model):
            return replace(bare, P=best.P, heats=(Heat(f"{model}.Q", -bare.conduction - best.P),))
        if not best.closes and (parts := [self._account(part) for part in self._parts(model)]):
            power = sum(part.P for part in parts) if P is None else P
            by_parts = replace(bare, P=power, heats=tuple(heat for part in parts for heat in part.heats))
            return by_parts if by_parts.closes else best
        return best

    def _at_ports(self, model: str) -> Account:
        result, streams, conducted, carried = self.result, defaultdict[str, float](float), [], 0.0
        for port in self._ends:  # what passes between the model's own parts cancels
            if port.startswith(f"{model}.") and port in result._layout.ports:
                enthalpy_flow = result[f"{port}.m_flow"] * result[f"{port}.h"]
                streams[f"{port.rpartition('.')[0]} {result._layout.ports[port].passage}"] += enthalpy_flow
                carried += abs(enthalpy_flow)
            elif port.startswith(f"{model}."):
                conducted.append(float(np.sum(result[f"{port}.Q"])))
        drained = sum(water.m_flow * water.h for water in self.condensates(model))
        largest = max(map(abs, [0.0, *streams.values(), *conducted]))
        tolerance = _CLOSES_WITHIN * largest + _ROUND_OFF * carried + _NO_POWER
        between_components = sum(float(np.sum(result[f"{port}.Q"])) for port in self.heat_ports.get(model, ()))
        conduction = between_components if model in self.heat_ports else sum(conducted)
        return Account(sum(streams.values()) - drained, conduction, 0.0, (), 0.0, tolerance)


def energy_frame(result: Lookup, wanted: Units) -> "pd.DataFrame":
    choice, accounts = UnitChoice(wanted), Ledger(result).accounts
    columns = [*_TERMS, "imbalance", "Q_internal"]
    rows = [[getattr(account, column) for column in columns] for account in accounts.values()]
    frame = pd.DataFrame(rows, index=list(accounts), columns=columns, dtype=float)
    total = frame[[*_TERMS, "imbalance"]].sum()  # internal heat has each component's own sign, and no meaningful sum
    frame = pd.concat([frame, total.to_frame("total").T]).rename_axis("component")
    # Round-off would make pandas print whole columns with exponents. It stays in the imbalance.
    shown = frame[[*_TERMS, "Q_internal"]]
    frame[shown.columns] = shown.mask(shown.abs() <= _SHOWN_FROM * shown.abs().max(axis=None), 0.0)
    frame[columns], unit = choice.express(frame.to_numpy(), "W")
    frame.attrs["units"] = dict.fromkeys(columns, unit)
    return frame
