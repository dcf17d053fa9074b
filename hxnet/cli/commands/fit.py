"""`hxnet fit`."""

import argparse
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from hxnet.cli.arguments import add_command
from hxnet.cli.commands.assess import add_table_arguments, measurement_options
from hxnet.cli.failures import FAILED
from hxnet.cli.outputs import add_output_arguments, check_outputs, file_writers, output_plot, write_each
from hxnet.correlations import correlation
from hxnet.errors import SpecificationError
from hxnet.files import write_csv
from hxnet.lab.printing import percent
from hxnet.lab.ranking.assessment import BAND
from hxnet.lab.ranking.fitting import Fit, fit_correlation
from hxnet.lab.ranking.quantities import KINDS

_ERRORS = ("error_before", "error", "cross_validated_error")
_COLUMNS = ("group", "law", "constant", "value", "standard_error", "lower", "upper", "points", *_ERRORS, "warnings")


def register(commands: Any) -> None:
    parser = add_command(commands, "fit", "fit a correlation's constants to a table of measurements")
    add_table_arguments(parser)
    parser.add_argument("law", metavar="LAW", help="the correlation's name")
    parser.add_argument("constants", nargs="*", metavar="CONSTANT", help="those to fit; without any, they are listed")
    parser.add_argument("--by", metavar="COLUMN", help="fit each fluid, class or value of a column on its own")
    parser.add_argument("--folds", default="5", metavar="N|COLUMN", help="the parts of the cross-validation (5)")
    parser.add_argument("--seed", type=int, default=0, help="of the random parts (0)")
    add_output_arguments(parser, table="the constants", plot="parity plots before and after")
    parser.set_defaults(run=run)
    parser.parse_known_args = partial(_parse_in_any_order, parser)  # type: ignore[method-assign, assignment]


def _parse_in_any_order(
    parser: argparse.ArgumentParser, args: Sequence[str], namespace: Any
) -> tuple[argparse.Namespace, list[str]]:
    """argparse leaves over the constants that follow an option, and its intermixed parsing is not for subcommands."""
    found, rest = argparse.ArgumentParser.parse_known_args(parser, args, namespace)
    words = [found.file, found.law, *found.constants, *(word for word in rest if not word.startswith("-"))]
    found.file = max(words, key=lambda word: (not _is_law(word), os.path.isfile(word), "." in word, os.sep in word))
    words.remove(found.file)
    found.law = max(words, key=_is_law)
    words.remove(found.law)
    found.constants = words
    return found, [word for word in rest if word.startswith("-") and word != "--"]


def _is_law(word: str) -> bool:
    for kind in KINDS:
        with suppress(SpecificationError):
            return bool(correlation(kind, word))
    return False


def run(arguments: argparse.Namespace) -> int:
    check_outputs(arguments, read=arguments.file)
    folds = int(arguments.folds) if arguments.folds.isdecimal() else arguments.folds
    options = {"by": arguments.by, "folds": folds, "seed": arguments.seed, **measurement_options(arguments)}
    found = fit_correlation(arguments.file, arguments.law, arguments.constants, **options)
    fits = {"all": found} if arguments.by is None else found
    files = file_writers((arguments.csv, lambda path: write_csv(path, _COLUMNS, _rows(fits))))
    plot = partial(output_plot, arguments, partial(_draw, list(fits.values())))
    write_each(partial(print, found, flush=True), *files, plot)
    return FAILED if arguments.by is not None and found.failures else 0


def _rows(fits: Mapping[str, Fit]) -> Iterator[tuple[Any, ...]]:
    for group, fit in fits.items():
        quality = len(fit.points), *(getattr(fit, name) for name in _ERRORS), " ".join(fit.warnings)
        for name, value in fit.values.items():
            yield group, fit.law.name, name, value, fit.errors[name], *fit.intervals[name], *quality


def _draw(fits: list[Fit], figure: Any) -> None:
    from hxnet.lab.ranking.parity import Panel, draw_parity, fluid_labels

    points = {name: np.concatenate([fit.points[name].to_numpy() for fit in fits]) for name in fits[0].points}
    fluids = np.concatenate([fluid_labels(fit.points) for fit in fits])
    measured, panels = points["measured"], []
    for name, title in {"before": fits[0].law.name, "fitted": "fitted", "held_out": "cross-validated"}.items():
        error = percent(np.mean(np.abs(points[name] / measured - 1)))
        panels.append(Panel(f"{title}: {error}", measured, points[name], fluids, np.zeros(len(measured), bool)))
    draw_parity(panels, fits[0].law.kind, BAND, figure)
