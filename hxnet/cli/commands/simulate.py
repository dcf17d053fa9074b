"""`hxnet simulate`."""

import argparse
import math
import sys
from collections import Counter
from collections.abc import Callable
from typing import Any

import hxnet as hx
from hxnet import units
from hxnet.assembly.assembled import assembled
from hxnet.cli.arguments import add_command, add_table_options, print_notes, table_options
from hxnet.cli.case import Case, add_case_arguments, load_case, quantities_of
from hxnet.cli.failures import describe
from hxnet.cli.outputs import (
    add_output_arguments,
    add_saving_arguments,
    add_units_argument,
    check_outputs,
    output_plot,
    write_each,
)
from hxnet.errors import HxnetError, SpecificationError
from hxnet.files import check_worksheet, is_worksheet
from hxnet.results.lookup import find_entry
from hxnet.results.series import varying_givens
from hxnet.results.text import printable, ranges
from hxnet.results.trajectory import Trajectory
from hxnet.tables.inputs import read_inputs
from hxnet.transient.run import Run


def register(commands: Any) -> None:
    parser = add_command(commands, "simulate", "follow a system through time")
    add_case_arguments(parser)
    parser.add_argument("--t-end", metavar="TIME", help='as in 600 or "10 min"; by default the last time of --inputs')
    parser.add_argument("--dt", metavar="TIME", help="the spacing of the output")
    parser.add_argument("--until", metavar="NAME=VALUE", help='end when this is reached, as in "tank.T=55 degC"')
    parser.add_argument("--max-step", metavar="TIME", help="the longest step that the integrator may take")
    parser.add_argument("--rest", metavar="T", help='start from rest, as in "20 degC", not from the steady state')
    parser.add_argument("--charge", metavar="MASS", help='the charge at rest, as in "1.2 kg"')
    parser.add_argument("--inputs", metavar="FILE", help="a table or a log: a time column, and one per input")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of --inputs, if the workbook has several")
    add_table_options(parser)
    parser.add_argument(
        "--show", action="extend", nargs="+", default=[], metavar="NAME", help="quantities to print, write and plot"
    )
    add_output_arguments(parser, table="every quantity, or those of --show, over time", plot="the run")
    add_saving_arguments(parser)
    add_units_argument(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    _check_arguments(arguments)
    t_end, dt = _seconds(arguments.t_end, "--t-end"), _seconds(arguments.dt, "--dt")
    limits: dict[str, Any] = {"until": _until(arguments.until), "max_step": _seconds(arguments.max_step, "--max-step")}
    rest = None if arguments.rest is None else hx.Rest(arguments.rest, charge=arguments.charge)
    start = rest if arguments.start is None else hx.load(arguments.start)
    case = load_case(arguments)
    for name in arguments.show:  # a misspelt name must not cost a run
        assembled(case.system).specification.target(name)
    tables = {}
    if arguments.inputs is not None:
        notes: list[str] = []
        quantities, options = quantities_of(case.system), table_options(arguments)
        inputs = read_inputs(arguments.inputs, quantities, arguments.sheet, notes=notes, **options)
        print_notes(arguments.inputs, notes)
        tables = {name: hx.Table(points) for name, points in inputs.points.items()}
        t_end = t_end or inputs.last_time
    if t_end is None or t_end <= 0:
        raise SpecificationError("Say how long to simulate with --t-end, or give --inputs that end after 0 s.")
    if arguments.csv is not None and is_worksheet(arguments.csv):
        check_worksheet(arguments.csv, math.ceil(t_end / (dt or t_end)) + 2, _columns(case, tables, arguments.show))
    try:
        trajectory = hx.simulate(
            case.system, t_end, dt, start=start, inputs=tables, fix=case.fix, free=case.free, **limits
        )
    except (HxnetError, KeyboardInterrupt) as error:
        _keep_unfinished(getattr(error, "result", None), arguments)
        raise
    write_each(lambda: _print(trajectory, arguments), *_writers(trajectory, arguments).values())
    return 0


def _print(trajectory: Trajectory, arguments: argparse.Namespace) -> None:
    print(trajectory.to_text(arguments.units))
    if names := arguments.show or varying_givens(trajectory):
        print(f"\n{ranges(trajectory, names, arguments.units)}")
    for name, count in Counter(event.name for event in trajectory.events).items():
        first = next(event.time for event in trajectory.events if event.name == name)
        print(printable(f"event {name}: {f'{count} times, first' if count > 1 else 'once,'} at {first:.6g} s"))
    sys.stdout.flush()


def _check_arguments(arguments: argparse.Namespace) -> None:
    if arguments.charge is not None and arguments.rest is None:
        raise SpecificationError('--charge belongs to a start from rest. Add a temperature, as in --rest "20 degC".')
    if arguments.rest is not None and arguments.start is not None:
        raise SpecificationError("--rest and --start both say where to begin. Give one of them.")
    if arguments.sheet is not None and arguments.inputs is None:
        raise SpecificationError("--sheet names a sheet of the workbook given with --inputs. Add that.")
    if arguments.inputs is None and any(value is not None for value in table_options(arguments).values()):
        raise SpecificationError("--header-row, --columns, --missing and --keep-marks belong to a table. Add --inputs.")
    check_outputs(arguments, read=arguments.inputs)


def _columns(case: Case, inputs: dict[str, Any], names: list[str]) -> int:
    """Of the run's table. What is built for this is kept for the run."""
    built = assembled(case.system)
    with built.in_use():
        layout = Run(built, built.specification.changed(case.fix, case.free), None, inputs).solver.reporter.layout
    entries = [find_entry(layout, name) for name in names] or layout.entries.values()
    return 1 + sum(entry.length or 1 for entry in entries if entry.role != "hidden")


def _seconds(text: str | None, name: str) -> float | None:
    seconds = None if text is None else units.read(text, "s", name)
    if seconds is not None and seconds <= 0:
        raise SpecificationError(f"{name} is {text}, but it must be above 0 s.")
    return seconds


def _until(text: str | None) -> dict[str, Any] | None:
    if text is None:
        return None
    name, _, value = map(str.strip, text.partition("="))
    if not name or not value:
        raise SpecificationError(f'--until takes NAME=VALUE, as in "tank.T=55 degC", not {text!r}.')
    return {name: value}


def _keep_unfinished(trajectory: Trajectory | None, arguments: argparse.Namespace) -> None:
    if not isinstance(trajectory, Trajectory) or not len(trajectory.t):
        return
    written = []
    for path, write in _writers(trajectory, arguments).items():
        try:
            write()
        except Exception as error:  # what stopped the run is the error to raise
            print(printable(f"hxnet: error: {describe(error)}"), file=sys.stderr)
        else:
            written.append(path)
    if files := " and ".join(path for path in written if isinstance(path, str)):
        print(printable(f"hxnet: wrote the unfinished run, up to {trajectory.t[-1]:g} s, to {files}"), file=sys.stderr)


def _writers(trajectory: Trajectory, arguments: argparse.Namespace) -> dict[Any, Callable[[], None]]:
    """For each output that was asked for, by its path."""
    writers = {
        arguments.save: lambda: trajectory.save(arguments.save),
        arguments.csv: lambda: trajectory.to_csv(arguments.csv, arguments.show or None, arguments.units),
        arguments.plot: lambda: output_plot(arguments, lambda figure: _draw(trajectory, arguments, figure)),
    }
    return {path: write for path, write in writers.items() if path is not None}


def _draw(trajectory: Trajectory, arguments: argparse.Namespace, figure: Any) -> None:
    from hxnet.results.plots.over_time import time_panels

    panels = time_panels(trajectory, trajectory.t, trajectory.at(), arguments.show, wanted=arguments.units)
    figure.set_size_inches(panels.inches)
    panels.fill(figure)
