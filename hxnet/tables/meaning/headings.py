"""Column headings, such as `T_sat [°C]` or `q (kW/m2)`, and the units in them."""

import re
import unicodedata
from functools import lru_cache

from hxnet import units
from hxnet.errors import SpecificationError

# Digits in brackets right after a name are an index, not a unit.
_HEADING = re.compile(r"(?P<name>(?:[^\[(]|(?<! )\[-?\d+\])*?) *(?:\[(?P<square>[^\[\]]*)\]|\((?P<round>.*)\))?")
_INDEX_AT_END = re.compile(r"\S\[-?\d+\]$")
_NO_UNIT = ("-", "\N{EN DASH}", "1")
# Not inches or grams; nor, behind a temperature or a pressure, horsepower or tons.
_QUALIFIED = re.compile(
    r"(?:[tphx](?![a-z]{3}).*|temp.*|pres.*) (?:in|g)|.* (?-i:[abB])"
    r"|(?:(?-i:[Tp])(?![a-z]{3}).*|temp.*|pres.*) (?:hp|rt|tr|ps|st|cp|cc|gr|ha|turn|cycle)",
    re.IGNORECASE,
)
_LABELS = set("DGPRTnprv")  # alone, these are more often a side, a run or a unit of another trade
_QUOTED = re.compile(r"['\"\u2018\u201c\u201e]+(.*?)['\"\u2019\u201c\u201d]")
_PLAINLY_UNIT = re.compile(r"^[\[(]|[/°%℃µ]|^[smKWV]$")
_ALSO_WORDS = {"in", "at", "turn", "cycle", "second", "day", "week", "year", "mi", "ha", "st", "ps", "rt", "tr", "cp"}


def split_heading(text: str) -> tuple[str, str]:
    """The name, and the unit or nothing."""
    text = _unquoted(_plain(text).lstrip("# "))
    match = _HEADING.fullmatch(text)
    if not match or _INDEX_AT_END.search(text):
        return text, ""
    return _unquoted(match["name"]), unit_of(match["square"] or match["round"] or "")


def unit_of(text: str) -> str:
    """A unit without the brackets around it."""
    text = _unquoted(_plain(text))
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    return "" if text in _NO_UNIT else text


def is_plainly_unit(text: str) -> bool:
    """Nearly any letter is a unit, also the A and C of two runs."""
    is_long = len(text) > 1 and text.lower() not in _ALSO_WORDS
    return _PLAINLY_UNIT.search(text) is not None or (is_long and units.coherent(text) is not None)


def fitting_unit(text: str, declared: str | None, name: str) -> str:
    """The unit as written, once it is known to suit the declared one."""
    units.convert(1.0, text, declared, name)
    return text


def fits(text: str, declared: str | None) -> bool:
    try:
        return bool(fitting_unit(text, declared, ""))
    except SpecificationError:
        return False


@lru_cache(maxsize=256)
def si_unit(text: str, name: str) -> str | None:
    """The unit in which hxnet would hold a column of this name and unit; None if the text is not a unit."""
    if text in _LABELS or _QUALIFIED.fullmatch(f"{name} {text}"):
        return None
    unit = units.coherent(text)
    if unit == "K" and units.is_difference(name, unit):
        return units.TEMPERATURE_DIFFERENCE
    return "m^3/h" if unit == "m^3/s" and name.lower().rpartition(".")[2] == "kv" else unit


def _unquoted(text: str) -> str:
    match = _QUOTED.fullmatch(text)
    return match[1].strip() if match else text


def _plain(text: str) -> str:
    text = text.replace("\N{MASCULINE ORDINAL INDICATOR}", "°").replace("\N{RING ABOVE}", "°")
    return " ".join(unicodedata.normalize("NFKC", text).split())
