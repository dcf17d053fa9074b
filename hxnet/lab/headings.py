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
# Letter case is forgiven only where it cannot matter: mW and MW are both in use.
_COMMON = "s min h W kW Pa kPa MPa bar mbar psi K degC degF °C °F kg kg/s kg/h g/s rpm Hz 1/s 1/min J/kg kJ/kg W/K kW/K"
_SPELLINGS = {unit.lower(): unit for unit in _COMMON.split()} | {"deg c": "degC", "° c": "°C", "c": "°C"}


def split_heading(text: str) -> tuple[str, str]:
    """The name, and the unit or nothing."""
    text = _plain(text).lstrip("# ")
    match = _HEADING.fullmatch(text)
    if not match or _INDEX_AT_END.search(text):
        return text, ""
    return match["name"], unit_of(match["square"] or match["round"] or "")


def unit_of(text: str) -> str:
    """A unit without the brackets around it."""
    text = _plain(text)
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    return "" if text in _NO_UNIT else text


@lru_cache(maxsize=256)
def fitting_unit(text: str, declared: str | None, name: str) -> str:
    """A unit as written or in its proper letter case, whichever suits the declared one."""
    try:
        units.convert(1.0, text, declared, name)
    except SpecificationError as error:
        respelt = _SPELLINGS.get(text.lower(), text)
        try:
            units.convert(1.0, respelt, declared, name)
        except SpecificationError:
            raise error from None
        return respelt
    return text


def _plain(text: str) -> str:
    text = text.replace("\N{MASCULINE ORDINAL INDICATOR}", "°").replace("\N{RING ABOVE}", "°")
    return " ".join(unicodedata.normalize("NFKC", text).split())
