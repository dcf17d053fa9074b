"""Rows that sum up the others, such as a spreadsheet's Mean and Std dev."""

import re
from collections import Counter
from collections.abc import Sequence

from hxnet.tables.cells import Row, Unreadable
from hxnet.tables.numerals import is_number

_EXTREME = r"(min|max)(imum|ima|i)?"
_STATISTIC = (
    r"mean|average|avg|ave|median|total|subtotal|sum|count|variance|range|rms|summary|\N{GREEK SMALL LETTER SIGMA}"
    r"|(std?|standard)[ ._-]*(dev(iation)?|err(or)?)(\.?[sp])?|std|s\.?d|sem"
    r"|mittel(wert)?|mw|durchschnitt|summe|gesamt|anzahl|varianz|st(d|andard)?[ .-]*abw(eichung)?n?|[ø⌀]"
    r"|moyenne|moy|m[ée]diane|somme|[ée]cart[ -]type|promedio|desviaci[óo]n( est[áa]ndar| t[íi]pica)?"
)
_LABEL = re.compile(
    rf"[#* ]*((grand|overall|column|arithmetic|sample|run \d+|test \d+|series \w+) )?({_STATISTIC}|{_EXTREME})s?\.?"
    r"([ -]?(values?|wert)| ?\(.*\)| ?\[.*\]| (of|over|all|run|test|series)\b.*| ?(±|\+/-).*| \d[-\d ]*)? ?[:=]?",
    re.IGNORECASE,
)
_SETTING = re.compile(r"nom(inal)?|rated|design|normal|typ(ical)?|mid|med(ium)?|low|high|half|auto|off", re.IGNORECASE)


def summary_label(row: Row) -> int | None:
    """The position of the label. A row without numbers, such as one of units with min in it, has none."""
    at = next(
        (at for at, cell in enumerate(row.cells) if cell and cell[0] not in "0123456789+-" and is_statistic(cell)), None
    )
    if at is None:
        return None
    has_numbers = any(isinstance(cell, Unreadable) or (is_number(cell) and cell != "1") for cell in row.cells)
    return at if has_numbers else None


def is_statistic(text: str) -> bool:
    return len(text) < 60 and _LABEL.fullmatch(text) is not None


def summaries(rows: Sequence[Row]) -> dict[int, str]:
    """Their labels, by position among the rows."""
    places = {index: at for index, row in enumerate(rows) if (at := summary_label(row)) is not None}
    labels = {index: rows[index].cells[at] for index, at in places.items()}
    if len(labels) == len(rows):
        return {}
    # A label that most rows have says how the readings were taken, and beside "nominal", min and max are settings.
    usual = {label for label, count in Counter(labels.values()).items() if 2 * count > len(rows)}
    settings = {at for at in set(places.values()) if any(_SETTING.fullmatch(row.cell(at)) for row in rows)}
    return {
        index: label
        for index, label in labels.items()
        if label not in usual and not (places[index] in settings and re.fullmatch(_EXTREME, label.lower()))
    }
