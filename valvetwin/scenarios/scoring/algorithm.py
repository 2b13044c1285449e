"""The two kinds of algorithm. `load` runs in a worker, and gives a function from a recording to a raw answer."""

import importlib
import importlib.util
import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from valvetwin.errors import InputError
from valvetwin.scenarios.scoring.answer import LIMIT, Lost, object_in

Ask = Callable[[Any], object]

_TRACE, _BASELINE = "{trace}", "{baseline}"
_FLOOD = f"flood of output: more than {LIMIT // 2**20} MiB"
_LIBRARIES = ("<", *map(sysconfig.get_path, ("stdlib", "purelib", "platlib")))
"""A line in NumPy says less about a crash than the user's own line that called it."""


@dataclass(frozen=True)
class Function:
    name: str
    source: str
    function: str

    @staticmethod
    def parse(text: str) -> "Function":
        source, _, function = text.rpartition(":")
        if not source or not function.isidentifier():
            raise InputError(f"--algorithm {text}: write FILE.py:FUNCTION or MODULE:FUNCTION")
        if source.endswith(".py") and not Path(source).is_file():
            raise InputError(f"--algorithm {text}: there is no file {source}")
        return Function(text, source, function)

    def load(self, scratch: Path) -> Ask:
        try:
            function = getattr(self._module(), self.function, None)
        except (Exception, SystemExit) as error:
            raise Lost(described(error)) from None
        if not callable(function):
            raise Lost(f"{self.source} has no function {self.function!r}")
        return lambda recording: _as_json(function(recording))

    def _module(self) -> object:
        path = Path(self.source)
        if path.suffix != ".py":
            sys.path.append(str(Path.cwd()))
            return importlib.import_module(self.source)
        sys.path.insert(0, str(path.resolve().parent))
        name = f"{path.stem}_algorithm" if path.stem in sys.modules else path.stem
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec and spec.loader
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        return module


@dataclass(frozen=True)
class Command:
    name: str
    arguments: tuple[str, ...]

    @staticmethod
    def parse(text: str) -> "Command":
        words = shlex.shlex(text, posix=True)
        words.whitespace_split, words.commenters = True, ""
        words.escape = ""  # a backslash is part of a Windows path
        try:
            arguments = list(words)
        except ValueError as error:
            raise InputError(f"--command: {str(error).lower()}") from None
        if not any(_TRACE in argument for argument in arguments[1:]):
            raise InputError(f'--command needs a program and {_TRACE}, such as "python detect.py {_TRACE}"')
        if not (program := shutil.which(arguments[0])):
            raise InputError(f"--command: there is no program {arguments[0]!r}")
        return Command(text, (program, *arguments[1:]))

    def load(self, scratch: Path) -> Ask:
        return partial(self._ask, scratch)

    def _ask(self, scratch: Path, recording: Any) -> object:
        with tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as name:
            trace, baseline = Path(name, "trace.csv"), Path(name, "baseline.csv")
            recording.to_csv(trace)
            if has_baseline := recording.baseline is not None and any(_BASELINE in word for word in self.arguments):
                recording.baseline.to_csv(baseline)
            arguments = [
                word.replace(_BASELINE, str(baseline) if has_baseline else "").replace(_TRACE, str(trace))
                for word in self.arguments
            ]
            status, output, errors = _run(arguments, Path(name))
        if status == 1:  # which is how `valvetwin analyze` says that it has findings
            with suppress(Lost):
                if (answer := object_in(output)).get("findings"):
                    return answer
        if status:
            raise Lost(": ".join([exit_cause(status), *errors.strip().splitlines()[-1:]]))
        return object_in(output)


Algorithm = Function | Command

BUILT_IN = Function("valvetwin's own diagnostics", "valvetwin.scenarios.scoring.builtin", "diagnose")


def described(error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "importlib" not in frame.filename]
    theirs = [frame for frame in frames if Path(frame.filename).parent != Path(__file__).parent]
    theirs = [frame for frame in theirs if not frame.filename.startswith(_LIBRARIES)] or theirs
    place = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    return f"{type(error).__name__}: {str(error)[:200]}{place}"


def exit_cause(status: int) -> str:
    return f"ended by signal {-status}" if status < 0 and os.name == "posix" else f"exit status {status}"


def _as_json(answer: object) -> object:
    """As a command would have printed it, with NumPy's values made plain."""
    try:
        text = json.dumps(answer, default=lambda value: value.tolist())
    except (AttributeError, TypeError, ValueError):
        raise Lost(f"bad JSON: {answer!r:.60} cannot be written as JSON") from None
    if len(text) > LIMIT:
        raise Lost(_FLOOD)
    return json.loads(text)


def _run(arguments: list[str], folder: Path) -> tuple[int, str, str]:
    """Into files, not pipes: a service that the program leaves running would hold a pipe open."""
    paths = folder / "stdout", folder / "stderr"
    with paths[0].open("wb") as output, paths[1].open("wb") as errors:
        process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)
    while process.returncode is None:
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.01)
        if any(path.stat().st_size > LIMIT for path in paths):
            process.kill()
            raise Flooded(_FLOOD)
    printed, complaints = (path.read_text(encoding="utf-8", errors="replace") for path in paths)
    return process.returncode, printed, complaints


class Flooded(Lost):
    """Whatever wrote it may be writing still, so the worker and its children must go."""
