"""Kills, full disks, closed pipes and shared folders. Each ends with no loss or with one message."""

import contextlib
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from tests.support import cli, served, wait_for
from valvetwin.diagnostics.history import History
from valvetwin.errors import InputError

SAMPLES = Path(__file__).parent / "samples"
VALVETWIN = [sys.executable, "-m", "valvetwin"]

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")

SAVER = """
import os, sys, time
from pathlib import Path
from valvetwin.errors import InputError
kind, mishap, samples, path = *sys.argv[1:3], *map(Path, sys.argv[3:])
if kind == "snapshot":
    from valvetwin.emulator.snapshot import Snapshot
    save = Snapshot.load(samples / "snapshot-v1.snapshot").save
else:
    from valvetwin.diagnostics.history import History
    from valvetwin.diagnostics.tracefile import read_trace, write_trace
    trace = read_trace(samples / "trace-v1.csv")
    save = lambda path: write_trace(trace, path) if kind == "trace" else History(path.parent).save(trace, {})
if mishap == "kill":
    os.fsync = lambda _: (print("saving", flush=True), time.sleep(600))
else:
    import resource
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
try:
    save(path)
except InputError as error:
    sys.exit(str(error))
"""


def saver(kind, mishap, path):
    return [sys.executable, "-c", SAVER, kind, mishap, SAMPLES, path]


@pytest.fixture
def earlier(tmp_path):
    (path := tmp_path / "kept").write_bytes(b"the earlier file")
    return path


@pytest.fixture
def history(tmp_path):
    history = History(tmp_path)
    shutil.copyfile(SAMPLES / "history-v1.sqlite", history.path)
    return history


@pytest.mark.parametrize("kind", ["trace", "snapshot"])
def test_a_kill_during_a_save_leaves_the_earlier_file(earlier, kind):
    with subprocess.Popen(saver(kind, "kill", earlier), stdout=subprocess.PIPE) as child:
        reached = child.stdout.readline()
        child.kill()
    assert reached.strip() == b"saving"
    assert earlier.read_bytes() == b"the earlier file"


@posix
@pytest.mark.parametrize("kind", ["trace", "snapshot"])
def test_a_full_disk_gets_one_message_and_leaves_only_the_earlier_file(earlier, kind):
    result = subprocess.run(saver(kind, "full", earlier), capture_output=True, text=True, check=False)
    assert result.stderr == f"{earlier}: cannot be written: File too large\n"
    assert [path.read_bytes() for path in earlier.parent.iterdir()] == [b"the earlier file"]


@posix
def test_a_full_disk_leaves_the_history_as_it_was(history):
    before = history.entries()
    result = subprocess.run(saver("history", "full", history.path), capture_output=True, text=True, check=False)
    (message,) = result.stderr.splitlines()
    assert "is full" in message
    assert history.entries() == before


def test_a_damaged_history_gets_one_message_and_is_left_alone(history):
    history.path.write_bytes(damaged := history.path.read_bytes()[:5000])
    result = cli("history", "--data-dir", history.path.parent)
    (message,) = result.stderr.splitlines()
    assert (result.returncode, "is damaged" in message, history.path.read_bytes()) == (2, True, damaged)


def test_a_wrong_byte_in_the_history_never_gives_a_wrong_trace(history):
    sound, dice, refused = history.path.read_bytes(), random.Random(0), 0
    travels = {entry.id: history.trace(entry.id).travel.tolist() for entry in history.entries()}
    for at in dice.sample([at for at, byte in enumerate(sound) if byte], 300):
        history.path.write_bytes(sound[:at] + bytes([sound[at] ^ 1 << dice.randrange(8)]) + sound[at + 1 :])
        try:
            assert all(history.trace(entry.id).travel.tolist() in travels.values() for entry in history.entries())
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("command", ["faults", "--help"])
def test_a_closed_pipe_ends_a_command_quietly(command):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        result = subprocess.run([*VALVETWIN, command], stdout=pipe, stderr=subprocess.PIPE, check=False)
    assert (result.returncode, result.stderr) == (1, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_output_to_a_full_disk_gets_one_message():
    with Path("/dev/full").open("wb") as full:
        result = subprocess.run([*VALVETWIN, "history"], stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (result.returncode, result.stderr) == (2, "error: the output cannot be written: No space left on device\n")


def test_two_servers_on_one_data_directory_keep_each_other_s_tests(tmp_path):
    plant, shared = tmp_path / "plant.yaml", tmp_path / "shared"
    plant.write_text("version: 1\nvalves: [{tag: FV-1}]", encoding="utf-8")
    with contextlib.ExitStack() as stack:
        servers = []
        for name in ("first", "second"):
            (folder := tmp_path / name).mkdir()
            servers.append(stack.enter_context(served(folder, plant, "--data-dir", shared, "--speed", 100)))
        answers = []
        for server in servers:
            api = f"http://127.0.0.1:{server.ports['http']}/api"
            http = stack.enter_context(httpx.Client(base_url=api, trust_env=False, timeout=60))
            answers.append(http.post("/snapshots", json={"name": "Lesson"}).is_success)
            http.post("/valves/FV-1/test", json={"kind": "stroke-time", "take_out_of_service": True}).raise_for_status()
        wait_for(lambda: len(History(shared).entries()) == 2)
    assert answers == [True, False]
    assert not any(b"Traceback" in server.log.read_bytes() for server in servers)
