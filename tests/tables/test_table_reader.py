import csv
import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hxnet as hx
from hxnet.files import write_csv
from hxnet.lab import read_table
from hxnet.tables.formats.text import MOST_MEGABYTES
from hxnet.tables.formats.workbook import MOST_UNPACKED_MEGABYTES
from hxnet.tables.inputs import read_inputs

QUANTITIES = {
    "heater.Q": hx.Parameter(unit="W"),
    "heater.q": hx.Parameter(unit="W/m^2"),
    "bath.T": hx.Parameter(unit="K"),
    "valves[0].opening": hx.Parameter(lower=0, upper=1),
    "pump.speed": hx.Parameter(unit="1/s"),
    "wall.Q": hx.Parameter(unit="W", size=3),
}
CLEAN = "time [min],heater.Q [kW],bath.T (°C)\n0,0,20\n0.5,1.25,\n0.5,2,-7.5\n"
SEMICOLONS = CLEAN.replace(",", ";").replace("0.5", "0,5").replace("1.25", "1,250").replace("7.5", "7,5")


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "in.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_inputs(tmp_path / "in.csv", QUANTITIES)

    return read


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp1251")},
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "separator line": "sep=;\n" + SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "title": 'Run 12, "second try\nTime;12:30\n\n' + SEMICOLONS,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "padding": CLEAN.replace(",", " , ").replace("\n", ",\n"),
    "quotes": "\n".join(",".join(f'"{cell}"' for cell in row.split(";")) for row in SEMICOLONS.splitlines()),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "typeset": CLEAN.replace("-", "\N{MINUS SIGN}").replace("°C", "\N{DEGREE CELSIUS}"),
    "row of units": "t,heater.Q,bath.T\nmin,[kW],°C\n" + CLEAN.partition("\n")[2],
    "units in cells": "t,heater.Q,bath.T\n0,0,20 °C\n30 s,1.25kW\n0.5 min,2e3,-7.5 degC",
    "row labels": ",bath.T,t,heater.Q\n0,293.15,0,0\n1,,30,1250\n2,265.65,30,2000",
    "remarks": 't,Remarks,heater.Q,bath.T\n0,"on,\nat last",0,293.15\n30,,1250\n30,step,2000,265.65',
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_reads_the_same_however_it_was_saved(read, content):
    points, last_time = read(content)
    assert points == {
        "heater.Q": [(0, 0), (30, 1250), (30, 2000)],
        "bath.T": [(0, pytest.approx(293.15)), (30, pytest.approx(265.65))],
    }
    assert last_time == 30


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("t,heater.Q\n0,1.800", 1.8),
        ("t;heater.Q\n0,5;1.800", 1800),
        ("t;heater.Q\n0,5;1,800", 1.8),
        ("t\theater.Q\n0.000\t1.800", 1.8),
        ("t;heater.Q\n0;1.234,5", 1234.5),
        ('t,heater.Q\n0,"1,234,567"', 1234567),
        ("t;heater.Q\n0;1\N{NO-BREAK SPACE}234,5", 1234.5),
        ("t;heater.Q\n0;1'234.5", 1234.5),
        ("t;heater.Q\n0;1,5E+03", 1500),
        ("t,valves[0].opening\n0,40%", 0.4),
        ("t,valves[0].opening [-]\n0,.4", 0.4),
        ("t,pump.speed (RPM)\n0,3000", 50),
        ("t,pump.speed\n0,120 1/min", 2),
        ("t,heater.q (kW/m²)\n0,2", 2000),
    ],
)
def test_numbers_and_units(read, content, value):
    ((point,),) = read(content).points.values()
    assert point[1] == pytest.approx(value)


