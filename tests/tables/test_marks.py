"""Marks, impossible readings and summary rows."""

import math

import pandas as pd
import pytest

from hxnet.tables.frames import open_table, read_column


@pytest.fixture(params=["file", "frame"])
def opened(request, tmp_path):
    def opened(columns, **options):
        frame = pd.DataFrame(columns, index=range(2, 2 + len(next(iter(columns.values())))))
        frame.to_csv(tmp_path / "in.csv", index=False)
        return open_table(frame if request.param == "frame" else tmp_path / "in.csv", **options)

    return opened


@pytest.mark.parametrize(
    ("heading", "cells", "fate"),
    [
        ("T [°C]", [1372], "left out"),
        ("T_wall", [1372, 301.2], "left out"),
        ("T [°F]", [2501.6, 70.2], "left out"),
        ("T [°C]", [400, 28.3, 28.4], "left out"),
        ("T [°C]", [-270, 28.3, 28.4], "left out"),
        ("T [°C]", [-300, 20], "absolute zero"),
        ("T [K]", [-5, 300], "absolute zero"),
        ("p [bar]", [7999], "left out"),
        ("p [Pa]", [7999, 101325.5, 101327.2], "left out"),
        ("htc [W/m2K]", [-999, 3000, 9000], "left out"),
        ("Q [W]", [math.inf, 5], "left out"),
        ("Q [W]", ["OVLD", 5], "left out"),
        ("Q [W]", [7999], "is kept"),
        ("Q [W]", [7999, 2000, 3000], "is kept"),
        ("Q [W]", [1372, 5], None),
        ("T_in", [400, 292.1, 292.3, 292.2], None),
        ("T [°C]", [400, 900.1, 900.3, 900.2], None),
        ("T [°C]", [1372, 1600.5, 1601.5], None),
        ("Q [W]", [-999, -950], None),
        ("p [Pa]", [7999, 7990], None),
        ("htc [W/m2K]", [7999, 3000, 9000], None),
        ("T [°C]", [1372, 1350], None),
        ("T [°C]", [400, 20, 30], None),
        ("T [K]", [1372, 300], None),
        ("offset [K]", [-2, 1], None),
        ("time [s]", [7999, 1], None),
        ("serial", [9999, 1], None),
    ],
)
def test_a_mark_is_told_from_a_reading(opened, heading, cells, fate):
    table = opened({heading: cells})
    assert math.isnan(read_column(table, table.columns[0])[2][0]) == (fate in ("left out", "absolute zero"))
    assert len(table.notes) == bool(fate)
    assert all(f"row 2, column {table.columns[0].name!r}" in note and fate in note for note in table.notes)


@pytest.mark.parametrize(
    ("missing", "kept"),
    [(None, [5, -1]), (["-1", "bad"], [5]), (-1, [5]), (False, [5, -1, -9999]), ([False, -1], [5, -9999])],
)
def test_the_user_names_marks_or_turns_them_off(opened, missing, kept):
    table = opened({"a": [5, -1, -9999]}, missing=missing)
    assert [value for row in table.rows if (value := table.value(row, table.columns[0], ""))] == kept


def test_a_unit_that_the_caller_knows_finds_more(opened):
    table = opened({"CH1": [1372]})
    assert not table.notes
    assert table.value(table.rows[0], table.columns[0]._replace(unit="°C"), "K") is None
    assert "row 2, column 'CH1'" in table.notes[0]


@pytest.mark.parametrize(
    ("labels", "kept"),
    [
        (["Mean", "A", "Std. Dev.", "B", "Maximum", "n"], ["A", "B"]),
        (["A", "Moyenne", "Standardabweichung", "Average of 3", "Summe"], ["A"]),
        (["min", "nominal", "max"], ["min", "nominal", "max"]),
        (["max load", "Minnesota", "meander"], ["max load", "Minnesota", "meander"]),
        (["Avg", "Avg"], ["Avg", "Avg"]),
    ],
)
def test_summaries_are_no_measurements(opened, labels, kept):
    table = opened({"run": labels, "a": [2.5] * len(labels)})
    assert [row.cells[0] for row in table.rows] == kept
    assert bool(table.notes) == (kept != labels)


def test_a_category_is_no_summary(opened):
    assert len(opened({"run": [2, 3], "condensation": ["partial", "total"]}).rows) == 2
    assert len(opened({"time": [0, 5, 5], "note": ["max", "", "Max"]}).rows) == 2


def test_a_summary_in_a_frame_s_index():
    table = open_table(pd.DataFrame({"a": [2.0, 4.0, 3.0]}, index=[0, 1, "mean"]))
    assert [row.number for row in table.rows] == [0, 1]
