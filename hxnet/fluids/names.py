"""From the many spellings of a fluid to the one that CoolProp knows it by."""

import re
import unicodedata
from difflib import get_close_matches
from functools import cache

import numpy as np

from hxnet.errors import FluidError
from hxnet.fluids.everyday import BY_VOLUME, NAMES, OCEAN_SALINITY, ON_OTHER_BASIS, SEAWATER, advice_on
from hxnet.fluids.tables.cache import Arrays, cached

INCOMPRESSIBLE = "INCOMP::"
GAS = "GAS::"

_PREFERRED = {"CarbonDioxide": "CO2", "n-Propane": "R290"}
_NUMBER = r"(\d+\.?\d*|\.\d+)"
_SOLUTIONS = (
    (re.compile(rf"(?P<name>.+?)(?:[-\s,(]+|(?<=[a-zA-Z])(?<!Cl))(?P<amount>{_NUMBER})\s*%\s*\)?"), 0.01),
    (re.compile(rf"(?P<amount>{_NUMBER})\s*%\s*(?P<name>.+)"), 0.01),
    (re.compile(rf"(?P<name>[^&]+)\[(?P<amount>{_NUMBER})\]"), 1.0),
)
_MEASURED_BY = {
    "volume": re.compile(r"\(?(?:by\s+)?(?<![a-z])(?:vol(?:ume)?\b\.?-?|v/v)\)?", re.IGNORECASE),
    "mass": re.compile(r"\(?(?:by\s+)?(?<![a-z])(?:(?:mass|weight|wt)\b\.?-?|w/w)\)?", re.IGNORECASE),
}
_IN_WATER = re.compile(
    r"(?<!sea)(?<!sea )(?<!salt )\b(?:brine|solution|aqueous|aq|in|of|water|mixture)\b|/", re.IGNORECASE
)
_BACKEND = re.compile(r"(?!(?:HEOS|INCOMP|GAS)::)([\w&]+)::(.+)", re.IGNORECASE)
_TYPOGRAPHY = str.maketrans("\u2010\u2011\u2013\u2212", "----", "®™")
_COMPONENT = re.compile(rf"(.+)\[({_NUMBER}(?:[eE]-?\d+)?)\]")
_BASIS = re.compile(r"[\s,]+by\s+(mass|mole)$", flags=re.IGNORECASE)


@cache
def canonical(spelling: str) -> str:
    """The name under which a fluid's tables are kept. CoolProp accepts it too, but for the prefix GAS."""
    if spelling.strip().upper().startswith(GAS):
        name = canonical(spelling.strip()[len(GAS) :]).removeprefix(GAS)
        if name.startswith(INCOMPRESSIBLE):
            raise FluidError(f"{spelling!r} cannot be a gas: CoolProp knows it only as an incompressible liquid.")
        return GAS + name
    name = unicodedata.normalize("NFKC", spelling.translate(_TYPOGRAPHY)).strip()
    if backend := _BACKEND.fullmatch(name):
        raise FluidError(
            f"{spelling!r}: hxnet makes its own tables from CoolProp's equations of state, and has no backend "
            f"{backend[1]}. Write {canonical(backend[2])!r}."
        )
    name = re.sub(r"^HEOS::", "", name, flags=re.IGNORECASE)
    if "&" in name:
        return _custom_blend(name)
    name, prefixed = re.subn(f"^{INCOMPRESSIBLE}", "", name, flags=re.IGNORECASE)
    for kind in ("liquids",) if prefixed else ("fluids", "blends", "liquids"):
        if found := _find(kind, name):
            return found
    if found := _solution(name):
        return found
    if found := _solute(name):
        if found == INCOMPRESSIBLE + SEAWATER and _key(name) != _key(SEAWATER):
            return f"{found}-{OCEAN_SALINITY}%"
        example = f"{name.removeprefix(INCOMPRESSIBLE)}-20%" if name.isupper() else f"20% {name}"
        raise FluidError(f"{spelling!r} is a solution in water. Give its concentration, as in {example!r}.")
    advice = advice_on(_key(name)) or _suggest(name, "fluids", "blends", "liquids", "solutions")
    raise FluidError(f"Unknown fluid {spelling!r}.{advice}")


def label_for(spelling: str, name: str) -> str:
    """The name as the user gave it, but in the usual letter case if that is all the difference."""
    spelling = " ".join(spelling.split())
    usual = (name, name.removeprefix(INCOMPRESSIBLE), name.removesuffix(".mix"))
    return next((each for each in usual if each.lower() == spelling.lower()), spelling)


def is_blend(name: str) -> bool:
    """Whether a canonical name is that of a true mixture."""
    return "&" in name or name.endswith(".mix")


def _solution(name: str) -> str | None:
    """None if no concentration is given."""
    stated = [basis for basis, pattern in _MEASURED_BY.items() if pattern.search(name)]
    plain = re.sub(r"(?<=\d),(?=\d\d?\s*%)", ".", _MEASURED_BY[stated[0]].sub("", name) if stated else name).strip(" ,")
    for pattern, unit in _SOLUTIONS:
        if not (match := pattern.fullmatch(plain)):
            continue
        solute = match["name"].strip()
        if re.match(r"water\b", solute, re.IGNORECASE) and match.start("name"):
            raise FluidError(f"{name!r} may give the share of either part. Name the solute's, as in '30% glycol'.")
        if not (found := _solute(solute)):
            advice = advice_on(_key(solute)) or _suggest(solute, "solutions")
            raise FluidError(f"Unknown solution {solute!r}.{advice}")
        key = found.removeprefix(INCOMPRESSIBLE)
        own = "volume" if key in BY_VOLUME else "mass"
        if stated and stated != [own] and not (key := ON_OTHER_BASIS.get(key, "")):
            raise FluidError(f"CoolProp has {solute} by {own} only. Give the concentration of {name!r} by {own}.")
        return f"{INCOMPRESSIBLE}{key}-{100 * unit * float(match['amount']):.10g}%"
    return None


