"""The states to publish, as the communication faults leave them."""

from collections.abc import Iterator

from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.trouble import Trouble
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.link import Link, Verdict
from valvetwin.protocols.mqtt.changes import Changes
from valvetwin.protocols.mqtt.messages import Publication, Topics


class States:
    """Nothing queues here: a state is made from the latest frame, when there is room to send it."""

    def __init__(self, live: LivePlant, topics: Topics) -> None:
        self._link = Link(live, "mqtt")  # its own, so that states do not change which replies are lost
        self._topics = topics
        self._changes = Changes(live.plant, live.frame.values)
        self._learnt_at = live.frame.time
        self._troubles: dict[Valve, Trouble] = {}
        self._late: dict[Valve, tuple[float, Publication]] = {}  # at most one each, with when it was taken

    def forget(self) -> None:
        """The broker may have lost what it retained."""
        self._changes.forget(slice(None))

    def scan(self, now: float) -> Iterator[Publication]:
        """What is due. The caller may stop early; the rest stays due."""
        frame = self._link.live.frame
        if frame.time != self._learnt_at:  # a paused plant has no noise to learn from
            self._learnt_at = frame.time
            self._changes.learn(frame.values)
        self._follow_faults()
        values = frame.values.copy()
        for valve in self._troubles:
            values[valve.index] = self._link.row(valve)

        yield from self._arrived(now)
        for index in self._changes.due(values, now).tolist():
            valve = self._link.plant.valves[index]
            trouble = self._link.trouble(valve)
            if trouble.silent or valve in self._late:
                continue
            self._changes.sent(index, values[index], now)
            if self._link.verdict(valve) is Verdict.DROP_REPLY:
                continue
            state = self._topics.state(valve.tag, values[index], frame.time, frame.taken)
            if trouble.delay:
                self._late[valve] = now, state
            else:
                yield state

    def _arrived(self, now: float) -> Iterator[Publication]:
        for valve, (taken, state) in list(self._late.items()):
            trouble = self._link.trouble(valve)
            if now >= taken + trouble.delay and not trouble.silent:
                del self._late[valve]
                yield state

    def _follow_faults(self) -> None:
        """A valve that is mended makes good whatever was lost."""
        troubles = {valve: valve.troubles["mqtt"] for valve in self._link.plant.valves if "mqtt" in valve.troubles}
        for valve, before in self._troubles.items():
            if troubles.get(valve) is not before:
                self._changes.forget(valve.index)
        self._troubles = troubles
