"""Saving and loading results."""

import io
import json
import os
import zipfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plants import fridge, line

import hxnet as hx
from hxnet.cli import main
from hxnet.components import AirSink, AirSource, Heater, Pipe, Preheater, Sink, Source, Valve

# Written once, by the first release that could save. They must never be made again.
VERSION_1 = Path(__file__).parent.parent / "data"


def heated_tube():
    return line(
        Source("Water", m_flow=0.02, T="20 degC"), Preheater(length=2, diameter=0.008, cells=2, Q=500), Sink(p=2e5)
    )


def same(first, second):
    layouts = [vars(each._layout) for each in (first, second)]
    return first._values.tobytes() == second._values.tobytes() and layouts[0] == layouts[1]


def rewritten(path, **members):
    """The saved refrigerator, with a member replaced or its description changed."""
    with zipfile.ZipFile(VERSION_1 / "fridge_v1.hxr") as old, zipfile.ZipFile(path, "w") as new:
        new.writestr("hxnet.json", json.dumps(json.loads(old.read("hxnet.json")) | members.get("header", {})))
        new.writestr("values.npy", members.get("values", old.read("values.npy")))
    return path


def test_a_version_1_result_opens_plots_reports_and_restarts():
    r = hx.load(VERSION_1 / "fridge_v1.hxr")
    assert r["compressor.P"] == pytest.approx(1391.1, abs=0.05)
    assert "R290, closed circuit" in repr(r)
    assert r.plot_ph().lines and r.plot_flowsheet().texts
    plt.close("all")
    assert r.exergy_balance(300).destroyed["total"] == pytest.approx(r["compressor.P"])
    assert hx.solve(fridge(), start=r)["valve.Kv"] == pytest.approx(r["valve.Kv"], rel=1e-4)


def test_a_version_1_trajectory_opens_and_restarts():
    run = hx.load(VERSION_1 / "tube_v1.hxr")
    assert run.t.tolist() == [0, 2, 4]
    assert run["part.T_wall"].shape == (3, 2)
    assert run["part.Q"].tolist() == [500, 1000, 1500]
    later = hx.simulate(heated_tube(), 1, 1, start=run, fix={"part.Q": 1500})
    assert later["part.T_wall"][0] == pytest.approx(run["part.T_wall"][-1], abs=0.01)


def test_the_format_can_be_read_as_documented_without_hxnet(tmp_path):
    r = hx.solve(fridge())
    r.save(tmp_path / "r")
    with zipfile.ZipFile(tmp_path / "r") as archive:
        header, values = json.loads(archive.read("hxnet.json")), np.load(archive.open("values.npy"))
    assert (header["format"], header["version"], header["times"]) == ("hxnet result", 1, None)
    names = [each["name"] for each in header["quantities"] for _ in range(each["length"] or 1)]
    assert values[names.index("condenser.Q")] == r["condenser.Q"]


@pytest.mark.parametrize(("fluid", "version"), [("Water", 1), ("steam", 3)])
def test_only_a_fluid_under_another_name_needs_version_3(tmp_path, fluid, version):
    hx.solve(line(Source(fluid, m_flow=1, p=1e5, T=400), Valve(Kv=1e4), Sink())).save(tmp_path / "r")
    with zipfile.ZipFile(tmp_path / "r") as archive:
        header = json.loads(archive.read("hxnet.json"))
    assert header["version"] == version
    assert {port.get("fluid_label") for port in header["ports"]} == {fluid if version == 3 else None}
    assert set(hx.load(tmp_path / "r").states()["fluid"]) == {fluid}


def test_a_closed_loop_restarts_from_a_file_exactly_as_from_memory(tmp_path):
    s = hx.System()
    s.pipe, s.valve = Pipe(length=1, diameter=0.01, cells=2, htc_ambient=500, T_ambient=310, htc=2000), Valve(Kv=1)
    s.chain(s.pipe, s.valve, closed=True, fluid="R290")
    run = hx.simulate(s, 4, 2, start=hx.Rest(290, charge="15 g"))
    run.save(tmp_path / "run")
    loaded = hx.load(tmp_path / "run")
    assert same(loaded, run)
    assert (loaded.t.tolist(), loaded.warnings, repr(loaded)) == (run.t.tolist(), run.warnings, repr(run))
    later = hx.simulate(s, 4, 2, start=loaded)
    assert same(later, hx.simulate(s, 4, 2, start=run))
    assert later["charge"] == pytest.approx(0.015, rel=1e-12)
    assert loaded.at(2).charges().mass["pipe"] == pytest.approx(0.015, rel=1e-12)


