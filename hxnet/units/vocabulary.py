"""The words that units are made of. Factors are those of NIST SP 811, to as many digits as pint has them.

To pint, any prefix goes with any symbol, so that `pa` is a picoyear and `nl` a nanolitre. Here a symbol has only the
prefixes that engineers use, which also leaves most words with one meaning in any letter case. pint is asked only
about the words that have no meaning here.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from hxnet.units.measure import Measure, base

ATMOSPHERE = 101325.0


class Doubtful(Exception):
    """A word cannot be read safely. The text goes on from the word, and says what to write."""


_ONE = Measure()
_A, _K, _KG, _M, _MOL, _RAD, _S, _REV = map(base, ("A", "K", "kg", "m", "mol", "rad", "s", "rev"))
_MINUTE, _HOUR, _INCH, _FOOT, _POUND = 60 * _S, 3600 * _S, 0.0254 * _M, 0.3048 * _M, 0.45359237 * _KG
_LITRE, _GALLON, _UK_GALLON = 1e-3 * _M**3, 231 * _INCH**3, 4.54609e-3 * _M**3
_N, _GRAVITY = _KG * _M / _S**2, 9.80665 * _M / _S**2
PASCAL, _J, _W = _N / _M**2, _N * _M, _N * _M / _S
_BTU, _RANKINE, _PSI = 1055.056 * _J, 5 / 9 * _K, _POUND * _GRAVITY / _INCH**2
_WATER, _MERCURY = (density * _KG / _M**3 * _GRAVITY for density in (1000, 13595.1))
_PREFIXES = {"G": 1e9, "M": 1e6, "k": 1e3, "h": 1e2, "d": 0.1, "c": 1e-2, "m": 1e-3, "μ": 1e-6, "u": 1e-6, "n": 1e-9}
_SPELT_PREFIXES = {"G": "giga", "M": "mega", "k": "kilo", "h": "hecto", "d": "deci", "c": "centi", "m": "milli"}
_SPELT_PREFIXES |= {"μ": "micro", "n": "nano"}

# The meaning, the symbols, the names (which may take an s), and the prefixes of both.
_UNITS = (
    (_M, "m", "meter metre", "kdcmμun"),
    (1e-6 * _M, "", "micron", ""),
    (_INCH, "in inches", "inch", ""),
    (1e-3 * _INCH, "thou", "mil", ""),
    (_FOOT, "ft foot feet", "", ""),
    (3 * _FOOT, "yd", "yard", ""),
    (5280 * _FOOT, "mi", "mile", ""),
    (1e4 * _M**2, "ha", "hectare", ""),
    (_LITRE, "L l", "liter litre ltr", "khdcmμu"),
    (1e-3 * _LITRE, "cc ccm", "", ""),
    (_M**3, "cbm", "", ""),
    (_GALLON, "USgal", "gal gallon", ""),
    (_UK_GALLON, "UKgal", "imperial_gallon", ""),
    (1e-3 * _KG, "g", "gram", "Mkmμu"),
    (1e-3 * _KG, "gm", "", ""),
    (_KG, "kgs", "", ""),
    (1e3 * _KG, "t", "tonne metric_ton", ""),
    (_POUND, "lb lbm lb_m lbs", "pound", "k"),
    (1 / 16 * _POUND, "oz", "ounce", ""),
    (1 / 7000 * _POUND, "gr", "grain", ""),
    (_S, "s", "sec second", "mμun"),
    (_MINUTE, "", "min minute", ""),
    (_HOUR, "h", "hr hour", ""),
    (24 * _HOUR, "d", "day", ""),
    (168 * _HOUR, "", "week", ""),
    (8766 * _HOUR, "a", "yr year", ""),
    (_K, "K", "kelvin", "m"),
    (_K, "degK delta_K delta_degC delta_degree_Celsius", "", ""),
    (_K.starting_at(273.15), "degC C celsius centigrade degree_Celsius", "", ""),
    (_RANKINE.starting_at(459.67 * 5 / 9), "degF F fahrenheit degree_Fahrenheit", "", ""),
    (_RANKINE, "degR R rankine degree_Rankine delta_degF delta_degree_Fahrenheit", "", ""),
    (_MOL, "mol", "mole", "kmμu"),
    (_RAD, "rad", "radian", "m"),
    (0.017453292519943295 * _RAD, "deg °", "degree", ""),
    (_REV, "r", "rev revolution turn cycle", ""),
    (_REV / _MINUTE, "rpm revolutions_per_minute", "", ""),
    (_REV / _S, "rps revolutions_per_second", "", ""),
    (_REV / _S, "Hz", "hertz", "Mkm"),
    (_N, "N", "newton", "Mkcmμu"),
    (_KG * _GRAVITY, "kgf", "", ""),
    (_POUND * _GRAVITY, "lbf", "", ""),
    (PASCAL, "Pa", "pascal", "GMkhdmμu"),
    (10 * PASCAL, "daPa", "", ""),
    (1e5 * PASCAL, "bar", "bar", "kmμu"),
    (ATMOSPHERE * PASCAL, "atm", "atmosphere", ""),
    (98066.5 * PASCAL, "at", "", ""),
    (ATMOSPHERE / 760 * PASCAL, "Torr", "", "m"),
    (_PSI, "psi", "", "k"),
    (_POUND * _GRAVITY / _FOOT**2, "psf", "", ""),
    (_M * _WATER, "mWC", "", "cm"),
    (_INCH * _WATER, "inWC iwc iwg", "", ""),
    (_FOOT * _WATER, "ftWC", "", ""),
    (1e-3 * _M * _MERCURY, "mmHg", "", ""),
    (1e-2 * _M * _MERCURY, "cmHg", "", ""),
    (_INCH * _MERCURY, "inHg", "", ""),
    (_J, "J", "joule", "GMkmμu"),
    (_J, "Nm Ws", "", "k"),
    (_W * _HOUR, "Wh", "", "GMkm"),
    (4.184 * _J, "cal", "calorie", "GMkm"),
    (_BTU, "Btu", "Btu", "k"),
    (1e6 * _BTU, "MMBtu", "", ""),
    (_W, "W", "watt", "GMkmμu"),
    (_W, "VA", "", "k"),
    (1e3 * _W, "kWe kWel kWt kWth kWr", "", ""),
    (1e6 * _W, "MWe MWel MWt MWth", "", ""),
    (_BTU / _HOUR, "Btuh", "", "k"),
    (1e3 * _BTU / _HOUR, "MBH", "", ""),
    (1e6 * _BTU / _HOUR, "MMBH", "", ""),
    (12e3 * _BTU / _HOUR, "TR RT USRT refrigeration_ton", "", ""),
    (550 * _FOOT * _POUND * _GRAVITY / _S, "hp bhp horsepower", "", ""),
    (75 * _KG * _GRAVITY * _M / _S, "PS", "", ""),
    (_LITRE / _S, "lps", "", ""),
    (_LITRE / _MINUTE, "lpm", "", ""),
    (_LITRE / _HOUR, "lph", "", ""),
    (_M**3 / _HOUR, "cmh", "", ""),
    (_M**3 / _MINUTE, "cmm", "", ""),
    (_GALLON / _MINUTE, "gpm USgpm", "", ""),
    (_GALLON / _HOUR, "gph", "", ""),
    (_UK_GALLON / _MINUTE, "igpm UKgpm", "", ""),
    (_FOOT**3 / _S, "cfs", "", ""),
    (_FOOT**3 / _MINUTE, "cfm acfm cubic_foot_per_minute", "", ""),
    (_FOOT**3 / _HOUR, "cfh", "", ""),
    (1e3 * _KG / _HOUR, "tph", "", ""),
    (_POUND / _HOUR, "pph", "", ""),
    (_FOOT / _S, "fps", "", ""),
    (_FOOT / _MINUTE, "fpm", "", ""),
    (5280 * _FOOT / _HOUR, "mph", "", ""),
    (1e3 * _M / _HOUR, "kph", "", ""),
    (PASCAL * _S, "Pas", "", "mμu"),
    (_N * _S, "Ns", "", "m"),
    (0.1 * PASCAL * _S, "P poise", "", "c"),
    (1e-4 * _M**2 / _S, "St stokes", "", "c"),
    (_A, "A ADC AAC Arms", "amp ampere", "kmμu"),
    (_W / _A, "V VDC VAC Vrms", "volt", "kmμu"),
    (_W / _A**2, "Ω ohm", "ohm", "Mkm"),
    (1e-3 * _A**2 / _W, "mS", "", ""),
    (1e-6 * _A**2 / _W, "μS uS", "", ""),
    (_ONE, "dimensionless", "", ""),
    (1e-2 * _ONE, "% percent pct", "", ""),
    (1e-3 * _ONE, "‰", "", ""),
    (1e-6 * _ONE, "ppm", "", ""),
    (1e-9 * _ONE, "ppb", "", ""),
)
# In the wrong letter case these could be two units, of which the other is never meant.
_IN_WRONG_CASE = {word.lower(): word for word in ("MPa", "mPas", "mg", "mm", "MWh", "Mcal")}
_AMBIGUOUS = {
    "(?i:tons?)": "'TR' for tons of refrigeration, 't' for 1000 kg, or 'short_ton' for 2000 lb",
    "(?i:mbtu[hs]?)": "'kBtu' for a thousand Btu, or 'MMBtu' for a million",
    "(?i:mlbs?)": "'klb' for a thousand pounds",
    "M[Ll]": "'mL' for millilitres, or 'megalitre'",
    "MG": "'mg' for milligrams, or 't' for 1000 kg",
    "mM": "'mm' for millimetres, or 'mmol/L'",
    "M(?:A|V|s|mol|rad)": "a small m for milli, or spell mega out, as in 'megavolt'",
    "mt|MT": "'t' for 1000 kg",
}
# Before these, M and m can stand for a thousand or a million, and other letters make words such as pin.
_ODDLY_PREFIXED = re.compile(r"(?![uμ]in$)(?:da|[^k])(?:in|ft|lb|gal|bbl|psi|hp|Btu|h|min)")


def _entries() -> Iterator[tuple[str, Measure]]:
    for measure, symbols, names, prefixes in _UNITS:
        spelt = [name + plural for name in names.split() for plural in ("", "s")]
        yield from ((word, measure) for word in (*symbols.split(), *spelt))
        for prefix in prefixes:
            multiple = _PREFIXES[prefix] * measure
            yield from ((prefix + symbol, multiple) for symbol in symbols.split())
            yield from ((_SPELT_PREFIXES[prefix] + name, multiple) for name in spelt if prefix != "u")


WORDS = dict(_entries())
_BY_LOWER_CASE: dict[str, list[str]] = {}
for _word in WORDS:
    _BY_LOWER_CASE.setdefault(_word.lower(), []).append(_word)


def meanings(word: str) -> list[Measure]:
    """What it means as written, and then what it could mean in another letter case, if that is a different kind."""
    for pattern, choices in _AMBIGUOUS.items():
        if re.fullmatch(pattern, word):
            raise Doubtful(f"is ambiguous. Write {choices}")
    found = [WORDS[word]] if word in WORDS else []
    respelt = [_IN_WRONG_CASE[word.lower()]] if word.lower() in _IN_WRONG_CASE else _BY_LOWER_CASE.get(word.lower(), [])
    others = {WORDS[each]: each for each in respelt if not found or WORDS[each].powers != found[0].powers}
    if len({measure.powers for measure in others}) < len(others):
        choices = " or ".join(map(repr, others.values()))
        raise Doubtful(f"is ambiguous. Write {choices}: M is mega, and m is milli")
    return [*found, *others]


def rare_meanings(word: str) -> list[Measure]:
    """What pint makes of it, unless that is a symbol's plural."""
    registry = _registry()
    for prefix, name, _ in registry.parse_unit_name(word):
        is_plural_symbol = name != "second" and len(word) < 4 and word.endswith("s") and word[:-1] in registry
        if not is_plural_symbol and not (prefix and _ODDLY_PREFIXED.fullmatch(word)):
            return _from_pint(prefix + name)
    return []


def _from_pint(name: str) -> list[Measure]:
    quantity = _registry().Quantity
    try:
        zero, one, two = (quantity(number, name).to_base_units() for number in (0.0, 1.0, 2.0))
    except Exception:  # pint raises errors of many unrelated types
        return []
    powers = dict(one.to_tuple()[1])
    step = one.magnitude - zero.magnitude
    is_linear = abs(two.magnitude - one.magnitude - step) <= 1e-9 * abs(step)  # decibels are not
    if not is_linear or not powers.keys() <= WORDS.keys():
        return []
    measure = step * _ONE
    for unit, power in powers.items():
        measure *= WORDS[unit] ** power
    return [measure.starting_at(zero.magnitude)]


@cache
def _registry() -> Any:
    import pint  # it takes longer to load than a cycle takes to solve

    return pint.UnitRegistry()
