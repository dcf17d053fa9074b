"""The `hxnet` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib import metadata

from hxnet.cli.commands import assess, check, fit, listing, reduce, simulate, solve, sweep
from hxnet.cli.failures import ending_like_ctrl_c, report_failure
from hxnet.interrupts import Interruptible

# Each has `register(commands)`, which adds its parser and sets `run`, a function from the arguments to the status.
_COMMANDS = (listing, check, solve, simulate, sweep, reduce, assess, fit)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    try:
        with ending_like_ctrl_c(), Interruptible():
            status = _run(argv)
        sys.stdout.flush()  # a closed pipe must fail here, not as Python exits
    except (Exception, KeyboardInterrupt, SystemExit) as error:
        return report_failure(error)
    return status


def _run(argv: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(prog="hxnet", description="Check, solve and simulate thermal-fluid systems.")
    parser.add_argument("--version", action="version", version=f"hxnet {_version()}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.register(commands)
    try:
        arguments = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    return arguments.run(arguments)


def _version() -> str:
    try:
        return metadata.version("hxnet")
    except metadata.PackageNotFoundError:
        return "(not installed)"
