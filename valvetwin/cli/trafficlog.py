"""Where the traffic log goes while a plant is served."""

import contextlib
import json
import logging
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from valvetwin.errors import InputError

if TYPE_CHECKING:
    from valvetwin.emulator.traffic import Exchange, Traffic

log = logging.getLogger(__name__)

_QUIET = 10.0
_MOST_SHOWN = 20


class _RefusalPrinter:
    """A polling master repeats its mistake many times a second, so each is shown once in a while."""

    def __init__(self) -> None:
        self._shown: set[tuple[object, ...]] = set()
        self._since = time.monotonic()

    def __call__(self, exchange: "Exchange") -> None:
        if not exchange.refused:
            return
        if time.monotonic() - self._since > _QUIET:
            self._shown, self._since = set(), time.monotonic()
        kind = exchange.protocol, exchange.tag, exchange.refused
        if kind not in self._shown and len(self._shown) < _MOST_SHOWN:
            self._shown.add(kind)
            log.warning("%s", exchange)


class _Recorder:
    def __init__(self, file: TextIO) -> None:
        self._file: TextIO | None = file

    def __call__(self, exchange: "Exchange") -> None:
        try:
            if self._file:
                self._file.write(json.dumps(exchange.as_json()) + "\n")
        except OSError as error:  # the write that is being logged has been applied, and must still be answered
            log.warning("the traffic log has stopped: %s", error.strerror or error)
            self._file = None


@contextlib.contextmanager
def logging_traffic(traffic: "Traffic", path: Path | None) -> Iterator[None]:
    if str(path) == "-":
        traffic.listeners.append(lambda exchange: log.warning("%s", exchange))
    else:
        traffic.listeners.append(_RefusalPrinter())
    if path is None or str(path) == "-":
        yield
        return
    try:
        file = path.open("a", encoding="utf-8", buffering=1)
    except OSError as error:
        raise InputError(f"--traffic-log {path}: cannot be written: {error.strerror or error}") from None
    traffic.listeners.append(_Recorder(file))
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            file.close()
