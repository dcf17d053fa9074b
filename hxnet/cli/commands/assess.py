"""`hxnet assess`."""

import argparse
from functools import partial
from typing import Any

from hxnet.cli.arguments import add_command, add_pairs, add_table_options, each_once, table_options
from hxnet.cli.outputs import add_output_arguments, check_outputs, file_writers, output_plot, write_each
from hxnet.lab.ranking.assessment import assess
from hxnet.lab.ranking.quantities import KINDS


def register(commands: Any) -> None:
    parser = add_command(commands, "assess", "rank correlations on a table of measurements")
    add_table_arguments(parser)
    parser.add_argument("--law", action="append", metavar="NAME", help="assess only this law; repeatable")
    add_output_arguments(parser, table="the rankings", plot="a parity plot for each law")
    parser.set_defaults(run=run)


def add_table_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the measurements, as text or a workbook")
    parser.add_argument("--kind", type=str.lower, choices=KINDS, help="by default, what the table shows")
    meaning = 'keep the rows that pass, as in "tube=smooth" or "x<0.9"; repeatable'
    parser.add_argument("--where", action="append", default=[], metavar="FILTER", help=meaning)
    meaning = 'where a quantity stands, as in "htc=alpha_2" or "diameter=bore [mm]"'
    add_pairs(parser, "--column", metavar="QUANTITY=COLUMN", meaning=meaning)
    meaning = 'a value for all rows, as in "fluid=R290" or "diameter=6 mm"'
    add_pairs(parser, "--set", metavar="QUANTITY=VALUE", meaning=meaning)
    parser.add_argument("--sheet", metavar="NAME", help="the sheet, if the workbook has several")
    parser.add_argument("--keep-going", action="store_true", help="leave out impossible rows, with a note")
    add_table_options(parser)


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """What assess, fit and reduce have in common. Their `columns` takes both --column and --columns."""
    options = table_options(arguments)
    options["columns"] = [each_once(arguments.column, "--column"), *(options["columns"] or ())]
    return {"sheet": arguments.sheet, "keep_going": arguments.keep_going, **options}


def measurement_options(arguments: argparse.Namespace) -> dict[str, Any]:
    given = each_once(arguments.set, "--set")
    return {"kind": arguments.kind, "where": arguments.where, "given": given, **reading_options(arguments)}


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments, read=arguments.file)
    assessment = assess(arguments.file, laws=arguments.law, **measurement_options(arguments))
    files = file_writers((arguments.csv, assessment.to_csv))
    write_each(partial(print, assessment, flush=True), *files, partial(output_plot, arguments, assessment.plot))
    return 0
