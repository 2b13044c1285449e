"""A plant with a broker of its own."""

import asyncio
import importlib.util

from valvetwin.emulator.live import LivePlant
from valvetwin.errors import InputError
from valvetwin.protocols.mqtt.broker import Broker
from valvetwin.protocols.mqtt.messages import Topics
from valvetwin.protocols.mqtt.server import MqttServer
from valvetwin.protocols.server import LOOPBACK, bind_tcp

_EVERYWHERE = {"0.0.0.0": LOOPBACK, "::": "::1"}


class EmbeddedMqtt:
    def __init__(self, live: LivePlant, host: str, port: int, prefix: str = "valvetwin") -> None:
        if importlib.util.find_spec("amqtt") is None:
            raise InputError('--mqtt embedded needs amqtt: pip install "valvetwin[broker]", or use mqtt://HOST:PORT')
        Topics(prefix)  # a bad one is refused before anything listens
        self.port = port
        self._live, self._host, self.prefix = live, host, prefix

    @property
    def address(self) -> str:
        return Broker(self._host, self.port).address

    async def start(self) -> None:
        from valvetwin.protocols.mqtt.hub import Hub

        bound = bind_tcp("MQTT", "--mqtt-port", self._host, self.port)
        host, self.port = bound.getsockname()[:2]
        self._hub = Hub(bound)
        await asyncio.wrap_future(self._hub.start())
        self._client = MqttServer(self._live, Broker(_EVERYWHERE.get(host, host), self.port), self.prefix)
        await self._client.start()

    async def stop(self) -> None:
        await self._client.stop()
        await asyncio.to_thread(self._hub.stop)
