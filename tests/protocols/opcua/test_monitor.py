from datetime import UTC, datetime

import pytest
from asyncua import ua
from asyncua.common.utils import Buffer
from asyncua.ua.ua_binary import struct_from_binary
from hypothesis import given
from hypothesis import strategies as st

from tests.support import one_valve
from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.points import POINTS
from valvetwin.protocols.link import Link
from valvetwin.protocols.opcua.monitor import Monitor
from valvetwin.protocols.opcua.signals import Readings, Signal

TAKEN = datetime(2026, 1, 2, 3, 4, 5, tzinfo=UTC)
CHANGE = ua.DataChangeTrigger.StatusValue


@pytest.fixture(scope="module")
def live():
    live = LivePlant(one_valve()[0])
    live.paused = True
    return live


def monitor(live, point="travel", **asked):
    made = Monitor(Readings(Link(live, "opcua")), live.plant["FV-101"], Signal(POINTS[point]))
    made.configure(ua.MonitoringParameters(**{"QueueSize": 100} | asked), 250.0)
    made.set_reporting(True)
    return made


def notified(monitor, samples):
    """As asyncua decodes them."""
    for sample in samples:
        monitor._readings.link.live.frame.values[0, monitor._signal.column] = sample
        monitor.sample(TAKEN)
    monitor.drain(encoded := [])
    return [struct_from_binary(ua.MonitoredItemNotification, Buffer(each)) for each in encoded]


def values(notifications):
    return [each.Value.Value.Value for each in notifications]


@given(value=st.floats(allow_nan=False), handle=st.integers(0, 2**32 - 1))
def test_asyncua_decodes_what_we_encode(live, value, handle):
    [sent] = notified(monitor(live, ClientHandle=handle), [value])
    assert (sent.ClientHandle, sent.Value.Value) == (handle, ua.Variant(value, ua.VariantType.Double))
    assert (sent.Value.SourceTimestamp, sent.Value.StatusCode) == (TAKEN, ua.StatusCode())


def test_a_slow_drift_gets_through_a_dead_band(live):
    band = ua.DataChangeFilter(CHANGE, ua.DeadbandType.Absolute, 2.5)
    assert values(notified(monitor(live, Filter=band), range(8))) == [0, 3, 6]


def test_a_percent_dead_band_is_a_share_of_the_range(live):
    band = ua.DataChangeFilter(CHANGE, ua.DeadbandType.Percent, 10)  # of 24 mA
    assert values(notified(monitor(live, "loop_current", Filter=band), [4, 6.3, 6.5])) == [4, 6.5]


@pytest.mark.parametrize(("point", "kind", "size"), [("travel", 1, -1), ("travel", 2, 101), ("mode", 2, 5)])
def test_an_impossible_dead_band_is_refused(live, point, kind, size):
    with pytest.raises(ua.uaerrors.BadDeadbandFilterInvalid):
        monitor(live, point, Filter=ua.DataChangeFilter(CHANGE, kind, size))


@pytest.mark.parametrize(
    ("size", "oldest", "kept", "statuses"),
    [(3, True, [2, 3, 4], [0x480, 0, 0]), (3, False, [0, 1, 4], [0, 0, 0x480]), (0, False, [4], [0])],
)
def test_a_full_queue_marks_where_samples_were_lost(live, size, oldest, kept, statuses):
    sent = notified(monitor(live, QueueSize=size, DiscardOldest=oldest), range(5))
    assert (values(sent), [each.Value.StatusCode.value for each in sent]) == (kept, statuses)


@pytest.mark.parametrize(
    ("asked", "queue", "revised"), [(-1, 5, 250), (0, 5, 20), (0, 1, 250), (95, 5, 100), (1000, 1, 1000)]
)
def test_sampling_intervals_are_revised_as_documented(live, asked, queue, revised):
    assert monitor(live, SamplingInterval=asked, QueueSize=queue).interval == revised
