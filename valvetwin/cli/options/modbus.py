"""The options for Modbus."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin.cli.options import Site, port_option

if TYPE_CHECKING:
    from valvetwin.protocols.server import Server

MapOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Your own Modbus register map, as YAML, CSV or xlsx.")
]
AddressingOption = Annotated[
    str | None, typer.Option(metavar="STYLE", help="How that map writes addresses: 0-based, 1-based or 40001.")
]


@dataclass(frozen=True)
class ModbusOptions:
    modbus_port: Annotated[int, port_option("The Modbus TCP port")] = 5020
    modbus_map: MapOption = None
    modbus_addressing: AddressingOption = None
    modbus_rtu: Annotated[
        str | None, typer.Option(metavar="LINE", help="Serve Modbus RTU on COM3, /dev/ttyUSB0,9600,8N1 or pty.")
    ] = None
    modbus_rtu_port: Annotated[int | None, port_option("Serve Modbus RTU frames over TCP on this port")] = None

    def servers(self, site: Site) -> dict[str, "Server"]:
        from valvetwin.protocols.modbus import ModbusServer, RtuSerialServer, RtuTcpServer, register_map

        layout = register_map(site.live.plant, self.modbus_map, self.modbus_addressing)
        servers: dict[str, Server] = {"modbus": ModbusServer(site.live, site.host, self.modbus_port, layout)}
        if self.modbus_rtu is not None:
            servers["modbus-rtu"] = RtuSerialServer(site.live, self.modbus_rtu, layout)
        if self.modbus_rtu_port is not None:
            servers["modbus-rtu-tcp"] = RtuTcpServer(site.live, site.host, self.modbus_rtu_port, layout)
        return servers
