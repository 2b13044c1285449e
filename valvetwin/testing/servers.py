"""Only the servers that a test asks for, on free ports, with the options of `valvetwin serve`."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from valvetwin.cli.options import Site
from valvetwin.cli.options.hart import HartOptions
from valvetwin.cli.options.http import HttpOptions
from valvetwin.cli.options.modbus import ModbusOptions
from valvetwin.cli.options.mqtt import MqttOptions
from valvetwin.cli.options.opcua import LeastSecurity, OpcUaOptions
from valvetwin.errors import InputError, UnknownName
from valvetwin.protocols.server import Server

_GROUPS: dict[str, Any] = {
    "modbus": ModbusOptions,
    "opcua": OpcUaOptions,
    "hart": HartOptions,
    "mqtt": MqttOptions,
    "http": HttpOptions,
}


def make_servers(site: Site, protocols: Sequence[str], options: Mapping[str, Any]) -> dict[str, Server]:
    owners = {field.name: name for name, group in _GROUPS.items() for field in fields(group)}
    for name in protocols:
        if name not in _GROUPS:
            raise UnknownName("protocol", name, _GROUPS)
    for option in options:
        if option not in owners:
            raise UnknownName("option", option, ["plant", "protocols", "speed", "lockstep", *owners])
        if owners[option] not in protocols:
            raise InputError(f"{option} has no effect unless protocols includes {owners[option]!r}")

    for name in protocols:
        defaults = {f"{name}_port": 0} | ({"mqtt": "embedded"} if name == "mqtt" else {})
        given = {option: _typed(option, value) for option, value in options.items() if owners[option] == name}
        site.servers.update(_GROUPS[name](**defaults | given).servers(site))
    return site.servers


def _typed(option: str, value: Any) -> Any:
    """What the command line would have made of the text."""
    if option == "opcua_security":
        if value not in list(LeastSecurity):
            raise UnknownName("opcua_security", value, LeastSecurity)
        return LeastSecurity(value)
    is_path = option in ("modbus_map", "opcua_trust", "mqtt_ca", "mqtt_cert", "mqtt_key")
    return Path(value) if is_path and value is not None else value
