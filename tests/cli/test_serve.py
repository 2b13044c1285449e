import json
import signal
import socket
import sys

import httpx
import pytest

from tests.support import FREE_PORTS, cli, cli_here, served, wait_for


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send these signals to one process")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_signal_stops_it_cleanly_with_clients_connected(tmp_path, stop):
    with served(tmp_path) as server:
        clients = [socket.create_connection(("127.0.0.1", port)) for port in server.ports.values()]
        server.send_signal(stop)
        assert server.wait(30) == 0
        for client in clients:
            client.close()
    printed = server.log.read_text(encoding="utf-8")
    assert all(f"127.0.0.1:{port}" in printed for port in server.ports.values())
    assert printed.endswith("Press Ctrl-C to stop.\nStopped.\n")
    assert not (tmp_path / "ready.json").exists()


@pytest.mark.parametrize("flag", FREE_PORTS[::2])
def test_busy_port_gets_one_clear_message(flag):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = cli("serve", *FREE_PORTS, flag, port)
    message = result.stderr.splitlines()[-1]
    assert result.returncode == 2 and "Traceback" not in result.stderr
    assert f"port {port} is already in use" in message and flag in message


def test_check_refuses_a_bad_file_and_warns_of_a_weak_valve(tmp_path):
    plant = tmp_path / "p.yaml"
    plant.write_text("valves:\n- {tag: A, supply: 12}\n", encoding="utf-8")
    refused = cli_here("check", plant)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "p.yaml:2: valves[0].supply.pressure: 12 needs a unit" in refused.stderr

    plant.write_text("valves:\n- {tag: A, supply: 12 psi}\n", encoding="utf-8")
    warned = cli_here("check", plant, "--json", "--strict")
    assert (warned.returncode, json.loads(warned.stdout)["warnings"][0]["code"]) == (1, "cannot-open")


def test_demo_plant_has_no_warning():
    assert cli_here("check", "demo", "--strict").returncode == 0


def test_traffic_log_has_each_write_and_refusal_and_a_fault_can_be_given(tmp_path):
    log = tmp_path / "traffic.jsonl"
    with (
        served(tmp_path, "--traffic-log", log, "--fault", "FV-101:travel-sensor-failure") as server,
        httpx.Client(base_url=f"http://127.0.0.1:{server.ports['http']}/api", trust_env=False) as http,
    ):
        for value in (55, 155, 155):
            http.put("/valves/FV-101/points/setpoint", json={"value": value})
        assert wait_for(lambda: http.get("/valves/FV-101").json()["alerts"]) == ["travel_sensor"]
        kept = http.get("/traffic", params={"tag": "FV-101"}).json()
    assert [json.loads(line) for line in log.read_text(encoding="utf-8").splitlines()] == kept
    assert [(entry["request"], bool(entry["refused"])) for entry in kept[:2]] == [
        ("setpoint = 55", False),
        ("setpoint = 155", True),
    ]
    assert kept[0]["peer"].startswith("127.0.0.1:")
    assert server.log.read_text(encoding="utf-8").count("must be between 0 and 100 %") == 1
