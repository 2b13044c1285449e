"""A temperature, a steam flow and a loop's points, with their units, as other people's clients read them."""

import json
import struct

import hartip
import httpx
import pytest
from asyncua.sync import Client
from hartip.units import UNITS
from pymodbus.client import ModbusTcpClient

from tests.interop.test_mosquitto import Clients
from tests.support import cli, served, wait_for

# The demo's third and fourth valves: tag, point, Modbus unit and address, HART variable, unit, UNECE code, about.
CASES = [
    ("TV-301", "process_value", 1, 238, 14, "°C", "CEL", (40, 70)),
    ("TV-301", "loop_setpoint", 101, 200, 40, "°C", "CEL", (54.999, 55.001)),
    ("TV-301", "loop_output", 101, 204, 42, "%", "P1", (20, 90)),
    ("PV-401", "flow", 1, 308, 4, "kg/h", "E93", (1400, 2100)),
    ("PV-401", "loop_value", 101, 302, 41, "bar", "BAR", (3.2, 3.8)),
]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with served(tmp_path_factory.mktemp("demo"), "--mqtt", "embedded", "--mqtt-port", 0) as server:
        httpx.put(f"http://127.0.0.1:{server.ports['http']}/api/clock", json={"paused": True}, trust_env=False)
        server.rows = {(row["tag"], row["point"]): row for row in json.loads(cli("map", "--json").stdout)["points"]}
        yield server


@pytest.mark.parametrize(("tag", "point", "unit_id", "address", "variable", "unit", "unece", "about"), CASES)
def test_every_protocol_and_the_map_agree(demo, tag, point, unit_id, address, variable, unit, unece, about):
    row, ports = demo.rows[tag, point], demo.ports
    listed = [row[key] for key in ("modbus_unit", "modbus_address", "hart_variable", "unit")]
    assert listed == [unit_id, address, variable, unit]

    with ModbusTcpClient("127.0.0.1", port=ports["modbus"], timeout=60) as modbus:
        words = modbus.read_holding_registers(address, count=2, device_id=unit_id).registers
    (value,) = struct.unpack(">f", struct.pack(">2H", *words))
    assert row["low"] <= about[0] < value < about[1] <= row["high"]

    with Client(f"opc.tcp://127.0.0.1:{ports['opcua']}", timeout=60) as opcua:
        node = opcua.get_node(row["opcua_node"])
        assert node.read_value() == pytest.approx(value)
        told = node.get_child("0:EngineeringUnits").read_value()
    assert (told.DisplayName.Text, told.UnitId) == (unit, int.from_bytes(unece.encode()))

    with hartip.HARTIPClient("127.0.0.1", ports["hart"], protocol="tcp", timeout=60) as host:
        device = host.read_unique_id(row["hart_poll_address"]).parsed.unique_address
        reply = host.send_command(33, data=bytes([variable]), unique_addr=device).payload
    _, code, read = struct.unpack(">BBf", reply[:6])
    assert (UNITS[code], read) == (unit.replace("°", "deg"), pytest.approx(value))

    def published():
        return json.loads(Clients(ports["mqtt"]).get(f"valvetwin/{tag}/state"))[point]

    wait_for(lambda: published() == pytest.approx(value, rel=0.01))
