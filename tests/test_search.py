"""Where the search for a steady state goes on, and where it stops."""

import pytest
from plants import line, simple_orc, water

import hxnet as hx
from hxnet.components import Pump, Sink, Valve
from hxnet.solvers import search, steady
from hxnet.solvers.start import Starter


class Crossing(hx.Model):
    """A circle and a line, which meet at x = 1 and x = 2."""

    least = hx.Parameter(default=0)
    x, y = hx.Variable(), hx.Variable()

    def equations(self):
        yield hx.Eq((self.x - 1.5) ** 2 + (self.y - 0.5) ** 2, 0.5)
        yield hx.Eq((self.x - self.y) ** 3 + self.x - self.y, 2)
        yield hx.Require(self.x > self.least, "x is small", warn=True)


def test_a_root_without_warnings_is_preferred_but_not_at_any_cost(monkeypatch):
    s = hx.System()
    s.part = Crossing()
    assert [hx.solve(s, fix={"part.least": least})["part.x"] for least in (0, 1.5)] == pytest.approx([1, 2])
    monkeypatch.setattr(search, "_WORK_TO_AVOID_A_WARNING", 10)
    starts, fill = [], Starter.fill
    monkeypatch.setattr(Starter, "fill", lambda *given: starts.append(1) or fill(*given))
    result = hx.solve(s, fix={"part.least": 9})
    assert (result["part.x"], result.warnings) == (pytest.approx(1), ("part: x is small.",))
    assert len(starts) < 20


def test_backflow_is_not_tried_where_a_component_forbids_it(monkeypatch):
    backwards = {"source": water(m_flow=None), "sink": Sink(p="5 bar", T="20 degC")}
    assert hx.solve(line(part=Valve(Kv=1), **backwards))["part.m_flow"] < 0
    s = hx.System()
    s.source, s.sink = water(m_flow=None), Sink(p="5 bar", T="20 degC")
    s.pump, s.valve = Pump(eta_s=0.7, dp="-1 bar"), Valve(Kv=1)
    s.chain(s.source, s.pump, s.valve, s.sink)
    monkeypatch.setattr(steady, "_attempt_both_ways", lambda *_: pytest.fail("both directions were tried"))
    with pytest.raises(hx.UnphysicalError, match="pump: it would run backwards"):
        hx.solve(s)


def test_a_loop_whose_pressures_follow_from_its_exchangers_is_not_said_to_lack_a_level(monkeypatch):
    monkeypatch.setattr(search, "_ATTEMPTS", 1)
    monkeypatch.setattr(steady, "_as_built", lambda *_: None)
    with pytest.raises(hx.ConvergenceError, match="No solution was found") as caught:
        hx.solve(simple_orc(), fix={"expander.P": -1e6}, free="expander.inlet.T_dew")
    assert "no pressure level" not in str(caught.value)
