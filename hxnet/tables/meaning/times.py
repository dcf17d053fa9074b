"""Dates, clock times and durations, as seconds from the first of them.

pandas would guess the order of day and month, and knows neither a fourth colon nor more than 24 hours.
"""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from hxnet.errors import SpecificationError
from hxnet.tables.cells import Column
from hxnet.tables.meaning.headings import fits

DAY = 86400
_NAME = re.compile(
    r"t|x_value|(?:(?:elapsed|rel|relative|abs|absolute|local|unix|epoch|utc|clock|scan|scan sweep"
    r"|log|date|datum)[\W_]{0,3})?"
    r"(?:time(?:[ _]?stamp)?|(?:uhr)?zeit(?:stempel)?|heure|temps|horodatage)"
    r"(?:[\W_]{1,2}(?:s|sec|utc|of day|gmt.*|[a-z]{1,2}[sd]t))?|date|datum|clock|epoch|unix|elapsed|日付/時間",
    re.IGNORECASE,
)
_DATE = (
    r"(?P<a>\d{4}|\d\d?|[^\W\d_]{3,9}\.?)(?P<mark>[-/. ]) ?(?P<b>\d\d?|[^\W\d_]{3,9}\.?)(?:(?P=mark)|,? )"
    r"(?P<c>\d{4}|\d\d?)"
)
_CLOCK = (
    r"(?:(?P<days>\d{1,5})(?: days?,? |[.:](?=\d\d:\d\d:\d\d(?!\d))))?(?P<h>\d{1,6}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d))?"
    r"(?:(?:[.,]|:(?=\d{3}(?!\d)))(?P<fraction>\d{1,30}))? ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?P<place>z|utc|gmt|[a-z]{2,3}t)?(?P<zone>[-+]\d\d(?::?\d\d)?)?"
)
_STAMP = re.compile(rf"'?(?:{_DATE}(?:$|[T_]|,? +))?(?:{_CLOCK})?", re.IGNORECASE | re.ASCII)
_DURATION = re.compile(r"P(?:(\d{1,5})D)?T(?=\d)(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,9})(\.\d+)?S)?", re.ASCII)
_COMPACT = re.compile(r"(19\d\d|20\d\d)([01]\d)([0-3]\d)[T_ ]?([0-2]\d)([0-5]\d)([0-5]\d)((?:\.\d+)?Z?)", re.ASCII)
_MONTHS = "jan feb mar|mrz apr may|mai jun jul aug sep oct|okt nov dec|dez"
_MONTH = {name: number for number, names in enumerate(_MONTHS.split(), 1) for name in names.split("|")}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class Elapsed(NamedTuple):
    seconds: list[float]
    remark: str  # what was assumed


class NoTime(SpecificationError):
    def __init__(self, at: int, cause: str) -> None:
        super().__init__(cause)
        self.at = at


def is_time_name(name: str) -> bool:
    return _NAME.fullmatch(name) is not None


def is_time(column: Column) -> bool:
    """By its heading. T is a temperature, and `t [mm]` a thickness."""
    if column.name.lower() == "t":
        return fits(column.unit, "s") if column.unit else column.name == "t"
    return is_time_name(column.name) or column.unit.lower() == "time stamp"


def is_stamp(text: str) -> bool:
    return _match(text) is not None


def has_clock(text: str) -> bool:
    return ":" in text and is_stamp(text)


def has_date(text: str) -> bool:
    return (match := _match(text)) is not None and match["a"] is not None


def epoch_scale(numbers: Sequence[float], unit: str) -> float | None:
    """The seconds in one unit, if the numbers count from 1970 or 1904, or in days from 1900."""
    low, high = min(numbers), max(numbers)
    for scale, name in ((1.0, "s"), (1e-3, "ms"), (1e-6, "us"), (1e-9, "ns")):
        if unit.lower() in ("", name, "unix", "epoch", "utc", "sec") and 9e8 < low * scale <= high * scale < 4.3e9:
            return scale
    return DAY if unit.lower() in ("d", "day", "days") and 36526 < low <= high < 73050 else None


def elapsed(texts: Sequence[str], form: str) -> Elapsed:
    """`form` is what the heading has in place of a unit, such as dd/mm/yyyy or mm:ss."""
    stamps: list[re.Match[str]] = []
    for at, text in enumerate(texts):
        if (stamp := _match("0:00:00" if text == "0" else text)) is None:
            raise NoTime(at, f"{text!r} is not a time, as 10:15:30 and 2026-12-21 10:15:30 are.")
        if stamps and (stamp["a"] is None) != (stamps[0]["a"] is None):
            raise NoTime(at, f"of {text!r} and {texts[0]!r}, only one has a date. Write all times alike.")
        if stamps and stamp["place"] != stamps[0]["place"] and not stamp["zone"]:
            raise NoTime(at, f"{text!r} is in another time zone than {texts[0]!r}. Write each as in +01:00.")
        stamps.append(stamp)
    form = form.lower()
    if stamps[0]["a"] is None:
        return _clock_times(stamps, form)
    readings, faults = {}, []
    for order in _orders(stamps, form):
        try:
            readings[order] = _dated(stamps, order)
        except NoTime as fault:
            faults.append(fault)
    if not readings:
        raise max(faults, key=lambda fault: fault.at)
    return _likeliest(readings, stamps)


