"""Rows that sum up the others, such as a spreadsheet's Mean and Std dev."""

import re
from collections.abc import Sequence

from hxnet.tables.cells import Column, Row, Stored, Unreadable, is_missing
from hxnet.tables.meaning.headings import split_heading
from hxnet.tables.meaning.numerals import is_number
from hxnet.tables.meaning.times import is_stamp, is_time

_KINDS = {
    "mean": r"mean|average|avg|m[ée]diane?|mittel(?:wert)?|durchschnitt(?:swert)?|moyenne|promedio|[ø⌀]",
    "extreme": r"(?:min|max)(?:imum|ima|imal|i)?",
    "other": (
        r"(?:std?|standard)[ ._-]*(?:dev(?:iation)?|err(?:or)?)(?:\.?[sp])?|std|variance|varianz|subtotal|summary"
        r"|statistic|statistik|st(?:d|andard)?[ .-]*abw(?:eichung)?n?|[ée]cart[ -]type|desviaci[óo]n est[áa]ndar"
    ),
    # These have other meanings too, as in total condensation.
    "weak": r"total|sum|summe|somme|gesamt|count|anzahl|range|rms|s\.?d|sem|mw|ave|moy|\N{GREEK SMALL LETTER SIGMA}",
}
_BEFORE = r"[#* ]*(?:(?:grand|overall|column|arithmetic|sample|valeur|(?:run|test|series|group) \w+) )?"
_AFTER = r"(?:[ -]?(?:values?|werte?|e)| ?[(\[].*[)\]]| (?:of|over|all|run|test|series)\b.*| ?(?:±|\+/-).*| \d[-\d ]*)?"
_WORDS = "|".join(f"(?P<{kind}>{words})" for kind, words in _KINDS.items())
_LABEL = re.compile(rf"{_BEFORE}(?:{_WORDS})s?\.?{_AFTER} ?[:=]?", re.IGNORECASE)
_SETTING = re.compile(r"nom(inal)?|rated|design|typ(ical)?|mid|med(ium)?|low|high|half|auto", re.IGNORECASE)


def is_summary(row: Row) -> bool:
    """By its looks alone. A row without numbers may be one of units, with min in it."""
    return _label(row) is not None and _has_numbers(row)


def summaries(rows: Sequence[Row], header: Row) -> dict[int, str]:
    """Their labels, by position among the rows."""
    numbered = [index for index, row in enumerate(rows) if _has_numbers(row)]
    if not numbered:
        return {}
    found = {index: label for index in range(numbered[0], len(rows)) if (label := _label(rows[index]))}
    others = [rows[index] for index in numbered if index not in found]
    if not others:  # then the labels say how the readings were taken
        kept = "mean" if any(kind == "mean" for _, kind in found.values()) else None
        return {index: rows[index].cells[at] for index, (at, kind) in found.items() if kept and kind != kept}
    words = {at: {row.cell(at) for row in others} for at in {at for at, _ in found.values()}}
    settings = {at for at, cells in words.items() if any(map(_SETTING.fullmatch, cells))}
    worded = {at for at, cells in words.items() if not any(map(_is_wordless, cells))}
    is_log = is_time(Column(0, *split_heading(header.cells[0])))
    times = {row.cells[0] for row in others}
    labels = {}
    for index, (at, kind) in found.items():
        is_setting = kind == "extreme" and at in settings  # as in min, nominal, max
        is_category = kind == "weak" and at > 0 and at in worded and all(rows[index].cells[:at])
        time = rows[index].cells[0]  # a true Max row has none, or repeats one
        is_remark = is_log and time not in times and kind == "extreme" and (is_stamp(time) or is_number(time))
        if not (is_setting or is_category or is_remark):
            labels[index] = rows[index].cells[at]
    for index in list(labels):
        if _labels_next_row(rows, index):
            labels.setdefault(index + 1, labels[index])
        if index + 1 < len(rows) and rows[index + 1].cells[0] == "n":  # the count
            labels[index + 1] = "n"
    return labels if len(labels) < len(rows) else {}


def _label(row: Row) -> tuple[int, str] | None:
    """Its position and its kind."""
    for at, cell in enumerate(row.cells):
        may_be_one = type(cell) is not Stored and 0 < len(cell) < 60 and cell[0] not in "0123456789+-"
        if may_be_one and (match := _LABEL.fullmatch(cell)):
            return at, str(match.lastgroup)
    return None


def _has_numbers(row: Row) -> bool:
    return any(isinstance(cell, Unreadable) or (is_number(cell) and cell != "1") for cell in row.cells)


def _is_wordless(cell: str) -> bool:
    return is_number(cell) or is_missing(cell)


def _labels_next_row(rows: Sequence[Row], index: int) -> bool:
    """Whether the label stands alone, above a single row of numbers."""
    label, *below = rows[index : index + 3]
    if len(label.filled) > 1 or not below or not all(map(is_number, below[0].filled)):
        return False
    return len(below) == 1 or _label(below[1]) is not None
