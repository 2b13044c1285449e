import json
import os
import subprocess
from pathlib import Path

import pytest

from tests.support import missing, need, served

NODE = Path(__file__).parent / "node"


@pytest.mark.parametrize(
    ("security", "mode", "login"),
    [("none", "None", []), ("sign", "Sign", []), ("encrypt", "SignAndEncrypt", ["dcs", "open sesame"])],
)
def test_node_opcua_browses_writes_calls_and_subscribes(tmp_path, monkeypatch, security, mode, login):
    node = need("node")
    if not (NODE / "node_modules").is_dir():
        missing("node-opcua is not installed; run `npm install --no-package-lock` in tests/interop/node")
    plant = tmp_path / "plant.yaml"
    plant.write_text("version: 1\nvalves:\n  - tag: FV-101\n", encoding="utf-8")
    options = ["--speed", "20", "--opcua-security", security]
    if login:
        options += ["--opcua-user", login[0]]
        monkeypatch.setenv("VALVETWIN_OPCUA_PASSWORD", login[1])
    with served(tmp_path, plant, *options) as server:
        command = [node, NODE / "client.js", server.addresses["opcua"], mode, tmp_path / "pki", *login]
        env = os.environ | {"XDG_CONFIG_HOME": str(tmp_path)}
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, env=env, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    assert json.loads(next(line for line in done.stdout.splitlines() if line.startswith('{"'))) == {
        "type": "ControlValveType",
        "unit": "%",
        "writes": ["Good", "BadOutOfRange", "BadNotWritable", "BadTypeMismatch"],
        "call": "Good",
        "travel": pytest.approx(70, abs=1),
        "event": ["FV-101", "travel_high", True, 100],
        "bad": ["BadOutOfService", None],
    }
    assert "sesame" not in server.log.read_text(encoding="utf-8")
