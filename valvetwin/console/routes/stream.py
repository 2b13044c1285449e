"""Values as they change, and as they were."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from functools import partial
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, HTTPException, Query, Request
from fastapi.responses import StreamingResponse
from pydantic import BaseModel
from pydantic_core import to_json
from starlette.types import Receive, Scope, Send

from valvetwin.console.context import Console
from valvetwin.console.recent import TRENDED, Recent
from valvetwin.console.roles import TRAINEES, role_of
from valvetwin.console.routes.clock import clock_of
from valvetwin.console.shown import points_for
from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.points import COLUMNS, POINTS
from valvetwin.emulator.valve import Valve
from valvetwin.errors import UnknownName

MAX_STREAMS = 50
"""For each role, so that a class cannot lock its instructor out."""

MAX_TAGS = 200


class Samples(BaseModel):
    time: list[float]
    points: dict[str, list[float]]


class _Events(StreamingResponse):
    media_type = "text/event-stream"

    def __init__(self, events: AsyncIterator[bytes], open_streams: set["_Events"]) -> None:
        super().__init__(events)
        self._open = open_streams
        open_streams.add(self)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self._open.discard(self)


def _event(live: LivePlant, valves: list[Valve], points: list[str], health: bool) -> bytes:
    values = live.frame.values
    rows = values[[valve.index for valve in valves]][:, [COLUMNS[name] for name in points]].round(6).tolist()
    event: dict[str, Any] = {
        "clock": clock_of(live),
        "valves": {
            valve.tag: {name: POINTS[name].typed(value) for name, value in zip(points, row, strict=True)}
            for valve, row in zip(valves, rows, strict=True)
        },
    }
    if health:
        event["health"] = (values[:, COLUMNS["health"]].astype(np.uint8) + ord("0")).tobytes().decode()
    return b"data: " + to_json(event, inf_nan_mode="null") + b"\n\n"


def router(console: Console) -> APIRouter:
    routes, live, plant = APIRouter(prefix="/api", tags=["live values"]), console.live, console.plant
    open_streams: dict[str, set[_Events]] = {"instructor": set(), "trainee": set()}
    recent = Recent(len(plant))
    console.jobs.append(partial(recent.follow, live))
    console.resets.append(recent.clear)

    @routes.get("/stream", response_class=_Events, status_code=200, openapi_extra=TRAINEES)
    async def stream_values(
        request: Request,
        tag: Annotated[list[str], Query(default_factory=list, max_length=MAX_TAGS, description="Repeatable")],
        point: Annotated[list[str], Query(default_factory=list, description="Repeatable; all if none is given")],
        health: Annotated[bool, Query(description="Add every valve's NE 107 status, one digit each")] = False,
        period: Annotated[float, Query(ge=0.05, le=10, description="Real seconds between events")] = 0.2,
    ) -> _Events:
        """Server-sent events with the clock and the latest values. A client that reads slowly gets fewer."""
        role, valves = role_of(request), [plant[name] for name in tag]
        known = points_for(role)
        for name in point:
            if name not in known:
                raise UnknownName("point", name, known)
        if len(open_streams[role]) >= MAX_STREAMS:
            raise HTTPException(503, f"{MAX_STREAMS} streams are open already; close a console")
        points = list(dict.fromkeys(point)) or known

        async def events() -> AsyncIterator[bytes]:
            while not console.stopping.is_set():
                yield _event(live, valves, points, health)  # made only once the last has gone, so nothing queues
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(console.stopping.wait(), period)

        return _Events(events(), open_streams[role])

    @routes.get("/valves/{tag}/recent", openapi_extra=TRAINEES)
    async def read_recent(
        tag: str, point: Annotated[list[str], Query(default_factory=list, description="Repeatable; else all")]
    ) -> Samples:
        """The last ten simulated minutes or more, of the points that are trended."""
        recent.record(live.frame)
        time, points = recent.read(plant[tag].index, point or list(TRENDED))
        return Samples(time=time, points=points)

    return routes
