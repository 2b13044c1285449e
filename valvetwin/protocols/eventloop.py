"""The event loop that the servers share."""

import asyncio
import select
import selectors
import sys
import time

_MOST_SOCKETS = 512
"""What Python's `select` takes on Windows, which is fewer than our servers together admit."""

_LONGEST_WAIT = 0.2
"""Seconds. On Windows, Ctrl-C is not noticed until `select` returns."""

_CROWDED_WAIT = 0.002

Ready = list[tuple[selectors.SelectorKey, int]]


def new_loop() -> asyncio.AbstractEventLoop:
    """A selector loop everywhere: the MQTT client cannot run on the one that Windows would choose."""
    return asyncio.SelectorEventLoop(WindowsSelector() if sys.platform == "win32" else None)


class WindowsSelector(selectors.SelectSelector):
    """Polls in batches when there are more sockets than one call takes."""

    def select(self, timeout: float | None = None) -> Ready:
        wait = _LONGEST_WAIT if timeout is None else min(max(timeout, 0), _LONGEST_WAIT)
        if len(self.get_map()) <= _MOST_SOCKETS:
            return super().select(wait)
        keys, ready = list(self.get_map().values()), []
        for start in range(0, len(keys), _MOST_SOCKETS):
            ready += _poll(keys[start : start + _MOST_SOCKETS])
        if not ready:
            time.sleep(min(wait, _CROWDED_WAIT))
        return ready


def _poll(keys: list[selectors.SelectorKey]) -> Ready:
    reading = [key.fd for key in keys if key.events & selectors.EVENT_READ]
    writing = [key.fd for key in keys if key.events & selectors.EVENT_WRITE]
    readable, writable, failed = map(set, select.select(reading, writing, writing, 0))
    writable |= failed  # which is how Windows reports a refused connection
    return [
        (key, events)
        for key in keys
        if (events := selectors.EVENT_READ * (key.fd in readable) | selectors.EVENT_WRITE * (key.fd in writable))
    ]
