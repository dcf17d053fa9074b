"""Ctrl-C and SIGTERM always arrive, and what was finished is kept."""

import signal
import sys
import threading
from pathlib import Path

import casadi as ca
import pandas as pd
import pytest

import hxnet as hx
from hxnet.cli import main
from hxnet.cli.commands.sweep.csv_file import SweepFile
from hxnet.components import Heater, Sink, Source
from hxnet.interrupts import Interruptible
from hxnet.transient.progress import Progress

TUBE = """import hxnet as hx
from hxnet.components import Preheater, Sink, Source
system = s = hx.System()
s.a, s.t, s.b = Source("Water", m_flow=0.02, T=293), Preheater(length=2, diameter=0.008, cells=3, Q=500), Sink(p=2e5)
s.chain(s.a, s.t, s.b)
"""


@pytest.fixture(autouse=True)
def ordinary_handler():
    """A test runner's workers may ignore Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        pytest.skip("only the main thread gets signals")
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.fixture
def tube_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("tube.py").write_text(TUBE)


class PressedInCasadi:
    def __SX__(self):
        signal.raise_signal(signal.SIGINT)
        return ca.SX(1)


class PressedInFinaliser:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)


def pressed_and_dropped():
    try:
        signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt:
        raise RuntimeError("something else") from None


PRESSES = [lambda: ca.sin(PressedInCasadi()), PressedInFinaliser, pressed_and_dropped]


@pytest.mark.parametrize("press", PRESSES)
def test_a_press_during_a_build_arrives_and_leaves_the_system_sound(press):
    presses = [press]

    class Pressing(Heater):
        def equations(self):
            while presses:
                presses.pop()()
            yield from ()

    s = hx.System()
    s.a, s.heater, s.b = Source("Water", m_flow=0.1, p=2e5, h=1e5), Pressing(Q=1e3), Sink()
    s.chain(s.a, s.heater, s.b)
    with pytest.raises(KeyboardInterrupt):
        hx.solve(s)
    assert hx.solve(s)["heater.outlet.h"] == pytest.approx(1.1e5)


@pytest.mark.parametrize("press", PRESSES)
def test_a_sweep_keeps_its_rows_wherever_the_press_comes(press):
    s = hx.System()
    s.a, s.heater, s.b = Source("Water", m_flow=0.1, p=2e5, h=1e5), Heater(Q=1e3), Sink()
    s.chain(s.a, s.heater, s.b)

    def summary(result):
        if result["heater.Q"] == 3:
            press()
        return {}

    with pytest.raises(KeyboardInterrupt) as caught:
        hx.sweep(s, {"heater.Q": range(1, 5000)}, summary=summary, warm=False)
    assert 2 <= len(caught.value.result) < 4999


def test_a_handler_that_does_not_raise_is_called_once():
    calls = []
    signal.signal(signal.SIGINT, lambda *_: calls.append(1))
    with Interruptible():
        PressedInFinaliser()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert calls == [1]


@pytest.mark.usefixtures("tube_file")
def test_sigterm_keeps_the_run_so_far(monkeypatch, capsys):
    monkeypatch.setattr(Progress, "show", lambda _, t: t == 3 and signal.raise_signal(signal.SIGTERM))
    assert main(["simulate", "tube.py", "--t-end", "60", "--dt", "1", "--save", "run.hxr"]) == 143
    assert "stopped by SIGTERM" in capsys.readouterr().err
    assert hx.load("run.hxr").t.tolist() == [0, 1, 2, 3]
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@pytest.mark.usefixtures("tube_file")
def test_sigterm_leaves_a_sweep_to_resume(monkeypatch, capsys):
    def add_and_stop(file, rows, add=SweepFile.add):
        add(file, rows)
        if len(file) == 2:
            signal.raise_signal(signal.SIGTERM)

    command = ["sweep", "tube.py", "--vary", "t.Q=100:500:5", "--csv", "rows.csv"]
    with monkeypatch.context() as patch:
        patch.setattr(SweepFile, "add", add_and_stop)
        assert main(command) == 143
    assert "has 2 of 5 rows" in capsys.readouterr().err
    assert main([*command, "--resume"]) == 0
    assert pd.read_csv("rows.csv")["t.Q [W]"].tolist() == [100, 200, 300, 400, 500]
