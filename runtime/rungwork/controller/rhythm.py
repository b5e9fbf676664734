"""Fits other regular work around the scan's deadlines. Only the periods are in microseconds."""

import asyncio
import bisect
import math
from collections import deque
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from rungwork.reading.literals import SECOND

_MOST_DELAY = 0.001  # by which a turn may be put off, to keep in step
_MARGIN = 0.0003  # a process that had to wait for the poll gets its turn now, and not at the scan
_REMEMBERED, _ONE_LATE_IN = 600, 200  # polls


async def _sleep_until(when: float) -> None:
    await asyncio.sleep(when - asyncio.get_running_loop().time())


@dataclass(frozen=True)
class Rhythm:
    start: float = 0  # one of the deadlines
    period: int = 0  # 0 while nothing scans
    sleep_until: Callable[[float], Awaitable[None]] = _sleep_until

    def next_turn(self, last: float, every: int, lead: float = 0) -> float:
        """For work that is done `every` so often, and is best begun `lead` before a scan.

        To get in step a turn comes early, or a millisecond late at most.
        """
        due = last + every / SECOND
        if not self.period:
            return due
        step = math.gcd(every, self.period) / SECOND
        latest = due + min(_MOST_DELAY, step / 4)
        return latest - (latest + lead - self.start) % step


class Lead:
    """How long before a scan a poll must start, so that nearly every answer is in time."""

    def __init__(self) -> None:
        self._recent: deque[float] = deque()
        self._sorted: list[float] = []

    def note(self, took: float) -> None:
        """From when a poll was due until its answer was in."""
        if len(self._recent) == _REMEMBERED:
            del self._sorted[bisect.bisect_left(self._sorted, self._recent.popleft())]
        self._recent.append(took)
        bisect.insort(self._sorted, took)

    def before_scans_of(self, period: int) -> float:
        """An answer that is far slower than most is not allowed for: all would be older for it."""
        times = self._sorted
        usual = bisect.bisect_right(times, times[len(times) // 2] + period / SECOND / 4)
        return times[usual - 1 - usual // _ONE_LATE_IN] + _MARGIN
