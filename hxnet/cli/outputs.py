"""The --csv, --plot and --save arguments."""

import argparse
import io
import os
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

from hxnet.cli.failures import describe
from hxnet.errors import HxnetError
from hxnet.files import writable, write_bytes
from hxnet.results.unit_choice import UnitChoice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WINDOW = object()
_DOTS_PER_INCH = 150


def add_output_arguments(parser: argparse.ArgumentParser, table: str, plot: str) -> None:
    parser.add_argument("--csv", metavar="FILE", help=f"write {table}, by default in SI units")
    parser.add_argument(
        "--plot",
        nargs="?",
        const=_WINDOW,
        metavar="FILE",
        help=f"draw {plot} to FILE (.png, .pdf, .svg), or without FILE in a window",
    )


def add_saving_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--save", metavar="FILE", help="write the result for --start or hx.load")
    parser.add_argument("--start", metavar="FILE", help="start from a saved result, or from the end of a saved run")


def add_units_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--units",
        type=_listed,
        metavar="UNITS",
        help="print, write and plot in US units, or in a list such as kPa,degC",
    )


def _listed(text: str) -> list[str]:
    return ["US" if unit.strip().upper() == "US" else unit.strip() for unit in text.split(",")]


def check_outputs(arguments: argparse.Namespace, read: str | None = None) -> None:
    """Refuse what cannot be written or shown, before any time is spent. `read` is a file to leave intact."""
    UnitChoice(getattr(arguments, "units", None))
    paths = {f"--{name}": getattr(arguments, name, None) for name in ("csv", "plot", "save", "shares")}
    files = {option: writable(path) for option, path in paths.items() if isinstance(path, str)}
    for first, second in combinations(files, 2):
        if files[first] == files[second]:
            raise HxnetError(f"{first} and {second} both name {paths[first]}.")
    # --save may replace the file of --start: that is how a run is carried on.
    for source, options in ((read, files.keys()), (getattr(arguments, "start", None), files.keys() - {"--save"})):
        if source is not None and Path(os.path.realpath(os.path.expanduser(source))) in map(files.get, options):
            raise HxnetError(f"{source} is read by this command, and would be overwritten. Write to another file.")
    for option, content in {"--csv": "table", "--shares": "table", "--save": "result"}.items():
        if option in files and files[option].suffix == ".py":
            raise HxnetError(f"{option} takes the {content}'s file, and {paths[option]} is a Python file.")
    if arguments.plot is _WINDOW:
        _check_display()
    elif arguments.plot is not None:
        from matplotlib.backend_bases import FigureCanvasBase

        formats = FigureCanvasBase.get_supported_filetypes()
        if _format(arguments.plot) not in formats:
            raise HxnetError(f"Cannot tell the format of {arguments.plot}. End it in one of: .{', .'.join(formats)}.")


def write_each(*writers: Callable[[], object]) -> None:
    """Call them all, and only then raise what went wrong: one output that fails must not cost the others."""
    errors: list[Exception] = []
    for write in writers:
        try:
            write()
        except Exception as error:
            errors.append(error)
    if len(errors) > 1:
        raise HxnetError("\n  ".join(map(describe, errors)))
    if errors:
        raise errors[0]


def file_writers(*outputs: tuple[str | None, Callable[[str], object]]) -> list[Callable[[], object]]:
    """For `write_each`, from pairs of a path and what writes to it. Those without a path were not asked for."""
    return [partial(write, path) for path, write in outputs if path is not None]


def output_plot(arguments: argparse.Namespace, draw: Callable[["Figure"], object]) -> None:
    if arguments.plot is _WINDOW:
        from matplotlib import pyplot

        draw(pyplot.figure(layout="constrained"))
        pyplot.show()
    elif arguments.plot is not None:
        from matplotlib.figure import Figure

        figure, content = Figure(layout="constrained"), io.BytesIO()
        draw(figure)
        figure.savefig(content, format=_format(arguments.plot), dpi=_DOTS_PER_INCH)
        write_bytes(arguments.plot, content.getvalue())


def _format(path: str) -> str:
    return Path(path).suffix[1:].lower()


def _check_display() -> None:
    from matplotlib import pyplot

    try:
        figure = pyplot.figure()
        pyplot.close(figure)
    except ImportError:  # the chosen backend needs a display or a toolkit that is missing
        figure = None
    if figure is None or figure.canvas.required_interactive_framework is None:
        raise HxnetError("There is no display to show the plot on. Name a file, as in --plot plot.png.")
