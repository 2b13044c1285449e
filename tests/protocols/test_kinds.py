"""A plant of every preset, served once and read by other people's clients."""

import asyncio
import json
import subprocess

import aiomqtt
import pytest
from asyncua import Client, ua
from hartip import HARTIPClient

from tests.scenarios.test_kinds import PRESETS
from tests.support import eventually, need, served

SHUTDOWN = 100 * PRESETS.index("shutdown")
SELF_ACTING = ("backpressure", "check", "reducing", "relief")
TRIP_COIL = 62


def mbpoll(port, *arguments):
    command = [need("mbpoll"), "-p", str(port), "-0", "-1", "-B", *map(str, arguments)]
    lines = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60, check=True).stdout.splitlines()
    return [float(line.split()[-1]) for line in lines if line.startswith("[")]


def hart_travels(port):
    with HARTIPClient("127.0.0.1", port, protocol="tcp") as host:
        addresses = [host.read_unique_id(poll, unique_addr=None).parsed.unique_address for poll in range(len(PRESETS))]
        return [host.read_dynamic_variables(unique_addr=each).parsed["variables"][1].value for each in addresses]


async def mqtt_travels(client):
    await client.subscribe("valvetwin/+/state")
    travels = {}
    async for message in client.messages:
        travels[str(message.topic).split("/")[1]] = json.loads(message.payload)["travel"]
        if len(travels) == len(PRESETS):
            break
    return [travels[tag] for tag in PRESETS]


async def test_every_preset_is_on_every_protocol_and_a_trip_is_written(tmp_path):
    setpoints = {tag: 20 + 2 * n for n, tag in enumerate(PRESETS) if tag not in SELF_ACTING} | {"shutdown": 100}
    valves = [
        {"tag": tag, "preset": tag} | ({"setpoint": setpoints[tag]} if tag in setpoints else {}) for tag in PRESETS
    ]
    (tmp_path / "plant.yaml").write_text(json.dumps({"valves": valves}), encoding="utf-8")
    with served(tmp_path, tmp_path / "plant.yaml", "--mqtt", "embedded", "--mqtt-port", 0, "--speed", 5) as server:
        modbus = server.ports["modbus"]
        async with (
            Client(f"opc.tcp://127.0.0.1:{server.ports['opcua']}", timeout=60) as opcua,
            aiomqtt.Client("127.0.0.1", server.ports["mqtt"]) as mqtt,
        ):
            nodes = [opcua.get_node(f"ns=2;s={tag}.travel") for tag in PRESETS]
            readings = [
                [mbpoll(modbus, "-t", "4:float", "-r", 100 * n + 2, "127.0.0.1")[0] for n in range(len(PRESETS))],
                await opcua.read_values(nodes),
                hart_travels(server.ports["hart"]),
                await asyncio.wait_for(mqtt_travels(mqtt), 60),
            ]
            for travels in (dict(zip(PRESETS, each, strict=True)) for each in readings):
                assert {tag: travels[tag] for tag in setpoints} == pytest.approx(setpoints, abs=1)
                assert (travels["relief"], travels["check"] > 50) == (pytest.approx(0, abs=1), True)

            def travel():
                return mbpoll(modbus, "-t", "4:float", "-r", SHUTDOWN + 2, "127.0.0.1")[0]

            mbpoll(modbus, "-t", 0, "-r", SHUTDOWN + TRIP_COIL, "127.0.0.1", 1)
            await eventually(lambda: travel() < 1)
            await opcua.get_node("ns=2;s=shutdown.trip").write_value(ua.Variant(False))
            await eventually(lambda: travel() > 99)

            mbpoll(modbus, "-t", 4, "-r", SHUTDOWN + 31, "127.0.0.1", 4)  # a partial stroke
            await mqtt.publish("valvetwin/shutdown/set/trip", "1", qos=1)
            await eventually(lambda: travel() < 1)
            assert mbpoll(modbus, "-t", 4, "-r", SHUTDOWN + 31, "127.0.0.1") == [0]
