import csv
import io
import math
import os
import pickle
import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from shipped import SHIPPED
from shipped import shipped as solved

import hxnet as hx
from hxnet import systems
from hxnet.components import Heater, Sink, Source, TubeInTube, Valve


def heated_line(title="line", part="heater", fluid="Water"):
    s = hx.System(title)
    s.supply, s.drain = Source(fluid, m_flow=0.1, p="3 bar", T="20 degC"), Sink()
    setattr(s, part, Heater(Q="2 kW"))
    s.chain(s.supply, getattr(s, part), s.drain)
    return s


def backflow():
    s = hx.System()
    s.supply, s.valve, s.drain = Source("Water", p="1 bar", T=300), Valve(Kv=1), Sink(p="2 bar")
    s.chain(s.supply, s.valve, s.drain)
    return hx.solve(s)


@pytest.mark.parametrize("name", SHIPPED)
def test_text_fits_80_columns_with_each_state_on_one_line(name):
    r = solved(name)
    lines = str(r).splitlines()
    assert max(map(len, lines)) <= 80
    for port, state in r.states().iterrows():
        (cells,) = [line.split() for line in lines if line.split()[:2] == [str(state.number), port]]
        expected = [state.m_flow, state.p / 1e5, state["T"] - 273.15, state.h / 1e3, state.s / 1e3]
        assert list(map(float, cells[2:7])) == pytest.approx(expected, rel=2e-3, abs=1e-6)


def test_text_marks_given_values_and_shows_the_systems_own():
    text = repr(solved("VapourCompression"))
    for expected in ("R290, closed circuit", "Q = 5 kW*", "outlet.T_dew = 0 °C*", "P = 1.3911 kW ", "COP = 3.594"):
        assert expected in text


def test_only_sides_with_a_pressure_drop_show_it():
    coarse = {name: {"sections": 1} for name in ("evaporator", "recuperator", "condenser")}
    text = str(hx.solve(systems.ORC(**coarse), fix={"evaporator.hot.dp": "0.2 bar"}))
    assert text.count("hot.dp") == 1
    assert "hot.dp = 0.2 bar*" in text
    assert "cold.dp" not in text


def test_long_lists_lose_defaults_zeros_and_repeats():
    exchanger = TubeInTube(length=2, diameter=0.01, shell_diameter=0.02, wall_cp=385, cells=3)
    s = hx.System()
    s.hot, s.cold = (Source("Water", m_flow=0.1, T=T) for T in (330, 290))
    s.exchanger, s.hot_out, s.cold_out = exchanger, Sink(p="2 bar"), Sink(p="2 bar")
    s.chain(s.hot, s.exchanger.hot, s.hot_out)
    s.chain(s.cold, s.exchanger.cold, s.cold_out)
    r = hx.solve(s)
    entries = dict(r._layout.entries)
    for name, default in {"exchanger.wall_density": 7900, "exchanger.wall_cp": 500}.items():
        entries[name] = entries[name]._replace(default=default)
    shown = re.findall(r"(\S+) = ", str(hx.Result(replace(r._layout, entries=entries), r._values, ())))
    assert {"length", "wall_cp", "Q", "hot.dp", "cold.mass"} <= set(shown)
    assert not {"wall_density", "hot.length", "hot.roughness", "cold.Q", "wall.C", "energy"} & set(shown)


def test_long_names_do_not_push_numbers_off_the_line():
    part = "a_heater_whose_name_goes_on_for_rather_too_long"
    lines = str(hx.solve(heated_line(part=part))).splitlines()
    assert max(map(len, lines)) <= 80
    assert lines[lines.index(f"2 {part}.outlet") + 1].split()[:3] == ["0.1000", "3.000", "24.78"]


def test_nested_systems_have_no_states_of_their_own():
    inner = hx.System()
    inner.first, inner.second = Heater(Q=100), Heater(Q=200)
    inner.chain(inner.first, inner.second)
    inner.inlet, inner.outlet = inner.first.inlet, inner.second.outlet
    inner.total = inner.first.Q + inner.second.Q
    s = hx.System()
    s.supply, s.unit, s.drain = Source("Water", m_flow=1, p="2 bar", T=300), inner, Sink()
    s.chain(s.supply, s.unit, s.drain)
    r = hx.solve(s)
    assert list(r.states().index) == ["supply.outlet", "unit.first.outlet", "unit.second.outlet"]
    assert "unit.total = 300 W" in str(r)


def test_a_system_without_fluids_has_tables():
    s = hx.System()
    s.area = hx.Parameter(unit="m^2", default=2)
    r = hx.solve(s)
    assert "area = 2 m^2*" in str(r)
    assert "2 m^2*" in r._repr_html_()
    assert r.states().empty


