"""No bad reading becomes a reduced result."""

import numpy as np
import pandas as pd
import pytest
from reduction_cases import ROW, TUBE, WALLS

import hxnet as hx
from hxnet.cli import main
from hxnet.lab import read_table, reduce_tube

FLOW = TUBE | {name: value for name, value in ROW.items() if name not in WALLS} | {"fluid": "R290"}
STATED = {"T_wall": 0.1, "current": "1 %"}


def reduced(celsius, names=WALLS, **options):
    walls = {f"{name} [degC]": value for name, value in zip(names, celsius, strict=False)}
    return reduce_tube(FLOW | walls, uncertainty=STATED, **options)


@pytest.mark.parametrize("form", ["file", "frame", "dict"])
def test_a_failed_thermocouple_leaves_the_result_of_the_others(form, tmp_path):
    random = np.random.default_rng(len(form))
    bad = [9.9e37, 7999, 1372, -999, np.nan, "OPEN", 1371.3, 400.2, -196.3, -300]
    clean = pd.DataFrame(random.normal(28.4, 0.2, (len(bad), 4)).round(2), columns=[f"{n} [degC]" for n in WALLS])
    table, failed = clean.astype(object), random.choice(random.permutation(4)[:2], size=len(bad))
    for row, (column, value) in enumerate(zip(failed, bad, strict=True)):
        table.iloc[row, column] = value
    table = table.assign(run="a")
    table.loc[len(bad)] = [28.4] * 4 + ["Mean"]
    table.to_csv(tmp_path / "raw.csv", index=False)
    source = {"file": tmp_path / "raw.csv", "frame": table, "dict": table.to_dict("list")}[form]
    r = reduce_tube(source, uncertainty=STATED, **FLOW)
    for column in set(failed):
        others, rows = (
            reduce_tube(clean.drop(columns=clean.columns[column]), uncertainty=STATED, **FLOW),
            failed == column,
        )
        np.testing.assert_allclose(r["htc"][rows], others["htc"][rows])
        np.testing.assert_allclose(r.uncertainty("htc")[rows], others.uncertainty("htc")[rows])
        assert np.isnan(r[f"htc_{column + 1}"][rows]).all()
    for label, column in zip(r.to_frame().index, failed, strict=True):
        places = [text.partition(f", column '{WALLS[column]}':")[0] for text in r.warnings if "the others" in text]
        assert any(str(label) in place.replace(",", "").split() for place in places)


def test_of_two_thermocouples_one_is_left_out_only_if_it_cannot_be():
    assert reduced([400.2, 28.3])["htc"] == pytest.approx(reduced([28.3])["htc"])
    with pytest.raises(hx.UnphysicalError, match=r"'T_wall_1'.*'T_wall_2'.*either may be wrong"):
        reduced([200, 28.3])
    assert "column 'T_wall_1' and column 'T_wall_2'" in reduced([60, 28.3]).warnings[0]


@pytest.mark.parametrize(("top", "bottom", "is_named"), [(36, 28, False), (70, 28, True), (28, 36, True)])
def test_a_dry_top_counts(top, bottom, is_named):
    r = reduced([top, bottom], ["T_wall_top", "T_wall_bottom"])
    assert r["htc"] == pytest.approx((r["htc_top"] + r["htc_bottom"]) / 2)
    assert ("T_wall_top" in r.warnings[0]) == is_named


def test_no_kind_of_bad_row_costs_the_others():
    changes = [{}, {"fluid": "R29O"}, {"fluid": "MEG-30%"}, {"p_in": -2e4}, {"m_flow": "?"}, {"dp": 9.9e37}]
    changes.append(dict.fromkeys(WALLS, np.nan))
    r = reduce_tube([FLOW | ROW | change for change in changes], keep_going=True)
    assert list(r.faults) == [1, 2, 3, 4, 5, 6]
    assert r["htc"][0] == pytest.approx(reduce_tube(FLOW | ROW)["htc"][0])


def test_the_command_passes_on_how_to_read(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "raw.csv").write_text("a,b,c\nT_wall_1,TC2,dp\n301.9,301.5,x\n301.9,301.0,x\n")
    sizes = [f"--set={name}={value}" for name, value in FLOW.items()]
    command = ["reduce", *sizes, "raw.csv", "tube", "--csv", "o.csv"]
    reading = ["--header-row", "2", "--columns", "T_wall_1,TC2", "--column", "T_wall_2=TC2", "--missing", "301"]
    assert main([*command, *reading]) == 0
    assert read_table("o.csv").htc[3] == pytest.approx(reduce_tube(FLOW | {"T_wall_1": 301.9})["htc"][0])
    assert "Row 4, column 'TC2'" in capsys.readouterr().out


def test_a_gauge_unit_goes_by_what_the_column_is_read_as(tmp_path):
    rig = {"fluid": "R290", "m_flow": 0.0057, "T_preheater": 288, "Q_preheater": 600, "voltage": 0.2, "current": 191.5}
    rig |= {"diameter": 0.006, "outer_diameter": 0.008, "wall_conductivity": 16, "length": 0.2, "station": 0.15}
    rig |= {"T_wall": 301.6, "tap_distance": 0.25, "columns": {"p_in": "PT1", "dp": "PT3"}}
    file = tmp_path / "raw.csv"
    file.write_text("PT1 [barg],PT3 [barg]\n8.5,0.005\n")
    for table in (file, {"PT1 [barg]": [8.5], "PT3 [barg]": [0.005]}, {"PT1": ["8.5 barg"], "PT3": ["0.005 barg"]}):
        assert reduce_tube(table, **rig)["dpdz_total"][0] == pytest.approx(500 / 0.25)
    with pytest.raises(hx.SpecificationError, match="took the zero of barg wrongly"):
        reduce_tube(read_table(file), **rig)
