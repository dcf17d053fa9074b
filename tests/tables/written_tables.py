"""One clean log, written at random as loggers and spreadsheets write it."""

import csv
import datetime
import io
import random
from typing import NamedTuple

import numpy as np
import openpyxl
import xlwt
from odf import opendocument, table, text

# A channel's name, unit, usual reading, and the factor and offset to SI.
CHANNELS = [("bath.T", "°C", 28.0, 1, 273.15), ("pump.p", "bar", 9.0, 1e5, 0), ("heater.Q", "kW", 2.0, 1e3, 0)]
MARKS = [
    "9.9E+37",
    "-9.9E+37",
    "9.91E+37",
    "7999",
    "-7999",
    "-6999",
    "-999",
    "-9999",
    "OVLD",
    "+OVER",
    "BURNOUT",
    "NAN",
]
SUMMARIES = ["Mean", "AVERAGE", "Min", "Max.", "Std dev", "Total:", "Mittelwert", "Écart-type"]
JUNK = ["", "ok", "#DIV/0!", "1,5", "2026-01-02", "n/a", "a; b", "12a", "7999"]
STAMPS = ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%H:%M:%S"]
STAMPS += ["%m/%d/%Y %H:%M:%S:000", "%d-%b-%Y %H:%M:%S", "%d/%m/%y %H:%M:%S.0", "unix", "seconds", "duration"]
TITLES = [
    [],
    [["Rig 3, second try"], []],
    [["TOA5", "rig", "CR1000", "1234", "CR1000.Std.32", "CPU:rig.CR1", "5678", "Table1"]],
    [
        ["Total Channels:", "3"],
        ["Channel", "Name", "Function", "Range", "Resolution", "Scale", "Gain", "Offset", "Label", "Test", "Alarm"],
        *([f"10{n}", "T", "Temp (Type K)", "None", "C", "False", "1", "0", "C", "Off", "Alarm 1"] for n in (1, 2, 3)),
        ["Scan Control:", "Start Action:", "Immediately"],
    ],
    [["Date", "Time"], ["2026-12-21", "10:15:00"], ["Operator", "A"], []],
]


class Log(NamedTuple):
    content: bytes
    seconds: np.ndarray
    values: dict[str, np.ndarray]  # in SI, with NaN for each mark
    marked: list[tuple[int, str]]  # rows and columns


def random_log(seed, kinds=("text",)):
    rng = random.Random(seed)
    count, kind = rng.randint(3, 7), rng.choice(kinds)
    seconds = np.cumsum([0, *rng.choices([1, 30, 600], k=count - 1)])
    start = rng.choice([datetime.datetime(2026, 12, 21, 10, 15), datetime.datetime(2026, 12, 31, 23, 59, 58)])
    stamp = rng.choice(STAMPS)
    columns = {rng.choice(["time", "Time", "TIMESTAMP"]): ["", *(_time(start, int(each), stamp) for each in seconds)]}
    values, marks = {}, []
    for name, unit, usual, factor, offset in rng.sample(CHANNELS, rng.randint(1, 3)):
        readings = [round(usual + rng.random(), 2) for _ in seconds]
        values[name] = np.array(readings) * factor + offset
        if rng.random() < 0.5:
            readings[at := rng.randrange(count)] = rng.choice(MARKS + ["1372"] * 3 * (unit == "°C"))
            values[name][at] = np.nan
            marks.append((at, name))
        columns[name] = [unit, *readings]
    names = list(columns)
    for heading in rng.sample(["N/A", "spare", "spare", "Comment"], rng.randint(0, 2)):
        names.append(heading)
    cells = [columns.get(name) or ["", *rng.choices(JUNK, k=count)] for name in names]
    units, *data = map(list, zip(*cells, strict=True))
    if rng.random() < 0.5:
        head = [names, units] + [["", *["Avg"] * (len(names) - 1)]] * rng.randint(0, 1)
    else:
        form = rng.choice(["{} [{}]", "{} ({})"])
        head = [[form.format(name, unit) if unit else name for name, unit in zip(names, units, strict=True)]]
    body = list(data)
    for label in rng.sample(SUMMARIES, rng.randint(0, 2)):
        summary = [label, *[5.5] * (len(columns) - 1)]
        body.insert(rng.randint(0, len(body)), summary if rng.random() < 0.7 else ["", *summary[1:], label])
    rows = [*rng.choice(TITLES), *head, *body]
    numbers = [next(number for number, row in enumerate(rows, 1) if row is each) for each in data]
    content = _text(rows, rng) if kind == "text" else WORKBOOKS[kind](rows)
    return Log(content, seconds, values, [(numbers[at], name) for at, name in marks])


def _time(start, seconds, stamp):
    time = start + datetime.timedelta(seconds=seconds)
    if stamp == "unix":
        return int(time.replace(tzinfo=datetime.UTC).timestamp())
    return {"seconds": seconds, "duration": datetime.timedelta(seconds=seconds)}.get(stamp, time.strftime(stamp))


def _text(rows, rng):
    delimiter = rng.choice(",;\t")
    mark = "." if delimiter == "," else rng.choice(".,")
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(stream := io.StringIO(), delimiter=delimiter, quoting=quoting)
    writer.writerows(
        [str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row] for row in rows
    )
    return stream.getvalue().encode(rng.choice(["utf-8", "utf-16", "cp1252"]))


def xlsx(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def xls(rows):
    sheet = (book := xlwt.Workbook()).add_sheet("Run")
    for number, row in enumerate(rows):
        for position, cell in enumerate(row):
            if isinstance(cell, datetime.timedelta):
                sheet.write(number, position, cell / datetime.timedelta(1), xlwt.easyxf(num_format_str="[h]:mm:ss"))
            else:
                sheet.write(number, position, cell)
    book.save(content := io.BytesIO())
    return content.getvalue()


def ods(rows):
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet := table.Table(name="Run"))
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for cell in row or [""]:
            if isinstance(cell, datetime.timedelta):
                minutes, seconds = divmod(int(cell.total_seconds()), 60)
                made = table.TableCell(
                    valuetype="time", timevalue=f"PT{minutes // 60:02}H{minutes % 60:02}M{seconds:02}S"
                )
            elif isinstance(cell, str):
                (made := table.TableCell(valuetype="string")).addElement(text.P(text=cell))
            else:
                made = table.TableCell(valuetype="float", value=cell)
            line.addElement(made)
    book.save(content := io.BytesIO())
    return content.getvalue()


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}

_SEGMENT = "Channels|2||\nY_Unit_Label|Deg C|bar|\nX_Dimension|Time|Time|\nX0|{0}|{0}|\nDelta_X|0,5|0,5|\n"
_SEGMENT += "***End_of_Header***\n"
LABVIEW = (
    "LabVIEW Measurement|\nDecimal_Separator|,\nX_Columns|No\nTime|10:15:00,25\n***End_of_Header***|\n|\n"
    + _SEGMENT.format("0,0E+0")
    + "X_Value|bath.T|pump.p|Comment\n|28,700000|9,520000|start, cold\n|28,800000|9,520000\n|\n"
    + _SEGMENT.format("6,0E+1")
    + "X_Value|bath.T|pump.p|Comment\n|28,900000|9,530000\n"
).replace("|", "\t")
