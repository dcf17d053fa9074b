"""Numbers as people write them: with a decimal point or comma, grouped digits, and perhaps a unit."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import cached_property

from hxnet.errors import SpecificationError
from hxnet.tables.cells import Row, Stored, Unreadable, is_missing

_NUMBER = re.compile(
    r"(?P<sign>[-+]?) {0,8}(?P<digits>[.,]?[0-9](?:[0-9.,']| (?=[0-9]{3}(?![0-9])))*)(?P<exponent>[eE][-+]?[0-9]+)?"
    r" *(?P<unit>(?:[^\W\d_]|[°%℃℉]|(?<= )1/).*)?"
)
_PLAIN = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")  # minus signs, spaces and an apostrophe
_PLAIN |= {ord(plain) + 0xFEE0: ord(plain) for plain in "0123456789+-.,"}  # the wide forms of East Asian keyboards
_ODD_GROUP = re.compile(r"[.,][0-9]{1,2}[.,]")  # as in the date 21.12.2026
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*")
# Most cells are like this, and need no closer look.
_SIMPLE = re.compile(r"-?(?![1-9][0-9]{0,2}\.[0-9]{3}(?![0-9]))[0-9]{1,20}(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,2})?")
_POINTED = re.compile(r"[-+]?[0-9]{1,20}(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,2})?")  # where the point is the known mark
_OTHER = {".": ",", ",": "."}


def is_number(text: str) -> bool:
    return isinstance(text, Stored) or bool(_SIMPLE.fullmatch(text) or _NUMBER.fullmatch(text.translate(_PLAIN)))


def is_label(text: str) -> bool:
    """Whether it only begins like a number, as 12a, 2nd pass and 21.12.2026 do."""
    match = None if isinstance(text, Stored) or _SIMPLE.fullmatch(text) else _NUMBER.fullmatch(text.translate(_PLAIN))
    if match is None:
        return False
    is_attached = bool(match["unit"]) and match["unit"][0].isalpha() and match.string[match.start("unit") - 1] != " "
    return is_attached or _ODD_GROUP.search(match["digits"]) is not None


class Numerals:
    """Reads one file's numbers. What 1,800 means is learnt from the numbers that can be read only one way."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        texts = set(cells)
        simple = set(filter(_SIMPLE.fullmatch, texts))
        matches = (
            _NUMBER.fullmatch(text.translate(_PLAIN)) for text in texts - simple if not _EITHER_WAY.fullmatch(text)
        )
        numbers = (match["digits"] for match in matches if match and not _ODD_GROUP.search(match["digits"]))
        self.marks = {*map(_decimal_mark, numbers), "." if any("." in text for text in simple) else None} - {None}
        self._point_is_usual = delimiter == ","
        self._simple = _POINTED if self.marks == {"."} else _SIMPLE

    def read(self, text: str) -> tuple[float, str]:
        """The number and the unit after it."""
        if isinstance(text, Stored):
            return text.number, text.unit
        if isinstance(text, Unreadable):
            raise SpecificationError(text.cause)
        if self._simple.fullmatch(text):
            return float(text), ""
        match = _NUMBER.fullmatch(text.translate(_PLAIN))
        if not match:
            raise SpecificationError(f"{text!r} is not a number.")
        digits = match["digits"]
        mark = self._agreed_mark(digits) if _EITHER_WAY.fullmatch(digits) else _decimal_mark(digits)
        whole, _, fraction = digits.partition(mark) if mark else (digits, "", "")
        if _GROUPED.fullmatch(whole):
            whole = re.sub(r"\D", "", whole)
        if not (whole + fraction).isdigit():
            raise SpecificationError(f"{text!r} is not a number.")
        number = float(f"{match['sign']}{whole}.{fraction}{match['exponent'] or ''}")
        if not math.isfinite(number):
            raise SpecificationError(f"{text!r} is too large.")
        return number, match["unit"] or ""

    def _agreed_mark(self, digits: str) -> str | None:
        if "." in digits and self._point_is_usual and "," not in self.marks:
            return "."
        if len(self.marks) == 1:
            return next(iter(self.marks))
        whole = re.sub(r"\D", "", digits)
        raise SpecificationError(
            f"{digits!r} may have decimals or thousands. Write {digits}0 for decimals, or {whole}."
        )


class ColumnNumerals:
    """Each column's own numbers count first, so that what other columns hold cannot spoil it."""

    def __init__(self, rows: Sequence[Row], chosen: Sequence[int], delimiter: str) -> None:
        self._rows, self._chosen, self._delimiter = rows, chosen, delimiter
        self._made: dict[int, Numerals] = {}

    def of(self, position: int) -> Numerals:
        if position not in self._made:
            cells = self._typed(position)
            is_open = any(_EITHER_WAY.search(cell.translate(_PLAIN)) for cell in cells)
            own = Numerals(cells if is_open else (), self._delimiter)
            self._made[position] = self._shared if is_open and not own.marks else own
        return self._made[position]

    @cached_property
    def _shared(self) -> Numerals:
        columns: dict[int, set[str]] = {}
        for row in self._rows:
            for position, cell in enumerate(row.cells):
                if not isinstance(cell, Stored) and not is_missing(cell):
                    columns.setdefault(position, set()).add(cell)
        numeric = {at for at, cells in columns.items() if 2 * sum(map(is_number, cells)) > len(cells)}
        for positions in (numeric & set(self._chosen), numeric, () if self._delimiter == "," else columns):
            numerals = Numerals((cell for at in positions for cell in columns[at]), self._delimiter)
            if numerals.marks:
                break
        return numerals

    def _typed(self, position: int) -> set[str]:
        return {cell for row in self._rows if not isinstance(cell := row.cell(position), Stored)}


def _decimal_mark(digits: str) -> str | None:
    """The mark that this number shows to be the decimal one, if it shows that."""
    marks = re.findall("[.,]", digits)
    if not marks or _EITHER_WAY.fullmatch(digits):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else _OTHER[marks[-1]]
