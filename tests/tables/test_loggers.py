"""Files as loggers write them: what stands around the values, and times."""

import datetime

import numpy as np
import pytest
from written_tables import LABVIEW, WORKBOOKS, random_log

import hxnet as hx
from hxnet.lab import read_table
from hxnet.tables.inputs import read_inputs

pytestmark = pytest.mark.filterwarnings("ignore:.*log.dat")
QUANTITIES = {"bath.T": hx.Parameter(unit="K"), "pump.p": hx.Parameter(unit="Pa"), "heater.Q": hx.Parameter(unit="W")}


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "log.dat").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "log.dat"

    return saved


@pytest.mark.parametrize(("kind", "count"), [("text", 60), ("xlsx", 4), ("xls", 2), ("ods", 2)])
def test_a_log_in_any_form_gives_the_clean_values(saved, kind, count):
    for seed in range(count):
        log, notes = random_log(seed, [kind]), []
        table = read_table(saved(log.content))
        points = read_inputs(saved(log.content), QUANTITIES, notes=notes).points
        np.testing.assert_allclose(table.iloc[:, 0], log.seconds, atol=1e-3)
        for name, values in log.values.items():
            np.testing.assert_allclose(table[name], values)
            np.testing.assert_allclose(points[name], np.c_[log.seconds, values][~np.isnan(values)], atol=1e-3)
        assert all(f"row {row}, column {name!r}" in " ".join(notes) for row, name in log.marked)


MAKERS = {
    "BenchLink": (
        "Name:,Run\nChannel,Name,Function,Range,Resolution,Scale,Gain,Label\n101,T,Temp (Type K),None,C,False,1,C\n"
        "Scan Control:,Start Action:,Immediately\nScan,Time,101 <T> (C),Alarm 101,102 <p> (bar),Alarm 102\n"
        "1,12/21/2026 10:15:00:953,28.7,0,9.52,0\n2,12/21/2026 10:15:01:453,+9.9E+37,0,9.53,0\n"
    ).encode("utf-16"),
    "TOA5": (
        '"TOA5","rig","CR1000","12","Std.32","CPU:a.CR1","56","T1"\n"TIMESTAMP","RECORD","TC(1)","p"\n'
        '"TS","RN","Deg C","bar"\n"","","Avg","Min"\n"2026-12-21 23:59:59.5",7998,28.7,9.52\n'
        '"2026-12-21 24:00:00",7999,"INF",9.53\n'
    ),
    "Graphtec": (
        "Model,GL840\nStart time,2026-12-21,10:15:00\nCH,Input,Range,Span\nCH1,TEMP,TC_K,500.0,0.0,degC\nData\n"
        "Number,Date&Time,ms,CH1,CH2,AlarmOut\nNO.,Time,ms,degC,kPa,A1234\n"
        "1,2026/12/21 10:15:00,0,+  28.7,+952,LLLL\n2,2026/12/21 10:15:00,500, BURNOUT,+953,LLLL\n"
    ),
    "Yokogawa": (
        "Start Time,2026/12/21,10:15:00,0.000\n\n,,Ch.,CH001,CH002\n,,Tag,T,p\n,,Unit,°C,kPa\nDate,Time,sec\n"
        "2026/12/21,10:15:00,0.000,28.7,952\n2026/12/21,10:15:00,0.500,+OVER,953\n"
    ),
    "HOBO": (
        '"Plot Title: rig"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 1)","Abs Pres, kPa (LGR S/N: 1)"\n'
        "1,11/23/26 11:59:59.5 PM,83.66,952\n2,11/24/26 12:00:00 AM,-888.88,953\n"
    ),
    "Pico": '"","Channel 1 (C)","Channel 2 (bar)"\n"00:00:00.0","28.7","9.52"\n"00:00:00.5","","9.53"\n',
    "Testo": (
        "Startzeit: 21.12.2026;;Minimum;Maximum\nKanäle: 2;K1 [°C];28,7;28,7\n\nid;Datum/Uhrzeit;K1 [°C];K2 [bar]\n"
        "1;21.12.2026 10:15:00,0;28,7;9,52\n2;21.12.2026 10:15:00,5;----;9,53\nEnde\n"
    ),
    "MATLAB": "'t [s]','T [C]','p [bar]','note'\n0,28.7,9.52,'a, b'\n0.5,NaN,9.53,''\n",
}


