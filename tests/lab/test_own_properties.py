"""Ranking on a table's own properties, and what `assess` and `fit` say of the rest of a table."""

import math

import fluids
import ht
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import hxnet as hx
from hxnet.cli import main
from hxnet.lab import assess, fit_correlation, read_table

FLOW = {"D": 0.02, "G": [900.0, 1200.0, 1500.0], "x": [0.1, 0.2, 0.05], "dpdz": [2.5e4, 7e4, 3.5e4]}
AIR_WATER = {"rho_l": 996.0, "rho_g": 1.27, "mu_l": 8.4e-4, "mu_g": 1.85e-5, "sigma": 0.072}
MSH = "mueller_steinhagen_heck"


@pytest.mark.parametrize("named", [{}, {"fluid": "air-water"}, {"fluid": "water", "p": 1.1e5}])
def test_air_and_water_have_the_gradients_of_the_fluids_library(named):
    found = assess(FLOW | AIR_WATER | named)
    phases = {"rhol": 996.0, "rhog": 1.27, "mul": 8.4e-4, "mug": 1.85e-5, "D": 0.02}
    flows = [{"m": G * math.pi * 1e-4, "x": x} | phases for G, x in zip(FLOW["G"], FLOW["x"], strict=True)]
    # The library takes Colebrook's friction factor, and the laws here Blasius's.
    assert found.points.friedel.tolist() == pytest.approx([fluids.Friedel(**f, sigma=0.072) for f in flows], rel=0.1)
    assert found.points.Con[0] == pytest.approx(fluids.Confinement(0.02, 996.0, 1.27, 0.072), rel=1e-3)
    pd.testing.assert_series_equal(found.points[MSH], assess(FLOW, given=AIR_WATER).points[MSH])
    assert ("far from saturated Water's" in " ".join(found.notes)) == ("p" in named)


def test_a_fluid_that_is_not_known_boils_as_in_ht():
    table = {"fluid": "coolant 7", "D": 0.004, "G": 300, "x": 0.3, "q": [1e4, 3e4], "p": 2e5, "htc": [2e3, 4e3]}
    found = assess(table | {"P_crit [MPa]": 2.48, "M [g/mol]": 200, "remark": "a"})
    assert found.points.cooper.tolist() == pytest.approx([ht.Cooper(2e5, 2.48e6, 200, q=q) for q in (1e4, 3e4)])
    assert found.ranking.index.tolist() == ["cooper"]
    assert any(note.startswith("liu_winterton is skipped. It needs the liquid's") for note in found.notes)
    assert found.notes[-1] == "Columns not used: 'remark'."


def test_properties_are_found_by_their_usual_names_and_units():
    written = {"Liquid density (g/cm3)": 0.996, "rho_v": 1.27, "μ_f [mPa s]": 0.84, "visc_gas": 1.85e-5}
    found = assess(FLOW | written | {"Surface tension [mN/m]": 72})
    pd.testing.assert_frame_equal(found.points, assess(FLOW | AIR_WATER).points)


def test_a_gap_is_not_filled_with_steam_but_another_fluid_has_its_own():
    air = pd.DataFrame(FLOW | AIR_WATER | {"fluid": "water", "p": 1.1e5, "sigma": [0.072, None, 0.072]})
    propane = pd.DataFrame(FLOW | {"fluid": "R290", "p": 9e5})
    found = assess(pd.concat([air, propane], ignore_index=True))
    assert "friedel leaves out row 1. It needs the surface tension sigma, which is not given." in found.notes
    np.testing.assert_allclose(found.points.friedel[3:], assess(propane).points.friedel)


@pytest.mark.parametrize("column", [{"sigma": 250.0}, {"sigma [Pa/m]": 0.02}, {"m": 0.01}])
def test_a_column_that_only_has_a_propertys_name_changes_nothing(column):
    table = FLOW | {"fluid": "R290", "p": 9e5}
    found = assess(table | column)
    pd.testing.assert_frame_equal(found.points, assess(table).points)
    assert next(iter(column)).split()[0] in found.notes[-1]


@pytest.mark.parametrize(("column", "bad"), [("x", 10), ("rho_g", 2000), ("G", "?"), ("p", 5e7), ("sigma", -0.07)])
def test_an_impossible_row_is_named_and_need_not_cost_the_others(column, bad):
    table = pd.DataFrame(FLOW | AIR_WATER | {"fluid": "water", "p": 1.1e5}).astype(object)
    expected = assess(table.drop(index=1), laws=MSH).points
    table.loc[1, column] = bad
    with pytest.raises(hx.SpecificationError, match=f"row 1, column '{column}'.*keep_going"):
        assess(table)
    found = assess(table, laws=MSH, keep_going=True)
    pd.testing.assert_frame_equal(found.points, expected)
    assert f"row 1, column '{column}'" in found.notes[0]


def test_a_point_far_from_every_law_is_named():
    found = assess(FLOW | AIR_WATER | {"dpdz": [2.5e4, 7e6, 3.5e4]})
    assert found.notes[-1].startswith("In row 1, dpdz")


@pytest.mark.parametrize(
    "words",
    ["FILE friedel --folds 2 C", "friedel C FILE", "--folds 2 C --seed 1 FILE friedel"],
)
def test_fit_takes_its_arguments_in_any_order(words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(FLOW | AIR_WATER).assign(run=list("abc")).astype(object)
    table.loc[3], table.loc[4] = [*table.iloc[0, :-1], "Average"], [*table.iloc[0, :3], "lost", *table.iloc[0, 4:]]
    table.to_csv("rig.csv", index=False)
    options = ["--missing", "lost", "--header-row", "1", "--csv", "out.csv"]
    assert main(["fit", *words.replace("FILE", "rig.csv").split(), *options]) == 0
    assert read_table("out.csv").value.item() == pytest.approx(fit_correlation(table[:3], "friedel", "C").values["C"])
    assert "Average" in capsys.readouterr().out


def test_an_output_that_fails_does_not_cost_the_others(tmp_path, monkeypatch):
    def full(*_):
        raise hx.HxnetError("The disk is full.")

    drawn = []
    monkeypatch.setattr("hxnet.lab.ranking.assessment.write_csv", full)
    monkeypatch.setattr("hxnet.cli.commands.assess.output_plot", lambda *_: drawn.append(True))
    pd.DataFrame(FLOW | AIR_WATER).to_csv(tmp_path / "rig.csv", index=False)
    assert main(["assess", str(tmp_path / "rig.csv"), "--csv", str(tmp_path / "out.csv")]) == 1
    assert drawn


def test_reports_and_plots_call_a_fluid_what_the_table_does():
    table = FLOW | {"fluid": "R600a", "T_sat": 300.0}
    found, fits = assess(table, laws=MSH), fit_correlation(table, MSH, "C", by="fluid", folds=2)
    assert "All points: R600a" in repr(found) and repr(fits).startswith("R600a: ")
    assert found.plot(Figure()).legends[0].get_texts()[0].get_text() == "R600a"
    assert fits["R600a"] is fits["IsoButane"] and set(found.points["fluid"]) == {"IsoButane"}
