"""The --csv and --plot arguments."""

import argparse
import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from hxnet.errors import HxnetError
from hxnet.results.files import writable, write_bytes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WINDOW = object()
_DOTS_PER_INCH = 150


def add_output_arguments(parser: argparse.ArgumentParser, table: str, plot: str) -> None:
    parser.add_argument("--csv", metavar="FILE", help=f"write {table}, in SI units")
    parser.add_argument(
        "--plot",
        nargs="?",
        const=_WINDOW,
        metavar="FILE",
        help=f"draw {plot} to FILE (.png, .pdf, .svg), or without FILE in a window",
    )


def check_outputs(arguments: argparse.Namespace, read: str | None = None) -> None:
    """Refuse what cannot be written or shown, before any time is spent. `read` is a file to leave intact."""
    files = [writable(path) for path in (arguments.csv, arguments.plot) if isinstance(path, str)]
    if len(set(files)) < len(files):
        raise HxnetError(f"--csv and --plot both name {arguments.csv}.")
    if read is not None and Path(os.path.realpath(os.path.expanduser(read))) in files:
        raise HxnetError(f"{read} is read by this command, and would be overwritten. Write to another file.")
    if arguments.csv is not None and files[0].suffix == ".py":
        raise HxnetError(f"--csv takes the table's file, and {arguments.csv} is a Python file.")
    if arguments.plot is _WINDOW:
        _check_display()
    elif arguments.plot is not None:
        from matplotlib.backend_bases import FigureCanvasBase

        formats = FigureCanvasBase.get_supported_filetypes()
        if _format(arguments.plot) not in formats:
            raise HxnetError(f"Cannot tell the format of {arguments.plot}. End it in one of: .{', .'.join(formats)}.")


def output_plot(arguments: argparse.Namespace, draw: Callable[["Figure"], None]) -> None:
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
