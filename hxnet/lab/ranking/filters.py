"""Conditions on a table's rows, such as `tube=smooth` or `x < 0.9`."""

import math
import operator
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from hxnet import units
from hxnet.errors import FluidError, SpecificationError, suggestion
from hxnet.fluids.names import canonical
from hxnet.lab.ranking.roles import ROLES, column_named, no_column
from hxnet.tables.cells import Row
from hxnet.tables.meaning.headings import fitting_unit, si_unit
from hxnet.tables.meaning.numerals import Numerals, is_number
from hxnet.tables.table import Column, TableFile

_CONDITION = re.compile(r"\s*(.+?)\s*(<=|>=|==|!=|=|<|>)\s*(.*?)\s*")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_JOINED = re.compile(r"[<>=]")


class Subject(NamedTuple):
    """What a filter or a grouping looks at."""

    column: Column
    role: str | None


def subject(table: TableFile, found: Mapping[str, Column], name: str) -> Subject:
    """A column by its own name, or by that of the quantity it holds."""
    column = found.get(name) or column_named(table, name)
    column = column or next((each for role, each in found.items() if role.lower() == name.lower()), None)
    if column is None:
        raise no_column(table, name)
    role = next((role for role, each in found.items() if each.position == column.position), None)
    return Subject(found[role] if role else column, role)


def kept(
    table: TableFile, found: Mapping[str, Column], rows: Sequence[Row], condition: str
) -> tuple[list[Row], Column]:
    """The rows that pass, and the column that decides."""
    match = _CONDITION.fullmatch(condition) if isinstance(condition, str) else None
    if not match or _JOINED.search(match[3]):
        raise SpecificationError(
            f"Cannot read the filter {condition!r}. Write one comparison, such as 'tube=smooth' or 'x<0.9', "
            "and give further ones as filters of their own."
        )
    name, sign, text = match.groups()
    wanted = [each.strip() for each in text.split(",")]
    column, role = Subject(Column(-1, "row", ""), None)
    if name.lower() != "row" or column_named(table, name):
        column, role = subject(table, found, name)
    declared = ROLES[role].unit if role else si_unit(column.unit, column.name) if column.unit else ""
    if declared is None:
        column, declared = column._replace(unit=""), ""

    def value(row: Row) -> float | None:
        return row.number if column.position < 0 else table.value(row, column, declared)

    is_numeric = column.position < 0 or (role != "fluid" and _holds_numbers(table, column, role))
    if sign not in _ORDERS and not (is_numeric and all(map(is_number, wanted))):
        matches = _text_test(table, column, role, wanted, condition)
        return [row for row in rows if matches(row) == (sign != "!=")], column
    if len(wanted) > 1 and (sign in _ORDERS or re.search(r"\b0,\d", text)):
        raise SpecificationError(f"The filter {condition!r} has a comma in its number. Write a decimal point.")
    limits = [_limit(each, column, declared, condition) for each in wanted]

    def passes(number: float | None) -> bool:
        if number is not None and any(math.isclose(number, limit, rel_tol=1e-9) for limit in limits):
            return sign in ("=", "==", "<=", ">=")
        return sign == "!=" or (number is not None and sign in _ORDERS and _ORDERS[sign](number, limits[0]))

    return [row for row in rows if passes(value(row))], column


def spelling(text: str) -> str:
    """What is left of a label without the ways of typing it."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")


def fluid_name(text: str) -> str:
    """One spelling for each fluid, even an unknown one."""
    try:
        return canonical(text)
    except FluidError:
        return text


def _holds_numbers(table: TableFile, column: Column, role: str | None) -> bool:
    cells = {cell for row in table.rows if (cell := row.cell(column.position))}
    return bool(role or column.unit) or all(is_number(cell) and cell[-1].isdigit() for cell in cells)


def _text_test(
    table: TableFile, column: Column, role: str | None, wanted: list[str], condition: str
) -> Callable[[Row], bool]:
    present = {row.cell(column.position) for row in table.rows}

    def key(text: str) -> str:
        return spelling(fluid_name(text) if role == "fluid" else text)

    keys = {text: key(text) for text in present}
    if key(whole := ", ".join(wanted)) in keys.values():
        wanted = [whole]
    for text in wanted:
        if key(text) not in keys.values():
            raise SpecificationError(
                f"The filter {condition!r} names {text!r}, which no row of {table.path} has in column "
                f"{column.name!r}.{suggestion(text, present)}"
            )
    chosen = set(map(key, wanted))
    return lambda row: keys[row.cell(column.position)] in chosen


def _limit(text: str, column: Column, declared: str, condition: str) -> float:
    try:
        number, unit = Numerals((), ",").read(text)
        if unit:
            return units.convert(number, fitting_unit(unit, declared, column.name), declared, column.name)
        own = column.unit and fitting_unit(column.unit, declared, column.name)
        if own and not math.isclose(units.convert(number, own, declared, column.name), number):
            raise SpecificationError(f"the column is in {column.unit}, so add a unit, as in '{text} {column.unit}'.")
    except SpecificationError as error:
        raise SpecificationError(f"In the filter {condition!r}: {error}") from None
    return number
