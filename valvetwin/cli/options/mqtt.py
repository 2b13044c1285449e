"""The options for MQTT."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from valvetwin.cli.options import Site, port_option
from valvetwin.errors import InputError

if TYPE_CHECKING:
    from valvetwin.protocols.server import Server

_PASSWORD = "VALVETWIN_MQTT_PASSWORD"

PrefixOption = Annotated[str, typer.Option(metavar="TOPIC", help="What every MQTT topic starts with.")]


@dataclass(frozen=True)
class MqttOptions:
    mqtt: Annotated[
        str | None, typer.Option(metavar="BROKER", help="Serve MQTT: mqtt://HOST:PORT, mqtts://HOST:PORT or embedded.")
    ] = None
    mqtt_port: Annotated[int | None, port_option("The embedded broker's port, 1883 unless given")] = None
    mqtt_prefix: PrefixOption = "valvetwin"
    mqtt_user: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"Log in to the broker; the password is read from {_PASSWORD}.")
    ] = None
    mqtt_ca: Annotated[Path | None, typer.Option(help="Trust this authority (PEM) for mqtts, not the system's.")] = None
    mqtt_cert: Annotated[Path | None, typer.Option(help="A client certificate (PEM) to show the broker.")] = None
    mqtt_key: Annotated[Path | None, typer.Option(help="Its private key, if that is in a file of its own.")] = None

    def servers(self, site: Site) -> dict[str, "Server"]:
        self._refuse_unused()
        if self.mqtt is None:
            return {}
        from valvetwin.protocols.mqtt import EmbeddedMqtt, MqttServer, find_broker

        if self.mqtt == "embedded":
            port = 1883 if self.mqtt_port is None else self.mqtt_port
            return {"mqtt": EmbeddedMqtt(site.live, site.host, port, self.mqtt_prefix)}
        password = os.environ.get(_PASSWORD)
        broker = find_broker(self.mqtt, self.mqtt_user, password, self.mqtt_ca, self.mqtt_cert, self.mqtt_key)
        return {"mqtt": MqttServer(site.live, broker, self.mqtt_prefix)}

    def _refuse_unused(self) -> None:
        """Someone who gives one of these believes that it has an effect."""
        if self.mqtt_port and self.mqtt != "embedded":
            raise InputError("--mqtt-port is for --mqtt embedded; another broker's port goes in mqtt://HOST:PORT")
        for name in ("user", "ca", "cert", "key"):
            if getattr(self, f"mqtt_{name}") and self.mqtt in (None, "embedded"):
                raise InputError(f"--mqtt-{name} needs --mqtt mqtts://HOST; the embedded broker has no login or TLS")