def test_an_index_is_not_a_unit(read):
    assert read("t,wall.Q[1],wall.Q[2] [kW]\n0,1,1").points == {"wall.Q[1]": [(0, 1)], "wall.Q[2]": [(0, 1000)]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t;heater.Q\n0;1.800", "row 2, column 'heater.Q': '1.800' may have decimals or thousands"),
        ('t,heater.Q\n0,"1,800"', "row 2, column 'heater.Q': '1,800' may have decimals or thousands"),
        ("t,heater.Q\n0,1,5", "row 2, column 3: '5' has no heading"),
        ("Run 1\n\nt,heater.Q\n\n0,on", "row 5, column 'heater.Q': 'on' is not a number"),
        ("t,heater.Q\n0,1.2.3", "'1.2.3' is not a number"),
        ("t,heater.Q\n0,1e999", "too large"),
        ("t,heater.Q\n0:70,1", "row 2, column 't': '0:70' is not a number"),
        ("t,heater.Q\n0,1\nend,1", "row 3, column 't'"),
        ("t,heater.Q\n0,1\n,2", "row 3, column 't': the time is missing"),
        ("t,heater.Q\n5,1\n4,2", "row 3, column 't': 4 s comes after 5 s"),
        ('t,heater.Q,note\n0,1,"\n1,2,"\n2,3,', "row 2: a quotation mark is not closed"),
        ("t,bath.T [°C]\n0,-300", "row 2, column 'bath.T': .* must be above"),
        ("t,valves[0].opening\n0,40", "row 2, .* cannot be above 1"),
        ("t,heater.Q [bar]\n0,1", "row 1, column 'heater.Q': .* wrong unit"),
        ("t,heater.Q [mw]\n0,1", "'mw' is ambiguous"),
        ("t [s],heater.Q\nmin,W\n0,1", "row 2, column 't': the unit is 'min' here, but 's'"),
        ("t,haeter.Q\n0,1", "row 1, column 'haeter.Q': .* Did you mean 'heater.Q'"),
        ("t,HEATER.Q\n0,1", "could be heater.Q or heater.q"),
        ("t,bath.T,Bath.T\n0,1,1", "has a column already"),
        ("t,time,bath.T\n0,0,1", "says the same as column 't'"),
        ("t,bath.T\n0,", "has no values"),
        ("t,note\n0,x", "no column for an input"),
        ("0,1\nt,bath.T\n1,1", "row 1: these values have no header"),
        ("t,bath.T\n", "no rows"),
        ("", "no header"),
        (b"PK\x03\x04\x14\x00", "Save the table as CSV"),
        (b"\x89PNG\r\n\x1a\n\x00", "not a text file"),
        (CLEAN.encode("utf-16")[:-1], "not valid utf-16"),
    ],
)
def test_faults_are_named(read, content, message):
    with pytest.raises(hx.HxnetError, match=f"in.csv.*{message}"):
        read(content)


def test_a_file_over_the_limit_is_refused(read):
    with pytest.raises(hx.HxnetError, match=f"larger than {MOST_MEGABYTES} MB"):
        read(CLEAN + "\n" * MOST_MEGABYTES * 10**6)


def test_a_date_does_not_pass_for_grouped_digits(read):
    assert read("t,heater.Q,note\n0,1.800,21.12.2026").points == {"heater.Q": [(0, 1.8)]}


# Any table, as a DataFrame

TABLE = [
    ["fluid", "T_sat [°C]", "q (kW/m²)", "x", "note"],
    ["R-134a", -7.5, 1.234, 0.25, "first, try"],
    ["propane", 20, None, 0.5, "007"],
]
COMMAS = 'fluid,T_sat [°C],q (kW/m²),x,note\nR-134a,-7.5,1.234,0.25,"first, try"\npropane,20,,0.5,007\n'
CONTINENTAL = "fluid;T_sat [°C];q (kW/m²);x;note\nR-134a;-7,5;1,234;0,25;first, try\npropane;20;n/a;0,5;007\n"


