"""The process in which an algorithm runs. It is sent the algorithm and then recordings, and knows nothing else."""

import os
import pickle
import queue
import signal
import sys
import threading
from contextlib import suppress
from typing import IO, Any

import psutil

from valvetwin.scenarios.scoring.algorithm import Ask, Flooded, described
from valvetwin.scenarios.scoring.answer import Answer, Lost, read_answer


def send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def end_family(pid: int) -> None:
    """End a worker and all that it started."""
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    if sys.platform != "win32":  # the worker leads a process group, which holds its orphans too
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    with suppress(psutil.Error):
        psutil.Process(pid).kill()


def main() -> None:
    requests, replies = _take_pipes()
    algorithm, scratch = pickle.load(requests)
    recordings: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    try:
        ask = algorithm.load(scratch)
    except Lost as cause:
        send(replies, Answer.lost(str(cause)))
        return
    threading.Thread(target=_listen, args=(requests, recordings), daemon=True).start()
    send(replies, None)
    while True:
        send(replies, _answer(ask, pickle.loads(recordings.get())))


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Out of the algorithm's way, so that it may print or read as it likes."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    return pipes


def _listen(requests: IO[bytes], recordings: "queue.SimpleQueue[bytes]") -> None:
    """In a thread, so that a hung algorithm does not outlive a scorer that was killed."""
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            recordings.put(pickle.load(requests))
    end_family(os.getpid())


def _answer(ask: Ask, recording: Any) -> tuple[Answer, bool]:
    """And whether this worker is fit for another case."""
    try:
        return read_answer(ask(recording)), True
    except Lost as cause:
        return Answer.lost(str(cause)), not isinstance(cause, Flooded)
    except (Exception, SystemExit) as error:
        return Answer.lost(f"crash: {described(error)}"), True


if __name__ == "__main__":
    main()
