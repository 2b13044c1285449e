import os
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import fields
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from valvetwin.diagnostics.history import History, database
from valvetwin.diagnostics.trace import Nameplate, Trace
from valvetwin.errors import InputError

SAMPLE = Path(__file__).parents[2] / "samples" / "history-v1.sqlite"
WRITER = """
import sys, time, numpy as np
from valvetwin.diagnostics.history import History, database, store
from valvetwin.diagnostics.trace import Nameplate, Trace
history, noise = History(sys.argv[1]), np.random.default_rng(0).random
for _ in range(5):
    print(history.save(Trace(*noise((3, 100)), nameplate=Nameplate("FV-1")), {}, baseline=True), flush=True)
if sys.argv[2:]:  # stop inside a transaction that is too large for SQLite's cache, and so has reached the file
    store._mark = lambda *_: (print("writing", flush=True), time.sleep(600))
    history.save(Trace(*noise((3, 200_000)), nameplate=Nameplate("FV-1")), {}, baseline=True)
"""


def trace(tag="FV-1", kind="signature", seed=0, rows=50):
    time, travel, pressure, flow = np.random.default_rng(seed).random((4, rows))
    plate = Nameplate(tag, area=0.06, bench_set=(4e4, 1e5))
    return Trace(time, travel, pressure, None, plate, kind, flow=flow, marks=((0.5, "up"),), settings={"size": 2.0})


def same(one, other):
    pairs = [(getattr(one, field.name), getattr(other, field.name)) for field in fields(Trace)]
    return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)


def alter(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


@pytest.fixture
def history(tmp_path):
    history = History(tmp_path / "here")
    history.save(trace(), {"friction_n": 100.0}, baseline=True)
    history.save(trace(seed=1), {"friction_n": 120.0})
    return history


def test_a_trace_comes_back_exactly(history):
    assert same(history.trace(2), trace(seed=1))
    assert history.entry(2).result == {"friction_n": 120.0}


def test_each_tag_and_kind_has_one_baseline(history):
    history.save(trace(kind="step"), {}, baseline=True)
    history.save(trace("FV-2"), {}, baseline=True)
    history.set_baseline(2)
    assert [entry.id for entry in history.entries() if entry.baseline] == [2, 3, 4]
    assert same(history.baselines("FV-1")["signature"], trace(seed=1))


def test_looking_creates_nothing(tmp_path):
    assert History(tmp_path / "none").baselines("FV-1") == {}
    assert not (tmp_path / "none").exists()


@pytest.mark.parametrize("tag", ["'; DROP TABLE tests; --", "%", "FV-_", "007", "Ventil-Ü/1"])
def test_a_tag_stays_text(history, tag):
    number = history.save(trace(tag), {})
    assert [(entry.id, entry.tag) for entry in history.entries(tag)] == [(number, tag)]


def test_deleting_is_all_or_nothing_and_numbers_are_not_used_again(history):
    for numbers, message in ([2, 1], "is a baseline"), ([2, 10**30], "no test"):
        with pytest.raises(InputError, match=message):
            history.delete(numbers)
    assert len(history.entries()) == 2
    history.delete([1, 2], baselines_too=True)
    assert history.save(trace(), {}) == 3
    assert history.baselines("FV-1") == {}


def test_export_round_trips_and_a_second_import_adds_nothing(history, tmp_path):
    other, file = History(tmp_path / "there"), tmp_path / "out.sqlite"
    assert history.export(file) == 2
    assert [other.merge(file), other.merge(file)] == [(2, 0), (0, 2)]
    assert other.entries() == history.entries()
    assert same(other.trace(2), history.trace(2))
    with pytest.raises(InputError, match="already exists"):
        history.export(file)


def test_import_leaves_the_baseline_that_was_here(history, tmp_path):
    other = History(tmp_path / "there")
    other.save(trace(seed=5), {}, baseline=True)
    other.merge(history.path)
    assert same(other.baselines("FV-1")["signature"], trace(seed=5))


def test_one_altered_test_stops_the_whole_import(history, tmp_path):
    alter(history.path, "UPDATE tests SET result = '{}' WHERE id = 2")
    other = History(tmp_path / "there")
    with pytest.raises(InputError, match=r"here.*damaged"):
        other.merge(history.path)
    assert other.entries() == []


def test_threads_and_processes_write_at_once(tmp_path):
    command = [sys.executable, "-c", WRITER, str(tmp_path)]
    with ThreadPoolExecutor(6) as pool:
        children = [pool.submit(subprocess.check_output, command) for _ in range(2)]
        numbers = list(pool.map(lambda seed: History(tmp_path).save(trace(seed=seed), {}, True), range(20)))
    numbers += [int(word) for child in children for word in child.result().split()]
    assert sorted(numbers) == sorted(entry.id for entry in History(tmp_path).entries()) == list(range(1, 31))


def test_a_kill_in_mid_write_loses_nothing_that_was_saved(tmp_path):
    history = History(tmp_path)
    with subprocess.Popen([sys.executable, "-c", WRITER, str(tmp_path), "hang"], stdout=subprocess.PIPE) as child:
        said = [child.stdout.readline().strip() for _ in range(6)]
        child.kill()
    assert said[-1] == b"writing"
    assert history.path.stat().st_size > 1e6  # half of the sixth test is in the file
    assert [entry.id for entry in history.entries()] == list(map(int, said[:5]))
    assert same(history.baselines("FV-1")["signature"], history.trace(5))
    assert history.save(trace(), {}) == 6


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(b"not a database" * 100), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: alter(path, "PRAGMA user_version = 2"), "format 2"),
        (lambda path: alter(path, "PRAGMA application_id = 0"), "another program"),
    ],
)
def test_a_store_that_cannot_be_read_is_left_as_it_is(history, spoil, message):
    spoil(history.path)
    before = history.path.read_bytes()
    for use in (history.entries, lambda: history.save(trace(), {})):
        with pytest.raises(InputError, match=message):
            use()
    assert history.path.read_bytes() == before


@pytest.mark.parametrize(
    ("limit", "message"), [("max_page_count = 20", "disk is full"), ("query_only = 1", "read-only")]
)
def test_a_store_that_takes_no_more_says_why_and_still_reads(history, monkeypatch, limit, message):
    def limited(path, connect=database._connect):
        connection = connect(path)
        connection.execute(f"PRAGMA {limit}")
        return connection

    monkeypatch.setattr(database, "_connect", limited)
    with pytest.raises(InputError, match=message):
        history.save(trace(rows=20_000), {})
    assert len(history.entries()) == 2


def test_a_write_protected_file_is_refused(history):
    history.path.chmod(0o444)
    if os.access(history.path, os.W_OK):
        pytest.skip("this user may write to any file")
    with pytest.raises(InputError, match="read-only"):
        history.save(trace(), {})


def test_version_1_is_still_read(tmp_path):
    history = History(tmp_path)
    shutil.copy(SAMPLE, history.path)
    assert history.entry(1).time == datetime(2024, 3, 18, tzinfo=UTC)
    assert history.entry(1).result == {"friction_n": 300.0}
    assert history.baselines("FV-101")["signature"].pressure.max() == pytest.approx(20 * 6894.757)
