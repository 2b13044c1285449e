"""HART-IP on TCP and UDP. Each host has a task of its own, so one that stalls holds up no other."""

import asyncio
import contextlib
import socket
import time
from collections.abc import Callable, Coroutine, Iterator
from dataclasses import dataclass, field
from typing import Any

from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.hart.commands.call import Host
from valvetwin.protocols.hart.device import Control
from valvetwin.protocols.hart.frames import BadFrame, ShortFrame
from valvetwin.protocols.hart.late import Late
from valvetwin.protocols.hart.messages import MAX_LENGTH, BadMessage, Decoder, Message, Status, decode_message
from valvetwin.protocols.hart.multidrop import Multidrop
from valvetwin.protocols.hart.publishing import Publisher, wants
from valvetwin.protocols.hart.session import MAX_SESSIONS, Session, why_refused
from valvetwin.protocols.hart.sockets import bind_pair
from valvetwin.protocols.listener import Listener
from valvetwin.protocols.server import LOOPBACK, authority, cannot_listen

MAX_CONNECTIONS = 2 * MAX_SESSIONS
"""More than there are sessions, so that a host can be told that none is free."""

_MAX_WAITING = 64
"""Datagrams from one host. Any more go unanswered, as when a socket's buffer is full."""

_MAX_UNREAD = 256 * 1024
"""Bytes waiting for a TCP host, past which nothing more is queued for it."""

_TICK = 0.025


@dataclass(eq=False)
class _Client:
    session: Session
    host: Host
    transmit: Callable[[bytes], None]
    late: Late = field(default_factory=Late)

    def send(self, message: Message, delay: float = 0.0) -> None:
        if delay:
            self.late.hold(message.encode(), delay)
        else:
            self.transmit(message.encode())


class HartServer:
    """Serves every valve of a plant as a HART 7 device. Give it a `Multidrop` to share devices with a serial line."""

    def __init__(self, plant: LivePlant | Multidrop, host: str = LOOPBACK, port: int = 5094) -> None:
        self._host, self._port = host, port
        self._devices = plant if isinstance(plant, Multidrop) else Multidrop(plant)
        self._log = self._devices.link.log
        self._listener = Listener("HART-IP", self._serve_connection, MAX_CONNECTIONS)
        self._udp: socket.socket | None = None
        self._roster: set[Session] = set()
        self._clients: set[_Client] = set()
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
        await self._listener.start(tcp)
        self._spawn(self._receive_datagrams(self._udp))
        self._spawn(self._publish())

    async def stop(self) -> None:
        await self._listener.stop()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        if self._udp:
            self._udp.close()

    def _spawn(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    @contextlib.contextmanager
    def _client(self, peer: str, connected: bool, transmit: Callable[[bytes], None]) -> Iterator[_Client]:
        client = _Client(Session(self._roster, connected), Host(peer, {}), transmit)
        self._clients.add(client)
        try:
            yield client
        except TimeoutError:
            self._log(peer, None, "HART-IP session", "closed, since the host was inactive for longer than its timeout")
        except BadMessage as error:
            self._log(peer, None, "HART-IP message", f"{error}; the connection is closed")
        finally:
            client.session.end()
            self._clients.discard(client)

    async def _answer(self, client: _Client, request: Message) -> None:
        await asyncio.sleep(0)  # a host with requests queued up takes turns with everything else
        event = client.session.receive(request)
        if isinstance(event, Message):
            if why := why_refused(event):
                self._log(client.host.peer, None, f"HART-IP message {request.id}", why)
            client.send(event)
        elif event is not None:
            try:
                if reply := await self._devices.answer(event, client.host):
                    client.send(request.response(body=reply.frame.encode()), reply.delay)
            except BadFrame as error:
                self._log(client.host.peer, None, f"frame {event.hex(' ')}", f"not one HART frame: {error}")
                client.send(request.nak(Status.TOO_SHORT if isinstance(error, ShortFrame) else Status.DEVICE_SPECIFIC))

    async def _publish(self) -> None:
        publisher = Publisher(self._devices, [Control.ON, Control.HART_IP])
        while True:
            await asyncio.sleep(_TICK)
            for client in self._clients:
                for data in client.late.due():
                    client.transmit(data)
            subscribers = [client for client in self._clients if client.host.subscriptions and client.session.is_open]
            deadline = time.monotonic() + _TICK / 2  # what does not fit goes first next time, and the plant keeps pace
            for burst in publisher.due(time.monotonic()) if subscribers else ():
                for client in subscribers:
                    if wants(client.host, burst.frame):
                        client.send(client.session.publication(burst.frame.encode()), burst.delay)
                if time.monotonic() > deadline:
                    break

    async def _serve_connection(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, peer: str) -> None:
        def transmit(data: bytes) -> None:
            if not writer.is_closing() and writer.transport.get_write_buffer_size() < _MAX_UNREAD:
                writer.write(data)

        decoder = Decoder()
        with self._client(peer, True, transmit) as client:
            while not client.session.ended:
                async with asyncio.timeout(client.session.timeout):
                    await writer.drain()
                    request = await _next_message(reader, decoder)
                await self._answer(client, request)

    async def _receive_datagrams(self, udp: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        while True:
            await asyncio.sleep(0)  # a receive does not yield while datagrams are waiting
            # Windows reports a departed host, or an oversized datagram, as an error of the next receive.
            with contextlib.suppress(OSError, asyncio.QueueFull):
                datagram, peer = await loop.sock_recvfrom(udp, MAX_LENGTH + 1)
                try:
                    request = decode_message(datagram)
                except BadMessage as error:
                    self._log(authority(*peer[:2]), None, "HART-IP datagram", str(error))
                    continue
                if peer not in self._inboxes:
                    self._inboxes[peer] = asyncio.Queue(_MAX_WAITING)
                    self._spawn(self._serve_peer(udp, peer))
                self._inboxes[peer].put_nowait(request)

    async def _serve_peer(self, udp: socket.socket, peer: Any) -> None:
        def transmit(data: bytes) -> None:
            with contextlib.suppress(OSError):  # a lost datagram; the host asks again
                udp.sendto(data, peer)

        inbox = self._inboxes[peer]
        try:
            with self._client(authority(*peer[:2]), False, transmit) as client:
                while client.session.is_open or not inbox.empty():
                    async with asyncio.timeout(client.session.timeout):
                        request = await inbox.get()
                    await self._answer(client, request)
                    if not client.session.is_open:  # the next session from this port starts afresh
                        client.host, client.late = Host(client.host.peer, {}), Late()
        finally:
            del self._inboxes[peer]


async def _next_message(reader: asyncio.StreamReader, decoder: Decoder) -> Message:
    while (message := decoder.next_message()) is None:
        if not (data := await reader.read(MAX_LENGTH)):
            raise asyncio.IncompleteReadError(b"", None)
        decoder.receive(data)
    return message