def test_reversed_flow_is_negative_and_warnings_are_shown():
    r = backflow()
    assert (r.states().m_flow < 0).all()
    assert "fluid flows out of this sink" in str(r).partition("Warnings")[2]
    assert "fluid flows out of this sink" in r._repr_html_()


def test_text_survives_an_ascii_terminal(monkeypatch):
    r = hx.solve(heated_line("Wärme"))
    monkeypatch.setattr(sys, "stdout", terminal := io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    print(r, flush=True)
    assert b"T = 20 degC*" in terminal.buffer.getvalue()


def test_html_escapes_the_users_text():
    s = heated_line("<script>title")
    s.gain = hx.Output(s.heater.Q, doc="<script>doc")
    html = hx.solve(s)._repr_html_()
    assert "<script>" not in html
    assert html.count("&lt;script&gt;") == 2


def test_states_list_each_branch_of_a_mix():
    states = solved("TwoStageCycle").states()
    assert list(states.number) == list(range(1, 10))
    mixed = states.m_flow["low_compressor.outlet"] + states.m_flow["tank.vapour"]
    assert states.m_flow["high_compressor.inlet"] == pytest.approx(mixed)


def test_states_take_units_and_name_phases():
    states = solved("CO2HeatPump").states(["bar", "degC"])
    assert states.p["compressor.outlet"] == pytest.approx(100)
    assert math.isnan(states.x["compressor.outlet"])
    assert list(states.phase[:4]) == ["two-phase", "vapour", "vapour", "supercritical"]
    assert (states.attrs["units"]["T"], states.attrs["units"]["h"]) == ("degC", "J/kg")


def test_an_incompressible_is_liquid_without_a_quality():
    r = hx.solve(heated_line(fluid="INCOMP::MEG-30%"))
    assert set(r.states().phase) == {"liquid"}
    assert "nan" not in str(r)


def test_frame_is_si_with_a_row_for_each_element():
    r = solved("ORC")
    frame = r.to_frame()
    assert list(frame.columns) == ["value", "unit", "given"]
    assert tuple(frame.loc["heat_source.p"]) == (6e5, "Pa", True)
    assert tuple(frame.loc["evaporator.T_hot[3]"]) == (r["evaporator.T_hot"][3], "K", False)
    assert frame.index.is_unique


@pytest.mark.parametrize(
    ("units", "name", "value", "unit"),
    [
        (["bar", "degC", "kW"], "expander.inlet.T", 105, "degC"),
        (["bar", "degC", "kW"], "expander.inlet.superheat", 5, "K"),
        (["bar", "degC", "kW"], "heat_source.m_flow", 1, "kg/s"),
        (["kPa", "bar"], "heat_source.p", 600, "kPa"),
        ("degF", "expander.inlet.superheat", 9, "delta_degF"),
        (["delta_degC"], "expander.inlet.T", 378.15, "K"),
    ],
)
def test_frame_converts_what_each_unit_fits(units, name, value, unit):
    row = solved("ORC").to_frame(units).loc[name]
    assert (row.value, row.unit) == (pytest.approx(value), unit)


@pytest.mark.parametrize(
    ("units", "message"), [(["barr"], "not a known unit"), (["mw"], "ambiguous"), (5, "takes a list")]
)
def test_bad_units_are_refused(units, message):
    with pytest.raises(hx.SpecificationError, match=message):
        solved("ORC").to_frame(units)


def test_csv_keeps_every_digit(tmp_path):
    r = solved("CO2HeatPump")
    r.to_csv(file := tmp_path / "result.csv", units=["bar"])
    assert file.read_bytes().startswith(b"\xef\xbb\xbfname,value,unit,given\r\n")
    _, *rows = csv.reader(file.read_text("utf-8-sig").splitlines())
    np.testing.assert_array_equal([float(row[1] or "nan") for row in rows], r.to_frame(["bar"]).value)


def test_csv_text_is_never_a_formula(tmp_path):
    s = hx.System()
    setattr(s, "=1+1", hx.Parameter(default=-2))
    hx.solve(s).to_csv(file := tmp_path / "result.csv")
    assert list(csv.reader(file.read_text("utf-8-sig").splitlines()))[1] == ["'=1+1", "-2.0", "", "True"]


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    r, file = solved("ORC"), tmp_path / "result.csv"
    file.write_text("old")
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(hx.HxnetError, match="No space left"):
        r.to_csv(file)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["missing/result.csv", ".", "x" * 300])
def test_unwritable_paths_are_refused(tmp_path, name):
    with pytest.raises(hx.HxnetError, match="Cannot write"):
        solved("ORC").to_csv(tmp_path / name)


def test_a_pickled_result_prints_the_same():
    assert str(pickle.loads(pickle.dumps(solved("ORC")))) == str(solved("ORC"))


def test_importing_hxnet_leaves_the_slow_libraries_alone():
    code = "import sys, hxnet; print(*{'pandas', 'matplotlib', 'rich', 'pint'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
