"""Making sure that Ctrl-C arrives, as the KeyboardInterrupt that it is.

CasADi drops an exception that is raised during one of its calls, or turns it into an error of its own. Python drops one
in a finaliser. So within `Interruptible`, a signal that comes at such a moment is sent again a little later.
"""

import _signal  # `signal` wraps it in enums, which would take a fifth of a quick solve
import _thread
import signal
import threading
import time
import traceback
from contextlib import ContextDecorator
from itertools import islice
from types import FrameType
from typing import Any

_SIGNALS = [getattr(_signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(_signal, name)]
_LOSING_MODULES = ("casadi", "llvmlite", "importlib._bootstrap", "weakref", "_weakrefset", "hxnet.numerics.evaluation")
_CALLERS_SEEN = 8
_MOST_DELAYS = 200  # each of about 5 ms, Python's time between threads


class Interruptible(ContextDecorator):
    """If a signal's handler raises during the block, then so does the block. It may be nested, and decorate a function.

    The handlers are the program's own, and are put back afterwards. Only the main thread gets signals.
    """

    def __enter__(self) -> None:
        if threading.get_ident() == threading.main_thread().ident:
            _watch.begin()

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if threading.get_ident() == threading.main_thread().ident:
            _watch.end(error)


class _Watch:
    def __init__(self) -> None:
        self._depth = 0
        self._handlers: dict[int, Any] = {}
        self._delays: dict[int, int] = {}  # of the signals that are being sent again
        self._raised: BaseException | None = None

    def begin(self) -> None:
        for number in () if self._depth else _SIGNALS:
            handler = _signal.getsignal(number)
            if callable(handler) and handler != self._on_signal:
                self._handlers[number] = handler
                _signal.signal(number, self._on_signal)
        self._depth += 1

    def end(self, error: BaseException | None) -> None:
        for _ in range(_MOST_DELAYS):
            if not self._delays:
                break
            time.sleep(0.005)
        self._delays.clear()
        self._depth -= 1
        for number, handler in () if self._depth else self._handlers.items():
            if _signal.getsignal(number) == self._on_signal:
                _signal.signal(number, handler)
        raised, self._raised = self._raised, None
        if raised is not None and raised is not error:
            raise raised from None

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        callers = [each for each, _ in islice(traceback.walk_stack(frame), _CALLERS_SEEN)] if frame else []
        is_ending = any(each.f_code in _ENDING for each in callers)
        delays = self._delays.pop(number, 0)
        if not is_ending and delays < _MOST_DELAYS and any(map(_is_a_bad_moment, callers)):
            self._delays[number] = delays + 1
            _thread.start_new_thread(_thread.interrupt_main, (signal.Signals(number),))
            return
        try:
            self._handlers[number](number, frame)
        except BaseException as error:
            self._raised = error
            if not is_ending:  # `end` raises it when it has tidied up
                raise


def _is_a_bad_moment(frame: FrameType) -> bool:
    module = str(frame.f_globals.get("__name__"))
    return frame.f_code.co_name == "__del__" or module.startswith((*_LOSING_MODULES, __name__))


_ENDING = Interruptible.__exit__.__code__, _Watch.end.__code__
_watch = _Watch()
