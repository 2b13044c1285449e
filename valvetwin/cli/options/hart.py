"""The options for HART-IP."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from valvetwin.cli.options import Site, port_option

if TYPE_CHECKING:
    from valvetwin.protocols.server import Server


@dataclass(frozen=True)
class HartOptions:
    hart_port: Annotated[int, port_option("The HART-IP port")] = 5094

    def servers(self, site: Site) -> dict[str, "Server"]:
        from valvetwin.protocols.hart import HartServer

        return {"hart": HartServer(site.live, site.host, self.hart_port)}
