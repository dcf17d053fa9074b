"""`hxnet reduce`."""

import argparse
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

from hxnet.cli.arguments import add_command, add_pairs, add_table_options, each_once
from hxnet.cli.commands.assess import reading_options
from hxnet.cli.outputs import add_output_arguments, check_outputs, file_writers, output_plot, write_each
from hxnet.errors import SpecificationError
from hxnet.lab import Reduction, WilsonPlot, reduce_exchanger, reduce_tube, wilson_plot

_OPTIONS = ("void", "boiling", "arrangement", "convection", "vary", "m", "n")


def register(commands: Any) -> None:
    parser = add_command(commands, "reduce", "turn a rig's readings into coefficients, with their uncertainties")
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
    parser.parse_known_args = partial(_parse_kind_first, parser, kinds.choices)  # type: ignore[method-assign, assignment]


def _parse_kind_first(
    parser: argparse.ArgumentParser, kinds: Collection[str], args: Sequence[str], namespace: Any
) -> tuple[argparse.Namespace, list[str]]:
    """The kind may stand anywhere, though argparse wants it before its file and its options."""
    words = list(args)
    if places := [at for at, word in enumerate(words) if word in kinds and words[:at][-1:] != ["--sheet"]]:
        words.insert(0, words.pop(places[0]))
    return argparse.ArgumentParser.parse_known_args(parser, words, namespace)


def _add_kind(kinds: Any, name: str, reduce: Callable[..., Any], summary: str, needs: str) -> argparse.ArgumentParser:
    description = f"Reduce {summary}. It takes, each as a column or by --set: {needs}."
    parser = kinds.add_parser(name, help=summary, description=description)
    parser.add_argument("file", metavar="FILE", help="the readings, as text or a workbook")
    add_pairs(parser, "--set", metavar="NAME=VALUE", meaning="one value for all rows, as in diameter=6mm")
    add_pairs(parser, "--column", metavar="NAME=HEADING", meaning="read NAME from another column")
    examples = "as in T_wall=0.1K or 'm_flow=0.5%% + 0.01 g/s'; the results have the same coverage"
    add_pairs(parser, "-u", "--uncertainty", metavar="NAME=VALUE", meaning=examples)
    parser.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    parser.add_argument("--keep-going", action="store_true", help="keep impossible rows, without results")
    add_table_options(parser)
    add_output_arguments(parser, table="the rows with their results", plot="the main result")
    parser.add_argument("--shares", metavar="FILE", help="write each instrument's share in each row's uncertainties")
    parser.set_defaults(run=run, reduce=reduce)
    return parser


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments, read=arguments.file)
    if arguments.shares is not None and not arguments.uncertainty:
        raise SpecificationError("--shares needs the instruments' uncertainties. State them with --uncertainty.")
    constants, reading = each_once(arguments.set, "--set"), reading_options(arguments)
    for name in constants.keys() & {*_OPTIONS, *reading, "table", "uncertainty"}:
        raise SpecificationError(f"--set does not take {name}. See the options in --help.")
    result = arguments.reduce(
        arguments.file,
        uncertainty=each_once(arguments.uncertainty, "--uncertainty"),
        **{name: getattr(arguments, name) for name in _OPTIONS if name in arguments},
        **reading,
        **constants,
    )
    rows = result.runs if isinstance(result, WilsonPlot) else result
    files = file_writers((arguments.csv, rows.to_csv), (arguments.shares, rows.shares_to_csv))
    write_each(partial(print, result, flush=True), *files, partial(output_plot, arguments, partial(_draw, result)))
    return 0


def _draw(result: Reduction | WilsonPlot, figure: Any) -> None:
    if isinstance(result, Reduction) and result._instruments:
        figure.set_size_inches(12, 4.8)
        left, right = figure.subplots(1, 2)
        result.plot(ax=left)
        result.plot_shares(ax=right)
    else:
        result.plot(ax=figure.subplots())


def _exponent(text: str) -> float | None:
    try:
        return None if text == "fit" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a number or 'fit', but got {text!r}") from None
