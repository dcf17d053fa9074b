"""The second law, component by component.

Only differences of exergy along a stream occur, so the ambient's pressure and composition drop out.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from hxnet import units
from hxnet.constants import GRAVITY, NO_FLOW
from hxnet.deferred import pd
from hxnet.errors import SpecificationError, UnphysicalError, suggestion
from hxnet.fluids import HumidAir
from hxnet.results.balances.energy import Account, Heat, Ledger
from hxnet.results.lookup import Lookup
from hxnet.results.unit_choice import UnitChoice, Units

_ENTROPY_ERROR = 0.3  # J/(kg K); the property tables can be this far off at a port
_ROUND_OFF, _LEAST_SHARE = 1e-9, 1e-6
_ELECTRIC = "electric"


class _Reservoir(NamedTuple):
    T: float = math.nan
    basis: str = ""


class _Row(NamedTuple):
    supplied: float
    recovered: float
    destroyed: float
    T_reservoir: float = math.nan
    reservoir: str = ""


def exergy_frame(result: Lookup, ambient: Any, reservoirs: Mapping[str, Any] | None, wanted: Units) -> "pd.DataFrame":
    choice, T_ambient = UnitChoice(wanted), _temperature(ambient, "T_ambient")
    ledger = Ledger(result)
    rows = _Analysis(ledger, T_ambient, _read_reservoirs(reservoirs, ledger)).rows()
    frame = pd.DataFrame([row for _, row in rows], index=pd.Index([name for name, _ in rows], name="component"))
    total = frame["destroyed"].iloc[-1]
    frame.insert(3, "share", frame["destroyed"] / total if total else math.nan)
    # Round-off would make pandas print whole columns with exponents.
    amounts = frame[["supplied", "recovered", "destroyed"]]
    frame[amounts.columns] = amounts.mask(amounts < _ROUND_OFF * amounts.max(axis=None), 0.0)
    frame["share"] = frame["share"].mask(frame["share"] < _LEAST_SHARE, 0.0)
    frame.attrs["units"] = {"share": ""}
    for column, unit in {"supplied": "W", "recovered": "W", "destroyed": "W", "T_reservoir": "K"}.items():
        frame[column], frame.attrs["units"][column] = choice.express(frame[column].to_numpy(), unit)
    return frame


def _temperature(value: Any, name: str) -> float:
    T = units.read(value, "K", name)
    if np.ndim(T) or T <= 0:
        raise SpecificationError(f"{name} takes one temperature above 0 K, such as '20 degC', not {value!r}.")
    if T < units.CRYOGENIC and (isinstance(value, Real) or (isinstance(value, str) and value.strip()[-1].isdigit())):
        raise SpecificationError(f"{name} is {value}, and a plain number is in K. Write '{T:g} degC', or '{T:g} K'.")
    return T


def _read_reservoirs(reservoirs: Mapping[str, Any] | None, ledger: Ledger) -> dict[str, _Reservoir]:
    if not isinstance(reservoirs, Mapping | None):
        raise SpecificationError(f"reservoirs takes a dict of components and temperatures, not {reservoirs!r}.")
    found = {}
    for name, value in (reservoirs or {}).items():
        if name not in ledger.accounts:
            close = suggestion(str(name), ledger.accounts) or f" It has: {', '.join(ledger.accounts)}."
            raise SpecificationError(f"reservoirs: the balance has no component {name!r}.{close}")
        if isinstance(value, str) and value == _ELECTRIC:
            found[name] = _Reservoir(math.inf, _ELECTRIC)
        else:
            found[name] = _Reservoir(_temperature(value, f"The reservoir of {name}"), "given")
    return found


class _Analysis:
    def __init__(self, ledger: Ledger, T_ambient: float, reservoirs: dict[str, _Reservoir]) -> None:
        self._ledger, self._result, self._T_ambient, self._reservoirs = ledger, ledger.result, T_ambient, reservoirs
        self._outside: dict[Any, float] = defaultdict(float)  # what enters the whole system, by its way in

    def rows(self) -> list[tuple[str, _Row]]:
        ledger, ports = self._ledger, self._result._layout.ports
        rows = [(name, self._component(name, account)) for name, account in ledger.accounts.items()]
        for junction in ledger.junctions:
            if sum(self._result[f"{port}.m_flow"] < -NO_FLOW for port in junction) > 1:
                name = f"mixing at {max(junction, key=lambda port: self._result[f'{port}.m_flow'])}"
                rows.append((name, self._row(name, [-sum(map(self._carried, junction))], self._slack(junction))))
        for port in (port for name in ledger.boundaries for port in ledger.fluid_ports[name]):
            self._outside[ports[port].circuit] -= self._carried(port)
        for port in (port for name in ledger.boundaries for port in ledger.heat_ports[name]):
            self._outside[port] -= self._conducted(port)
        destroyed = sum(row.destroyed for _, row in rows)
        return [*rows, ("total", _Row(*_sides(list(self._outside.values())), destroyed))]

    def _component(self, name: str, account: Account) -> _Row:
        ledger = self._ledger
        terms = [*self._streams(name), *map(self._conducted, ledger.heat_ports[name]), account.P]
        self._outside[name, "P"] = account.P
        slack = self._slack(ledger.fluid_ports[name]) + account.tolerance
        heats = self._heats(name, account)
        # Beside other heat, a loss goes to the surroundings, and the reservoir is that of the rest.
        losses = [] if all(heat.is_loss for heat in heats) else [heat for heat in heats if heat.is_loss]
        for loss in losses:
            terms.append(loss.Q * (1 - self._T_ambient / self._surroundings(loss)))
            self._outside[loss.name] = terms[-1]
        rest = [heat for heat in heats if heat not in losses]
        Q, reservoir = sum(heat.Q for heat in rest), _Reservoir()
        if abs(Q) > account.tolerance:
            reservoir = self._reservoirs.get(name) or self._assumed(name, rest, sum(terms))
            terms.append(Q * (1 - self._T_ambient / reservoir.T))
            self._outside[name, "Q"] = terms[-1]
            if name in self._reservoirs and (sum(terms) < -slack or (reservoir.basis == _ELECTRIC and Q < 0)):
                raise UnphysicalError(self._impossible(name, Q, reservoir, sum(terms[:-1])))
        elif name in self._reservoirs and (account.Q_internal or not heats):
            raise SpecificationError(f"reservoirs: {name} exchanges no heat with anything outside the system.")
        T = reservoir.T if math.isfinite(reservoir.T) else math.nan
        return self._row(name, terms, slack)._replace(T_reservoir=T, reservoir=reservoir.basis)

    def _heats(self, name: str, account: Account) -> list[Heat]:
        if account.closes:
            return list(account.heats)
        if name in self._reservoirs:
            return [*account.heats, Heat(f"{name}.Q", -account.imbalance)]
        raise SpecificationError(
            f"{name} {'loses' if account.imbalance > 0 else 'gains'} {abs(account.imbalance):.5g} W that its ports, P, "
            "Q and Q_loss do not account for, so it is not known whether that is work or heat. Give the quantity one "
            f"of those names; or, if it is heat, say where it goes or comes from: reservoirs={{{name!r}: temperature}}."
        )

    def _assumed(self, name: str, heats: list[Heat], others: float) -> _Reservoir:
        """The surroundings if heat can flow that way, and otherwise the temperature at which nothing is destroyed."""
        Q, T = sum(heat.Q for heat in heats), self._surroundings(heats[0])
        limit = self._reversible(Q, others)
        is_possible = others + Q * (1 - self._T_ambient / T) >= 0
        if limit is None or (is_possible and not self._ledger.is_terminal(name)):
            return _Reservoir(T, "ambient")
        return _Reservoir(limit, "port" if self._ledger.is_terminal(name) else "reversible")

    def _reversible(self, Q: float, others: float) -> float | None:
        return self._T_ambient * Q / (Q + others) if Q * (Q + others) > 0 else None

    def _impossible(self, name: str, Q: float, reservoir: _Reservoir, others: float) -> str:
        if reservoir.basis == _ELECTRIC and Q < 0:
            return f"{name} gives off {-Q:.5g} W of heat, so it cannot be an electric heater."
        way, bound = ("take up heat from", "least") if Q > 0 else ("give off heat to", "most")
        limit = self._reversible(Q, others)
        advice = "" if limit is None else f" The second law needs at {bound} {units.show(limit, 'K')}."
        return f"{name} cannot {way} a reservoir at {units.show(reservoir.T, 'K')}.{advice}"

    def _surroundings(self, heat: Heat) -> float:
        own = f"{heat.name.rpartition('.')[0]}.T_ambient"
        return float(np.mean(self._result[own])) if own in self._result else self._T_ambient

    def _streams(self, name: str) -> list[float]:
        """The exergy that each stream gives up in a component."""
        result, info = self._result, self._result._layout.ports
        passages = defaultdict(list)
        for port in self._ledger.fluid_ports[name]:
            passages[port.rpartition(".")[0], info[port].passage].append(port)
        streams: dict[Any, float] = defaultdict(float)
        drained = sum(m_flow * (h - self._T_ambient * s) for m_flow, h, s in self._ledger.condensates(name))
        air = {key: ports for key, ports in passages.items() if isinstance(info[ports[0]].fluid, HumidAir)}
        dried = {key: abs(sum(map(self._water, ports))) + _ROUND_OFF * NO_FLOW for key, ports in air.items()}
        for passage, ports in passages.items():
            circuit, flows = info[ports[0]].circuit, [result[f"{port}.m_flow"] for port in ports]
            is_whole = math.isclose(sum(flows), 0, abs_tol=1e-6 * max(map(abs, flows)))
            stream = passage if is_whole else circuit  # it may enter by one part and leave by another
            fall = self._fall(passage[0], ports)
            streams[stream] += sum(map(self._carried, ports)) + fall
            self._outside["gravity"] += fall
            if passage in dried:  # the condensate is counted with the air that lost it
                own = drained * dried[passage] / sum(dried.values())
                streams[stream] -= own
                self._outside[circuit] -= own
        return list(streams.values())

    def _fall(self, owner: str, ports: list[str]) -> float:
        """Height changes the pressure but not the enthalpy in the models, which would look like a change of entropy."""
        result = self._result
        if f"{owner}.rise" not in result or f"{owner}.inlet" not in ports:
            return 0.0
        T = sum(result[f"{port}.T"] for port in ports) / len(ports)
        return -result[f"{owner}.inlet.m_flow"] * GRAVITY * result[f"{owner}.rise"] * self._T_ambient / T

    def _carried(self, port: str) -> float:
        m_flow, h, s = (self._result[f"{port}.{name}"] for name in ("m_flow", "h", "s"))
        return m_flow * (h - self._T_ambient * s)

    def _water(self, port: str) -> float:
        return self._result[f"{port}.m_flow"] * self._result[f"{port}.W"]

    def _conducted(self, port: str) -> float:
        """A scalar port that is spread over cells has their mean temperature, so it takes its value from them."""
        result, own = self._result, self._at_own_temperature(port)
        junction = next((each for each in self._ledger.heat_junctions if port in each), [port])
        scalars = [each for each in junction if not np.ndim(result[f"{each}.T"])]
        if port not in scalars or scalars == junction:
            return own
        flows = {each: abs(result[f"{each}.Q"]) + _ROUND_OFF for each in scalars}
        return own - sum(map(self._at_own_temperature, junction)) * flows[port] / sum(flows.values())

    def _at_own_temperature(self, port: str) -> float:
        return float(np.sum(self._result[f"{port}.Q"] * (1 - self._T_ambient / self._result[f"{port}.T"])))

    def _slack(self, ports: list[str]) -> float:
        return self._T_ambient * _ENTROPY_ERROR * sum(abs(self._result[f"{port}.m_flow"]) for port in ports)

    @staticmethod
    def _row(name: str, terms: list[float], slack: float) -> _Row:
        if not sum(terms) >= -slack:
            raise UnphysicalError(
                f"{name} breaks the second law: it would create {-sum(terms):.4g} W of exergy. Look for a pressure "
                "that rises without work, an efficiency above 1, or heat that flows from cold to hot. Two "
                'phases that flow downwards with slip do so too, by their weight; void="homogeneous" avoids that.'
            )
        supplied, recovered = _sides(terms)
        is_round_off = supplied - recovered < _ROUND_OFF * supplied
        return _Row(supplied, recovered, 0.0 if is_round_off else supplied - recovered)


def _sides(terms: list[float]) -> tuple[float, float]:
    return float(sum(term for term in terms if term > 0)), float(sum(-term for term in terms if term < 0))
