"""`hxnet reduce`."""

import argparse
from collections.abc import Callable
from typing import Any

from hxnet.cli.outputs import add_output_arguments, check_outputs, output_plot
from hxnet.errors import SpecificationError
from hxnet.lab import Reduction, WilsonPlot, reduce_exchanger, reduce_tube, wilson_plot
from hxnet.results.files import writable

_OPTIONS = ("void", "boiling", "arrangement", "convection", "vary", "m", "n", "sheet", "keep_going")


def register(commands: Any) -> None:
    summary = "turn a rig's readings into coefficients, with their uncertainties"
    parser = commands.add_parser("reduce", help=summary, description=f"{summary.capitalize()}.")
    kinds = parser.add_subparsers(title="kinds", metavar="KIND", required=True)

    needs = (
        "fluid, voltage, current, T_wall_1 to T_wall_4, p_in, dp, m_flow, Q_preheater, T_preheater, diameter, "
        "outer_diameter, wall_conductivity, length, station and tap_distance"
    )
    tube = _add_kind(kinds, "tube", reduce_tube, "a Joule-heated tube", needs)
    tube.add_argument("--void", default="zivi", metavar="LAW", help="the void fraction for dpdz_fric; by default zivi")

    needs = "area and, for hot and cold alike, fluid_hot, m_hot or V_hot, T_hot_in, T_hot_out and p_hot"
    exchanger = _add_kind(kinds, "exchanger", reduce_exchanger, "a two-stream exchanger", needs)
    exchanger.add_argument("--boiling", action="store_true", help="the cold stream boils")
    exchanger.add_argument("--convection", metavar="LAW", help="the hot side's law, in place of htc_hot")

    needs += "; wall_thickness and wall_conductivity; diameter_hot and flow_area_hot, or those of the side that varies"
    wilson = _add_kind(kinds, "wilson", wilson_plot, "the Wilson plot of an exchanger's single-phase runs", needs)
    wilson.add_argument("--vary", required=True, choices=("hot", "cold", "both"), help="the side whose flow varies")
    wilson.add_argument("--m", type=_exponent, default=0.8, help="the exponent of Re, or 'fit'; by default 0.8")
    wilson.add_argument("--n", type=float, default=0.4, help="the exponent of Pr; by default 0.4")
    for kind in (exchanger, wilson):
        kind.add_argument("--arrangement", choices=("counterflow", "parallel"), default="counterflow")


def _add_kind(kinds: Any, name: str, reduce: Callable[..., Any], summary: str, needs: str) -> argparse.ArgumentParser:
    description = f"Reduce {summary}. It takes, each as a column or by --set: {needs}."
    parser = kinds.add_parser(name, help=summary, description=description)
    parser.add_argument("file", metavar="FILE", help="the readings, as CSV or xlsx")
    pairs: dict[str, Any] = {"action": "append", "default": [], "type": _pair}
    parser.add_argument("--set", metavar="NAME=VALUE", help="one value for all rows, as in diameter=6mm", **pairs)
    parser.add_argument("--column", metavar="NAME=HEADING", help="read NAME from another column", **pairs)
    examples = "as in T_wall=0.1K or 'm_flow=0.5%% + 0.01 g/s'; the results have the same coverage"
    parser.add_argument("-u", "--uncertainty", metavar="NAME=VALUE", help=examples, **pairs)
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    parser.add_argument("--keep-going", action="store_true", help="keep impossible rows, without results")
    add_output_arguments(parser, table="the rows with their results", plot="the main result")
    parser.add_argument("--shares", metavar="FILE", help="write each instrument's share in each row's uncertainties")
    parser.set_defaults(run=run, reduce=reduce)
    return parser


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments, read=arguments.file)
    _check_shares(arguments)
    constants = _by_name(arguments.set, "--set")
    for name in constants.keys() & {*_OPTIONS, "table", "columns", "uncertainty"}:
        raise SpecificationError(f"--set does not take {name}. See the options in --help.")
    result = arguments.reduce(
        arguments.file,
        columns=_by_name(arguments.column, "--column"),
        uncertainty=_by_name(arguments.uncertainty, "--uncertainty"),
        **{name: getattr(arguments, name) for name in _OPTIONS if name in arguments},
        **constants,
    )
    rows = result.runs if isinstance(result, WilsonPlot) else result
    try:
        print(result, flush=True)
    finally:  # the files are wanted even if the reader of a pipe has gone
        if arguments.csv is not None:
            rows.to_csv(arguments.csv)
        if arguments.shares is not None:
            rows.shares_to_csv(arguments.shares)
        output_plot(arguments, lambda figure: _draw(result, figure))
    return 0


def _check_shares(arguments: argparse.Namespace) -> None:
    if arguments.shares is None:
        return
    if not arguments.uncertainty:
        raise SpecificationError("--shares needs the instruments' uncertainties. State them with --uncertainty.")
    check_outputs(argparse.Namespace(csv=arguments.shares, plot=None), read=arguments.file)
    if writable(arguments.shares) in [writable(path) for path in (arguments.csv, arguments.plot) if type(path) is str]:
        raise SpecificationError(f"--shares and another option both name {arguments.shares}.")


def _draw(result: Reduction | WilsonPlot, figure: Any) -> None:
    if isinstance(result, Reduction) and result._instruments:
        figure.set_size_inches(12, 4.8)
        left, right = figure.subplots(1, 2)
        result.plot(ax=left)
        result.plot_shares(ax=right)
    else:
        result.plot(ax=figure.subplots())


def _pair(text: str) -> tuple[str, str]:
    name, _, value = map(str.strip, text.partition("="))
    if not name or not value:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, but got {text!r}")
    return name, value


def _by_name(pairs: list[tuple[str, str]], option: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for name, value in pairs:
        if values.setdefault(name, value) != value:
            raise SpecificationError(f"{option} gives {name} twice: {values[name]} and {value}.")
    return values


def _exponent(text: str) -> float | None:
    try:
        return None if text == "fit" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number or 'fit', but got {text!r}") from None
