"""The options for OPC UA."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from valvetwin.cli.options import Site, port_option

if TYPE_CHECKING:
    from valvetwin.protocols.server import Server


@dataclass(frozen=True)
class OpcUaOptions:
    opcua_port: Annotated[int, port_option("The OPC UA port")] = 4840

    def servers(self, site: Site) -> dict[str, "Server"]:
        from valvetwin.protocols.opcua import OpcUaServer

        return {"opcua": OpcUaServer(site.live, site.host, self.opcua_port)}
