"""Puts each recording to the algorithm, in worker processes that are replaced when they die or hang."""

import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from valvetwin.errors import InputError
from valvetwin.scenarios.scoring import worker
from valvetwin.scenarios.scoring.algorithm import Algorithm, exit_cause
from valvetwin.scenarios.scoring.answer import Answer, Lost

_LOADING = 120.0
"""Seconds for the algorithm's imports, which no case should pay for."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_AHEAD = 64
"""Recordings in memory for each worker. The others go on this far while one of them hangs."""
_GONE = object()


def answers(algorithm: Algorithm, recordings: Iterable[Any], timeout: float, workers: int) -> Iterator[Answer]:
    """One for each recording, in order."""
    with tempfile.TemporaryDirectory(prefix="valvetwin-", ignore_cleanup_errors=True) as scratch:
        crew = [_Worker(algorithm, Path(scratch), timeout) for _ in range(workers)]
        idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        for member in crew:
            idle.put(member)

        def ask(recording: bytes) -> Answer:
            member = idle.get()
            try:
                return member.ask(recording)
            finally:
                idle.put(member)

        pool = ThreadPoolExecutor(workers)
        pending: deque[Future[Answer]] = deque()
        try:
            for recording in recordings:
                pending.append(pool.submit(ask, pickle.dumps(recording)))
                while pending and (pending[0].done() or len(pending) >= _AHEAD * workers):
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for member in crew:
                member.dismiss()
            pool.shutdown(cancel_futures=True)


class _Worker:
    def __init__(self, algorithm: Algorithm, scratch: Path, timeout: float) -> None:
        self._algorithm, self._scratch, self._timeout = algorithm, scratch, timeout
        self._process: _Process | None = None
        self._dismissed = False
        self._starting = threading.Lock()

    def ask(self, recording: bytes) -> Answer:
        process = self._process if self._process and self._process.alive() else self._start()
        answer: Answer
        try:
            answer, fit = process.exchange(recording, self._timeout)
        except Lost as cause:
            answer, fit = Answer.lost(str(cause)), False
        if not fit:
            process.end()
        return answer

    def dismiss(self) -> None:
        with self._starting:
            self._dismissed = True
            if self._process:
                self._process.end()

    def _start(self) -> "_Process":
        with self._starting:
            if self._dismissed:
                raise Lost("the run was stopped")
            process = self._process = _Process()
        try:
            refusal = process.exchange((self._algorithm, self._scratch), max(_LOADING, self._timeout))
        except Lost as cause:
            refusal = Answer.lost(str(cause))
        if refusal:
            process.end()
            raise InputError(f"{self._algorithm.name} cannot be loaded: {refusal.failure}")
        return process


class _Process:
    """A fresh interpreter on every system. `multiprocessing` would hand it our command line, with the data's path."""

    def __init__(self) -> None:
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=_ONE_THREAD | dict(os.environ),
            start_new_session=True,
        )
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._ending, self._ended = threading.Lock(), False
        threading.Thread(target=self._listen, args=(self._popen.stdout,), daemon=True).start()

    def alive(self) -> bool:
        return not self._ended

    def exchange(self, request: object, timeout: float) -> Any:
        assert self._popen.stdin
        with suppress(OSError, ValueError):  # it has died, as the listener will say
            worker.send(self._popen.stdin, request)
        try:
            reply = self._replies.get(timeout=timeout)
        except queue.Empty:
            raise Lost(f"hang: no answer in {timeout:g} s") from None
        if reply is _GONE:
            with suppress(subprocess.TimeoutExpired):
                self._popen.wait(2)
            self.end()
            raise Lost(f"hard exit: {exit_cause(self._popen.returncode)}")
        return reply

    def end(self) -> None:
        assert self._popen.stdin
        with self._ending:
            if not self._ended:
                self._ended = True
                worker.end_family(self._popen.pid)
                self._popen.wait()
                with suppress(OSError):
                    self._popen.stdin.close()

    def _listen(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(_GONE)
