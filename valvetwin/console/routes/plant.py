"""The valves: their points, their faults and the traffic to them."""

from typing import Any

from fastapi import APIRouter, HTTPException, Request
from pydantic import BaseModel, ConfigDict, Field

from valvetwin.console.context import Console
from valvetwin.console.roles import TRAINEES, peer_of, role_of
from valvetwin.console.shown import meaningless, points_for
from valvetwin.emulator.alerts import ALERTS, AlertType, active_alerts
from valvetwin.emulator.faults.timing import FaultRequest
from valvetwin.emulator.parts.actuator import SELF_ACTING
from valvetwin.emulator.points import COLUMNS, POINTS
from valvetwin.emulator.valve import Valve


class Value(BaseModel):
    model_config = ConfigDict(extra="forbid")
    value: Any = Field(None, description="A number in the point's unit, or the name of a choice", examples=[50])


class Reading(BaseModel):
    tag: str
    points: dict[str, int | float]
    units: dict[str, str]
    quality: dict[str, str] = Field(description="good, uncertain or bad")
    alerts: list[str]


class PointInfo(BaseModel):
    description: str
    unit: str
    range: tuple[float, float]
    writable: bool
    choices: tuple[str, ...]
    quality_shift: int | None = Field(description="Where its two bits stand in the `quality` point")


class Outline(BaseModel):
    tag: str
    description: str
    preset: str
    self_acting: bool
    process_unit: str | None = Field(description="Of `process_value`; null on the bench")
    process_range: tuple[float, float]


class About(Outline):
    actuator: str
    body: str
    process: str
    points: dict[str, PointInfo] = Field(description="Only those that mean something on this valve")


class PlantOutline(BaseModel):
    name: str
    role: str = Field(description="Of whoever asks: instructor or trainee")
    valves: list[Outline]
    alerts: list[AlertType]


def _outline(valve: Valve) -> dict[str, Any]:
    sheet = valve.datasheet
    return {
        "tag": valve.tag,
        "description": sheet.description,
        "preset": sheet.preset,
        "self_acting": sheet.actuator.type in SELF_ACTING,
        "process_unit": None if sheet.process.type == "none" else valve.units["process_value"].symbol,
        "process_range": valve.range("process_value"),
    }


def _point_info(valve: Valve, name: str) -> PointInfo:
    point = POINTS[name]
    return PointInfo(
        description=point.description,
        unit=valve.units[name].symbol,
        range=valve.range(name),
        writable=point.writable,
        choices=point.choices,
        quality_shift=point.source,
    )


def router(console: Console) -> APIRouter:
    routes, live, plant = APIRouter(prefix="/api", tags=["plant"]), console.live, console.plant

    @routes.get("/plant", openapi_extra=TRAINEES)
    def describe_plant(request: Request) -> PlantOutline:
        """What does not change while the plant runs: its valves, and the meaning of each bit of `alerts`."""
        valves = [Outline(**_outline(valve)) for valve in plant]
        return PlantOutline(name=plant.name or "", role=role_of(request), valves=valves, alerts=list(ALERTS))

    @routes.get("/valves", openapi_extra=TRAINEES)
    async def list_valves() -> list[dict[str, str]]:
        return [{"tag": valve.tag, "description": valve.datasheet.description} for valve in plant]

    @routes.get("/valves/{tag}", openapi_extra=TRAINEES)
    async def read_valve(tag: str, request: Request) -> Reading:
        """Every point, all from one instant."""
        valve, names = plant[tag], points_for(role_of(request))
        row = live.frame.values[valve.index].tolist()
        points = {name: POINTS[name].typed(row[COLUMNS[name]]) for name in names}
        return Reading(
            tag=tag,
            points=points,
            units={name: valve.units[name].symbol for name in names},
            quality={name: POINTS[name].quality(points["quality"]).name.lower() for name in names},
            alerts=[alert.name for alert in active_alerts(points["alerts"])],
        )

    @routes.get("/valves/{tag}/about", openapi_extra=TRAINEES)
    async def describe_valve(tag: str, request: Request) -> About:
        """What kind of valve it is, and the unit and range of each point."""
        valve = plant[tag]
        sheet, hidden = valve.datasheet, meaningless(valve)
        points = {name: _point_info(valve, name) for name in points_for(role_of(request)) if name not in hidden}
        kinds = {"actuator": sheet.actuator.type, "body": sheet.body.type, "process": sheet.process.type}
        return About(**_outline(valve), **kinds, points=points)

    @routes.put("/valves/{tag}/points/{point}", openapi_extra=TRAINEES)
    async def write_point(tag: str, point: str, body: Value, request: Request) -> Reading:
        if point in POINTS and point not in points_for(role_of(request)):
            raise HTTPException(403, f"only the instructor may write {point}")
        await console.link.write([(plant[tag], point, body.value)], peer_of(request))
        return await read_valve(tag, request)

    @routes.put("/valves/{tag}/faults/{name}")
    async def inject_fault(tag: str, name: str, body: FaultRequest | None = None) -> dict[str, Any]:
        """Give the valve a fault, or change it. Answers with the faults that act now, in SI."""
        async with live.held():
            plant[tag].inject(name, **dict(body or {}))
        return {"faults": plant[tag].faults}

    @routes.delete("/valves/{tag}/faults/{name}")
    async def clear_fault(tag: str, name: str) -> dict[str, Any]:
        async with live.held():
            plant[tag].clear(name)
        return {"faults": plant[tag].faults}

    @routes.get("/traffic")
    async def read_traffic(tag: str | None = None) -> list[dict[str, object]]:
        """The latest writes and refusals on every protocol."""
        return [exchange.as_json() for exchange in live.traffic.latest(tag and plant[tag].tag)]

    return routes
