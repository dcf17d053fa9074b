"""`hxnet solve`."""

import argparse
from typing import Any

from hxnet.cli.arguments import add_command
from hxnet.cli.case import add_case_arguments, load_case
from hxnet.cli.outputs import add_output_arguments, add_saving_arguments, check_outputs, output_plot
from hxnet.results.result import Result
from hxnet.results.trajectory import load
from hxnet.results.unit_choice import UnitChoice, Units
from hxnet.steady.solve import solve


def register(commands: Any) -> None:
    parser = add_command(commands, "solve", "find the steady state and print it")
    add_case_arguments(parser)
    add_output_arguments(parser, table="every quantity", plot="the flowsheet and the diagrams")
    add_saving_arguments(parser)
    add_units_argument(parser)
    parser.set_defaults(run=run)


def add_units_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--units",
        type=_listed,
        metavar="UNITS",
        help="print, write and plot in US units, or in a list such as kPa,degC",
    )


def _listed(text: str) -> list[str]:
    return ["US" if unit.strip().upper() == "US" else unit.strip() for unit in text.split(",")]


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    UnitChoice(arguments.units)  # a misspelt unit must not cost a solve
    start = None if arguments.start is None else load(arguments.start)
    case = load_case(arguments)
    result = solve(case.system, fix=case.fix, free=case.free, start=start)
    try:
        print(result.to_text(arguments.units), flush=True)
    finally:  # the files are wanted even if the reader of a pipe has gone
        if arguments.save is not None:
            result.save(arguments.save)
        if arguments.csv is not None:
            result.to_csv(arguments.csv, arguments.units)
        output_plot(arguments, lambda figure: _draw(result, figure, arguments.units))
    return 0


def _draw(result: Result, figure: Any, units: Units) -> None:
    from hxnet.results.plots.overview import draw_overview

    draw_overview(result, figure, units)
