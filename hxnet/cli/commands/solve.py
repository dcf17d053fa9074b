"""`hxnet solve`."""

import argparse
from functools import partial
from typing import Any

from hxnet.cli.arguments import add_command
from hxnet.cli.case import add_case_arguments, load_case
from hxnet.cli.outputs import (
    add_output_arguments,
    add_saving_arguments,
    add_units_argument,
    check_outputs,
    file_writers,
    output_plot,
    write_each,
)
from hxnet.results.result import Result
from hxnet.results.trajectory import load
from hxnet.results.unit_choice import Units
from hxnet.steady.solve import solve


def register(commands: Any) -> None:
    parser = add_command(commands, "solve", "find the steady state and print it")
    add_case_arguments(parser)
    add_output_arguments(parser, table="every quantity", plot="the flowsheet and the diagrams")
    add_saving_arguments(parser)
    add_units_argument(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    start = None if arguments.start is None else load(arguments.start)
    case = load_case(arguments)
    result = solve(case.system, fix=case.fix, free=case.free, start=start)
    write_each(
        lambda: print(result.to_text(arguments.units), flush=True),
        *file_writers((arguments.save, result.save), (arguments.csv, partial(result.to_csv, units=arguments.units))),
        lambda: output_plot(arguments, lambda figure: _draw(result, figure, arguments.units)),
    )
    return 0


def _draw(result: Result, figure: Any, units: Units) -> None:
    from hxnet.results.plots.overview import draw_overview

    draw_overview(result, figure, units)
