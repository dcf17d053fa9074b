"""The cases of `hxnet sweep`, from --vary or from a user's table."""

import argparse
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from hxnet.cli.arguments import print_notes
from hxnet.cli.case import option_value, quantities_of
from hxnet.errors import SpecificationError
from hxnet.model.declarations import Quantity
from hxnet.studies.study import is_label
from hxnet.studies.sweep.cases import Axis, Cases, check_size, column
from hxnet.studies.sweep.plan import sample_of
from hxnet.studies.sweep.variants import arguments_of, is_option
from hxnet.tables.frames import read_column
from hxnet.tables.inputs import column_target
from hxnet.tables.table import Column, TableFile

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"({_NUMBER}) *: *({_NUMBER}) *: *(\d+)(?![\d.]) *([^:,]*)")
_WITH_UNIT = re.compile(rf"{_NUMBER} *([^\d\s.].*|1/.+)")


def varied(text: str) -> tuple[str, list[Any]]:
    """NAME=A,B,C UNIT or NAME=FIRST:LAST:COUNT UNIT."""
    name, _, values = map(str.strip, text.partition("="))
    items = [item.strip() for item in values.split(",")]
    spaced = _RANGE.fullmatch(values)
    if not name or not all(items) or (":" in values and not spaced and re.match(_NUMBER, values)):
        raise argparse.ArgumentTypeError(f'write "NAME=A,B,C UNIT" or "NAME=FIRST:LAST:COUNT UNIT", not {text!r}')
    if spaced:
        check_size(count := int(spaced[3]))
        if count < 2:
            raise argparse.ArgumentTypeError(f"the last number of {values!r} is a count of values, and at least 2")
        numbers = np.linspace(float(spaced[1]), float(spaced[2]), count)
        items = [f"{number:.15g} {spaced[4]}".strip() for number in numbers]
    elif not re.fullmatch(_NUMBER, items[-1]) and (last := _WITH_UNIT.fullmatch(items[-1])):
        items = [f"{item} {last[1]}" if re.fullmatch(_NUMBER, item) else item for item in items]
    return name, list(map(value_of, items))


def value_of(text: str) -> Any:
    """A value for an option or a quantity, before it is known which it is."""
    value = option_value(text, None)
    if isinstance(value, str) and value.startswith("[") and value.endswith("]"):
        return value[1:-1].split(",")
    return text if isinstance(value, tuple) else value  # 1,5 is no pair, but a decimal comma to be refused


def read_cases(
    path: str, sheet: str | None, source: Any, fix: Mapping[str, Any], labels: list[str], **options: Any
) -> Cases:
    table = TableFile(path, sheet=sheet, has_summaries=False, **options)  # cases may well be named min and max
    check_size(size := len(table.rows))
    accepted = {name.lower(): name for name in arguments_of(source)}
    arguments = {
        each: _options(table, each, accepted[each.name.lower()])
        for each in table.columns
        if each.name.lower() in accepted and each.name not in labels
    }
    sample = sample_of(source, list(arguments.values()), size, fix)
    quantities, axes = quantities_of(sample), []
    for each in table.columns:
        if each in arguments:
            axes.append(arguments[each])
        elif each.name in labels or is_label(sample, each.name):
            axes.append(column(each.name, [str(row.cell(each.position)) for row in table.rows]))
        elif is_option(sample, each.name.lower()):
            axes.append(_options(table, each, each.name.lower()))
        else:
            axes.append(_numbers(table, each, quantities))
    print_notes(path, table.notes)
    return Cases(axes, size)


def _numbers(table: TableFile, each: Column, quantities: Mapping[str, Quantity]) -> Axis:
    try:
        name, quantity = column_target(table, each, quantities)
    except SpecificationError as error:
        raise SpecificationError(f"{error} If it only labels the cases, add --label {each.name!r}.") from None
    values = (table.value(row, each, quantity.unit) for row in table.rows)
    return column(name, [np.nan if value is None else value for value in values])


def _options(table: TableFile, each: Column, name: str) -> Axis:
    values = read_column(table, each)[2]
    for row, value in zip(table.rows, values, strict=True):
        if value != value:
            raise table.fault(row, each, "the cell is empty, but an option needs a value.")
    whole = (int(value) if isinstance(value, float) and value.is_integer() else value for value in values)
    return column(name, [value_of(value) if isinstance(value, str) else value for value in whole])
