"""Tests are started and aborted in `valvetwin serve` by other people's clients."""

import struct
import subprocess

import hartip
import pytest
from asyncua import ua
from asyncua.sync import Client

from tests.support import need, served, wait_for
from valvetwin.emulator.points import POINTS, TESTS

SIGNATURE, PARTIAL_STROKE = TESTS.index("signature"), TESTS.index("partial stroke")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "plant.yaml").write_text("valves: [{tag: V1, setpoint: 60 %}]", encoding="utf-8")
    with served(folder, folder / "plant.yaml", "--speed", 0.1) as server:
        yield server


@pytest.fixture
def modbus(server):
    def mbpoll(point, *value):
        options = f"-p {server.ports['modbus']} -o 10 -0 -1 -r {POINTS[point].register} 127.0.0.1"
        command = [need("mbpoll"), *options.split(), *value]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=False)

    return (
        lambda point: int(mbpoll(point).stdout.split()[-1]),
        lambda point, value: mbpoll(point, str(value)).returncode == 0,
    )


@pytest.fixture
def opcua(server):
    with Client(f"opc.tcp://127.0.0.1:{server.ports['opcua']}", timeout=60) as client:

        def write(point, value):
            call = ("2:SetMode", value) if point == "mode" else ("2:StartTest", value) if value else ("2:AbortTest",)
            try:
                client.get_node("ns=2;s=V1").call_method(*call)
            except ua.UaStatusCodeError:
                return False
            return True

        yield lambda point: client.get_node(f"ns=2;s=V1.{point}").read_value(), write


@pytest.fixture
def hart(server):
    with hartip.HARTIPClient("127.0.0.1", server.ports["hart"], protocol="tcp", timeout=60) as host:
        address = host.read_unique_id(0).parsed.unique_address

        def ask(command, point, rest=b""):
            return host.send_command(command, data=POINTS[point].register.to_bytes(2) + rest, unique_addr=address)

        yield (
            lambda point: struct.unpack_from(">f", ask(140, point).payload, 3)[0],
            lambda point, value: ask(141, point, struct.pack(">Bf", 251, value)).response_code == 0,
        )


@pytest.mark.parametrize("protocol", ["modbus", "opcua", "hart"])
def test_only_a_partial_stroke_starts_in_service_and_either_can_be_aborted(protocol, request):
    read, write = request.getfixturevalue(protocol)
    assert not write("test", SIGNATURE)
    assert read("test") == 0
    for mode, test in ((2, PARTIAL_STROKE), (1, SIGNATURE)):
        assert write("mode", mode) and write("test", test)
        wait_for(lambda: read("health") == 2)
        assert (read("test"), read("test_state"), read("test_cause")) == (test, 1, 0)
        assert write("test", 0)
        assert (read("test"), read("test_state"), read("test_cause")) == (0, 4, 1)
    assert write("mode", 2)
    wait_for(lambda: read("health") == 0)
