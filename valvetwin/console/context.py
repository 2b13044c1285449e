"""What the console's routes work on."""

import asyncio
from collections.abc import Callable, Coroutine, Mapping
from functools import cached_property
from pathlib import Path

from valvetwin.diagnostics.history import History
from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.link import Link
from valvetwin.protocols.modbus import ModbusServer, register_map
from valvetwin.protocols.modbus.layout import RegisterMap
from valvetwin.protocols.server import Server
from valvetwin.scenarios.tester import Tester


class Console:
    """`servers` are all that serve this plant, by protocol. It is filled before the first request comes."""

    def __init__(self, live: LivePlant, tester: Tester, data_dir: Path, servers: Mapping[str, Server]) -> None:
        self.live, self.plant, self.link = live, live.plant, Link(live, "http")
        self.tester, self.data_dir, self.history = tester, data_dir, History(data_dir)
        self.servers = servers
        self.jobs: list[Callable[[], Coroutine[None, None, None]]] = []  # started with the server, cancelled with it
        self.resets: list[Callable[[], None]] = []  # called, with the plant held, as an exercise resets it
        self.stopping = asyncio.Event()

    @cached_property
    def layout(self) -> RegisterMap:
        """The Modbus register map in use."""
        server = self.servers.get("modbus")
        given = server.layout if isinstance(server, ModbusServer) else None
        return given or register_map(self.plant, None, None)
