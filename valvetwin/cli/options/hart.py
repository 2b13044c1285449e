"""The options for HART."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin.cli.options import Site, port_option

if TYPE_CHECKING:
    from valvetwin.protocols.server import Server


@dataclass(frozen=True)
class HartOptions:
    hart_port: Annotated[int, port_option("The HART-IP port")] = 5094
    hart_serial: Annotated[
        str | None,
        typer.Option(metavar="LINE", help="Also serve HART on a serial line (1200 8O1): COM3, /dev/ttyUSB0 or pty."),
    ] = None
    hart_write_protect: Annotated[
        bool, typer.Option("--hart-write-protect", help="Refuse every HART write, with response code 7.")
    ] = False

    def servers(self, site: Site) -> dict[str, "Server"]:
        from valvetwin.protocols.hart import HartSerialServer, HartServer, Multidrop

        devices = Multidrop(site.live, self.hart_write_protect)
        servers: dict[str, Server] = {"hart": HartServer(devices, site.host, self.hart_port)}
        if self.hart_serial is not None:
            servers["hart-serial"] = HartSerialServer(devices, self.hart_serial)
        return servers
