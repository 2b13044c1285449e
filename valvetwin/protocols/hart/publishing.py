"""When each burst message is due, and what it holds. The caller brings the clock."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from valvetwin.protocols.hart.commands import COMMANDS
from valvetwin.protocols.hart.commands.burst import SUBSCRIBED_BY, trigger_source
from valvetwin.protocols.hart.commands.call import Call, Code, Host
from valvetwin.protocols.hart.device import Burst, Control, Device, Trigger
from valvetwin.protocols.hart.frames import BROADCAST, Frame, Kind, flagged
from valvetwin.protocols.hart.multidrop import Multidrop, Reply
from valvetwin.protocols.hart.variables import NOT_USED
from valvetwin.protocols.link import Verdict

_TIME_STAMP = 4


@dataclass
class _Sent:
    at: float = -math.inf
    value: float = math.inf
    data: bytes = b""
    primary: bool = False


class Publisher:
    """For one carrier, which takes the messages that have one of `controls`."""

    def __init__(self, line: Multidrop, controls: Collection[Control]) -> None:
        self._line, self._controls = line, controls
        self._sent: dict[Burst, _Sent] = {}

    def due(self, now: float) -> Iterator[Reply]:
        """The longest unsent come first, so a slow line may take only some and still be fair."""
        self._sent = {b: self._sent.get(b) or _Sent() for b in self._line.bursts if b.control in self._controls}
        ready = [(burst, sent) for burst, sent in self._sent.items() if now - sent.at >= burst.period]
        for burst, sent in sorted(ready, key=lambda pair: pair[1].at):
            if reply := self._publish(self._line.bursts[burst], burst, sent, now):
                yield reply

    def _publish(self, device: Device, burst: Burst, sent: _Sent, now: float) -> Reply | None:
        device.catch_up()
        value, data = trigger_source(device, burst).value, self._data(device, burst)
        compared = data[:-_TIME_STAMP] if burst.command == 9 else data
        if now - sent.at < burst.longest_period and not _triggered(burst, sent, value, compared):
            return None
        on_time = now - sent.at < 2 * burst.period  # then keep the beat, or each late tick would add up
        sent.at = sent.at + burst.period if on_time else now
        sent.value, sent.data, sent.primary = value, compared, not sent.primary
        if device.link.verdict(device.valve) is not Verdict.SERVE:
            return None
        address = flagged(device.long_address, sent.primary, bursting=True)
        frame = Frame(Kind.BURST, address, burst.command, bytes([Code.OK, device.status(sent.primary)]) + data)
        return Reply(frame, device.stored.preambles, device.link.trouble(device.valve).delay)

    def _data(self, device: Device, burst: Burst) -> bytes:
        if burst.command == 38:  # which, if it were run, would clear the flag
            return device.changes.to_bytes(2)
        codes = burst.codes.rstrip(bytes([NOT_USED])) if burst.command in (9, 33) else b""
        data = COMMANDS[burst.command].run(Call(self._line, device, Host("burst"), True, codes))
        assert isinstance(data, bytes)  # only writes wait
        return data


def _triggered(burst: Burst, sent: _Sent, value: float, data: bytes) -> bool:
    return {
        Trigger.CONTINUOUS: True,
        Trigger.WINDOW: abs(value - sent.value) > burst.level,
        Trigger.RISING: value > burst.level,
        Trigger.FALLING: value < burst.level,
        Trigger.ON_CHANGE: data != sent.data,
    }[burst.trigger]


def wants(host: Host, frame: Frame) -> bool:
    subscriptions = host.subscriptions or {}
    return bool(subscriptions.get(frame.device, subscriptions.get(BROADCAST, 0)) & SUBSCRIBED_BY[frame.command])
