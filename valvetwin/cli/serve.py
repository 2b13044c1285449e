"""`valvetwin serve`."""

from pathlib import Path
from typing import Annotated

import typer

from valvetwin.cli.common import DEMO, PlantArgument


def _port(protocol: str) -> object:
    return typer.Option(min=0, max=65535, metavar="PORT", show_default=True, help=f"{protocol} port; 0 picks one.")


def serve(
    plant: PlantArgument = DEMO,
    host: Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 for every one.")] = "127.0.0.1",
    speed: Annotated[float, typer.Option(help="Simulated seconds per real second.")] = 1.0,
    modbus_port: Annotated[int, _port("Modbus TCP")] = 5020,
    opcua_port: Annotated[int, _port("OPC UA")] = 4840,
    hart_port: Annotated[int, _port("HART-IP")] = 5094,
    http_port: Annotated[int, _port("HTTP")] = 8080,
    data_dir: Annotated[Path | None, typer.Option(help="Where to keep what outlives a run; nothing does yet.")] = None,
    ready_file: Annotated[Path | None, typer.Option(help="Write the ports here, as JSON, once all listen.")] = None,
) -> None:
    """Run a plant in real time, and serve it."""
    from valvetwin.cli.common import load_plant
    from valvetwin.cli.serving import run_until_stopped, stop_on_signals

    with stop_on_signals():
        from valvetwin.console.server import HttpServer
        from valvetwin.emulator.live import LivePlant
        from valvetwin.protocols.hart import HartServer
        from valvetwin.protocols.modbus import ModbusServer
        from valvetwin.protocols.opcua import OpcUaServer
        from valvetwin.protocols.server import Server

        live = LivePlant(load_plant(plant), speed)
        servers: dict[str, Server] = {
            "modbus": ModbusServer(live, host, modbus_port),
            "opcua": OpcUaServer(live, host, opcua_port),
            "hart": HartServer(live, host, hart_port),
            "http": HttpServer(live, host, http_port),
        }
        run_until_stopped(live, servers, ready_file)
