"""The HTTP API's routes."""

from typing import Any

from fastapi import FastAPI, HTTPException, Request
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, StrictBool, StrictFloat

from valvetwin.emulator.alerts import active_alerts
from valvetwin.emulator.faults.timing import FaultRequest
from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.points import POINTS
from valvetwin.errors import InputError, Refusal, UnknownName, WriteRefused
from valvetwin.protocols.link import Link
from valvetwin.protocols.server import authority

_STATUS = {Refusal.READ_ONLY: 405, Refusal.WRONG_MODE: 409, Refusal.BUSY: 409}


class Value(BaseModel):
    model_config = ConfigDict(extra="forbid")
    value: Any = None


class ClockChange(BaseModel):
    model_config = ConfigDict(extra="forbid")
    speed: StrictFloat | None = None
    paused: StrictBool | None = None


class ClockAdvance(BaseModel):
    model_config = ConfigDict(extra="forbid")
    seconds: StrictFloat


async def _refuse(_: Request, error: Exception) -> JSONResponse:
    status = _STATUS.get(error.reason, 422) if isinstance(error, WriteRefused) else 422
    return JSONResponse({"detail": str(error)}, 404 if isinstance(error, UnknownName) else status)


def create_app(live: LivePlant) -> FastAPI:
    # FastAPI's own documentation pages load from a CDN, and plant networks are offline.
    app = FastAPI(title="valvetwin", docs_url=None, redoc_url=None)
    app.add_exception_handler(InputError, _refuse)
    plant, link = live.plant, Link(live, "http")

    @app.get("/api/valves")
    async def list_valves() -> list[dict[str, str]]:
        return [{"tag": valve.tag, "description": valve.datasheet.description} for valve in plant]

    @app.get("/api/valves/{tag}")
    async def read_valve(tag: str) -> dict[str, Any]:
        values = zip(POINTS.values(), live.frame.values[plant[tag].index].tolist(), strict=True)
        points = {point.name: point.typed(value) for point, value in values}
        return {
            "tag": tag,
            "points": points,
            "units": {name: unit.symbol for name, unit in plant[tag].units.items()},
            "quality": {name: point.quality(points["quality"]).name.lower() for name, point in POINTS.items()},
            "alerts": [alert.name for alert in active_alerts(points["alerts"])],
        }

    @app.put("/api/valves/{tag}/points/{point}")
    async def write_point(tag: str, point: str, body: Value, request: Request) -> dict[str, Any]:
        await link.write([(plant[tag], point, body.value)], authority(*request.client) if request.client else "")
        return await read_valve(tag)

    @app.put("/api/valves/{tag}/faults/{name}")
    async def inject_fault(tag: str, name: str, body: FaultRequest | None = None) -> dict[str, Any]:
        async with live.held():
            plant[tag].inject(name, **dict(body or {}))
        return {"faults": plant[tag].faults}

    @app.delete("/api/valves/{tag}/faults/{name}")
    async def clear_fault(tag: str, name: str) -> dict[str, Any]:
        async with live.held():
            plant[tag].clear(name)
        return {"faults": plant[tag].faults}

    @app.get("/api/traffic")
    async def read_traffic(tag: str | None = None) -> list[dict[str, object]]:
        return [exchange.as_json() for exchange in live.traffic.latest(tag and plant[tag].tag)]

    @app.get("/api/clock")
    async def read_clock() -> dict[str, Any]:
        return {"time": live.frame.time, "speed": live.speed, "lag": live.lag, "paused": live.paused}

    @app.put("/api/clock")
    async def set_clock(change: ClockChange) -> dict[str, Any]:
        async with live.held():
            if change.speed is not None:
                live.speed = change.speed
            if change.paused is not None:
                live.paused = change.paused
        return await read_clock()

    @app.post("/api/clock/advance")
    async def advance_clock(step: ClockAdvance) -> dict[str, Any]:
        if not live.paused:
            raise HTTPException(409, "the clock is running; serve with --lock-step, or pause it first")
        await live.advance(step.seconds)
        return await read_clock()

    return app
