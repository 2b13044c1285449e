"""A serial line: a real port, or a pseudo-terminal that stands in for one."""

import asyncio
import contextlib
import os
import re
import select
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Protocol

import serial

from valvetwin.errors import InputError

_POLL = 0.05
"""Seconds for which a read blocks its thread, and so the longest that closing waits."""

_SPEC = re.compile(r"(?P<device>[^,]+)(?:,(?P<baud>\d{2,7}))?(?:,8(?P<parity>[NEO])(?P<stop>[12]))?", re.IGNORECASE)


class _Port(Protocol):
    def receive(self) -> bytes: ...
    def send(self, data: bytes) -> None: ...
    def close(self) -> None: ...


class SerialLine:
    """`spec` is DEVICE[,BAUD][,8E1], where DEVICE is a port such as COM3, or `pty`, or `pty:LINK` to name the pty."""

    def __init__(self, spec: str, baud: int, parity: str) -> None:
        match = _SPEC.fullmatch(spec)
        if not match:
            raise InputError(f"{spec!r} is not a serial line; write it like COM3, /dev/ttyUSB0,9600,8N1 or pty")
        self.name: str = match["device"]
        self.baud = int(match["baud"] or baud)
        self._parity, self._stop = (match["parity"] or parity).upper(), int(match["stop"] or 1)
        self._thread = ThreadPoolExecutor(1)  # a thread, since no event loop can wait on a Windows COM port

    def open(self) -> None:
        """Afterwards, `name` is what a master opens."""
        try:
            if self.name.partition(":")[0] == "pty":
                pty = _Pty(self.name.partition(":")[2])
                self._port: _Port = pty
                self.name = pty.name
            else:
                self._port = _Device(self.name, self.baud, self._parity, self._stop)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot open the serial line {self.name}: {error}") from None

    async def read(self) -> bytes:
        """Whatever has arrived; empty after 50 ms of silence. Raises `OSError` if the port has gone."""
        return await asyncio.get_running_loop().run_in_executor(self._thread, self._port.receive)

    async def write(self, data: bytes) -> None:
        """What no one reads is lost, as on a wire."""
        await asyncio.get_running_loop().run_in_executor(self._thread, self._port.send, data)

    async def close(self) -> None:
        await asyncio.get_running_loop().run_in_executor(self._thread, self._port.close)
        self._thread.shutdown()


class _Device:
    def __init__(self, name: str, baud: int, parity: str, stop: int) -> None:
        is_pty = str(Path(name).resolve()).startswith("/dev/pts/")  # which refuses parity
        self._serial = serial.Serial(name, baud, 8, "N" if is_pty else parity, stop, _POLL, write_timeout=5)

    def receive(self) -> bytes:
        return bytes(self._serial.read(max(1, self._serial.in_waiting)))

    def send(self, data: bytes) -> None:
        with contextlib.suppress(serial.SerialTimeoutException):
            self._serial.write(data)

    def close(self) -> None:
        self._serial.close()


class _Pty:
    name: str
    _link: Path | None
    _near: int
    _far: int

    def __init__(self, link: str) -> None:
        if sys.platform == "win32":
            raise OSError("Windows has no ptys; name one end of a virtual COM port pair")
        import tty

        self._link = Path(link) if link else None
        if self._link and self._link.exists() and not self._link.is_symlink():
            raise OSError(f"{link} exists, and is not a link")
        # We keep the far end open too, or reads would fail whenever no master has it.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.name = link or os.ttyname(self._far)
        if self._link:
            self._link.unlink(missing_ok=True)
            self._link.symlink_to(os.ttyname(self._far))

    def receive(self) -> bytes:
        return os.read(self._near, 4096) if select.select([self._near], [], [], _POLL)[0] else b""

    def send(self, data: bytes) -> None:
        with contextlib.suppress(BlockingIOError):
            os.write(self._near, data)

    def close(self) -> None:
        os.close(self._near)
        os.close(self._far)
        if self._link:
            self._link.unlink(missing_ok=True)
