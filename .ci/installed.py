"""Use an installed valvetwin as its user would, in an empty folder. Run it with that environment's Python."""

import json
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import valvetwin

CHECKOUT = Path(__file__).resolve().parent.parent
INSTALLED = Path(valvetwin.__file__).parent
PROGRAM = str(Path(sys.executable).with_name("valvetwin"))

COMMANDS = [
    "--version",
    "init",
    "check --strict plant.yaml",
    "map plant.yaml --csv",
    "test signature plant.yaml FV-101 --out trace.csv",
    "analyze trace.csv --report report.html",
    "run air-failure --trace trace.parquet",
    "size {configs}/sizing/water.yaml",
    "dataset starter --cases 6 --workers 1 --out set",
    "score set",
]


def check_files() -> None:
    assert CHECKOUT / "valvetwin" != INSTALLED, "this is the checkout, not an installed copy"
    for source, copy in ((CHECKOUT / "valvetwin", INSTALLED), (CHECKOUT / "configs", INSTALLED / "configs")):
        files = [path.relative_to(source) for path in source.rglob("*.*") if "__pycache__" not in path.parts]
        assert not (lost := [str(file) for file in files if not (copy / file).exists()]), f"not installed: {lost}"


def check_commands() -> None:
    for command in COMMANDS:
        print("valvetwin", command, flush=True)
        words = [word.format(configs=INSTALLED / "configs") for word in command.split()]
        subprocess.run([PROGRAM, *words], stdout=subprocess.DEVNULL, timeout=300, check=True)


@contextmanager
def serving() -> Iterator[dict[str, int]]:
    ports = [f"--{protocol}-port=0" for protocol in ("modbus", "opcua", "hart", "http")]
    command = [PROGRAM, "serve", *ports, "--data-dir=data", "--ready-file=ready.json"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            deadline = time.monotonic() + 180
            while not Path("ready.json").exists():
                assert server.poll() is None and time.monotonic() < deadline, "serve did not start"
                time.sleep(0.1)
            yield json.loads(Path("ready.json").read_bytes())["ports"]
        finally:
            server.terminate()


def check_console() -> None:
    print("valvetwin serve", flush=True)
    expected = {
        "": "<script",
        "trainee": "<script",
        "static/css/base.css": "{",
        "api/valves/FV-101": "travel",
        "api/scenarios": "air-failure",
        "api/exercises": "runs warm",
    }
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with serving() as ports:
        for path, text in expected.items():
            with direct.open(f"http://127.0.0.1:{ports['http']}/{path}", timeout=60) as reply:
                assert text in reply.read().decode(), f"/{path} lacks {text}"


if __name__ == "__main__":
    check_files()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, chdir(folder):
        check_commands()
        check_console()
    print("The installed copy works.")
