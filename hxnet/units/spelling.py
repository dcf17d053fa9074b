"""From a unit as people write it to all that it can mean, with the likeliest first."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import islice, product

from hxnet.units.measure import Measure
from hxnet.units.vocabulary import ATMOSPHERE, PASCAL, WORDS, Doubtful, meanings

Lexicon = Callable[[str], list[Measure]]

_LONGEST, _MOST_READINGS = 200, 64
_SIGNS = str.maketrans(
    "\u00ba\u02da\u2212\u2013\u2010\u2011\u00b7\u22c5\u2219\u2022\u00d7\u2044\u2215", "°°----*****//"
)
_LETTER = r"[^\W\d_]"
_START, _END = r"(?<![^\W\d])", rf"(?!{_LETTER})"
_LENGTH = r"(?:[kdcmμu]?m|ft|in|yd|mi|foot|feet|inch(?:es)?|[a-z]*met(?:er|re)s?)"
# Phrases that stand for one word, and words that stand for operators.
_PHRASES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        ("°\N{CYRILLIC SMALL LETTER ES}", "degC"),
        (rf"(?:(?<!_)deg(?:ree)?s?[._ -]?|° ?)(celsius|centigrade|fahrenheit|kelvin|rankine){_END}", r" \1"),
        (rf"(?:(?<!_)(?:deg(?:ree)?s?|grad)[._ -]{{0,2}}|° ?|{_START}o(?!f |r))([CFKR]){_END}", r" deg\1"),
        (r'^"', "in "),
        (r"^(?:Δ|delta) *(deg[CF]|K)$", r"delta_\1"),
        (rf"{_START}(in|ft|[cm]?m)(?:ch|ches)?[._ ]*(?:of )?(?:H2[O0]|w\.? ?[cgs]\.?|water|Aq)(?!\w)", r"\1WC"),
        (rf"{_START}(in|[cm]m)(?:ch|ches)?[. ]+(?:of )?Hg{_END}", r"\1Hg"),
        (rf"{_START}(?:tons? (?:of )?ref(?:rigeration)?|refrigeration tons?){_END}", "TR"),
        (rf"{_START}U\.?S\.? ?(gal|gpm)(?:lon)?s?{_END}", r"US\1"),
        (rf"{_START}(?:UK|imp\.?|imperial) ?(gal|gpm)(?:lon)?s?{_END}", r"UK\1"),
        (r"^(?:U|tr)/min$|^r\.p\.m\.?$", "rpm"),
        (rf"{_START}(?!(?-i:MPa))mpa[-.* ]s{_END}", "mPas"),
        (r"^(?:% ?(?:RH|r\.h\.|rF)|RH ?%)$", "%"),
        (r"^([kmμu]?[VA])[ _(]+(?:DC|AC|rms)\)?$", r"\1"),
        (r"(?<=[3cl])/(?:U|tr)$", "/rev"),
        (r"^kg/ms$", "kg/m s"),
        (r"^([kM]W)[ _(]+(?:th|el?)\)?$", r"\1"),
        (r" per ", "/"),
        (rf"{_START}(?:square |sq\.? ?)({_LENGTH}){_END}", r"\1^2"),
        (rf"{_START}(?:cubic |cu\.? ?)({_LENGTH}){_END}", r"\1^3"),
        (r"\(1/2\)", "0.5"),
        (r" squared\b", "^2"),
        (r" cubed\b", "^3"),
        (r"^kg/cm\^?2$", "at"),
        (r"^lbs?/in\^?2$", "psi"),
    )
]
_GAS_AT_REFERENCE = re.compile(
    rf"^(?:[ns][ .]?(?:[cd]?m\^?3|m?l(?:t|tr|it(?:er|re)s?)?|ft\^?3|lp[mh]|lm|cc?[fm][mhd]?|cc)"
    rf"|m?l_?n|m\^?3_?n|mmscfd?){_END}"
    r"|^(?:norm(?:al)?|std\.?|standard)[ -]?(?:m|l|c|ft)|[\w³] ?\((?:n|i\.n\.|std|stp|ntp|anr)\)|[ _](?:stp|ntp|anr)$",
    re.IGNORECASE,
)
_KIND_OF_PRESSURE = re.compile(
    r"(?P<unit>.+?)[ _,-]?[(\[]?(?:(?P<gauge>g|ga|gau?ge|ü|rel)|a|abs|absolute|d|diff)\.?[)\]]?", re.IGNORECASE
)
_TOKEN = re.compile(
    rf"(?P<word>{_LETTER}+(?:2O(?=_))?(?:_\w+)*|[°%‰])|(?P<one>1(?= */))"
    r"| *(?:\^|\*\*) *(?P<power>[-+]?\d{1,2}(?:\.\d+)?|\([-+]?\d{1,2}(?:\.\d+)?\))|(?P<bare>-[1-4]|[2-4])(?!\d)"
    r"|(?P<sign>[()/])|[-.* ]"
)
_RUN_TOGETHER = re.compile(
    r"(k?g|lbm?|k?mol|c?m|ft|hr?|s|l)(k|c|f|s|hr?|m|ft|(?:(?<=lb)|(?<=lbm)|(?<=ft))r)", re.IGNORECASE
)


def readings(text: str, lexicon: Lexicon = meanings) -> list[Measure]:
    """Empty if it is no unit. Raises Doubtful if it is one that cannot be converted safely."""
    if len(text) > _LONGEST:
        return []
    text = " ".join(unicodedata.normalize("NFKC", text.replace("⁰C", "°C").translate(_SIGNS)).translate(_SIGNS).split())
    if text in ("", "1", "-"):
        return [Measure()]
    if _GAS_AT_REFERENCE.search(text):
        raise Doubtful(
            "counts gas at normal or standard conditions, which differ between makers, and not the volume that it "
            "fills here. Multiply by the density at those conditions and give the mass flow, or give the actual volume"
        )
    if re.match(r"grs?(?: ?/ ?(?:s|sec|min|hr?))?$", text, re.IGNORECASE):
        raise Doubtful("is ambiguous. Write 'g' for grams, or 'grain'")
    return [*_pressures(text), *_products(text, lexicon)]


def _pressures(text: str) -> Iterator[Measure]:
    """Those that are marked as gauge, absolute or differential."""
    if text in WORDS or not (match := _KIND_OF_PRESSURE.fullmatch(text)):
        return
    try:
        candidates = _products(match["unit"], meanings)
    except Doubtful:
        return
    for measure in candidates:
        if measure.powers == PASCAL.powers:
            yield measure.starting_at(ATMOSPHERE if match["gauge"] else 0.0)


def _products(text: str, lexicon: Lexicon) -> list[Measure]:
    for pattern, replacement in _PHRASES:
        text = pattern.sub(replacement, text).strip()
    found = []
    # In W/m2 K all that follows the stroke divides. By the rules of algebra, which come second, only the m2 does.
    for stroke_reaches_on in (True, False):
        terms = _terms(text, stroke_reaches_on)
        if not terms:
            return []
        choices = [_choices(word, power, lexicon) for word, power in terms]
        for parts in islice(product(*choices), _MOST_READINGS):
            try:
                found.append(_multiplied(parts, [power for _, power in terms]))
            except ArithmeticError:
                continue
    return [measure for measure in dict.fromkeys(found) if 0 < measure.factor < math.inf]


def _multiplied(parts: tuple[Measure, ...], powers: list[float]) -> Measure:
    if powers == [1]:
        return parts[0]
    total = Measure()
    for part, power in zip(parts, powers, strict=True):
        total = total * part**power if power > 0 else total / part**-power
    return total


def _choices(word: str, power: float, lexicon: Lexicon) -> list[Measure]:
    """Below the stroke, two words may be run together, as in J/kgK."""
    whole = lexicon(word)
    if power != -1 or not (pair := _RUN_TOGETHER.fullmatch(word)):
        return whole
    joined = [left * right for left, right in product(meanings(pair[1]), meanings(pair[2]))]
    return joined + whole if pair[2].lower() in "kcfr" else whole + joined


def _terms(text: str, stroke_reaches_on: bool) -> list[tuple[str, float]]:
    """Each word with its exponent; none if the text is not made as units are."""
    terms: list[tuple[str, float]] = []
    groups: list[tuple[int, int, int]] = []  # for each open bracket: its first term, and the two signs outside it
    outer, sign, position = 1, 1, 0
    latest: int | None = None  # the first term of what an exponent would apply to
    is_awaited = False
    while position < len(text):
        if not (token := _TOKEN.match(text, position)):
            return []
        position, exponent = token.end(), token["power"] or token["bare"]
        if exponent:
            if latest is None or (token["bare"] and not _takes_bare(terms[-1], exponent)):
                return []
            if token["bare"] and terms[-1][1] == -1 and _is_two_words(terms[-1][0]):
                first, second = re.split(r"(?i)(?=(?:ft|m)$)", terms.pop()[0])
                terms += [(first, -1), (second, -1)]
                latest += 1
            terms[latest:] = [(word, power * float(exponent.strip("()"))) for word, power in terms[latest:]]
            latest = None
        elif token["word"]:
            latest, is_awaited = len(terms), False
            terms.append((token["word"], outer * sign))
            sign = sign if stroke_reaches_on else 1
        elif token["sign"] == "/":
            if is_awaited:
                return []
            sign, latest, is_awaited = -1, None, True
        elif token["sign"] == "(":
            groups.append((len(terms), outer, sign if stroke_reaches_on else 1))
            outer, sign, latest = outer * sign, 1, None
        elif token["sign"] == ")":
            if not groups or groups[-1][0] == len(terms):
                return []
            latest, outer, sign = groups.pop()
        elif token.start() == 0 and not token["one"]:
            return []
        else:
            latest = None
    return [] if groups or is_awaited else terms


def _takes_bare(term: tuple[str, float], exponent: str) -> bool:
    """H2 and N2 are gases, not squares."""
    word, power = term
    return exponent.startswith("-") or power < 0 or re.fullmatch(_LENGTH, word, re.IGNORECASE) is not None


def _is_two_words(word: str) -> bool:
    """As in Btu/hft2F, where the exponent belongs to the second alone."""
    return re.fullmatch(r"(?:hr?|s|k)ft|(?:hr?|s|(?-i:K))m", word, re.IGNORECASE) is not None
