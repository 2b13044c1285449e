"""The OPC UA endpoint: asyncua's server, with our address space and services in place of its own."""

import asyncio
import contextlib
import gc
import logging
import secrets
import socket
from datetime import UTC, datetime
from importlib.metadata import version
from urllib.parse import urlparse

from asyncua import Server, ua
from asyncua.server.address_space import AttributeService, MethodService, NodeManagementService
from asyncua.server.internal_server import InternalServer
from asyncua.server.internal_session import InternalSession

from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.link import Link
from valvetwin.protocols.listener import MAX_CONNECTIONS
from valvetwin.protocols.opcua.certificate import EVERYWHERE, application_uri
from valvetwin.protocols.opcua.connection import LIMITS, Listener
from valvetwin.protocols.opcua.events import AlertWatch
from valvetwin.protocols.opcua.model import NAMESPACE
from valvetwin.protocols.opcua.requests import Requests
from valvetwin.protocols.opcua.security import Security
from valvetwin.protocols.opcua.signals import Readings
from valvetwin.protocols.opcua.space import PlantSpace, Views
from valvetwin.protocols.opcua.subscriptions import Subscriptions
from valvetwin.protocols.server import LOOPBACK, authority, bind_tcp

_ADVISED_PER_REQUEST = 250
"""asyncua decodes a request in one go. Clients that read the operation limits split theirs at this many items."""

_OPERATION_LIMITS = (
    ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead,
    ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite,
    ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerBrowse,
    ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall,
)


class OpcUaServer:
    """Serves every point of every valve. Without `security`, it is open to anonymous clients, unencrypted."""

    def __init__(
        self, live: LivePlant, host: str = LOOPBACK, port: int = 4840, security: Security | None = None
    ) -> None:
        self._live, self._host, self._port = live, host, port
        self._security = security or Security()
        self._running = contextlib.AsyncExitStack()

    @property
    def port(self) -> int:
        return self._port

    @property
    def address(self) -> str:
        return f"opc.tcp://{authority(socket.gethostname() if self._host in EVERYWHERE else self._host, self._port)}"

    async def start(self) -> None:
        logging.getLogger("asyncua").setLevel(logging.CRITICAL)  # it logs clients' mistakes, with tracebacks
        async with contextlib.AsyncExitStack() as stack:
            bound = stack.enter_context(bind_tcp("OPC UA", "--opcua-port", self._host, self._port))
            self._port = bound.getsockname()[1]
            space = PlantSpace(Readings(Link(self._live, "opcua")))
            services = _Services(space)
            server = Server(services)
            server.set_endpoint(self.address)
            self._security.apply(server, self._host)
            stack.callback(gc.unfreeze)
            await _build(server, space)
            await services.start()
            stack.push_async_callback(services.stop)
            watch = asyncio.create_task(AlertWatch(space).run(services.subscriptions.announce))
            stack.callback(watch.cancel)
            listener = Listener(server, Requests(space), self._security)
            await listener.listen(bound)
            stack.push_async_callback(listener.stop)
            self._running = stack.pop_all()

    async def stop(self) -> None:
        await self._running.aclose()


class _Services(InternalServer):
    def __init__(self, space: PlantSpace) -> None:
        super().__init__()
        self.allow_remote_admin = False
        self.max_connections = MAX_CONNECTIONS
        self.aspace = self.isession.aspace = space
        self.subscriptions = Subscriptions(space, self)
        self.subscription_service = self.isession.subscription_service = self.subscriptions
        self.attribute_service = AttributeService(space)
        self.view_service = Views(space)
        self.method_service = MethodService(space)
        self.node_mgt_service = NodeManagementService(space)

    def register_external_session(self, session: InternalSession) -> None:
        """The token lets a new connection resume the session, and asyncua's are consecutive numbers."""
        session.auth_token = ua.ByteStringNodeId(secrets.token_bytes(32))
        super().register_external_session(session)

    def _mangle_endpoint_url(
        self, ep_url: str, params_ep_url: str | None = None, sockname: tuple[str, int] | None = None
    ) -> str:
        """The name by which the client reached us, or else the address at which it did."""
        with contextlib.suppress(ValueError):
            asked = urlparse(params_ep_url or "")
            if asked.hostname and asked.hostname not in EVERYWHERE and asked.port:
                return f"opc.tcp://{authority(asked.hostname, asked.port)}"
        return f"opc.tcp://{authority(*sockname[:2])}" if sockname else ep_url

    def register_server(self, server: ua.RegisteredServer, conf: object = None) -> None:
        """asyncua would act as a discovery server, and list whatever anyone registers."""
        raise ua.UaStatusCodeError(ua.StatusCodes.BadServiceUnsupported)

    async def stop(self) -> None:
        """asyncua would wait out its one-second clock, and leave running the sessions that have subscriptions."""
        if self.time_task:
            self.time_task.cancel()
            self.time_task = None
        for session in list(self._external_sessions.values()):
            await session.close_session()
        await self.subscription_service.delete_subscriptions(list(self.subscription_service.subscriptions))
        await super().stop()


async def _build(server: Server, space: PlantSpace) -> None:
    server.name = server.manufacturer_name = "valvetwin"
    server.product_uri, server.application_type = NAMESPACE, ua.ApplicationType.Server
    server.limits = LIMITS
    await _load_nodes(server, space)
    await server.set_application_uri(application_uri())
    await server.register_namespace(NAMESPACE)
    await server.set_build_info(NAMESPACE, server.name, server.name, version("valvetwin"), "0", datetime.now(UTC))
    for limit in _OPERATION_LIMITS:
        await server.get_node(limit).write_value(_ADVISED_PER_REQUEST, ua.VariantType.UInt32)
    await server._setup_server_nodes()
    Security.hide_passwords(server)


async def _load_nodes(server: Server, space: PlantSpace) -> None:
    """The standard nodes are 400,000 objects that last as long as the server.

    Collecting while they load adds half to the time, and every later full collection would stop the event loop
    for a tenth of a second to look at them again.
    """
    collecting = gc.isenabled()
    gc.disable()
    try:
        await server.init()
        space.attach()
        gc.freeze()
    finally:
        if collecting:
            gc.enable()
