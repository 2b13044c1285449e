"""A plant served from a thread of its own, so that it does not matter which event loop a test has, if any."""

import asyncio
import contextlib
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar

from valvetwin.cli.common import load_plant
from valvetwin.cli.options import Site
from valvetwin.diagnostics.history import History
from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.plant import Plant
from valvetwin.emulator.traffic import Exchange
from valvetwin.errors import InputError
from valvetwin.protocols.eventloop import new_loop
from valvetwin.protocols.server import LOOPBACK
from valvetwin.scenarios.tester import Tester
from valvetwin.testing.servers import make_servers

Result = TypeVar("Result")


class ServedPlant:
    """Listens from when it is made until `close`. Any thread may call its methods.

    `options` are those of `valvetwin serve` for the protocols, such as `modbus_map="plc.csv"`.
    """

    host = LOOPBACK

    def __init__(
        self,
        plant: str | PathLike[str] | Mapping[str, Any] = "demo",
        *,
        protocols: str | Sequence[str] = ("modbus", "opcua", "hart", "http"),
        speed: float = 1.0,
        lockstep: bool = False,
        **options: Any,
    ) -> None:
        if lockstep and speed != 1:
            raise InputError("give speed or lockstep, not both: in lock-step only advance moves the clock")
        self._plant = Plant.from_dict(plant) if isinstance(plant, Mapping) else load_plant(Path(plant))
        self._live = LivePlant(self._plant, speed)
        self._live.paused = lockstep
        self._exchanges: list[Exchange] = []
        self._live.traffic.listeners.append(self._keep_refusal)
        self.tags = [valve.tag for valve in self._plant]
        self.ports: dict[str, int] = {}
        self.addresses: dict[str, str] = {}

        self._stop = asyncio.Event()
        self._ready: Future[asyncio.AbstractEventLoop] = Future()
        self._failure: BaseException | None = None
        self._closed = False
        self._calling = threading.Lock()  # so that closing never strands a call
        names = [protocols] if isinstance(protocols, str) else list(dict.fromkeys(protocols))
        self._thread = threading.Thread(target=self._run, args=(names, options), name="valvetwin", daemon=True)
        self._thread.start()
        self._loop = self._ready.result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def time(self) -> float:
        """Simulated seconds since the start."""
        return self._live.frame.time

    @property
    def refusals(self) -> list[str]:
        """Each request that a protocol has refused, with why."""
        return [str(exchange) for exchange in self._exchanges]

    def read(self, tag: str, point: str) -> float:
        """In the plant's units, and untouched by communication faults."""
        return self._between_steps(lambda: self._plant[tag].read(point))

    def alerts(self, tag: str) -> list[str]:
        return self._between_steps(lambda: self._plant[tag].alerts)

    def write(self, tag: str, point: str, value: float | str) -> None:
        self._between_steps(lambda: self._plant[tag].write(point, value))

    def inject(self, tag: str, fault: str, value: float | str | None = None, **timing: float | str | None) -> None:
        """As `Valve.inject`."""
        self._between_steps(lambda: self._plant[tag].inject(fault, value, **timing))

    def clear(self, tag: str, fault: str | None = None) -> None:
        self._between_steps(lambda: self._plant[tag].clear(fault))

    def advance(self, seconds: float) -> None:
        """Run for simulated `seconds` at full speed. The protocols serve the new values by the time it returns."""
        self._between_steps(lambda: self._plant.advance(seconds))

    def close(self) -> None:
        """Close every port and connection, and raise whatever stopped the plant early."""
        with self._calling:
            if self._closed:
                return
            self._closed = True
        self._loop.call_soon_threadsafe(self._stop.set)
        self._thread.join()
        if self._failure:
            raise self._failure

    def _between_steps(self, action: Callable[[], Result]) -> Result:
        async def held() -> Result:
            async with self._live.held():
                return await asyncio.to_thread(action)  # a long advance must not stall the protocols

        with self._calling:
            if self._closed or self._failure:
                raise RuntimeError("the served plant has stopped") from self._failure
            return asyncio.run_coroutine_threadsafe(held(), self._loop).result()

    def _keep_refusal(self, exchange: Exchange) -> None:
        if exchange.refused:
            self._exchanges.append(exchange)

    def _run(self, protocols: list[str], options: dict[str, Any]) -> None:
        try:
            with (
                tempfile.TemporaryDirectory(prefix="valvetwin-", ignore_cleanup_errors=True) as folder,
                contextlib.closing(Tester(self._plant, History(Path(folder)))) as tester,
                asyncio.Runner(loop_factory=new_loop) as runner,
            ):
                runner.run(self._serve(Site(self._live, self.host, Path(folder), tester), protocols, options))
        except BaseException as error:  # handed to the test's thread
            self._failure = self._failure or error
            if not self._ready.done():
                self._ready.set_exception(error)

    async def _serve(self, site: Site, protocols: list[str], options: dict[str, Any]) -> None:
        async with contextlib.AsyncExitStack() as stack:
            for name, server in make_servers(site, protocols, options).items():
                await server.start()
                stack.push_async_callback(server.stop)
                self.addresses[name] = server.address
                if server.port is not None:
                    self.ports[name] = server.port
            clock = asyncio.create_task(self._keep_time())
            self._ready.set_result(asyncio.get_running_loop())
            await self._stop.wait()
            clock.cancel()
            await asyncio.wait([clock])

    async def _keep_time(self) -> None:
        try:
            await self._live.run()
        except Exception as error:  # the next call raises it, so no test passes on frozen values
            self._failure = error
