"""An event for each alert that comes or goes."""

import asyncio
import logging
import time
import uuid
from collections import deque
from collections.abc import Awaitable, Callable, Iterable, Iterator
from datetime import UTC, datetime
from typing import Any

import numpy as np
from asyncua import ua
from asyncua.server.monitored_item_service import WhereClauseEvaluator

from valvetwin.emulator.alerts import AlertType, active_alerts
from valvetwin.emulator.live import TICK
from valvetwin.emulator.points import COLUMNS, HEALTHS
from valvetwin.emulator.valve import Valve
from valvetwin.protocols.opcua.model import EVENT_TYPE, NAMESPACE_INDEX
from valvetwin.protocols.opcua.space import PlantSpace

SEVERITIES = {"failure": 900, "function check": 700, "out of specification": 500, "maintenance": 300, "normal": 100}

_ALERTS = COLUMNS["alerts"]
_TYPE = ua.NodeId(EVENT_TYPE, NAMESPACE_INDEX)
_SERVER = ua.NodeId(ua.ObjectIds.Server)
_MOST_DELAYED = 1000
_EVENTS_PER_TURN = 50


class AlertEvent:
    def __init__(self, valve: Valve, source: ua.NodeId, alert: AlertType, active: bool, taken: datetime) -> None:
        self.notifiers = source, _SERVER
        self.fields = {
            "EventId": ua.Variant(uuid.uuid4().bytes),
            "EventType": ua.Variant(_TYPE),
            "SourceNode": ua.Variant(source),
            "SourceName": ua.Variant(valve.tag),
            "Time": ua.Variant(taken),
            "ReceiveTime": ua.Variant(datetime.now(UTC)),
            "Message": ua.Variant(ua.LocalizedText(alert.message if active else f"Cleared: {alert.message}")),
            "Severity": ua.Variant(SEVERITIES[HEALTHS[alert.health]], ua.VariantType.UInt16),
            "Alert": ua.Variant(alert.name),
            "Active": ua.Variant(active),
            "Health": ua.Variant(int(alert.health), ua.VariantType.UInt16),
        }

    def select(self, operands: Iterable[ua.SimpleAttributeOperand]) -> list[ua.Variant]:
        """Null for a field that this type of event does not have."""
        paths = ("/".join(step.Name or "" for step in operand.BrowsePath or ()) for operand in operands)
        return [self.fields.get(path, ua.Variant()) for path in paths]


class Where(WhereClauseEvaluator):
    """asyncua's own takes OfType to mean the exact type, so a filter for BaseEventType would pass nothing."""

    def __init__(self, space: PlantSpace, wanted: ua.EventFilter) -> None:
        super().__init__(logging.getLogger("asyncua"), space, wanted.WhereClause)

    def _eval_el(self, index: int, event: AlertEvent) -> Any:
        element = self.elements[index]
        if element.FilterOperator == ua.FilterOperator.OfType:
            return self._eval_op(element.FilterOperands[0], event) in (_TYPE, ua.NodeId(ua.ObjectIds.BaseEventType))
        return super()._eval_el(index, event)

    def _eval_op(self, op: Any, event: AlertEvent) -> Any:
        if isinstance(op, ua.SimpleAttributeOperand):
            return event.select([op])[0].Value
        return super()._eval_op(op, event)


class AlertWatch:
    """Compares each frame's alerts with those last announced. A silent or frozen valve's changes wait for it."""

    def __init__(self, space: PlantSpace) -> None:
        self._space, self._link = space, space.readings.link
        self._announced = self._link.live.frame.values[:, _ALERTS].copy()
        self._delayed: dict[Valve, deque[tuple[float, AlertEvent]]] = {}

    async def run(self, announce: Callable[[AlertEvent], Awaitable[None]]) -> None:
        while True:
            self._look()
            for count, event in enumerate(self._due(), 1):
                await announce(event)
                if count % _EVENTS_PER_TURN == 0:
                    await asyncio.sleep(0)
            await asyncio.sleep(TICK)

    def _look(self) -> None:
        valves, now = self._link.plant.valves, datetime.now(UTC)
        words = self._link.live.frame.values[:, _ALERTS].copy()
        for valve in [valve for valve in valves if valve.troubles]:
            self._space.readings.source_time(valve, now)  # so that frozen values have their time before anyone reads
            silent = self._link.trouble(valve).silent
            words[valve.index] = self._announced[valve.index] if silent else self._link.read(valve, "alerts")
        for index in np.flatnonzero(words != self._announced):
            self._note(valves[index], int(self._announced[index]), int(words[index]), now)
        self._announced = words

    def _note(self, valve: Valve, before: int, after: int, now: datetime) -> None:
        source, taken = self._space.object_id(valve), self._space.readings.source_time(valve, now)
        due = time.monotonic() + self._link.trouble(valve).delay
        waiting = self._delayed.setdefault(valve, deque(maxlen=_MOST_DELAYED))
        for alert in active_alerts(before ^ after):
            waiting.append((due, AlertEvent(valve, source, alert, bool(after >> alert.bit & 1), taken)))

    def _due(self) -> Iterator[AlertEvent]:
        for valve, waiting in list(self._delayed.items()):
            while waiting and (waiting[0][0] <= time.monotonic() or not self._link.trouble(valve).delay):
                yield waiting.popleft()[1]
            if not waiting:
                del self._delayed[valve]
