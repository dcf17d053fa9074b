"""`hxnet assess`."""

import argparse
import sys
from functools import partial
from typing import Any

from hxnet.cli.outputs import add_output_arguments, check_outputs, output_plot
from hxnet.errors import SpecificationError
from hxnet.lab.assessment import Assessment, assess
from hxnet.lab.measurements import KINDS


def register(commands: Any) -> None:
    summary = "rank correlations on a table of measurements"
    parser = commands.add_parser("assess", help=summary, description=f"{summary.capitalize()}.")
    add_table_arguments(parser)
    parser.add_argument("--law", action="append", metavar="NAME", help="assess only this law; can be repeated")
    add_output_arguments(parser, table="the rankings", plot="a parity plot for each law")
    parser.set_defaults(run=run)


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the measurements, as CSV or xlsx")
    parser.add_argument("--kind", type=str.lower, choices=KINDS, help="by default, what the table shows")
    for name, metavar, meaning in (
        ("--where", "FILTER", 'keep the rows that pass, as in "tube=smooth" or "x<0.9"'),
        ("--column", "QUANTITY=COLUMN", 'where a quantity stands, as in "htc=alpha_2" or "diameter=bore [mm]"'),
        ("--set", "QUANTITY=VALUE", 'a value for all rows, as in "fluid=R290" or "diameter=6 mm"'),
    ):
        parser.add_argument(name, action="append", default=[], metavar=metavar, help=f"{meaning}; can be repeated")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet, if the workbook has several")


def table_options(arguments: argparse.Namespace) -> dict[str, Any]:
    pairs = {"columns": _pairs(arguments.column, "--column"), "given": _pairs(arguments.set, "--set")}
    return {"kind": arguments.kind, "where": arguments.where, "sheet": arguments.sheet, **pairs}


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments, read=arguments.file)
    assessment = assess(arguments.file, laws=arguments.law, **table_options(arguments))
    try:
        print(assessment)
        sys.stdout.flush()
    finally:  # the files are wanted even if the reader of a pipe has gone
        if arguments.csv is not None:
            assessment.to_csv(arguments.csv)
        output_plot(arguments, partial(_draw, assessment))
    return 0


def _draw(assessment: Assessment, figure: Any) -> None:
    assessment.plot(figure)


def _pairs(texts: list[str], option: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise SpecificationError(f"{option} takes a quantity, an equals sign and what it is, not {text!r}.")
        if pairs.setdefault(name, value) != value:
            raise SpecificationError(f"{option} has {name} twice.")
    return pairs