def _solute(name: str) -> str | None:
    return _find("solutions", name) or _find("solutions", _IN_WATER.sub("", name))


def _custom_blend(name: str) -> str:
    fractions: dict[str, float] = {}
    basis = stated[1].lower() if (stated := _BASIS.search(name)) else "mole"
    for part in _BASIS.sub("", name).split("&"):
        match = _COMPONENT.fullmatch(part.strip())
        if not match:
            raise FluidError(
                f"Give each component of {name!r} its mole fraction, as in 'R32[0.7]&R1234yf[0.3]', or its mass "
                "fraction, as in 'R32[0.7]&R1234yf[0.3] by mass'."
            )
        component = _find("fluids", match[1])
        if not component:
            raise FluidError(f"Unknown fluid {match[1]!r} in {name!r}.{_suggest(match[1], 'fluids')}")
        fractions[component] = fractions.get(component, 0) + float(match[2])
    if abs(sum(fractions.values()) - 1) > 1e-6:
        raise FluidError(f"The {basis} fractions of {name!r} add up to {sum(fractions.values()):.6g}, not to 1.")
    if basis == "mass":
        moles = {component: share / float(_molar_masses()[component]) for component, share in fractions.items()}
        fractions = {component: float(f"{n / sum(moles.values()):.7g}") for component, n in moles.items()}
    present = sorted(component for component, fraction in fractions.items() if fraction > 0)
    return "&".join(f"{c}[{fractions[c]:.10g}]" for c in present) if len(present) > 1 else present[0]


def _key(name: str) -> str:
    return re.sub(r"[-\s_()]", "", name).lower()


def _find(kind: str, name: str) -> str | None:
    key, index = _key(name), _index()[kind]
    return index.get(key) or index.get(re.sub(r"^(?:cfc|hcfc|hfc|hfo|hcfo|freon)r?(?=\d)", "r", key))


def _suggest(name: str, *kinds: str) -> str:
    """Only a slip of the pen is offered. Another number is another fluid."""
    spellings = {_key(spelling): spelling for kind in kinds for spelling, _ in _pairs(kind)}
    key = _key(name)
    if (with_letter := key.replace("0", "o")) in spellings:
        return f" Did you mean {spellings[with_letter]!r}?"
    digits = sorted(filter(str.isdigit, key))
    alike = [other for other in spellings if sorted(filter(str.isdigit, other)) == digits]
    alike = [other for other in alike if other.endswith("ol") or not key.endswith("ol")]  # propanol is not propane
    close = get_close_matches(key, alike, n=3, cutoff=0.8)
    by_fluid = {tuple(_find(kind, other) for kind in kinds): spellings[other] for other in reversed(close)}
    return f" Did you mean {' or '.join(map(repr, reversed(by_fluid.values())))}?" if close else ""


@cache
def _index() -> dict[str, dict[str, str]]:
    return {kind: {_key(spelling): name for spelling, name in _pairs(kind)} for kind in _spellings()}


def _pairs(kind: str) -> list[tuple[str, str]]:
    """Each spelling with its canonical name. CoolProp's own come last, so that they prevail."""
    own = [(spelling, name) for spelling, name in _spellings()[kind].tolist()]
    known = {name.removeprefix(INCOMPRESSIBLE): name for _, name in own}
    usual = NAMES.get(kind, {})
    return [(each, known[key]) for key in usual if key in known for each in usual[key].split(", ")] + own


@cache
def _spellings() -> Arrays:
    return cached("names", _list_spellings)


@cache
def _molar_masses() -> Arrays:
    return cached("molar masses", _list_molar_masses)


def _list_molar_masses() -> Arrays:
    import CoolProp.CoolProp as CP

    return {name: np.array(CP.PropsSI("M", name)) for name in set(_index()["fluids"].values())}


def _list_spellings() -> Arrays:
    """For each kind of fluid, pairs of a spelling and a canonical name."""
    import CoolProp.CoolProp as CP

    def listed(parameter: str) -> list[str]:
        return sorted(CP.get_global_param_string(parameter).split(","))

    fluids = [(alias, _PREFERRED.get(n, n)) for n in listed("fluids_list") for alias in (n, *CP.get_aliases(n))]
    mixtures = [name for name in listed("predefined_mixtures") if name.endswith(".mix")]
    kinds = {
        "fluids": fluids,
        "blends": [(spelling, name) for name in mixtures for spelling in (name, name.removesuffix(".mix"))],
        "liquids": [(name, INCOMPRESSIBLE + name) for name in listed("incompressible_list_pure")],
        "solutions": [(name, INCOMPRESSIBLE + name) for name in listed("incompressible_list_solution")],
    }
    # One spelling for each key keeps suggestions free of near-duplicates.
    return {
        kind: np.array(list({_key(spelling): (spelling, name) for spelling, name in reversed(pairs)}.values()))
        for kind, pairs in kinds.items()
    }
