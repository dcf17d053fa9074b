"""What the parsers of all commands share."""

import argparse
import sys
from typing import Any

from hxnet.errors import SpecificationError
from hxnet.results.text import printable


def add_command(commands: Any, name: str, summary: str) -> argparse.ArgumentParser:
    return commands.add_parser(name, help=summary, description=f"{summary.capitalize()}.")


def add_pairs(parser: argparse.ArgumentParser, *flags: str, metavar: str, meaning: str) -> None:
    """An option that gathers a list of names, each with the text after its equals sign."""

    def pair(text: str) -> tuple[str, str]:
        name, _, value = map(str.strip, text.partition("="))
        if not name or not value:
            raise argparse.ArgumentTypeError(f"write {metavar}, not {text!r}")
        return name, value

    parser.add_argument(*flags, action="append", default=[], type=pair, metavar=metavar, help=f"{meaning}; repeatable")


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """How a table is read. `table_options` turns them into the reader's keyword arguments."""
    group = parser.add_argument_group("reading the table")
    group.add_argument("--header-row", type=int, metavar="N", help="the row with the columns' names, counted from 1")
    group.add_argument(
        "--columns", action="append", metavar="A,B", help="read only these, by name or number; NEW=OLD renames one"
    )
    group.add_argument("--missing", action="append", metavar="MARK", help="a further mark for no value; repeatable")
    keep = "take numbers such as -999 and 7999 as readings"
    group.add_argument("--keep-marks", action="append_const", const=False, dest="missing", help=keep)


def table_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {"header": arguments.header_row, "columns": arguments.columns, "missing": arguments.missing}


def print_notes(path: str, notes: list[str]) -> None:
    """What the reader left out of a table."""
    for note in notes:
        print(printable(f"hxnet: {path}: {note}"), file=sys.stderr)


def each_once(pairs: list[tuple[str, str]], option: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise SpecificationError(f"{option} gives {name} twice: {values[name]} and {value}.")
    return values
