"""Sending replies, some of them late."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable

MAX_LATE = 256
"""Delayed replies held for one connection. Any more are lost."""


class Outbox:
    """A late reply waits on its own, so that a slow valve does not hold up the requests for another."""

    def __init__(self, write: Callable[[bytes], Awaitable[None]]) -> None:
        self._write = write
        self._late: set[asyncio.Task[None]] = set()

    @classmethod
    def of_stream(cls, writer: asyncio.StreamWriter) -> "Outbox":
        async def write(data: bytes) -> None:
            writer.write(data)
            await writer.drain()

        return cls(write)

    async def send(self, frame: bytes, delay: float) -> None:
        if not delay:
            await self._write(frame)
        elif len(self._late) < MAX_LATE:
            task = asyncio.create_task(self._send_late(frame, delay))
            self._late.add(task)
            task.add_done_callback(self._late.discard)

    def abandon(self) -> None:
        """Forget the replies that are still waiting."""
        for task in self._late:
            task.cancel()

    async def _send_late(self, frame: bytes, delay: float) -> None:
        await asyncio.sleep(delay)
        with contextlib.suppress(OSError):  # whoever reads from the master notices that it has gone
            await self._write(frame)