def workbook(*sheets, change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Run {number}")
        for row in rows:
            sheet.append(row)
        change(sheet)
    book.save(content := io.BytesIO())
    return content.getvalue()


def repacked(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out := io.BytesIO(), "w") as target:
        parts = {name: source.read(name) for name in source.namelist()}
        assert any(old in part for part in parts.values())
        for name, part in parts.items():
            target.writestr(name, part.replace(old, new))
    return out.getvalue()


@pytest.fixture
def frame(tmp_path):
    def frame(content, **options):
        (tmp_path / "in.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "in.csv", **options)

    return frame


FORMULA = [TABLE[0], [*TABLE[1][:3], "=1/4", TABLE[1][4]], TABLE[2]]
TABLES = {
    "commas": lambda: COMMAS,
    "semicolons": lambda: CONTINENTAL.encode("cp1252"),
    "tabs": lambda: CONTINENTAL.replace(";", "\t").encode("utf-16"),
    "dos": lambda: COMMAS.encode("cp850"),
    "korean": lambda: COMMAS.encode("cp949"),
    "a stray byte": lambda: b"Caf\xe9\n" + COMMAS.encode(),
    "wide digits": lambda: COMMAS.replace("20", "\uff12\uff10"),
    "title": lambda: "sep=;\nRun 12, second try\nDate;21.12.2026\nOperator;Ana\n;;;;\n" + CONTINENTAL,
    "heading of two lines": lambda: COMMAS.replace("T_sat [°C]", '"T_sat\n[°C]"'),
    "row of units": lambda: "fluid,T_sat,q,x,note\n-,°C,kW/m2,-,\n" + COMMAS.partition("\n")[2],
    "units in cells": lambda: COMMAS.replace(" [°C]", "").replace("-7.5", "-7.5°C").replace("20", "20 °C"),
    "workbook": lambda: workbook(TABLE),
    "workbook with a title": lambda: workbook([["Run", 12], [], *([None, *row] for row in TABLE)]),
    "a sheet of notes": lambda: workbook([["Read me"]], TABLE, []),
    "numbers as text": lambda: workbook([TABLE[0], ["R-134a", "-7,5", 1.234, "0,25", "first, try"], TABLE[2]]),
    "percent format": lambda: workbook(TABLE, change=lambda sheet: setattr(sheet["D2"], "number_format", "0%")),
    "formula": lambda: repacked(workbook(TABLE), b"<v>0.25</v>", b"<f>1/4</f><v>0.25</v>"),
    "wrong dimensions": lambda: repacked(workbook(TABLE), b'ref="A1:E3"', b'ref="A1:B2"'),
}


@pytest.mark.parametrize("content", TABLES.values(), ids=TABLES)
def test_any_table_gives_the_same_frame(frame, content):
    table = frame(content())
    assert list(table) == ["fluid", "T_sat", "q", "x", "note"]
    np.testing.assert_allclose(table[["T_sat", "q", "x"]], [[265.65, 1234, 0.25], [293.15, np.nan, 0.5]])
    assert table[["fluid", "note"]].to_numpy().tolist() == [["R-134a", "first, try"], ["propane", "007"]]
    assert table.attrs["units"]["T_sat"] == "K"
    assert table.attrs["units_in_file"].items() >= {"T_sat": "°C", "q": "kW/m2"}.items()


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("Title\n\na,b\n1,2\n\n3,4", {4: [1, 2], 6: [3, 4]}),
        ("Run 12, second try\na,b\n1,2", {3: [1, 2]}),
        ("a,b\nR290,wojtan\n\nR32,cooper", {2: ["R290", "wojtan"], 4: ["R32", "cooper"]}),
        ("a,b\nA,B\nC,1", {2: ["A", "B"], 3: ["C", "1"]}),
        (",a,b\n0,R290,12a\n1,R32,2", {2: ["R290", "12a"], 3: ["R32", "2"]}),
        ("a,2nd\n1,21.12.2026", {2: [1, "21.12.2026"]}),
        ("a,b\n1,x; y\n2,x; z", {2: [1, "x; y"], 3: [2, "x; z"]}),
        ("Run 1, cold\na;b\nx;1,5", {3: ["x", 1.5]}),
        ("a\n1.5\n2", {2: [1.5], 3: [2]}),
    ],
)
def test_the_header_is_found_and_rows_keep_their_numbers(frame, content, rows):
    table = frame(content)
    assert table.columns[0] == "a"
    assert {row: list(values) for row, *values in table.itertuples()} == rows


@pytest.mark.parametrize(
    ("heading", "name", "value"),
    [
        ("G [kg/m2s]", "G", 2),
        ("G [g cm-2 s-1]", "G", 20),
        ("h [kW/m²·K]", "h", 2000),
        ("h (kW/(m2 °C))", "h", 2000),
        ("cp [kJ/kgK]", "cp", 2000),
        ("n [rpm]", "n", 2 / 60),
        ("p [MPa]", "p", 2e6),
        ("p [KPA]", "p", 2e3),
        ("T [C]", "T", 275.15),
        ("superheater.outlet.T [°C]", "superheater.outlet.T", 275.15),
        ("T_subcooler [°C]", "T_subcooler", 275.15),
        ("outlet.superheat [°C]", "outlet.superheat", 2),
        ("ΔT [°F]", "ΔT", 2 / 1.8),
        ("valve.Kv [m3/h]", "valve.Kv", 2),
        ("D [MM]", "D", 2e-3),
        ("p [pa]", "p", 2),
        ("pitch (in)", "pitch", 0.0508),
        ("I (A)", "I", 2),
        ("p (g)", "p (g)", 2),
        ("T (in)", "T (in)", 2),
        ("p [barg]", "p", 301325),
    ],
)
def test_units_in_headings(frame, heading, name, value):
    assert frame(f"run,{heading}\n1,2")[name].item() == pytest.approx(value)


