"""What the parsers of all commands share."""

import argparse
from typing import Any

from hxnet.errors import SpecificationError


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


def each_once(pairs: list[tuple[str, str]], option: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise SpecificationError(f"{option} gives {name} twice: {values[name]} and {value}.")
    return values
