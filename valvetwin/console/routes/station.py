"""The instructor station: faults and true values across the plant, scenarios and snapshots."""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request
from pydantic import BaseModel, ConfigDict, StrictBool

from valvetwin.console.context import Console
from valvetwin.console.shown import meaningless
from valvetwin.console.station import faults, stage
from valvetwin.console.station.shelf import Shelf
from valvetwin.emulator.truth import truth
from valvetwin.emulator.valve import Valve
from valvetwin.errors import UnknownName
from valvetwin.scenarios.script import ScenarioFile

_MOST_ROWS = 25


class Named(BaseModel):
    model_config = ConfigDict(extra="forbid")
    name: str


class NewSnapshot(Named):
    replace: StrictBool = False


def router(console: Console) -> APIRouter:
    routes, theatre = APIRouter(prefix="/api", tags=["instructor station"]), stage.Stage()
    _add_faults(routes, console)
    console.resets.append(theatre.stop)
    _add_scenarios(routes, console, theatre)
    _add_snapshots(routes, console, theatre)
    return routes


def _add_faults(routes: APIRouter, console: Console) -> None:
    live = console.live

    @routes.get("/valves/{tag}/faults/catalogue")
    async def list_suited_faults(tag: str) -> list[dict[str, Any]]:
        return faults.offered(live.plant[tag])

    @routes.get("/faults")
    async def list_present_faults(tag: str | None = None) -> list[dict[str, Any]]:
        """The faults that have been given to one valve, or to any."""
        async with live.held() as plant:
            return [each for valve in ([plant[tag]] if tag else plant) for each in faults.present(valve, plant.time)]

    @routes.delete("/faults")
    async def clear_all_faults() -> dict[str, int]:
        async with live.held() as plant:
            given = [(valve, name) for valve in plant for name in valve.condition.injections]
            for valve, name in given:
                valve.clear(name)
        return {"cleared": len(given)}

    @routes.get("/truth")
    async def compare_with_truth(search: str = "") -> dict[str, Any]:
        """True values beside the sensors' readings, for the first valves whose tags match; faulty ones first."""
        async with live.held() as plant:
            found = [valve for valve in plant if search.casefold() in valve.tag.casefold()]
            if len(found) > _MOST_ROWS:
                found.sort(key=lambda valve: not valve.condition.injections)
            return {"matches": len(found), "valves": [_compared(valve) for valve in found[:_MOST_ROWS]]}


def _compared(valve: Valve) -> dict[str, Any]:
    points, hidden = {}, meaningless(valve)
    for name, true in truth(valve)["points"].items():
        if name in hidden:
            continue
        low, high = valve.range(name)
        reading = {"read": valve.read(name), "quality": valve.quality(name)}
        points[name] = {"true": true, "unit": valve.units[name].symbol, "span": high - low} | reading
    return {"tag": valve.tag, "points": points}


def _add_scenarios(routes: APIRouter, console: Console, theatre: stage.Stage) -> None:
    live = console.live

    async def play(file: ScenarioFile) -> dict[str, Any] | None:
        async with live.held() as plant:
            if theatre.playing:
                raise HTTPException(409, "a scenario is playing; stop it first")
            await asyncio.to_thread(theatre.play, file, plant)
            return theatre.progress()

    @routes.get("/scenarios")
    async def list_scenarios() -> list[dict[str, Any]]:
        """The shipped ones that fit this plant."""
        files = await asyncio.to_thread(stage.shipped)
        async with live.held() as plant:
            fitting = {name: file.header for name, file in files.items() if stage.fits(file, plant)}
        return [
            {"name": name, "title": each.name, "description": each.description, "duration_s": each.duration}
            for name, each in fitting.items()
        ]

    @routes.get("/scenario")
    async def read_scenario() -> dict[str, Any] | None:
        """The one that is playing, or else the last one played."""
        async with live.held():
            return theatre.progress()

    @routes.post("/scenario")
    async def play_shipped_scenario(body: Named) -> dict[str, Any] | None:
        files = await asyncio.to_thread(stage.shipped)
        if body.name not in files:
            raise UnknownName("scenario", body.name, files)
        return await play(files[body.name])

    @routes.post("/scenario/upload")
    async def play_uploaded_scenario(
        request: Request, name: Annotated[str, Query(max_length=255)] = "scenario"
    ) -> dict[str, Any] | None:
        """The body is a scenario file."""
        return await play(await asyncio.to_thread(stage.uploaded, await request.body(), name))

    @routes.delete("/scenario")
    async def stop_scenario() -> dict[str, Any] | None:
        """What it has written and injected stays."""
        async with live.held():
            theatre.stop()
            return theatre.progress()


def _add_snapshots(routes: APIRouter, console: Console, theatre: stage.Stage) -> None:
    live, shelf = console.live, Shelf(console.data_dir, console.live.plant.identity)

    @routes.get("/snapshots")
    async def list_snapshots() -> list[dict[str, Any]]:
        return await asyncio.to_thread(shelf.listed)

    @routes.post("/snapshots")
    async def save_snapshot(body: NewSnapshot) -> list[dict[str, Any]]:
        if shelf.has(body.name) and not body.replace:
            raise HTTPException(409, f"there is already a snapshot {body.name!r}; choose another name, or replace it")
        async with live.held() as plant:
            for tag in console.tester.borrowed:  # nothing would put it back in service after a restore
                raise HTTPException(409, f"{tag} is out of service for a test; save once that has ended")
            snapshot = plant.snapshot()
        await asyncio.to_thread(shelf.save, body.name, snapshot)
        return await list_snapshots()

    @routes.post("/snapshots/restore")
    async def restore_snapshot(body: Named) -> dict[str, float]:
        """It stops the scenario and aborts tests."""
        snapshot = await asyncio.to_thread(shelf.load, body.name)
        async with live.held() as plant:
            theatre.stop()
            plant.restore(snapshot)
        return {"time": snapshot.time}

    @routes.delete("/snapshots")
    async def delete_snapshot(name: str) -> list[dict[str, Any]]:
        await asyncio.to_thread(shelf.delete, name)
        return await list_snapshots()
