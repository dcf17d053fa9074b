import pytest

import hxnet as hx
from hxnet.lab.inputs import read_inputs
from hxnet.lab.text import MOST_MEGABYTES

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
        ("Run 1\n\nt,heater.Q\n\n0,n/a", "row 5, column 'heater.Q': 'n/a' is not a number"),
        ("t,heater.Q\n0,1.2.3", "'1.2.3' is not a number"),
        ("t,heater.Q\n0,1e999", "too large"),
        ("t,heater.Q\n0:30,1", "row 2, column 't': '0:30' is not a number"),
        ("t,heater.Q\n0,1\nmean,1", "row 3, column 't'"),
        ("t,heater.Q\n0,1\n,2", "row 3, column 't': the time is missing"),
        ("t,heater.Q\n5,1\n4,2", "row 3, column 't': 4 s comes after 5 s"),
        ('t,heater.Q,note\n0,1,"\n1,2,"\n2,3,', "row 2: a quotation mark is not closed"),
        ("t,bath.T [°C]\n0,-300", "row 2, column 'bath.T': .* must be above"),
        ("t,valves[0].opening\n0,40", "row 2, .* cannot be above 1"),
        ("t,heater.Q [bar]\n0,1", "row 1, column 'heater.Q': .* wrong unit"),
        ("t,heater.Q [mw]\n0,1", "'mw' is not a known unit"),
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
