"""All the options that say how a plant is served."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin.cli.common import DataDirOption, data_directory
from valvetwin.cli.options import Site
from valvetwin.cli.options.hart import HartOptions
from valvetwin.cli.options.http import HttpOptions
from valvetwin.cli.options.modbus import ModbusOptions
from valvetwin.cli.options.mqtt import MqttOptions
from valvetwin.cli.options.opcua import OpcUaOptions

if TYPE_CHECKING:
    from valvetwin.emulator.live import LivePlant
    from valvetwin.protocols.server import Server
    from valvetwin.scenarios.tester import Tester


@dataclass(frozen=True, kw_only=True)
class ServingOptions:
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Where to listen; 0.0.0.0 for everywhere.")] = "127.0.0.1"
    speed: Annotated[float, typer.Option(metavar="X", help="Simulated seconds per real second.")] = 1.0
    data_dir: DataDirOption = None
    ready_file: Annotated[Path | None, typer.Option(help="Write the ports here, as JSON, once all listen.")] = None
    traffic_log: Annotated[
        Path | None, typer.Option(help="Add each write and refusal to this file as a line of JSON; - prints them.")
    ] = None
    modbus: ModbusOptions
    opcua: OpcUaOptions
    hart: HartOptions
    mqtt: MqttOptions
    http: HttpOptions

    def servers(self, live: "LivePlant", tester: "Tester") -> dict[str, "Server"]:
        site = Site(live, self.host, data_directory(self.data_dir), tester)
        for group in (self.modbus, self.opcua, self.hart, self.mqtt, self.http):
            site.servers.update(group.servers(site))
        return site.servers
