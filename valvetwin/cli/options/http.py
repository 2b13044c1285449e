"""The options for HTTP."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from valvetwin.cli.options import Site, port_option

if TYPE_CHECKING:
    from valvetwin.protocols.server import Server


@dataclass(frozen=True)
class HttpOptions:
    http_port: Annotated[int, port_option("The HTTP port")] = 8080

    def servers(self, site: Site) -> dict[str, "Server"]:
        from valvetwin.console.server import HttpServer

        return {"http": HttpServer(site.live, site.host, self.http_port)}