def _usual(text: str) -> str:
    """ISO's durations, which ods workbooks hold, and its stamps without separators, in the usual form."""
    if match := _DURATION.fullmatch(text):
        days, hours, minutes, seconds = (int(part or 0) for part in match.groups()[:4])
        minutes, seconds = divmod(DAY * days + 3600 * hours + 60 * minutes + seconds, 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}{match[5] or ''}"
    return match.expand(r"\1-\2-\3 \4:\5:\6\7") if (match := _COMPACT.fullmatch(text)) else text


def _match(text: str) -> re.Match[str] | None:
    match = _STAMP.fullmatch(_usual(text)) if 3 < len(text) < 70 else None
    if match is None or match["a"] is None:
        return match
    words = [part for part in match.group("a", "b") if not part.isdigit()]
    if words:
        return match if len(words) == 1 and words[0][:3].lower() in _MONTH else None
    return match if match["mark"] != " " and max(len(match["a"]), len(match["c"])) > 1 else None


def _seconds(stamp: re.Match[str], in_minutes: bool = False) -> float:
    if stamp["h"] is None:
        return 0.0
    first, second, fraction = int(stamp["h"]), int(stamp["m"]), float(f"0.{stamp['fraction'] or 0}")
    if in_minutes and stamp["s"] is None:
        return 60 * first + second + fraction
    if stamp["half"]:
        first = first % 12 + 12 * (stamp["half"].lower() == "p")
    zone = (stamp["zone"] or "+00").replace(":", "")
    ahead = int(f"{zone[0]}1") * (3600 * int(zone[1:3]) + 60 * int(zone[3:] or 0))
    return DAY * int(stamp["days"] or 0) + 3600 * first + 60 * second + int(stamp["s"] or 0) + fraction - ahead


def _clock_times(stamps: Sequence[re.Match[str]], form: str) -> Elapsed:
    short = [stamp for stamp in stamps if stamp["s"] is None and not stamp["half"]]
    is_stated = form.startswith(("h", "m"))
    in_minutes = form.startswith("m") if is_stated else any(stamp["fraction"] for stamp in short)
    times = [_seconds(stamp, in_minutes) for stamp in stamps]
    period = 3600 if in_minutes and len(short) == len(stamps) else DAY
    seconds, turns = [0.0], 0
    for before, time in pairwise(times):
        turns += before < period and before - time >= period / 2  # midnight
        seconds.append(round(time + turns * period - times[0], 9))
    is_open = short and not is_stated and not in_minutes
    remark = "is read as hours and minutes. For minutes and seconds, write [mm:ss] in the heading."
    return Elapsed(seconds, f"{short[-1].string} {remark}" if is_open else "")


def _orders(stamps: Sequence[re.Match[str]], form: str) -> list[str]:
    first = stamps[0]
    if not first["a"].isdigit():
        return ["mdy"]
    if len(first["a"]) == 4:
        return ["ymd"]
    if stated := re.match(r"([dtmyj])\1*[-/. ]?(?!\1)[dtm]+[-/. ]?[dyj]", form):
        return [{"d": "dmy", "t": "dmy", "m": "mdy"}.get(stated[1], "ymd")]
    if first["mark"] == "." or not first["b"].isdigit():
        return ["dmy"]
    return ["dmy", "mdy"] if len(first["c"]) == 4 else list(_ORDERS)


def _dated(stamps: Sequence[re.Match[str]], order: str) -> list[float]:
    days: dict[tuple[str, ...], int] = {}
    times = []
    for at, stamp in enumerate(stamps):
        if (parts := stamp.group("a", "b", "c")) not in days:
            numbers = (int(part) if part.isdigit() else _MONTH[part[:3].lower()] for part in parts)
            date = dict(zip("ymd" if len(parts[0]) == 4 and parts[0].isdigit() else order, numbers, strict=True))
            year = date["y"] if date["y"] > 99 else 1969 + (date["y"] - 69) % 100
            with suppress(ValueError):
                days[parts] = datetime.date(year, date["m"], date["d"]).toordinal()
            if parts not in days:
                raise NoTime(at, f"{stamp.string!r} is no date, read with the {_ORDERS[order]}.")
        times.append((days[parts], _seconds(stamp)))
    return [round(DAY * (day - times[0][0]) + time - times[0][1], 9) for day, time in times]


def _likeliest(readings: dict[str, list[float]], stamps: Sequence[re.Match[str]]) -> Elapsed:
    """Where the orders differ, a log that runs through midnight is told by its short steps."""
    first = next(iter(readings.values()))
    if all(seconds == first for seconds in readings.values()):
        return Elapsed(first, "")
    steps = {order: [after - before for before, after in pairwise(seconds)] for order, seconds in readings.items()}
    unbroken = [order for order in readings if min(steps[order]) >= 0 and max(steps[order]) < DAY]
    advice = "Write [dd/mm/yyyy] or [mm/dd/yyyy] in the heading"
    if len(unbroken) == 1:
        remark = f"the dates are read with the {_ORDERS[unbroken[0]]}, which leaves no gap. {advice} to be sure."
        return Elapsed(readings[unbroken[0]], remark)
    at = next(at for at, each in enumerate(zip(*readings.values(), strict=True)) if len(set(each)) > 1)
    either = " or the ".join(_ORDERS[order] for order in readings)
    raise NoTime(at, f"{stamps[at].string!r} may have the {either}. {advice}.")
