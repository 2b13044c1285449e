"""The OPC UA endpoint: asyncua's server, with our address space and services in place of its own."""

import asyncio
import gc
import logging
import socket
from datetime import UTC, datetime
from importlib.metadata import version

from asyncua import Server, ua
from asyncua.server.address_space import MethodService, NodeManagementService
from asyncua.server.internal_server import InternalServer

from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.opcua.nodes import NAMESPACE
from valvetwin.protocols.opcua.space import PlantSpace, Views
from valvetwin.protocols.opcua.subscriptions import Subscriptions
from valvetwin.protocols.opcua.writes import Attributes
from valvetwin.protocols.server import LOOPBACK, authority, cannot_listen

_ADVISED_PER_REQUEST = 250
"""asyncua decodes a request in one go. Clients that read the operation limits split theirs at this many items."""

_OPERATION_LIMITS = (
    ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead,
    ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerWrite,
    ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxNodesPerBrowse,
    ua.ObjectIds.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall,
)


class OpcUaServer:
    """Serves every point of every valve to anonymous clients, without encryption."""

    def __init__(self, live: LivePlant, host: str = LOOPBACK, port: int = 4840) -> None:
        self._live, self._host, self._port = live, host, port
        self._server: Server | None = None

    @property
    def port(self) -> int:
        return self._port

    @property
    def address(self) -> str:
        return f"opc.tcp://{authority(self._host, self._port)}"

    async def start(self) -> None:
        logging.getLogger("asyncua").setLevel(logging.CRITICAL)  # it logs clients' mistakes, with tracebacks
        try:
            interface = await self._interface()
            server = await _build(self._live)
            server.set_endpoint(self.address)
            server.socket_address = interface, self._port
            await server.start()
        except OSError as error:
            gc.unfreeze()
            raise cannot_listen("OPC UA", "--opcua-port", self._host, self._port, error) from None
        assert server.bserver
        self._server, self._port = server, server.bserver.port

    async def _interface(self) -> str:
        """On port 0, each address of a name such as localhost would get a different port, so take one."""
        if self._port:
            return self._host
        found = await asyncio.get_running_loop().getaddrinfo(self._host, 0, type=socket.SOCK_STREAM)
        return str(min(found)[4][0])  # IPv4 sorts first

    async def stop(self) -> None:
        server, self._server = self._server, None
        if server is None:
            return
        assert server.bserver and server.bserver._server
        server.bserver._server.close()
        for transport in list(server.iserver.asyncio_transports):
            transport.abort()  # closing would wait for a client that has stopped reading
        await asyncio.sleep(0)
        await server.stop()
        gc.unfreeze()


class _Services(InternalServer):
    def __init__(self, space: PlantSpace) -> None:
        super().__init__()
        self.allow_remote_admin = False
        self.aspace = self.isession.aspace = space
        self.subscription_service = self.isession.subscription_service = Subscriptions(space, self)
        self.attribute_service = Attributes(space)
        self.view_service = Views(space)
        self.method_service = MethodService(space)
        self.node_mgt_service = NodeManagementService(space)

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


async def _build(live: LivePlant) -> Server:
    space = PlantSpace(live)
    server = Server(_Services(space))
    server.name = server.manufacturer_name = "valvetwin"
    server.product_uri, server.application_type = NAMESPACE, ua.ApplicationType.Server
    server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
    server.set_identity_tokens([ua.AnonymousIdentityToken])
    await _load_nodes(server, space)
    await server.set_application_uri(f"urn:{socket.gethostname()}:valvetwin")
    await server.register_namespace(NAMESPACE)
    await server.set_build_info(NAMESPACE, server.name, server.name, version("valvetwin"), "0", datetime.now(UTC))
    for limit in _OPERATION_LIMITS:
        await server.get_node(limit).write_value(_ADVISED_PER_REQUEST, ua.VariantType.UInt32)
    return server


async def _load_nodes(server: Server, space: PlantSpace) -> None:
    """The standard nodes are 400,000 objects that last as long as the server.

    Collecting while they load adds half to the time, and every later full collection would stop the event loop
    for a tenth of a second to look at them again.
    """
    collecting = gc.isenabled()
    gc.disable()
    try:
        await server.init()
        space.list_valves()
        gc.freeze()
    finally:
        if collecting:
            gc.enable()
