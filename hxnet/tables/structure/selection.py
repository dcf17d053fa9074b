"""The columns that a user asks for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

from hxnet.errors import SpecificationError, suggestion
from hxnet.tables.cells import Column, Row
from hxnet.tables.meaning.headings import split_heading

_TAG = re.compile(r"\d+ ?<(.+)>")


def tag(name: str) -> str:
    """The name that the user gave to a numbered channel, as in `101 <T_wall>`."""
    return match[1] if (match := _TAG.fullmatch(name)) else name


def selected(wanted: Any, columns: Sequence[Column], header: Row, title: object) -> list[Column]:
    """Each is a name, a heading or a number from 1. `NEW=OLD` or a dict gives it another name, and perhaps a unit."""

    def matches(text: str) -> list[Column]:
        for fold in (str, str.lower):
            names = ((each, (each.name, tag(each.name), header.cell(each.position))) for each in columns)
            if found := [each for each, spellings in names if fold(text) in map(fold, spellings)]:
                return found
        return [each for each in columns if text == str(each.position + 1)]

    def find(item: Any) -> list[Column]:
        if isinstance(item, bool) or not isinstance(item, str | Integral):
            raise SpecificationError(f"columns= takes the names of columns, or their numbers from 1; not {item!r}.")
        text = str(item).strip()
        found = matches(text) if isinstance(item, str) else [each for each in columns if each.position + 1 == item]
        if len(found) > 1:
            numbers = " or ".join(str(each.position + 1) for each in found)
            raise SpecificationError(f"{title} has several columns {text!r}. Choose by its number: {numbers}.")
        if found:
            return found
        new, _, old = text.partition("=")
        if old and ("," not in text or ("," not in new and matches(old.strip()))):
            return renamed(new, old)
        if "," in text:
            return [column for part in text.split(",") for column in find(part)]
        names = [each.name for each in columns]
        listed = ", ".join(map(repr, names))
        raise SpecificationError(f"{title} has no column {item!r}.{suggestion(text, names)} Its columns: {listed}.")

    def renamed(new: str, old: Any) -> list[Column]:
        name, unit = split_heading(str(new))
        return [each._replace(name=name, unit=unit or each.unit) for each in find(old)]

    if isinstance(wanted, Mapping):
        chosen = [column for new, old in wanted.items() for column in renamed(new, old)]
    else:
        items = wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
        chosen = [column for item in items for column in find(item)]
    if not chosen:
        raise SpecificationError("columns= names no column. Leave it out to read them all.")
    return list(dict.fromkeys(chosen))