@pytest.mark.parametrize("content", MAKERS.values(), ids=MAKERS)
def test_makers(saved, content):
    table = read_table(saved(content))
    for unit, expected in {"s": [0, 0.5], "K": [301.85, np.nan], "Pa": [9.52e5, 9.53e5]}.items():
        name = next(name for name, each in table.attrs["units"].items() if each == unit)
        np.testing.assert_allclose(table[name], expected)


def test_labview_segments_are_joined_and_get_their_times(saved):
    points = read_inputs(saved(LABVIEW), QUANTITIES).points
    np.testing.assert_allclose(points["bath.T"], [(0, 301.85), (0.5, 301.95), (60, 302.05)])
    with pytest.raises(hx.HxnetError, match="row 18: this segment has other channels or units than row 8"):
        read_table(saved(LABVIEW.replace("bar", "kPa", 1)))


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("T1,p1,N/A\nC,kPa,-\n18,457,0", {"T1": [291.15], "p1": [457e3], "N/A": [0]}),
        ("Rig\nT1,T2\nC,C\n18,19", {"T1": [291.15], "T2": [292.15]}),
        (",x\nTest 0,0.1", {"label": ["Test 0"], "x": [0.1]}),
        ("a,,b\n1,note,2", {"a": [1], "b": [2]}),
        ("a,b\n1,2\n3,4,door open", {"a": [1, 3], "b": [2, 4]}),
        ("a,a [mm]\n1,2", {"a": [1], "a (column 2)": [0.002]}),
        ("a,b [mm]\n1,2\na,b [mm]\n# restarted\n3,4", {"a": [1, 3], "b": [0.002, 0.004]}),
        ("date,a\n2026-12-21,1", {"date": ["2026-12-21"], "a": [1]}),
        ('a,note\n1.800,"1,5"\n2,ok\n3,fine', {"a": [1.8, 2, 3], "note": ["1,5", "ok", "fine"]}),
    ],
)
def test_layouts(saved, content, columns):
    assert read_table(saved(content)).to_dict("list") == columns


def test_a_second_table_does_not_displace_the_first(saved):
    file = saved("time,T\n0,19\n1,20\n\ntime,p,q\n0,1,1\n1,2,2\n2,2,2\n")
    with pytest.raises(hx.HxnetError, match="row 5 heads a second table"):
        read_table(file)
    assert read_table(file, header=5)["q"].tolist() == [1, 2, 2]


def test_the_user_chooses_header_and_columns(saved):
    file = saved("x,y,z\n101,102,junk [mm],junk [mm]\n20,3,what,1.2.3\n")
    for columns in (["T [°C]=101,p [bar]=102"], {"T [°C]": 1, "p [bar]": "102"}):
        assert read_table(file, header=2, columns=columns).to_dict("list") == {"T": [293.15], "p": [3e5]}
    for options, message in [
        ({"header": 9}, "nothing in row 9"),
        ({"header": 0}, "counted from 1"),
        ({"header": 2, "columns": "junk"}, "several columns 'junk'. Choose by its number: 3 or 4"),
        ({"header": 2, "columns": ["103"]}, "no column '103'"),
        ({"missing": [[1]]}, "takes numbers or texts"),
    ]:
        with pytest.raises(hx.HxnetError, match=message):
            read_table(file, **options)


def test_a_channel_can_drive_an_input(saved):
    file, notes = saved("Scan,Time,T,101 <bath.T> (C),CH2 [kW]\n1,10:00:00,5,20,1\n2,10:01:00,5,20,2\n"), []
    assert list(read_inputs(file, QUANTITIES, notes=notes).points) == ["bath.T"]
    assert "'Scan', 'T', 'CH2'" in notes[0]
    assert read_inputs(file, QUANTITIES, columns=["heater.Q=CH2"]).points == {"heater.Q": [(0, 1e3), (60, 2e3)]}


