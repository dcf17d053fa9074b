"""`hxnet check`."""

import argparse
from typing import Any

from hxnet import units
from hxnet.assembly.assembled import assembled
from hxnet.cli.arguments import add_command
from hxnet.cli.case import Case, add_case_arguments, load_case
from hxnet.cli.outputs import add_output_arguments, check_outputs, file_writers, output_plot, write_each
from hxnet.files import write_csv
from hxnet.model import Model
from hxnet.results.frames import COLUMNS, Row, element_rows
from hxnet.results.plots.flowsheet.sheet import bare_sheet
from hxnet.results.text import printable
from hxnet.steady.check import Report, check


def register(commands: Any) -> None:
    parser = add_command(commands, "check", "check the connections and the given values, without solving")
    add_case_arguments(parser)
    add_output_arguments(parser, table="the given values", plot="the flowsheet")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments)
    case = load_case(arguments)
    report = check(case.system, fix=case.fix, free=case.free)
    # The files come first, since they help most in finding a fault.
    write_each(
        lambda: output_plot(arguments, lambda figure: _draw(case.system, figure)),
        *file_writers((arguments.csv, lambda path: write_csv(path, COLUMNS, _given_rows(case)))),
        lambda: _tell(report),
    )
    return 0


def _tell(report: Report) -> None:
    if report.error is not None:
        raise report.error
    print(printable(report.text))


def _given_rows(case: Case) -> list[Row]:
    specification = assembled(case.system).specification.changed(case.fix, case.free)
    return [
        row
        for name, value in specification.values.items()
        for row in element_rows(name, value, units.label(specification.target(name)[1].unit), given=True)
    ]


def _draw(system: Model, figure: Any) -> None:
    from hxnet.results.plots.flowsheet.drawing import Flowsheet

    flowsheet = Flowsheet(bare_sheet(system._options.get("name") or type(system).__name__, system.graph))
    figure.set_size_inches(flowsheet.inches)
    flowsheet.draw(figure.subplots())
