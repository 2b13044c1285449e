"""An HTTP connection: uvicorn's, with a bound on how many there are and on how long one may stall."""

import asyncio
import logging

from uvicorn.protocols.http.h11_impl import H11Protocol

from valvetwin.protocols.listener import FEW_SOCKETS

log = logging.getLogger(__name__)

MAX_CONNECTIONS = 160 if FEW_SOCKETS else 512
STALLED = 20.0
"""Seconds that a client may keep us waiting, for the rest of a request or to read a reply."""


class Connection(H11Protocol):
    _watchdog: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        if len(self.connections) > MAX_CONNECTIONS:
            self.connections.discard(self)
            transport.abort()
            return
        if len(self.connections) == MAX_CONNECTIONS:
            log.warning("HTTP has %d connections, and refuses more", MAX_CONNECTIONS)
        self._wait_anew()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if self._watchdog:
            self._watchdog.cancel()

    def data_received(self, data: bytes) -> None:
        self._wait_anew()
        super().data_received(data)

    def pause_writing(self) -> None:
        self._wait_anew()
        super().pause_writing()

    def on_response_complete(self) -> None:
        self._wait_anew()
        super().on_response_complete()

    def _wait_anew(self) -> None:
        if self._watchdog:
            self._watchdog.cancel()
        self._watchdog = self.loop.call_later(STALLED, self._look, self.transport.get_write_buffer_size())

    def _look(self, unsent_before: int) -> None:
        unsent, cycle = self.transport.get_write_buffer_size(), self.cycle
        answering = cycle is not None and not cycle.more_body and not cycle.response_complete and not cycle.disconnected
        if unsent != unsent_before or (answering and not unsent):
            self._wait_anew()
        else:
            self.transport.abort()
