"""The kernel's cache, tried on a function that compiles at once."""

import importlib.util
import os
import subprocess
import sys

import pytest

from tests.support import need
from valvetwin.emulator.kernel.jit import on_compile

MODULE = """
from valvetwin.emulator.kernel.jit import entry

@entry
def double(x):
    return 2 * x
"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    (path := tmp_path / "tiny.py").write_text(MODULE, encoding="utf-8")
    yield path
    sys.modules.pop("tiny", None)


def compiles(path):
    """Whether a fresh import has to compile. Either way it must give the right answer."""
    spec, noticed = importlib.util.spec_from_file_location("tiny", path), []
    spec.loader.exec_module(tiny := sys.modules.setdefault("tiny", importlib.util.module_from_spec(spec)))
    with on_compile(lambda: noticed.append(True)):
        assert tiny.double(21) == 42
    return bool(noticed)


def one_wrong_bit(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize(
    ("suffix", "spoil"), [("nbi", lambda _: b""), ("nbc", lambda data: data[:100]), ("nbc", one_wrong_bit)]
)
def test_a_damaged_cache_is_compiled_afresh_and_mended(module, suffix, spoil):
    assert compiles(module)
    (file,) = module.parent.glob(f"__pycache__/*.{suffix}")
    file.write_bytes(spoil(file.read_bytes()))
    assert [compiles(module), compiles(module)] == [True, False]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions and limits")
@pytest.mark.parametrize("mishap", ["read-only", "full"])
def test_with_nowhere_to_save_it_runs_and_says_so_once(module, mishap):
    folder, script = module.parent, "import tiny; print(tiny.double(21), tiny.double(0.5))"
    env = {key: value for key, value in os.environ.items() if key not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    if mishap == "full":
        script = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)); {script}"
    else:
        folder.chmod(0o555)
    unprivileged = [need("setpriv"), "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []
    command = [*unprivileged, sys.executable, "-B", "-c", script]
    result = subprocess.run(command, cwd=folder, env=env | {"HOME": str(folder)}, capture_output=True, check=False)
    folder.chmod(0o755)
    assert result.stdout == b"42 1.0\n", result.stderr
    (message,) = result.stderr.splitlines()
    assert b"NUMBA_CACHE_DIR" in message
