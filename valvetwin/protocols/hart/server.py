"""HART-IP on TCP and UDP. Each host has a task of its own, so one that stalls holds up no other."""

import asyncio
import contextlib
import socket
from collections.abc import Coroutine
from typing import Any

from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.hart.frames import BadFrame, ShortFrame
from valvetwin.protocols.hart.messages import MAX_LENGTH, BadMessage, Decoder, Message, Status, decode_message
from valvetwin.protocols.hart.multidrop import Multidrop
from valvetwin.protocols.hart.session import MAX_SESSIONS, Session
from valvetwin.protocols.hart.sockets import bind_pair
from valvetwin.protocols.server import LOOPBACK, authority, cannot_listen

MAX_CONNECTIONS = 2 * MAX_SESSIONS
"""More than there are sessions, so that a host can be told that none is free."""

_MAX_WAITING = 64
"""Datagrams from one host. Any more go unanswered, as when a socket's buffer is full."""


class HartServer:
    """Serves every valve of a plant as a HART 7 device."""

    def __init__(self, live: LivePlant, host: str = LOOPBACK, port: int = 5094) -> None:
        self._host, self._port = host, port
        self._devices = Multidrop(live)
        self._listener: asyncio.Server | None = None
        self._udp: socket.socket | None = None
        self._roster: set[Session] = set()
        self._connections: set[asyncio.StreamWriter] = set()
        self._inboxes: dict[Any, asyncio.Queue[Message]] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    @property
    def port(self) -> int:
        return self._port

    @property
    def address(self) -> str:
        return authority(self._host, self._port)

    async def start(self) -> None:
        try:
            tcp, self._udp = bind_pair(self._host, self._port)
        except OSError as error:
            raise cannot_listen("HART-IP", "--hart-port", self._host, self._port, error) from None
        self._port = tcp.getsockname()[1]
        self._listener = await asyncio.start_server(self._accept, sock=tcp)
        self._spawn(self._receive_datagrams(self._udp))

    async def stop(self) -> None:
        if self._listener:
            self._listener.close()
        for writer in self._connections:
            writer.transport.abort()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        if self._udp:
            self._udp.close()

    def _spawn(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _answer(self, session: Session, request: Message) -> bytes:
        """What to send back, which is empty for silence."""
        await asyncio.sleep(0)  # a host with requests queued up takes turns with everything else
        event = session.receive(request)
        if not isinstance(event, bytes):
            return event.encode() if event else b""
        try:
            reply = await self._devices.answer(event)
        except BadFrame as error:
            return request.nak(Status.TOO_SHORT if isinstance(error, ShortFrame) else Status.DEVICE_SPECIFIC).encode()
        return request.response(body=reply).encode() if reply else b""

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        if len(self._connections) >= MAX_CONNECTIONS or (self._listener and not self._listener.is_serving()):
            writer.transport.abort()
            return
        writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._connections.add(writer)
        self._spawn(self._serve_connection(reader, writer))

    async def _serve_connection(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        session, decoder = Session(self._roster, connected=True), Decoder()
        writer.transport.set_write_buffer_limits(0)  # drained then means sent, so the abort below loses no reply
        try:
            with contextlib.suppress(OSError, BadMessage):  # a TimeoutError is an OSError
                while not session.ended:
                    async with asyncio.timeout(session.timeout):
                        request = await _next_message(reader, decoder)
                    writer.write(await self._answer(session, request))
                    async with asyncio.timeout(session.timeout):
                        await writer.drain()
        finally:
            session.end()
            self._connections.discard(writer)
            writer.transport.abort()

    async def _receive_datagrams(self, udp: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        while True:
            await asyncio.sleep(0)  # a receive does not yield while datagrams are waiting
            # Windows reports a departed host, or an oversized datagram, as an error of the next receive.
            with contextlib.suppress(OSError, BadMessage, asyncio.QueueFull):
                datagram, peer = await loop.sock_recvfrom(udp, MAX_LENGTH + 1)
                request = decode_message(datagram)
                if peer not in self._inboxes:
                    self._inboxes[peer] = asyncio.Queue(_MAX_WAITING)
                    self._spawn(self._serve_peer(udp, peer))
                self._inboxes[peer].put_nowait(request)

    async def _serve_peer(self, udp: socket.socket, peer: Any) -> None:
        session, inbox = Session(self._roster, connected=False), self._inboxes[peer]
        try:
            with contextlib.suppress(TimeoutError):
                while session.is_open or not inbox.empty():
                    async with asyncio.timeout(session.timeout):
                        request = await inbox.get()
                    if reply := await self._answer(session, request):
                        with contextlib.suppress(OSError):  # a lost datagram; the host asks again
                            udp.sendto(reply, peer)
        finally:
            session.end()
            del self._inboxes[peer]


async def _next_message(reader: asyncio.StreamReader, decoder: Decoder) -> Message:
    while (message := decoder.next_message()) is None:
        if not (data := await reader.read(MAX_LENGTH)):
            raise ConnectionResetError("the host has gone")
        decoder.receive(data)
    return message