def test_humid_air_supplied_properties_and_nan_survive(tmp_path):
    s = line(Source(hx.Fluid("30% glycol", viscosity=lambda T, rho: 1 / T), m_flow=1, p=2e5, T=290), Heater(Q=1e3))
    s.air, s.room = AirSource(p=1e5, T=300, RH=0.5, m_flow=1), AirSink()
    s.chain(s.air, s.room)
    r = hx.solve(s)
    r.save(tmp_path / "r")
    loaded = hx.load(tmp_path / "r")
    assert np.isnan(r._values).any() and loaded._values.tobytes() == r._values.tobytes()
    assert repr(loaded) == repr(r)
    assert hx.solve(s, start=loaded)["sink.inlet.T"] == pytest.approx(r["sink.inlet.T"])


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("saving") / "file"


@settings(max_examples=150)
@given(st.floats(0, 1, exclude_max=True), st.integers(1, 255), st.booleans())
def test_a_damaged_file_is_refused_or_reads_as_before(scratch, place, change, cut):
    content = bytearray((VERSION_1 / "tube_v1.hxr").read_bytes())
    position = int(place * len(content))
    content[position] ^= change
    scratch.write_bytes(content[:position] if cut else content)
    try:
        loaded = hx.load(scratch)
    except hx.HxnetError as error:
        assert str(error).startswith(f"Cannot load {scratch}")
    else:
        assert same(loaded, hx.load(VERSION_1 / "tube_v1.hxr"))


def test_files_that_cannot_be_loaded_say_why(tmp_path):
    (tmp_path / "text").write_text("name,value")
    (tmp_path / "cut").write_bytes((VERSION_1 / "fridge_v1.hxr").read_bytes()[:-30])
    np.savez(tmp_path / "arrays.npz", values=[1.0])
    objects = io.BytesIO()
    np.save(objects, np.array([{}], dtype=object), allow_pickle=True)
    for path, reason in {
        tmp_path / "missing": "no such file",
        tmp_path: "not a file",
        tmp_path / "text": "not a result saved by hxnet",
        tmp_path / "arrays.npz": "not a result saved by hxnet",
        tmp_path / "cut": "cut short",
        rewritten(tmp_path / "newer", header={"version": 4, "quantities": 0}): "version 4.*Update hxnet",
        rewritten(tmp_path / "events", header={"version": 2, "events": [{"time": "0"}]}): "'time' is missing",
        rewritten(tmp_path / "huge", header={"times": 10**9}): "beyond the limit",
        rewritten(tmp_path / "empty", header={"quantities": []}): "which it does not have",
        rewritten(tmp_path / "objects", values=objects.getvalue()): "does not hold the numbers",
        None: "name of a file",
    }.items():
        with pytest.raises(hx.HxnetError, match=reason):
            hx.load(path)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "r").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(hx.HxnetError, match="No space left"):
        hx.load(VERSION_1 / "fridge_v1.hxr").save(tmp_path / "r")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_the_command_line_saves_and_carries_on(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("body.py").write_text(
        "import hxnet as hx\nfrom hxnet.components import *\ns = hx.System()\n"
        "s.body, s.heat = ThermalMass(C=100), HeatSource(Q=50)\ns.connect(s.body.port, s.heat.port)"
    )
    simulate = ["simulate", "body.py", "--t-end", "10", "--save", "run"]
    assert main([*simulate, "--rest", "300"]) == main([*simulate, "--start", "run"]) == 0
    assert hx.load("run")["body.T"][[0, -1]] == pytest.approx([305, 310])
    solve = ["solve", "vapour-compression", "--save", "r"]
    assert main([*solve, "--start", str(VERSION_1 / "fridge_v1.hxr")]) == 0
    assert hx.load("r")["evaporator.Q"] == 5000
    for arguments, reason in (
        ([*simulate, "--start", "run", "--rest", "300"], "Give one of them"),
        ([*solve, "--csv", "r"], "both name r"),
        ([*solve, "--start", "run", "--csv", "run"], "would be overwritten"),
        ([*simulate, "--save", "body.py"], "is a Python file"),
    ):
        assert main(arguments) == 1
        assert reason in capsys.readouterr().err
