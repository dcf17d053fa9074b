"""What is too large, or misspelt, is refused before the costly work."""

import pytest

import hxnet as hx
from hxnet.assembly.problem import Problem
from hxnet.components import Preheater, Sink, Source
from hxnet.steady.solver import SteadySolver
from hxnet.studies import linearization


def tube(cells):
    s = hx.System()
    s.a, s.b = Source("Water", m_flow=0.02, T=293), Sink(p=2e5)
    s.t = Preheater(length=2, diameter=0.008, cells=cells, Q=500)
    s.chain(s.a, s.t, s.b)
    return s


def test_limits_are_checked_before_the_build(monkeypatch):
    monkeypatch.setattr(Problem, "__init__", None)
    monkeypatch.setattr(linearization, "_MOST_STATES", 19)
    with pytest.raises(hx.SpecificationError, match="20 states, beyond the limit of 19"):
        hx.linearize(tube(5), "t.Q", "t.outlet.T")
    with pytest.raises(hx.SpecificationError, match="Raise dt"):
        hx.simulate(tube(5), 1e8, 1)


@pytest.mark.parametrize(
    "study",
    [
        lambda s: hx.linearize(s, "t.Q", "t.outlet.TT"),
        lambda s: hx.sensitivities(s, "t.outlet.TT"),
        lambda s: hx.uncertainty(s, "t.outlet.TT", {"t.Q": "1 %"}),
        lambda s: hx.optimize(s, minimize="t.outlet.TT", vary={"t.Q": (1, 2)}),
    ],
)
def test_names_are_checked_before_the_solve(monkeypatch, study):
    monkeypatch.setattr(SteadySolver, "search", None)
    with pytest.raises(hx.SpecificationError, match=r"Did you mean .*T'"):
        study(tube(1))
