"""amqtt, with limits. It has a thread of its own, since one subscription can hold its loop for a long time."""

# mypy: disable-error-code="import-untyped, misc, no-any-return"

import asyncio
import contextlib
import logging
import socket
import threading
from concurrent.futures import Future

from amqtt.adapters import StreamReaderAdapter, StreamWriterAdapter
from amqtt.broker import Broker
from amqtt.contexts import BrokerConfig, ListenerConfig, ListenerType
from amqtt.session import Session

from valvetwin.protocols.listener import Listener

MAX_PACKET = 2**20
MAX_UNREAD = 2**23
"""Bytes waiting for one client."""

_GOODBYE = 0.5


class _Reader(StreamReaderAdapter):
    async def read(self, n: int = -1) -> bytes:
        if n > MAX_PACKET:
            raise ConnectionResetError("the packet is too long")  # amqtt takes this for the end of the connection
        return await super().read(n)


class _Writer(StreamWriterAdapter):
    """A client that stops reading is cut off, where amqtt would keep every message for it."""

    def write(self, data: bytes) -> None:
        transport = self._writer.transport
        if transport.get_write_buffer_size() > MAX_UNREAD:
            transport.abort()
        if not transport.is_closing():
            super().write(data)

    async def drain(self) -> None:
        return


class _Broker(Broker):
    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Session
    ) -> None:
        """amqtt would send each new client the retained messages that match other clients' subscriptions."""
        if any(subscriber is session for subscriber, _ in self._subscriptions.get(subscription[0], ())):
            await super()._publish_retained_messages_for_subscription(subscription, session)

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, peer: str) -> None:
        with contextlib.suppress(Exception):  # its parser lets out all kinds; each only ends this connection
            await self.external_connected(_Reader(reader), _Writer(writer), "default")


class Hub:
    def __init__(self, bound: socket.socket) -> None:
        self._bound = bound
        self._thread = threading.Thread(target=self._run, name="MQTT broker", daemon=True)
        self._started: Future[None] = Future()
        self._stopping: Future[None] = Future()

    def start(self) -> Future[None]:
        for name in ("amqtt", "transitions"):  # they report every client that leaves as an error
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._thread.start()
        return self._started

    def stop(self) -> None:
        self._stopping.set_result(None)
        self._thread.join(10 * _GOODBYE)

    def _run(self) -> None:
        try:
            asyncio.run(self._serve())
        except Exception as error:
            self._started.set_exception(error)

    async def _serve(self) -> None:
        config = BrokerConfig(
            listeners={"default": ListenerConfig(type=ListenerType.EXTERNAL)},
            plugins={"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
        )
        broker = _Broker(config)
        await broker.start()
        listener = Listener("the MQTT broker", broker.serve)
        await listener.start(self._bound)
        self._started.set_result(None)
        await asyncio.wrap_future(self._stopping)
        await asyncio.sleep(0.1)  # for the plant's "offline" to reach the subscribers
        await asyncio.wait([asyncio.create_task(listener.stop())], timeout=_GOODBYE)
        await asyncio.wait([asyncio.create_task(broker.shutdown())], timeout=_GOODBYE)
