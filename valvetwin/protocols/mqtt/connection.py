"""One connection to the broker. Everything that reaches into aiomqtt is here."""

import asyncio
import contextlib
import logging
import socket
import ssl
from collections.abc import Callable, Iterable
from typing import Any

import aiomqtt

from valvetwin.protocols.mqtt.broker import Broker
from valvetwin.protocols.mqtt.messages import Publication

TIMEOUT = 10
"""Seconds that the broker has for any answer, and the keep-alive interval."""

WINDOW = 100
"""Messages sent together, before waiting for the broker to acknowledge them."""

_PER_TURN = 10  # messages made in one turn of the event loop
_LOGIN_REFUSED = (134, 135)

_quiet = logging.Logger("paho", logging.CRITICAL)  # it would repeat, on every attempt, what `explain` says once


class Connection(aiomqtt.Client):
    """Used once. Its session is clean, so that no write is saved up while the plant is away."""

    def __init__(
        self, broker: Broker, identifier: str, will: Publication, receive: Callable[[str, bytes, bool], None]
    ) -> None:
        self._receive, self._dropped = receive, False
        super().__init__(
            broker.host,
            broker.port,
            username=broker.user,
            password=broker.password,
            tls_context=broker.tls,
            identifier=identifier,
            clean_session=True,
            will=aiomqtt.Will(will.topic, will.payload, qos=1, retain=will.retain),
            timeout=TIMEOUT,
            keepalive=TIMEOUT,
            max_inflight_messages=2 * WINDOW,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            logger=_quiet,
        )
        for future in (self._connected, self._disconnected):  # asyncio prints any error that no one has looked at
            future.add_done_callback(lambda done: done.cancelled() or done.exception())

    async def send(self, publications: Iterable[Publication]) -> None:
        """Return once the broker has them all."""
        async with asyncio.TaskGroup() as group:
            for count, (topic, payload, retain) in enumerate(publications, 1):
                group.create_task(self.publish(topic, payload, qos=1, retain=retain))
                if count % _PER_TURN == 0:
                    await asyncio.sleep(0)

    async def watch(self) -> None:
        """Raises when the connection is lost."""
        await asyncio.wait([self._disconnected])
        raise aiomqtt.MqttError("the connection was closed")

    def drop(self) -> None:
        """Hang up without a goodbye, so that the broker publishes the will. paho sees the end, and closes."""
        self._dropped = True
        if isinstance(connected := self._client.socket(), socket.socket):
            with contextlib.suppress(OSError):
                connected.shutdown(socket.SHUT_RDWR)

    def _client_connect(self) -> None:
        """This runs in a thread, which a cancelled attempt leaves behind."""
        super()._client_connect()
        if self._dropped:
            self.drop()

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        """aiomqtt would watch the socket's number even once it has closed, and so break the next one to get it."""

        def write() -> None:
            try:
                client.loop_write()
            except Exception as error:
                if not self._disconnected.done():
                    self._disconnected.set_exception(error)

        def watch_if_open() -> None:
            if sock.fileno() >= 0:
                self._loop.add_writer(sock.fileno(), write)

        self._loop.call_soon_threadsafe(watch_if_open)

    def _on_message(self, client: Any, userdata: Any, message: Any) -> None:
        """aiomqtt's own queue either grows without bound or discards writes unseen."""
        self._receive(message.topic, message.payload, bool(message.retain))

    def _on_disconnect(self, *arguments: Any, **named: Any) -> None:
        """aiomqtt would wait out its time-out for a broker that has already hung up."""
        if not self._connected.done():
            hint = "a client certificate (--mqtt-cert)" if self._client._ssl else "mqtts://"
            self._connected.set_exception(aiomqtt.MqttError(f"it hung up before the login, and may need {hint}"))
        elif not self._connected.cancelled():
            super()._on_disconnect(*arguments, **named)


def explain(error: BaseException) -> tuple[str, bool]:
    """Why a connection failed, and whether that is a mistake in the options, which no retry will mend."""
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    cause = error.__context__
    if isinstance(cause, ssl.SSLCertVerificationError):
        advice = "give its authority with --mqtt-ca, and use the host name that the certificate bears"
        return f"its certificate is not trusted ({cause.verify_message.rstrip('.')}); {advice}", True
    if isinstance(error, aiomqtt.MqttCodeError) and getattr(error.rc, "value", None) in _LOGIN_REFUSED:
        return "it refused the login; check --mqtt-user and VALVETWIN_MQTT_PASSWORD", True
    if isinstance(cause, TimeoutError):
        return "it does not answer", False
    if isinstance(cause, ssl.SSLError | ConnectionResetError):
        return f"TLS failed ({cause.strerror}); check that this port is for mqtts", False
    return (cause.strerror if isinstance(cause, OSError) else None) or str(error), False
