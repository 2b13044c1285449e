"""`valvetwin serve`, used from outside as the README describes."""

import subprocess

import hartip
import httpx
import pytest
from asyncua.sync import Client

from tests.support import need, served, wait_for


def test_mbpoll_moves_the_demo_valve_and_opcua_and_hart_read_the_same(tmp_path):
    mbpoll = need("mbpoll")
    with served(tmp_path, "--speed", 10) as server, Client(f"opc.tcp://127.0.0.1:{server.ports['opcua']}") as opcua:
        space = opcua.get_namespace_index("urn:valvetwin")
        travel, pressure = (opcua.get_node(f"ns={space};s=FV-101.{point}") for point in ("travel", "pressure"))
        before = pressure.read_value()
        write = f"-p {server.ports['modbus']} -o 10 -0 -r 0 -t 4:float -B 127.0.0.1 65"
        subprocess.run([mbpoll, *write.split()], check=True, capture_output=True)
        wait_for(lambda: abs(travel.read_value() - 65) < 0.2)
        httpx.put(f"http://127.0.0.1:{server.ports['http']}/api/clock", json={"paused": True}, trust_env=False)

        with hartip.HARTIPClient("127.0.0.1", server.ports["hart"], protocol="tcp", timeout=60) as host:
            address = host.read_unique_id(0).parsed.unique_address
            variables = host.send_command(3, unique_addr=address).parsed["variables"]
        assert [each.value for each in variables[:3]] == pytest.approx([65, travel.read_value(), pressure.read_value()])
        assert pressure.read_value() > before + 0.1
