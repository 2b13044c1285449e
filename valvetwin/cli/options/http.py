"""The options for HTTP."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from valvetwin.cli.options import Site, port_option

if TYPE_CHECKING:
    from valvetwin.console.server import HttpServer
    from valvetwin.protocols.server import Server


def _token_option(role: str) -> Any:
    help_text = f"The {role}'s token for the console; made up if one is needed."
    return typer.Option(metavar="TOKEN", envvar=f"VALVETWIN_{role.upper()}_TOKEN", help=help_text)


@dataclass(frozen=True, repr=False)
class HttpOptions:
    http_port: Annotated[int, port_option("The HTTP port")] = 8080
    instructor_token: Annotated[str | None, _token_option("instructor")] = None
    trainee_token: Annotated[str | None, _token_option("trainee")] = None

    def servers(self, site: Site) -> dict[str, "Server"]:
        from valvetwin.console.context import Console
        from valvetwin.console.roles import Tokens
        from valvetwin.console.server import HttpServer

        given = self.instructor_token, self.trainee_token
        tokens = None if given == (None, None) else Tokens.complete(*given)
        console = Console(site.live, site.tester, site.data_dir, site.servers)
        return {"http": HttpServer(console, site.host, self.http_port, tokens)}

    def links(self, server: "Server") -> list[str]:
        """What to open, for the banner. A token that the user chose is not shown: output often goes to a log."""
        http = cast("HttpServer", server)
        if not http.tokens:
            return [f"Open the console at {http.page}"]
        instructor = "" if self.instructor_token else f"#token={http.tokens.instructor}"
        trainee = "" if self.trainee_token else f"#token={http.tokens.trainee}"
        return [f"Open the console at {http.page}{instructor}", f"Trainees open {http.page}trainee{trainee}"]
