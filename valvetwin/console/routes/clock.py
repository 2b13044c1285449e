"""The plant's clock."""

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictFloat

from valvetwin.console.context import Console
from valvetwin.console.roles import TRAINEES
from valvetwin.emulator.live import LivePlant


class Clock(BaseModel):
    time: float = Field(description="Simulated seconds since the plant started")
    speed: float = Field(description="Simulated seconds per real second")
    lag: float = Field(description="Simulated seconds by which the plant trails that pace")
    paused: bool


class ClockChange(BaseModel):
    model_config = ConfigDict(extra="forbid")
    speed: StrictFloat | None = None
    paused: StrictBool | None = None


class ClockAdvance(BaseModel):
    model_config = ConfigDict(extra="forbid")
    seconds: StrictFloat


def clock_of(live: LivePlant) -> Clock:
    return Clock(time=live.frame.time, speed=live.speed, lag=live.lag, paused=live.paused)


def router(console: Console) -> APIRouter:
    routes, live = APIRouter(prefix="/api/clock", tags=["clock"]), console.live

    @routes.get("", openapi_extra=TRAINEES)
    async def read_clock() -> Clock:
        return clock_of(live)

    @routes.put("")
    async def set_clock(change: ClockChange) -> Clock:
        """Change the speed, or pause. A paused plant still answers reads and takes writes."""
        async with live.held():
            if change.speed is not None:
                live.speed = change.speed
            if change.paused is not None:
                live.paused = change.paused
        return clock_of(live)

    @routes.post("/advance")
    async def advance_clock(step: ClockAdvance) -> Clock:
        """Move a paused clock on, and answer once the plant is there."""
        if not live.paused:
            raise HTTPException(409, "the clock is running; serve with --lock-step, or pause it first")
        await live.advance(step.seconds)
        return clock_of(live)

    return routes
