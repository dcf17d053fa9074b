"""`hxnet sweep`."""

import argparse
import hashlib
import sys
from pathlib import Path
from typing import Any

import hxnet as hx
from hxnet.cli.arguments import add_command, add_table_options, print_notes, table_options
from hxnet.cli.case import add_case_arguments, quantities_of
from hxnet.cli.commands.sweep.cases import read_cases, value_of, varied
from hxnet.cli.commands.sweep.csv_file import SweepFile
from hxnet.cli.commands.sweep.pool import pool_of
from hxnet.cli.targets import find
from hxnet.errors import HxnetError, SpecificationError
from hxnet.files import writable
from hxnet.results.text import printable
from hxnet.studies.sweep.cases import cases_of
from hxnet.studies.sweep.job import Rows
from hxnet.studies.sweep.plan import Plan, sample_of
from hxnet.studies.sweep.workers import solve_all
from hxnet.tables.inputs import read_inputs
from hxnet.transient.progress import Progress


def register(commands: Any) -> None:
    parser = add_command(commands, "sweep", "solve or simulate a grid or a table of cases")
    add_case_arguments(parser)
    cases = parser.add_mutually_exclusive_group(required=True)
    cases.add_argument(
        "--vary",
        action="append",
        type=varied,
        metavar="NAME=VALUES",
        help='a list, as in "heater.Q=1,2,5 kW", or FIRST:LAST:COUNT, as in "heater.Q=1:5:9 kW"; repeat it for a grid',
    )
    cases.add_argument("--cases", metavar="FILE", help="a table: a row per case, a column per name")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of --cases, if the workbook has several")
    add_table_options(parser)
    parser.add_argument("--label", action="append", default=[], metavar="NAME", help="a column of --cases to copy")
    parser.add_argument("--csv", required=True, metavar="FILE", help="gets each row as it finishes, in SI units")
    parser.add_argument("--resume", action="store_true", help="keep the rows that FILE has, and add the rest")
    parser.add_argument("--show", action="extend", nargs="+", metavar="NAME", help="write only these quantities")
    parser.add_argument("--workers", type=_count, default=1, metavar="N", help="the number of processes")
    parser.add_argument("--warm", action="store_true", help="start from neighbours; rows are then written in groups")
    start = parser.add_mutually_exclusive_group()
    start.add_argument("--start", metavar="FILE", help="start every case from a saved result")
    start.add_argument("--rest", metavar="T", help='simulate from rest, as in "20 degC"')
    parser.add_argument("--t-end", metavar="TIME", help="simulate each case for this long, and write its last values")
    parser.add_argument("--inputs", metavar="FILE", help="inputs over time, as for simulate")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    _check_arguments(arguments)
    plan = _plan(arguments)
    with SweepFile(arguments.csv, plan, _settings(arguments), arguments.resume) as file:
        kept, remaining = len(file), file.remaining()

        def take(rows: Rows) -> None:
            file.add(rows)
            bar.show(len(file))

        try:
            with Progress(plan.size, None, "cases") as bar, pool_of(min(arguments.workers, len(remaining))) as pool:
                solve_all(plan.job, plan.stretches(remaining, arguments.warm), pool, 1, take)
        except BaseException:
            note = f"hxnet: {arguments.csv} has {len(file)} of {plan.size} rows. Add --resume to carry on."
            print(printable(note), file=sys.stderr)
            raise
    if file.failed == plan.size:
        raise HxnetError(f"No case could be solved. The column error of {arguments.csv} says why.")
    earlier = f", {kept} of them from before" if kept else ""
    failures = f" {file.failed} failed; the column error says why." if file.failed else ""
    print(printable(f"{arguments.csv} has all {plan.size} rows{earlier}.{failures}"))
    return 0


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number from 1, not {text!r}")
    return int(text)


def _check_arguments(arguments: argparse.Namespace) -> None:
    file = writable(arguments.csv)
    if file.suffix.lower() in (".py", ".xlsx") or (file.exists() and not file.is_file()):
        raise HxnetError(f"--csv takes a CSV file that rows can be added to, which {arguments.csv} is not.")
    if arguments.cases is None and (arguments.sheet is not None or arguments.label):
        raise SpecificationError("--sheet and --label belong to a table. Add --cases.")
    if arguments.cases is None and arguments.inputs is None and _reading(arguments):
        raise SpecificationError("--header-row, --columns, --missing and --keep-marks need --cases or --inputs.")
    if arguments.rest is not None and arguments.t_end is None and arguments.inputs is None:
        raise SpecificationError("--rest belongs to a simulation. Add --t-end.")
    names = [name for name, _ in arguments.vary or ()]
    if twice := [name for name in names if names.count(name) > 1]:
        raise SpecificationError(f"{twice[0]} is swept twice. Give all its values in one --vary.")


def _plan(arguments: argparse.Namespace) -> Plan:
    source, fix = find(arguments.target), {name: value_of(text) for name, text in arguments.set}
    if arguments.cases is None:
        cases = cases_of(dict(arguments.vary))
    else:
        cases = read_cases(arguments.cases, arguments.sheet, source, fix, arguments.label, **_reading(arguments))
    run = {"t_end": arguments.t_end}
    if arguments.inputs is not None:
        notes: list[str] = []
        quantities = quantities_of(sample_of(source, cases.axes, cases.size, fix))
        inputs = read_inputs(arguments.inputs, quantities, notes=notes, **_reading_of_inputs(arguments))
        print_notes(arguments.inputs, notes)
        tables = {name: hx.Table(points) for name, points in inputs.points.items()}
        run = {"t_end": arguments.t_end or inputs.last_time, "inputs": tables}
    rest = None if arguments.rest is None else hx.Rest(arguments.rest)
    start = rest if arguments.start is None else hx.load(arguments.start)
    free, outputs, labels = arguments.free, arguments.show, arguments.label
    return Plan(source, cases, fix=fix, free=free, outputs=outputs, labels=labels, start=start, run=run)


def _reading(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name, value in table_options(arguments).items() if value is not None}


def _reading_of_inputs(arguments: argparse.Namespace) -> dict[str, Any]:
    """The header and the columns are those of --cases, if it is given. Marks hold for both tables."""
    if arguments.inputs is None:
        return {}
    return {name: value for name, value in _reading(arguments).items() if arguments.cases is None or name == "missing"}


def _settings(arguments: argparse.Namespace) -> str:
    """All that decides a row besides its own case. Files count by their contents."""
    script, _, member = arguments.target.rpartition(":")
    script, member = (script, member) if script and member.isidentifier() else (arguments.target, "")
    files = [_digest(name) for name in (script, arguments.start, arguments.inputs)]
    values = sorted(dict(arguments.set).items())
    settings = (files, member, values, sorted(arguments.free), arguments.t_end, arguments.rest)
    return repr((*settings, *_reading_of_inputs(arguments).items()))  # as in earlier files, where there are none


def _digest(name: str | None) -> str | None:
    file = Path(name or "").expanduser()
    return hashlib.sha256(file.read_bytes()).hexdigest() if file.is_file() else name