@pytest.mark.parametrize(
    ("heading", "cells", "seconds"),
    [
        ("time", ["100", "7999"], [100, 7999]),
        ("time [h]", ["1", "2"], [3600, 7200]),
        ("time", ["1766312100000", "1766312100500"], [0, 0.5]),
        ("time [d]", ["46000.25", "46000.5"], [0, 21600]),
        ("time", ["23:00", "01:00", "13:00", "00:30"], [0, 7200, 50400, 91800]),
        ("time [mm:ss]", ["0:30", "1:45"], [0, 75]),
        ("time", ["59:59.5", "00:00.5"], [0, 1]),
        ("time", ["23:00:00", "49:00:00", "3 days 00:00:00"], [0, 93600, 176400]),
        ("time", ["2026-10-25T02:59:00+02:00", "2026-10-25T02:01:00+01:00"], [0, 120]),
        ("time", ["01/02/2026 23:59", "02/02/2026 00:01"], [0, 120]),
        ("time", ["01/02/2026 23:59", "01/03/2026 00:01"], [0, 120]),
        ("time [dd/mm/yyyy]", ["01/02/2026", "01/03/2026"], [0, 28 * 86400]),
        ("time [mm/dd/yyyy]", ["01/02/2026", "01/03/2026"], [0, 86400]),
        ("time", ["PT0S", "PT30H00M01.5S"], [0, 108001.5]),
        ("time", ["20261221101559", "20261221T101600"], [0, 1]),
        ("Date;Time", ["31.12.2026;10:00:00", "02.01.2027;10:00:01"], [0, 172801]),
    ],
)
def test_times(saved, heading, cells, seconds):
    file = saved(f"{heading};heater.Q\n" + "".join(f"{cell};1\n" for cell in cells))
    assert [time for time, _ in read_inputs(file, QUANTITIES).points["heater.Q"]] == seconds
    assert read_table(file).iloc[:, -2].tolist() == seconds


def test_day_and_month_are_not_guessed(saved):
    file = saved("time,heater.Q\n01/02/2026,1\n01/03/2026,2\n")
    with pytest.raises(hx.HxnetError, match=r"row 3, column 'time': .* day first or the month first\. Write \[dd/mm"):
        read_inputs(file, QUANTITIES)
    with pytest.warns(UserWarning, match="times stay text"):
        assert read_table(file)["time"].tolist() == ["01/02/2026", "01/03/2026"]


@pytest.mark.parametrize(
    "times",
    [
        [datetime.timedelta(0), datetime.timedelta(hours=25)],
        [datetime.time(0), datetime.datetime(1900, 1, 1, 1)],
        [datetime.datetime(2026, 12, 21, 23), datetime.datetime(2026, 12, 23)],
    ],
)
def test_a_workbook_s_times(saved, times):
    file = saved(WORKBOOKS["xlsx"]([["time", "heater.Q"], *([time, 1] for time in times)]))
    assert read_inputs(file, QUANTITIES).last_time == 25 * 3600


def test_a_percent_format_that_cannot_be_seen_is_named(saved):
    with pytest.warns(UserWarning, match="no value is above 1 %"):
        read_table(saved(WORKBOOKS["xls"]([["x [%]"], [0.4]])))


def test_channels_with_times_of_their_own_are_not_put_on_the_first(saved):
    file = saved("X_Value\theater.Q\tX_Value\tbath.T\n0\t5\t0\t300\n1\t6\t10\t301\n")
    with pytest.raises(hx.HxnetError, match="different times"):
        read_inputs(file, QUANTITIES)
    assert read_inputs(file, QUANTITIES, columns=[3, 4]).points == {"bath.T": [(0, 300), (10, 301)]}


def test_columns_parted_by_blanks_are_not_taken_for_one_column_of_text(tmp_path):
    (file := tmp_path / "log.txt").write_text("t T_in p\n0 18.2 4.57\n1 18.3 4.56\n")
    with pytest.raises(hx.SpecificationError, match="only blanks between its columns"):
        read_table(file)
    file.write_text("p in [Pa]\n101 325\n202 650\n")
    assert read_table(file).iloc[:, 0].tolist() == [101325, 202650]
