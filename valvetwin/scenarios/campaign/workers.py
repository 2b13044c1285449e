"""Where parts are made: in this process, on the local cores, or on a Dask cluster.

Each way yields a part's number once it is on disk, and keeps only a few parts under way, so memory stays level.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from valvetwin.errors import InputError
from valvetwin.scenarios.campaign import store
from valvetwin.scenarios.campaign.batch import make_part
from valvetwin.scenarios.campaign.sheet import Campaign

Finished = Generator[int, None, None]

_RESUME = "run the same command again to resume"
_CONNECT_TIMEOUT = 10


@dataclass(frozen=True)
class Job:
    campaign: Campaign
    manifest: store.Manifest
    folder: Path

    def arguments(self, part: int) -> tuple[Campaign, range, str]:
        return self.campaign, self.manifest.numbers(part), self.manifest.versions["valvetwin"]

    def write(self, part: int) -> int:
        store.write_part(self.folder, part, make_part(*self.arguments(part)))
        return part


def on_cores(job: Job, parts: Sequence[int], workers: int) -> Finished:
    if (workers := min(workers, len(parts))) <= 1:
        yield from map(job.write, parts)
        return
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), initializer=_follow_parent) as pool:
        try:
            for _, part in _windowed(
                parts,
                lambda part: pool.submit(job.write, part),
                lambda running: wait(running, 1, FIRST_COMPLETED).done,  # Windows sees Ctrl-C only between waits
                lambda: 2 * workers,
            ):
                yield part
        except BaseException as failure:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            if isinstance(failure, BrokenProcessPool):
                raise InputError(f"a worker was killed, perhaps for lack of memory; {_RESUME}") from None
            raise


def _follow_parent() -> None:
    """Ctrl-C is the parent's to handle, and a worker must not outlive a parent that is killed outright."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: pip install "valvetwin[cluster]"') from None
    try:
        return Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers there: {error}") from None


def on_cluster(job: Job, parts: Sequence[int], client: Any) -> Finished:
    """The scheduler gives a lost worker's parts to the others."""
    import distributed

    def done(running: list[Any]) -> Any:
        with client.as_current():
            return distributed.wait(running, return_when="FIRST_COMPLETED").done

    try:
        for part, contents in _windowed(
            parts,
            lambda part: client.submit(make_part, *job.arguments(part), pure=False),
            done,
            lambda: 2 * max(1, sum(client.nthreads().values())),
        ):
            store.write_part(job.folder, part, contents)
            yield part
    except (distributed.KilledWorker, CancelledError, OSError) as error:
        raise InputError(f"the cluster failed: {error}; {_RESUME}") from None


def _windowed(
    parts: Iterable[int], submit: Callable[[int], Any], done: Callable[[list[Any]], Any], room: Callable[[], int]
) -> Generator[tuple[int, Any], None, None]:
    """Each part with its result, in the order that they finish."""
    waiting, running = iter(parts), dict[Any, int]()
    while True:
        running |= {submit(part): part for part in islice(waiting, max(0, room() - len(running)))}
        if not running:
            return
        for future in done(list(running)):
            yield running.pop(future), future.result()
