"""One client's watch on one point: what counts as a change, and the notifications that wait to be sent.

Notifications are encoded as they are sampled. asyncua's objects for one cost many times as much to make and
encode, and would keep the garbage collector busy until the client acknowledged them.
"""

import math
from collections import deque
from datetime import UTC, datetime
from struct import Struct

from asyncua import ua
from asyncua.ua.uaprotocol_auto import DataChangeFilter  # what the decoder makes; ua.DataChangeFilter is a subclass

from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.live import TICK
from valvetwin.emulator.points import COLUMNS, Point, Type
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.opcua.datatypes import DATA_TYPES

FASTEST_MS = 1000 * TICK
SLOWEST_MS = 3_600_000.0
MAX_QUEUE = 1000

_HEAD = Struct("<IBB")  # client handle, which fields the DataValue has, variant type
_TAIL = Struct("<Iqq")  # status, source time, server time
_VALUE_STATUS_AND_TIMES = 0x0F
_OVERFLOW = (0x0480).to_bytes(4, "little")  # Good, with the bits that say that samples were lost here


def revised_interval(milliseconds: float) -> float:
    return min(milliseconds, SLOWEST_MS) if milliseconds > FASTEST_MS else FASTEST_MS


def stamp(source: datetime) -> bytes:
    """The end of every notification from one frame."""
    return _TAIL.pack(ua.StatusCodes.Good, *map(ua.datetime_to_win_epoch, (source, datetime.now(UTC))))


class Monitor:
    def __init__(self, valve: Valve, point: Point) -> None:
        self._valve, self._point = valve, point
        self._cell = valve.index, COLUMNS[point.name]
        self._type = DATA_TYPES[point.type]
        self._last: float | None = None
        self._queue: deque[bytes] = deque()
        self.reporting = False

    def configure(self, asked: ua.MonitoringParameters, publishing_ms: float) -> None:
        """Raises `UaStatusCodeError`, and changes nothing, if the filter cannot be met."""
        self._threshold = self._least_change(asked.Filter)
        self._head = _HEAD.pack(asked.ClientHandle, _VALUE_STATUS_AND_TIMES, self._type.variant.value)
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
        if wanted.DeadbandType == ua.DeadbandType.Percent and 0 <= band <= 100 and self._point.type is Type.ANALOG:
            low, high = self._valve.range(self._point.name)
            return band / 100 * (high - low)
        raise ua.UaStatusCodeError(ua.StatusCodes.BadDeadbandFilterInvalid)

    def set_reporting(self, reporting: bool) -> None:
        """A monitor that starts again reports the present value, changed or not."""
        if not reporting:
            self._last = None
            self._queue.clear()
        self.reporting = reporting

    def sample(self, values: Array, ending: bytes) -> bool:
        """Queue a notification if there is news, and say whether there was."""
        value = values.item(self._cell)
        if not self.reporting or (self._last is not None and abs(value - self._last) <= self._threshold):
            return False
        self._last = value
        self._queue.append(self._head + self._type.layout.pack(self._type.cast(value)) + ending)
        if len(self._queue) > self.queue_size:
            self._overflow()
        return True

    def _overflow(self) -> None:
        queue = self._queue
        del queue[0 if self._discard_oldest else -2]
        if self.queue_size > 1:
            after_gap, status = 0 if self._discard_oldest else -1, -_TAIL.size
            queue[after_gap] = queue[after_gap][:status] + _OVERFLOW + queue[after_gap][status + len(_OVERFLOW) :]

    def drain(self, into: list[bytes]) -> None:
        into += self._queue
        self._queue.clear()
