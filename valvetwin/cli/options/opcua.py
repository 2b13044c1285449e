"""The options for OPC UA."""

import os
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin.cli.options import Site, port_option

if TYPE_CHECKING:
    from valvetwin.protocols.server import Server

_PASSWORD = "VALVETWIN_OPCUA_PASSWORD"


class LeastSecurity(StrEnum):
    NONE = "none"
    SIGN = "sign"
    ENCRYPT = "encrypt"


@dataclass(frozen=True)
class OpcUaOptions:
    opcua_port: Annotated[int, port_option("The OPC UA port")] = 4840
    opcua_security: Annotated[
        LeastSecurity, typer.Option(help="The least that an OPC UA client must use, with Basic256Sha256.")
    ] = LeastSecurity.NONE
    opcua_user: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"Admit only this OPC UA user, with the password in {_PASSWORD}.")
    ] = None
    opcua_trust: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Admit only OPC UA clients whose certificate is in this folder.")
    ] = None

    def servers(self, site: Site) -> dict[str, "Server"]:
        from valvetwin.protocols.opcua import OpcUaServer, Security

        password, folder = os.environ.get(_PASSWORD), site.data_dir / "opcua"
        security = Security(self.opcua_security.value, self.opcua_user, password, folder, self.opcua_trust)
        return {"opcua": OpcUaServer(site.live, site.host, self.opcua_port, security)}
