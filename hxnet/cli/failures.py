"""Turning whatever stopped a command into a message and an exit status."""

import os
import signal
import sys
import sysconfig
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from hxnet.errors import HxnetError
from hxnet.results.text import printable

FAILED, _BY_SIGNAL, _INTERRUPTED, _PIPE_CLOSED = 1, 128, 130, 141


class _Terminated(KeyboardInterrupt):
    """Its argument is the signal."""


@contextmanager
def ending_like_ctrl_c() -> Iterator[None]:
    """Meanwhile a batch system's SIGTERM, or a closed terminal, leaves time to keep what is finished."""

    def stop(number: int, frame: object) -> None:
        raise _Terminated(signal.Signals(number))

    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    fatal = [number for number in known if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in fatal:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in fatal:
            signal.signal(number, signal.SIG_DFL)


def report_failure(error: BaseException) -> int:
    if isinstance(error, _Terminated):
        message, status = f"stopped by {error.args[0].name}", _BY_SIGNAL + error.args[0]
    elif isinstance(error, KeyboardInterrupt):
        message, status = "interrupted", _INTERRUPTED
    elif isinstance(error, BrokenPipeError):
        message, status = "the output was closed before all was written", _PIPE_CLOSED
    else:
        message, status = f"error: {describe(error)}", FAILED
    for stream, text in ((sys.stdout, ""), (sys.stderr, f"hxnet: {printable(message)}\n")):
        try:
            stream.write(text)
            stream.flush()
        except OSError:  # Python flushes again as it exits, and would complain
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return status


def describe(error: BaseException) -> str:
    """The message, after the line of the user's own code that it came from."""
    if isinstance(error, SyntaxError) and error.filename and error.lineno:
        return f"{error.filename}, line {error.lineno}: {type(error).__name__}: {error.msg}"
    if isinstance(error, SystemExit):
        message = f"the file called exit({error.code!r}). Put that under `if __name__ == '__main__':`."
    else:
        message = str(error) if isinstance(error, HxnetError) else f"{type(error).__name__}: {error}"
    places = [place for each in _chain(error) for place in _user_places(each)]
    return f"{places[-1]}: {message}" if places else message


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__


def _user_places(error: BaseException) -> Iterator[str]:
    libraries = ("<", *(sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib", "platlib")))
    for frame, line in traceback.walk_tb(error.__traceback__):
        file, package = frame.f_code.co_filename, str(frame.f_globals.get("__name__")).partition(".")[0]
        if package != "hxnet" and not file.startswith(libraries):
            yield f"{file}, line {line}"
