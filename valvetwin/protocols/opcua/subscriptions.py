"""Subscriptions: asyncua keeps their time, sequence numbers and acknowledgements, and we fill the messages."""

from collections.abc import Callable
from typing import Any

from asyncua import ua
from asyncua.server.internal_server import InternalServer
from asyncua.server.internal_subscription import InternalSubscription
from asyncua.server.subscription_service import SubscriptionService
from asyncua.server.uaprocessor import PublishRequestData
from asyncua.ua.ua_binary import Primitives, struct_to_binary

from valvetwin.protocols.opcua.events import AlertEvent
from valvetwin.protocols.opcua.items import MonitoredItems
from valvetwin.protocols.opcua.monitor import revised_interval
from valvetwin.protocols.opcua.space import PlantSpace

_DATA_CHANGES = ua.NodeId(ua.ObjectIds.DataChangeNotification_Encoding_DefaultBinary)
_NO_DIAGNOSTICS = Primitives.Int32.pack(0)
_KEPT_FOR_REPUBLISH = 100


class Subscription(InternalSubscription):
    def __init__(self, space: PlantSpace, data: ua.CreateSubscriptionResult, **options: Any) -> None:
        super().__init__(data, space, no_acks_limit=_KEPT_FOR_REPUBLISH, **options)
        self.monitored_item_srv = self._items = MonitoredItems(self, space)

    async def publish_results(self, requestdata: PublishRequestData | None = None) -> bool:
        if requestdata is None:  # called by the timer, not by a late request for what is already queued
            await self._items.sample_for_message()
        return await super().publish_results(requestdata)

    def has_published_results(self) -> bool:
        return bool(self._publishing_enabled and self._items.with_news) or super().has_published_results()

    def _pop_triggered_datachanges(self, result: ua.PublishResult) -> None:
        encoded = [struct_to_binary(change) for queue in self._triggered_datachanges.values() for change in queue]
        self._triggered_datachanges.clear()
        for monitor in self._items.with_news:
            monitor.drain(encoded)
        self._items.with_news.clear()
        if encoded:
            body = b"".join([Primitives.Int32.pack(len(encoded)), *encoded, _NO_DIAGNOSTICS])
            result.NotificationMessage.NotificationData.append(ua.ExtensionObject(_DATA_CHANGES, body))


class Subscriptions(SubscriptionService):
    def __init__(self, space: PlantSpace, server: InternalServer) -> None:
        super().__init__(space, server)
        self._space, self._most = space, server.max_subscriptions

    async def announce(self, event: AlertEvent) -> None:
        for subscription in list(self.subscriptions.values()):
            if isinstance(items := subscription.monitored_item_srv, MonitoredItems):
                await items.announce(event)

    async def create_subscription(
        self,
        params: ua.CreateSubscriptionParameters,
        callback: Callable[..., Any],
        session_id: ua.NodeId,
        request_callback: Callable[..., Any] | None = None,
    ) -> ua.CreateSubscriptionResult:
        if len(self.subscriptions) >= self._most:
            raise ua.UaStatusCodeError(ua.StatusCodes.BadTooManySubscriptions)
        self._sub_id_counter += 1
        number, keep_alive = (
            self._sub_id_counter,
            self._clamp_keep_alive_count(max(params.RequestedMaxKeepAliveCount, 1)),
        )
        lifetime = max(self._clamp_lifetime_count(params.RequestedLifetimeCount), 3 * keep_alive)
        interval = revised_interval(params.RequestedPublishingInterval)
        result = ua.CreateSubscriptionResult(number, interval, lifetime, keep_alive)
        subscription = self.subscriptions[number] = Subscription(
            self._space,
            result,
            callback=callback,
            session_id=session_id,
            request_callback=request_callback,
            delete_callback=lambda: self.subscriptions.pop(number, None),
            publishing_enabled=params.PublishingEnabled,
        )
        await subscription.start()
        return result
