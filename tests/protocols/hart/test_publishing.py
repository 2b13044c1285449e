import struct

import pytest

from tests.protocols.hart.host import Host, write
from valvetwin.protocols.hart import addresses
from valvetwin.protocols.hart.device import Control
from valvetwin.protocols.hart.publishing import Publisher, wants


async def bursting(trigger=0, level=0):
    host = Host(count=2)
    await host.ask(103, struct.pack(">BII", 0, 32_000, 8 * 32_000))
    await host.ask(104, struct.pack(">BBBBf", 0, trigger, 0, 57, level))
    await host.ask(108, b"\0\x09\0")
    await host.ask(109, b"\4\0")
    return host, Publisher(host.devices, [Control.HART_IP])


@pytest.mark.parametrize(
    ("trigger", "level", "seconds"),
    [(0, 0, range(12)), (1, 5, [0, 3, 11]), (1, 30, [0, 8]), (2, 50, [0, *range(3, 12)]), (3, 50, [0, 1, 2, 10]),
     (4, 0, [0, 3, 11])],
)  # fmt: skip
async def test_a_message_is_sent_when_triggered_and_at_its_longest_period(trigger, level, seconds):
    (host, publisher), sent = await bursting(trigger, level), []
    for tick in range(24):
        if tick == 6:
            await host.ask(79, write(60))
        sent += [tick / 2 for _ in publisher.due(tick / 2)]
    assert sent == list(seconds)


async def test_a_period_is_adjusted_with_a_warning():
    assert await Host().ask(103, struct.pack(">BII", 1, 96_000, 0)) == (8, struct.pack(">BII", 1, 128_000, 128_000))


async def test_masters_alternate_and_a_silent_or_stopped_valve_sends_nothing():
    host, publisher = await bursting()
    assert [burst.frame.address[0] >> 6 for now in (0, 1) for burst in publisher.due(now)] == [3, 1]
    assert not list(Publisher(host.devices, [Control.ON]).due(0))
    host.valve.inject("hart-silence")
    assert not list(publisher.due(2))
    host.valve.clear()
    await host.ask(109, b"\0\0")
    assert not list(publisher.due(3))


async def test_a_session_gets_only_what_it_subscribed_to():
    host, publisher = await bursting()
    frame, (ours, other) = next(publisher.due(0)).frame, [address for _, address in addresses(host.plant)]
    for address, flags, code, wanted in [
        (other, 1, 0, False), (ours, 4, 0, False), (ours, 1, 0, True), (bytes(5), 0, 0, False),
        (b"\1" * 5, 1, 65, False), (bytes(5), 1, 0, True), (ours, 0, 9, True),
    ]:  # fmt: skip
        assert ((await host.ask(533, address + flags.to_bytes(2)))[0], wants(host.peer, frame)) == (code, wanted)
