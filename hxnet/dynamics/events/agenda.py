"""Which events of a run are due, and which have happened."""

import math
from collections import defaultdict, deque

import numpy as np

from hxnet.assembly.flat import CLOCK, CONDITIONS
from hxnet.assembly.structure import listed
from hxnet.dynamics.events.switches import Switches
from hxnet.errors import ConvergenceError
from hxnet.model.element import join
from hxnet.numerics.stepping.bdf import resolution
from hxnet.results.result import Result
from hxnet.results.trajectory import Event

_AT_ONCE = 1e-6  # of a second, or of a shorter run; an event that comes again within this is chattering
_MOST_REPEATS, _MOST_RECENT = 3, 1000


class Agenda:
    """Times are those of the run, which began when the plant's clock showed `clock`."""

    def __init__(self, switches: Switches, earlier: Result | None) -> None:
        self.switches = switches
        self.events: list[Event] = []
        self.happened: set[int] = set()
        self.next_time = math.inf
        stored = None if earlier is None else earlier._layout.entries.get(CLOCK)
        self.clock = 0.0 if earlier is None or stored is None else float(earlier._values[stored.start])
        # A run that goes on from another must not repeat what happened at its last instant.
        self._ticked = np.full(len(switches.timed), -math.inf if stored is None else self.clock)
        self._seen = _conditions_in(earlier, switches)
        self._recent: deque[tuple[float, int]] = deque(maxlen=_MOST_RECENT)
        self._repeats: dict[int, tuple[float, int]] = {}

    def has_changed(self, point: np.ndarray) -> bool:
        return bool((self.switches.watched(point) != self._seen).any())

    def passes_over(self, point: np.ndarray) -> bool:
        """Take note of a change if it needs no step to end on it."""
        watched, conditions, deciding = (
            self.switches.watched(point),
            len(self.switches.conditional),
            self.switches.deciding,
        )
        if (watched > self._seen)[:conditions].any() or (watched != self._seen)[conditions:deciding].any():
            return False
        self._seen = watched
        return True

    def due(self, t: float, point: np.ndarray) -> list[int]:
        """The events that happen now, in the order in which they were written. They then count as done."""
        switches, now = self.switches, self.clock + t
        watched, count = switches.watched(point), len(switches.conditional)
        due = [switches.conditional[each] for each in np.flatnonzero(watched[:count] > self._seen[:count])]
        self._seen = watched
        if switches.timed:
            near, (firsts, periods) = 2 * resolution(now), switches.times(point)
            since = now + near - firsts
            latest = np.where(since < 0, -np.inf, now + near - np.fmod(since, periods))
            ticks = (latest >= now - near) & (self._ticked < now - near)
            self._ticked[ticks] = now
            due += [switches.timed[each] for each in np.flatnonzero(ticks)]
            coming = np.where(since < 0, firsts, firsts + periods * (np.floor(since / periods) + 1))
            self.next_time = float(coming.min()) - self.clock
        self.happened.update(due)
        self._recent.extend((t, index) for index in due)
        return sorted(due)

    def record(self, t: float, index: int, duration: float) -> None:
        """List an event that has changed something. `duration` is about how long the run is."""
        self.events.append(Event(float(t), self.switches.events[index].name))
        last, repeats = self._repeats.get(index, (-math.inf, 0))
        if t > last:
            is_at_once = t - last < _AT_ONCE * min(duration, 1.0) + 1000 * resolution(t)
            self._repeats[index] = t, (repeats + 1) * is_at_once
            if self._repeats[index][1] >= _MOST_REPEATS:
                raise self.chatter(t, last)

    def watch_also(self, switches: Switches) -> None:
        """Go on with switches that have one more condition, which has not held so far."""
        self._seen = np.append(self._seen[: len(self.switches.conditional)], False)
        self.switches = switches

    def names_since(self, since: float) -> list[str]:
        """Of the latest events, whether they changed something or not."""
        return [self.switches.events[index].name for t, index in self._recent if t >= since]

    def chatter(self, t: float, since: float) -> ConvergenceError:
        names = dict.fromkeys(self.names_since(since))
        return ConvergenceError(
            f"At t = {t:.6g} s the run chatters: {listed(map(repr, names))} would switch again and again, with next to "
            "no time between. Give the conditions some hysteresis or a least time between switches; or add an event "
            "that brings the motion to rest."
        )


def _conditions_in(earlier: Result | None, switches: Switches) -> np.ndarray:
    """Whether each condition held at the end of an earlier run. Without one, none has held so far."""
    positions = defaultdict(list)
    for position, index in enumerate(switches.conditional):
        positions[join(switches.events[index].path, CONDITIONS)].append(position)
    held = np.zeros(len(switches.conditional), dtype=bool)
    for name, own in positions.items():
        if earlier is not None and (entry := earlier._layout.entries.get(name)) and entry.length == len(own):
            held[own] = earlier._values[entry.start : entry.start + len(own)] != 0
    return held
