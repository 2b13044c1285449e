"""A subscription's monitored items. Points are sampled from the frame; the rest are left to asyncua."""

import asyncio
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime

from asyncua import ua
from asyncua.server.internal_subscription import InternalSubscription
from asyncua.server.monitored_item_service import MonitoredItemService

from valvetwin.protocols.opcua.events import AlertEvent, Where
from valvetwin.protocols.opcua.monitor import MAX_QUEUE, Monitor
from valvetwin.protocols.opcua.space import PlantSpace

# Each is a millisecond or two of work, after which the other protocols get the event loop.
_SAMPLES_PER_TURN = 300
_CREATED_PER_TURN = 50


class MonitoredItems(MonitoredItemService):
    def __init__(self, subscription: InternalSubscription, space: PlantSpace) -> None:
        super().__init__(subscription, space)
        self._space = space
        self._publishing_ms = subscription.data.RevisedPublishingInterval
        self._monitors: dict[int, Monitor] = {}
        self._by_interval: dict[float, set[Monitor]] = {}
        self._samplers: dict[float, asyncio.Task[None]] = {}
        self.with_news: dict[Monitor, None] = {}  # a set that keeps its order

    async def sample_for_message(self) -> None:
        """Most items run at the publishing interval. Sampled just before each message, they go out fresh."""
        await self._sample_group(self._publishing_ms)

    async def _sample_every(self, interval: float) -> None:
        clock = asyncio.get_running_loop().time
        due = clock()
        while True:
            due = max(due + interval / 1000, clock())
            await asyncio.sleep(due - clock())
            await self._sample_group(interval)

    async def _sample_group(self, interval: float) -> None:
        monitors = list(self._by_interval.get(interval, ()))
        for start in range(0, len(monitors), _SAMPLES_PER_TURN):
            self._sample(monitors[start : start + _SAMPLES_PER_TURN])
            await asyncio.sleep(0)

    def _sample(self, monitors: Iterable[Monitor]) -> None:
        now = datetime.now(UTC)
        for monitor in monitors:
            if monitor.sample(now):
                self.with_news[monitor] = None

    def _schedule(self, monitor: Monitor) -> None:
        interval = monitor.interval
        self._by_interval.setdefault(interval, set()).add(monitor)
        if interval != self._publishing_ms and interval not in self._samplers:
            self._samplers[interval] = asyncio.create_task(self._sample_every(interval))

    def _unschedule(self, monitor: Monitor, interval: float) -> None:
        self._by_interval[interval].remove(monitor)
        if not self._by_interval[interval]:
            del self._by_interval[interval]
            if sampler := self._samplers.pop(interval, None):
                sampler.cancel()

    def _set_mode(self, monitor: Monitor, mode: ua.MonitoringMode) -> None:
        monitor.set_reporting(mode == ua.MonitoringMode.Reporting)
        if monitor.reporting:
            self._sample([monitor])
        else:
            self.with_news.pop(monitor, None)

    async def create_monitored_items(
        self, params: ua.CreateMonitoredItemsParameters
    ) -> list[ua.MonitoredItemCreateResult]:
        results, wanted = [], params.ItemsToCreate or []
        for start in range(0, len(wanted), _CREATED_PER_TURN):
            await asyncio.sleep(0)
            if self.isub._closing:
                raise ua.UaStatusCodeError(ua.StatusCodes.BadSubscriptionIdInvalid)
            some = replace(params, ItemsToCreate=wanted[start : start + _CREATED_PER_TURN])
            results += await super().create_monitored_items(some)
        return results

    async def _create_data_change_monitored_item(
        self, params: ua.MonitoredItemCreateRequest
    ) -> ua.MonitoredItemCreateResult:
        found = self._space.signal(params.ItemToMonitor.NodeId, params.ItemToMonitor.AttributeId)
        if found is None:
            return await super()._create_data_change_monitored_item(params)
        monitor = Monitor(self._space.readings, *found)
        try:
            monitor.configure(params.RequestedParameters, self._publishing_ms)
        except ua.UaStatusCodeError as error:
            return ua.MonitoredItemCreateResult(ua.StatusCode(error.code))
        self._monitored_item_counter += 1
        self._monitors[self._monitored_item_counter] = monitor
        self._schedule(monitor)
        self._set_mode(monitor, params.MonitoringMode)
        return ua.MonitoredItemCreateResult(
            ua.StatusCode(), self._monitored_item_counter, monitor.interval, monitor.queue_size
        )

    def _create_events_monitored_item(self, params: ua.MonitoredItemCreateRequest) -> ua.MonitoredItemCreateResult:
        asked = params.RequestedParameters
        if params.ItemToMonitor.NodeId not in self._space:
            return ua.MonitoredItemCreateResult(ua.StatusCode(ua.StatusCodes.BadNodeIdUnknown))
        if not isinstance(asked.Filter, ua.EventFilter) or not asked.Filter.SelectClauses:
            return ua.MonitoredItemCreateResult(ua.StatusCode(ua.StatusCodes.BadEventFilterInvalid))
        asked.QueueSize = MAX_QUEUE  # many clients leave it at 1, and alerts come in floods
        return super()._create_events_monitored_item(params)

    async def announce(self, event: AlertEvent) -> None:
        for notifier in event.notifiers:
            for mid in self._monitored_events.get(notifier, ()):
                item = self._monitored_items[mid]
                if item.mode == ua.MonitoringMode.Reporting and Where(self._space, item.filter).eval(event):
                    fields = ua.EventFieldList(item.client_handle, event.select(item.filter.SelectClauses or ()))
                    await self.isub.enqueue_event(mid, fields, MAX_QUEUE)

    def _modify_monitored_item(self, params: ua.MonitoredItemModifyRequest) -> ua.MonitoredItemModifyResult:
        if item := self._monitored_items.get(params.MonitoredItemId):
            if item.where_clause_evaluator and not isinstance(params.RequestedParameters.Filter, ua.EventFilter):
                params.RequestedParameters.Filter = item.filter
            return super()._modify_monitored_item(params)
        if (monitor := self._monitors.get(params.MonitoredItemId)) is None:
            return ua.MonitoredItemModifyResult(ua.StatusCode(ua.StatusCodes.BadMonitoredItemIdInvalid))
        before = monitor.interval
        try:
            monitor.configure(params.RequestedParameters, self._publishing_ms)
        except ua.UaStatusCodeError as error:
            return ua.MonitoredItemModifyResult(ua.StatusCode(error.code))
        self._unschedule(monitor, before)
        self._schedule(monitor)
        return ua.MonitoredItemModifyResult(ua.StatusCode(), monitor.interval, monitor.queue_size)

    async def _set_monitoring_mode(self, mode: ua.MonitoringMode, mid: int) -> ua.StatusCode:
        if mid not in self._monitors:
            return await super()._set_monitoring_mode(mode, mid)
        self._set_mode(self._monitors[mid], mode)
        return ua.StatusCode()

    def _delete_monitored_items(self, mid: int) -> ua.StatusCode:
        if (monitor := self._monitors.pop(mid, None)) is None:
            return super()._delete_monitored_items(mid)
        self._set_mode(monitor, ua.MonitoringMode.Disabled)
        self._unschedule(monitor, monitor.interval)
        return ua.StatusCode()

    def delete_all_monitored_items(self) -> None:
        self.delete_monitored_items([*self._monitors, *self._monitored_items])
