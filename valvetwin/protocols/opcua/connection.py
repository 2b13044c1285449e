"""A client's connection: asyncua's, with limits, the checks on a new session, and our own services."""

# mypy: disable-error-code="no-untyped-call"

import asyncio
import socket
from typing import Any
from weakref import WeakKeyDictionary

from asyncua import Server, ua
from asyncua.common.connection import TransportLimits
from asyncua.common.utils import ServiceError
from asyncua.server.binary_server_asyncio import BinaryServer, OPCUAProtocol
from asyncua.server.internal_session import InternalSession
from asyncua.server.uaprocessor import UaProcessor
from asyncua.ua.ua_binary import struct_from_binary, uatcp_to_binary

from valvetwin.protocols.opcua.requests import SERVICES, Requests
from valvetwin.protocols.opcua.security import Security
from valvetwin.protocols.opcua.writes import Refused
from valvetwin.protocols.server import authority

MAX_CHUNK = 65535
MAX_MESSAGE = 16 * 2**20
MAX_UNREAD = 32 * 2**20
LIMITS = TransportLimits(MAX_CHUNK, MAX_CHUNK, MAX_MESSAGE // 8192, MAX_MESSAGE)
MAX_ABANDONED = 32
"""Sessions whose connection has gone, kept with their subscriptions in case their clients come back."""

_Codes = ua.StatusCodes
_CREATE_SESSION = ua.NodeId(ua.ObjectIds.CreateSessionRequest_Encoding_DefaultBinary)
_ACTIVATE_SESSION = ua.NodeId(ua.ObjectIds.ActivateSessionRequest_Encoding_DefaultBinary)
_MONITOR = ua.NodeId(ua.ObjectIds.CreateMonitoredItemsRequest_Encoding_DefaultBinary)

_LOGIN_FAILURES = {
    _Codes.BadUserAccessDenied: "the user name or the password is wrong",
    _Codes.BadIdentityTokenInvalid: "the password could not be decrypted; the client may hold an old certificate",
}


class _Sessions:
    """Clients that keep vanishing must not use up the subscriptions, so the longest abandoned session gives way."""

    def __init__(self) -> None:
        self._holders: WeakKeyDictionary[InternalSession, int] = WeakKeyDictionary()
        self._abandoned: WeakKeyDictionary[InternalSession, None] = WeakKeyDictionary()

    def hold(self, session: InternalSession, holder: object) -> None:
        self._holders[session] = id(holder)
        self._abandoned.pop(session, None)

    async def abandon(self, session: InternalSession, holder: object) -> None:
        """A client may have resumed its session elsewhere before its old connection is seen to be dead."""
        if session.is_activated() and self._holders.get(session) == id(holder):
            self._abandoned[session] = None
        if len(self._abandoned) > MAX_ABANDONED:
            oldest = next(iter(self._abandoned))
            del self._abandoned[oldest]
            await oldest.close_session()


class Listener(BinaryServer):
    def __init__(self, server: Server, requests: Requests, security: Security) -> None:
        super().__init__(server.iserver, "", 0, server.limits)
        self.set_policies(server._policies)
        self.requests, self.security, self.sessions = requests, security, _Sessions()

    def _make_protocol(self) -> OPCUAProtocol:
        return _Connection(self)

    async def listen(self, bound: socket.socket) -> None:
        self._server = await asyncio.get_running_loop().create_server(self._make_protocol, sock=bound)
        self.cleanup_task = asyncio.create_task(self._close_task_loop())

    async def stop(self) -> None:
        assert self._server
        self._server.close()
        for transport in list(self.iserver.asyncio_transports):
            transport.abort()  # closing would wait for a client that has stopped reading
        await asyncio.sleep(0)
        await self.requests.stop()
        await super().stop()


class _Connection(OPCUAProtocol):
    def __init__(self, listener: Listener) -> None:
        super().__init__(
            listener.iserver, listener._policies, listener.clients, listener.closing_tasks, listener.limits
        )
        self._listener = listener

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        if self.transport:
            self.transport.set_write_buffer_limits(MAX_UNREAD)
            self.processor = _Processor(self._listener, self.transport)

    def data_received(self, data: bytes) -> None:
        super().data_received(data)
        if self.transport and len(self._buffer) > MAX_CHUNK:  # asyncua would keep a chunk of any size
            self.transport.abort()

    def pause_writing(self) -> None:
        """The client has stopped reading."""
        assert self.transport
        self.transport.abort()


class _Processor(UaProcessor):
    def __init__(self, listener: Listener, transport: asyncio.Transport) -> None:
        super().__init__(listener.iserver, transport, listener.limits)
        self.set_policies(listener._policies)
        self._requests, self._security, self._sessions = listener.requests, listener.security, listener.sessions

    async def close(self) -> None:
        await super().close()
        if self.session:
            await self._sessions.abandon(self.session, self)

    @property
    def _peer(self) -> str:
        address, user = authority(*self.name[:2]) if self.name else "?", self.session and self.session.user.name
        return f"{user}@{address}" if user else address

    async def process(self, header: ua.Header, body: Any) -> bool:
        """asyncua would say nothing about a message that it cannot take, and leave the client to time out."""
        try:
            return bool(await super().process(header, body))
        except Exception:
            opening = header.MessageType == ua.MessageType.SecureOpen  # type: ignore[comparison-overlap]
            status = _Codes.BadSecurityChecksFailed if opening else _Codes.BadDecodingError
            why = self._security.why_no_channel() if opening else "it is not a valid OPC UA message"
            self._requests.link.log(self._peer, None, "open a channel" if opening else "message", why)
            self._transport.write(uatcp_to_binary(ua.MessageType.Error, ua.ErrorMessage(ua.StatusCode(status), why)))
            return False

    async def _process_message(self, typeid: ua.NodeId, requesthdr: ua.RequestHeader, seqhdr: Any, body: Any) -> Any:
        def reply(response: Any) -> None:
            if not self._transport.is_closing():
                self.send_response(requesthdr.RequestHandle, seqhdr, response)

        if typeid in (_CREATE_SESSION, _ACTIVATE_SESSION):
            return await self._log_in(typeid, requesthdr, seqhdr, body)
        if not (self.session and self.session.is_activated() and (typeid in SERVICES or typeid == _MONITOR)):
            return await super()._process_message(typeid, requesthdr, seqhdr, body)
        self.session.touch()
        self.session_last_activity = self.session._last_activity
        if service := SERVICES.get(typeid):
            items = getattr(struct_from_binary(service.parameters, body), service.items)
            await self._requests.serve(service, items, self._peer, reply)
        else:
            reply(await self._monitor(struct_from_binary(ua.CreateMonitoredItemsParameters, body)))
        return True

    async def _monitor(self, params: ua.CreateMonitoredItemsParameters) -> ua.CreateMonitoredItemsResponse:
        assert self.session
        results = await self.session.create_monitored_items(params)
        for item, result in zip(params.ItemsToCreate or (), results, strict=True):
            nodeid, status = item.ItemToMonitor.NodeId, result.StatusCode
            if not status.is_good():
                unknown = status.value == _Codes.BadNodeIdUnknown
                why = self._requests.space.why_unknown(nodeid) if unknown else f"{status.name}: {status.doc}"
                self._requests.log(self._peer, nodeid, f"monitor {nodeid.to_string()}", why)
        return ua.CreateMonitoredItemsResponse(Results=results)

    async def _log_in(self, typeid: ua.NodeId, requesthdr: ua.RequestHeader, seqhdr: Any, body: Any) -> Any:
        """asyncua lets anyone open a plain channel, for discovery, and would let them have a session on it."""
        resuming, accepted = self.session is None and typeid == _ACTIVATE_SESSION, False
        try:
            self._security.check_channel(self._connection)
            accepted = await super()._process_message(typeid, requesthdr, seqhdr, body)
        except Refused as refusal:
            self._requests.link.log(self._peer, None, "log in", str(refusal))
            raise ServiceError(refusal.status) from None
        except ServiceError as error:
            self._requests.link.log(self._peer, None, "log in", self._why_no_session(error.code))
            raise
        finally:
            if resuming and not accepted:  # asyncua hands over the session before it checks the credentials
                self._let_go()
        if self.session:
            self._sessions.hold(self.session, self)
        return accepted

    def _why_no_session(self, status: int) -> str:
        if status != _Codes.BadIdentityTokenRejected:
            return _LOGIN_FAILURES.get(status) or str(ua.StatusCode(status).doc)
        if self._security.user:
            return "the server needs a user name and a password"
        return "the server has no users; connect as anonymous, or serve with --opcua-user"

    def _let_go(self) -> None:
        self.session = None
        if self._session_watchdog_task:
            self._session_watchdog_task.cancel()
