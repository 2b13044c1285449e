"""Keeping a plant connected to its broker."""

import asyncio
import contextlib
import itertools
import logging
import secrets
import time

from aiomqtt import MqttError

from valvetwin.emulator.live import LivePlant
from valvetwin.errors import InputError
from valvetwin.protocols.mqtt.broker import Broker
from valvetwin.protocols.mqtt.connection import WINDOW, Connection, explain
from valvetwin.protocols.mqtt.messages import Topics
from valvetwin.protocols.mqtt.states import States
from valvetwin.protocols.mqtt.writes import Writes

log = logging.getLogger(__name__)

SCAN = 0.1
"""Seconds between looks for changes. Each sends at most `WINDOW` states."""

_RETRY = 1.0
_GOODBYE = 1.0


class MqttServer:
    port = None

    def __init__(self, live: LivePlant, broker: Broker, prefix: str = "valvetwin") -> None:
        self.address = broker.address
        self._broker, self._topics, self.prefix = broker, Topics(prefix), prefix
        self._states = States(live, self._topics)
        self._writes = Writes(live, self._topics, broker.address)
        # The same on every connection: the broker then ends a dead one first, and its will cannot follow "online".
        self._identifier = f"valvetwin{secrets.token_hex(6)}"
        self._tried = asyncio.Event()
        self._mistake: str | None = None
        self._reported: set[str | None] = set()  # in this outage: each mistake, and None for any other cause
        self._task: asyncio.Task[None] | None = None

    async def start(self) -> None:
        """Return after the first attempt. A broker that is down is tried again for as long as the plant runs."""
        self._task = asyncio.create_task(self._keep_connected())
        await self._tried.wait()
        if self._mistake:
            await self.stop()
            raise InputError(f"MQTT cannot use the broker at {self.address}: {self._mistake}")

    async def stop(self) -> None:
        while self._task and self._task.cancel():  # again, since Python 3.11's wait_for can swallow a cancellation
            await asyncio.wait([self._task], timeout=2 * _GOODBYE)
        await self._writes.stop()

    async def _keep_connected(self) -> None:
        while True:
            connection = Connection(self._broker, self._identifier, self._topics.status(False), self._writes.receive)
            try:
                await self._serve(connection)
            except Exception as error:  # whatever the cause, it is reported, and the plant goes on
                self._report(*explain(error))
            finally:
                connection.drop()
                self._tried.set()
            await asyncio.sleep(_RETRY)

    def _report(self, why: str, mistake: bool) -> None:
        kind = why if mistake else None
        if mistake and not self._tried.is_set():
            self._mistake = why
        elif kind not in self._reported:
            self._reported.add(kind)
            log.warning("MQTT has no broker at %s: %s. The plant runs on, and keeps trying.", self.address, why)

    async def _serve(self, connection: Connection) -> None:
        await connection.__aenter__()  # not `async with`: leaving that would wait for a stalled broker
        try:
            await self._announce(connection)
            async with asyncio.TaskGroup() as group:
                group.create_task(connection.watch())
                group.create_task(self._send_states(connection))
                group.create_task(self._send_replies(connection))
        except asyncio.CancelledError:
            with contextlib.suppress(MqttError, ExceptionGroup, TimeoutError):
                async with asyncio.timeout(_GOODBYE):
                    await connection.send([self._topics.status(False)])
                    await connection.__aexit__(None, None, None)
            raise

    async def _announce(self, connection: Connection) -> None:
        (granted,) = await connection.subscribe(self._topics.writes, qos=1)
        if getattr(granted, "is_failure", False):
            log.warning("the MQTT broker forbids subscribing to %s, so no write will arrive", self._topics.writes)
        await connection.send([self._topics.status(True)])
        if self._reported:
            self._reported.clear()
            log.warning("MQTT is connected to %s", self.address)
        self._tried.set()

    async def _send_states(self, connection: Connection) -> None:
        self._states.forget()
        while True:
            started = time.monotonic()
            await connection.send(itertools.islice(self._states.scan(started), WINDOW))
            await asyncio.sleep(started + SCAN - time.monotonic())

    async def _send_replies(self, connection: Connection) -> None:
        replies = self._writes.replies
        while True:
            first = await replies.get()
            await connection.send([first, *(replies.get_nowait() for _ in range(min(replies.qsize(), WINDOW - 1)))])
