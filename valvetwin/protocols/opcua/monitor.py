"""One client's watch on one point: what counts as a change, and the notifications that wait to be sent.

Notifications are encoded as they are sampled. asyncua's objects for one cost many times as much to make and
encode, and would keep the garbage collector busy until the client acknowledged them.
"""

import math
import time
from collections import deque
from datetime import datetime
from functools import lru_cache
from struct import Struct

from asyncua import ua
from asyncua.ua.uaprotocol_auto import DataChangeFilter  # what the decoder makes; ua.DataChangeFilter is a subclass

from valvetwin.emulator.live import TICK
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.opcua.datatypes import has_range
from valvetwin.protocols.opcua.signals import BAD, Readings, Signal

FASTEST_MS = 1000 * TICK
SLOWEST_MS = 3_600_000.0
MAX_QUEUE = 1000

_HEAD = Struct("<IBB")  # client handle, which fields the DataValue has, variant type
_TAIL = Struct("<Iqq")  # status, source time, server time
_VALUE_STATUS_AND_TIMES = 0x0F
_OVERFLOW = 0x0480  # the bits of a status that say that samples were lost here


@lru_cache(maxsize=16)  # a whole group of samples has the same times
def _tail(status: int, taken: datetime, now: datetime) -> bytes:
    return _TAIL.pack(status, ua.datetime_to_win_epoch(taken), ua.datetime_to_win_epoch(now))


def revised_interval(milliseconds: float) -> float:
    return min(milliseconds, SLOWEST_MS) if milliseconds > FASTEST_MS else FASTEST_MS


class Monitor:
    def __init__(self, readings: Readings, valve: Valve, signal: Signal) -> None:
        self._readings, self._valve, self._signal = readings, valve, signal
        self._last = 0.0
        self._last_status: int | None = None
        self._queue: deque[bytes] = deque()
        self._delayed: list[tuple[float, bytes]] = []  # with the time at which each is due
        self.reporting = False

    def configure(self, asked: ua.MonitoringParameters, publishing_ms: float) -> None:
        """Raises `UaStatusCodeError`, and changes nothing, if the filter cannot be met."""
        self._threshold = self._least_change(asked.Filter)
        self._head = _HEAD.pack(asked.ClientHandle, _VALUE_STATUS_AND_TIMES, self._signal.type.variant.value)
        self._no_value = _HEAD.pack(asked.ClientHandle, _VALUE_STATUS_AND_TIMES, ua.VariantType.Null.value)
        self._discard_oldest = asked.DiscardOldest
        self.queue_size = min(max(asked.QueueSize, 1), MAX_QUEUE)
        while len(self._queue) > self.queue_size:
            self._queue.popleft()
        wanted = revised_interval(asked.SamplingInterval)
        # With a queue of one, only the last sample before each message could ever be seen.
        if asked.SamplingInterval < 0 or wanted == publishing_ms or (wanted < publishing_ms and self.queue_size == 1):
            self.interval = publishing_ms
        else:
            self.interval = 10.0 * math.ceil(wanted / 10)

    def _least_change(self, wanted: object) -> float:
        """A sample is reported when it differs from the last one reported by more than this."""
        if not wanted:
            return 0.0
        if not isinstance(wanted, DataChangeFilter):
            raise ua.UaStatusCodeError(ua.StatusCodes.BadMonitoredItemFilterUnsupported)
        if wanted.Trigger == ua.DataChangeTrigger.Status:
            return math.inf
        if wanted.DeadbandType == ua.DeadbandType.None_:
            return -1.0 if wanted.Trigger == ua.DataChangeTrigger.StatusValueTimestamp else 0.0
        band = float(wanted.DeadbandValue)
        if wanted.DeadbandType == ua.DeadbandType.Absolute and band >= 0:
            return band
        if wanted.DeadbandType == ua.DeadbandType.Percent and 0 <= band <= 100 and has_range(self._signal.point):
            low, high = self._valve.range(self._signal.point.name)
            return band / 100 * (high - low)
        raise ua.UaStatusCodeError(ua.StatusCodes.BadDeadbandFilterInvalid)

    def set_reporting(self, reporting: bool) -> None:
        """A monitor that starts again reports the present value, changed or not."""
        if not reporting:
            self._last_status = None
            self._delayed.clear()
            self._queue.clear()
        self.reporting = reporting

    def sample(self, now: datetime) -> bool:
        """Queue a notification if there is news, and say whether there was."""
        if not self.reporting:
            return False
        value, status = self._readings.read(self._valve, self._signal)
        changed = status != self._last_status or (not status & BAD and abs(value - self._last) > self._threshold)
        if self._valve.troubles or self._delayed:
            return self._sample_late(changed, value, status, now)
        if changed:
            self._enqueue(self._report(value, status, now))
        return changed

    def _sample_late(self, changed: bool, value: float, status: int, now: datetime) -> bool:
        delay, clock = self._readings.link.trouble(self._valve).delay, time.monotonic()
        if changed and len(self._delayed) < MAX_QUEUE:
            self._delayed.append((clock + delay, self._report(value, status, now)))
        news = False
        while self._delayed and (not delay or self._delayed[0][0] <= clock):
            self._enqueue(self._delayed.pop(0)[1])
            news = True
        return news

    def _report(self, value: float, status: int, now: datetime) -> bytes:
        self._last, self._last_status = value, status
        tail = _tail(status, self._readings.source_time(self._valve, now), now)
        if status & BAD:
            return self._no_value + tail
        return self._head + self._signal.type.layout.pack(self._signal.type.cast(value)) + tail

    def _enqueue(self, notification: bytes) -> None:
        queue = self._queue
        queue.append(notification)
        if len(queue) <= self.queue_size:
            return
        del queue[0 if self._discard_oldest else -2]
        if self.queue_size > 1:
            after_gap = 0 if self._discard_oldest else -1
            status, *times = _TAIL.unpack(queue[after_gap][-_TAIL.size :])
            queue[after_gap] = queue[after_gap][: -_TAIL.size] + _TAIL.pack(status | _OVERFLOW, *times)

    def drain(self, into: list[bytes]) -> None:
        into += self._queue
        self._queue.clear()
