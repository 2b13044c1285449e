"""The options for Modbus TCP."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from valvetwin.cli.options import Site, port_option

if TYPE_CHECKING:
    from valvetwin.protocols.server import Server


@dataclass(frozen=True)
class ModbusOptions:
    modbus_port: Annotated[int, port_option("The Modbus TCP port")] = 5020

    def servers(self, site: Site) -> dict[str, "Server"]:
        from valvetwin.protocols.modbus import ModbusServer

        return {"modbus": ModbusServer(site.live, site.host, self.modbus_port)}