def test_the_least_value_is_not_in_minutes(frame):
    assert frame("t (min),T (min),T (max)\n1,2,3").to_dict("list") == {"t": [60], "T (min)": [2], "T (max)": [3]}


def test_a_percent_format_under_a_percent_heading_counts_once(frame):
    content = workbook([["x [%]"], [0.4], [40]], change=lambda sheet: setattr(sheet["A2"], "number_format", "0.0%"))
    assert frame(content)["x"].tolist() == pytest.approx([0.4, 0.4])


def test_sheets(frame):
    content = workbook([["a", "b"], [1, 2]], [["a", "b"], [3, datetime.date(2026, 12, 21)]])
    assert frame(content, sheet="run 2").to_numpy().tolist() == [[3, "2026-12-21"]]
    with pytest.raises(hx.HxnetError, match="several sheets: 'Run 1', 'Run 2'"):
        frame(content)
    with pytest.raises(hx.HxnetError, match="no sheet 'Run 3'"):
        frame(content, sheet="Run 3")


def test_inputs_from_a_workbook(read):
    assert read(workbook([["time [min]", "heater.Q"], [0, 1.234], [1, 2]])).points == {
        "heater.Q": [(0, 1.234), (60, 2)]
    }


def bomb():
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes((MOST_UNPACKED_MEGABYTES + 1) * 10**6))
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: workbook(FORMULA), "row 2, column 'x': the formula was saved without its value"),
        (lambda: workbook([["d [mm]"], [1], [datetime.date(2026, 5, 1)]]), "row 3, column 'd': 2026-05-01 is a date"),
        (lambda: workbook([["d [mm]"], [1], [True]]), "row 3, column 'd': 'True' is not a number"),
        (lambda: workbook(TABLE)[:-40], "damaged"),
        (lambda: b"\xd0\xcf\x11\xe0" + bytes(100), "damaged, has a password"),
        (bomb, "unpacks to more than"),
        (lambda: "a,b [mm]\n1,2\n3,about 4", "row 3, column 'b': 'about 4' is not a number"),
        (lambda: "a,b\n1,2\n1,2,5", "row 3, column 3: '5' has no heading"),
        (lambda: "a;b\n1;1.800", "row 2, column 'b': '1.800' may have decimals or thousands"),
        (lambda: 'a,b\nR32,"open\nR290,shut', "row 2: a quotation mark is not closed"),
        (lambda: "1,2\n3,4", "row 1: these values have no header"),
    ],
)
def test_faults_of_any_table_are_named(frame, content, message):
    with pytest.raises(hx.HxnetError, match=f"in.csv.*{message}"):
        frame(content())


@given(
    values=st.lists(st.lists(st.floats(-1e9, 1e9), min_size=3, max_size=3), min_size=1, max_size=4),
    delimiter=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from(["", "Messung, März\n", "Run\n\n"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
)
def test_numbers_survive_any_dialect(tmp_path_factory, values, delimiter, mark, encoding, title, end):
    rows = [["a", "b [µm]", "c"], *([f"{value:.17e}".replace(".", mark) for value in row] for row in values)]
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=end).writerows(rows)
    (file := tmp_path_factory.getbasetemp() / "dialect.csv").write_bytes((title + text.getvalue()).encode(encoding))
    np.testing.assert_allclose(read_table(file), np.array(values) * [1, 1e-6, 1], rtol=1e-12, atol=1e-300)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@given(texts=st.lists(st.text("=+-@' ,;\"a1é\n\t", min_size=1, max_size=6), max_size=5))
def test_written_text_stays_text_and_comes_back(tmp_path_factory, suffix, texts):
    texts = ["=1+1", "-5", "'@a", *(text for text in texts if text == text.strip() and "\n1" not in text)]
    file = tmp_path_factory.getbasetemp() / f"written{suffix}"
    write_csv(file, ["=text", "number"], [(text, -1.5) for text in texts])
    if suffix == ".csv":
        with file.open(encoding="utf-8-sig", newline="") as stream:
            assert not any(row[0].lstrip(" ").startswith(tuple("=+-@\t")) for row in csv.reader(stream))
    else:
        assert {cell.data_type for cell in openpyxl.load_workbook(file).active["A"]} == {"s"}
    assert read_table(file).to_dict("list") == {"=text": texts, "number": [-1.5] * len(texts)}
