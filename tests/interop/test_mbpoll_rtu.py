"""mbpoll as the master on a serial line, against `valvetwin serve` with a user's register map."""

import contextlib
import re
import subprocess
from pathlib import Path

import pytest

from tests.support import need, served, wait_for

MAP = Path(__file__).parents[2] / "configs" / "register-maps" / "demo-plc.yaml"


@contextlib.contextmanager
def socat(*ends):
    """Yields once the ptys among `ends`, which are the paths, exist."""
    links = [end for end in ends if isinstance(end, Path)]
    addresses = [f"pty,raw,echo=0,link={end}" if end in links else end for end in ends]
    with subprocess.Popen([need("socat"), *addresses]) as process:
        try:
            wait_for(lambda: all(link.exists() for link in links))
            yield
        finally:
            process.terminate()


@pytest.fixture(params=["own pty", "socat pair", "over TCP"])
def mbpoll(request, tmp_path):
    program, near, far = need("mbpoll"), tmp_path / "slave", tmp_path / "master"
    with contextlib.ExitStack() as stack:
        if request.param == "socat pair":
            stack.enter_context(socat(near, far))
        line = {"own pty": f"--modbus-rtu=pty:{far}", "socat pair": f"--modbus-rtu={near},9600,8N1"}
        options = line.get(request.param, "--modbus-rtu-port=0"), "--modbus-map", MAP, "--speed", 20
        server = stack.enter_context(served(tmp_path, *options))
        if request.param == "over TCP":
            stack.enter_context(socat(far, f"tcp:127.0.0.1:{server.ports['modbus-rtu-tcp']}"))

        def run(options, *values):
            command = [program, "-m", "rtu", "-b", "9600", "-P", "none", "-1", "-o", "10", *options.split(), far]
            result = subprocess.run([*command, *values], capture_output=True, encoding="utf-8", timeout=60)
            return result.stderr or [float(value) for value in re.findall(r"^\[\d+\]:\s+(\S+)", result.stdout, re.M)]

        yield run


def test_a_plc_configuration_drives_the_valves(mbpoll):
    assert mbpoll("-t 4 -r 1", "20736") == []
    assert "Illegal function" in mbpoll("-t 4:float -r 3", "62.5")  # its local controller is in auto
    assert mbpoll("-t 4 -r 5", "0", "0") == []
    assert mbpoll("-t 4:float -r 3", "62.5") == []
    wait_for(lambda: mbpoll("-t 3 -r 1 -c 14")[0] == pytest.approx(20736, abs=140))
    wait_for(lambda: mbpoll("-t 3:float -r 3") == pytest.approx([62.5], abs=1))
    assert mbpoll("-t 1 -r 1 -c 2") == [0, 0]
    assert "Illegal data value" in mbpoll("-t 4 -r 2", "6399")
    assert "Illegal data address" in mbpoll("-t 4 -r 3", "1")
    assert "timed out" in mbpoll("-a 9 -o 0.2 -t 4 -r 1")
    assert mbpoll("-t 0 -r 1", "1") == []
    assert mbpoll("-t 0 -r 1 -c 2") == [1, 0]
    assert mbpoll("-t 0 -r 1", "0", "1") == []
    assert mbpoll("-t 0 -r 1 -c 2") == [0, 1]
