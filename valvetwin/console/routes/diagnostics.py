"""Running tests, their history and baselines, and other people's traces."""

import asyncio
import re
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, HTTPException, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field, StrictBool

from valvetwin import units
from valvetwin.console.context import Console
from valvetwin.console.station import results
from valvetwin.console.station.hurry import Hurry
from valvetwin.diagnostics.history import Entry
from valvetwin.diagnostics.kinds import KINDS, find_kind
from valvetwin.emulator.live import MAX_SPEED
from valvetwin.emulator.points import MODES, TEST_CAUSES, TEST_STATES, TESTS
from valvetwin.errors import InputError
from valvetwin.files.table import Hints
from valvetwin.scenarios.tester import set_friction_limit

Speed = Annotated[float, Field(ge=1, le=MAX_SPEED, strict=True)]


class Faster(BaseModel):
    model_config = ConfigDict(extra="forbid")
    speed: Speed


class TestRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")
    kind: str
    take_out_of_service: StrictBool = False
    speed: Speed | None = None


class TraceHints(BaseModel):
    """As the flags of `valvetwin analyze`. `baseline` is the tag of the valve whose baseline to compare with."""

    name: Annotated[str, Field(max_length=255)] = "the trace"
    baseline: str | None = None
    area: str | None = None
    travel: str | None = None
    column: list[str] = []
    unit: list[str] = []
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    sheet: str | None = None


def router(console: Console) -> APIRouter:
    routes = APIRouter(prefix="/api", tags=["diagnostics"])
    _add_running(routes, console)
    _add_history(routes, console)
    _add_upload(routes, console)
    return routes


def _add_running(routes: APIRouter, console: Console) -> None:
    live, tester, hurry = console.live, console.tester, Hurry(console.live)
    console.jobs.append(hurry.watch)

    @routes.get("/valves/{tag}/test")
    async def read_test(tag: str) -> dict[str, Any]:
        """The state of the valve's test, and what it has recorded so far."""
        async with live.held() as plant:
            read, trace = plant[tag].read, tester.samples(tag)
            state = {
                "kind": TESTS[int(read("test"))].replace(" ", "-") if read("test") else None,
                "state": TEST_STATES[int(read("test_state"))],
                "cause": TEST_CAUSES[int(read("test_cause"))],
                "finished": tester.finished[tag],
                "mode": MODES[int(read("mode"))],
                "returns_to": MODES[int(tester.borrowed[tag])] if tag in tester.borrowed else None,
            }
        return state | {"curve": await asyncio.to_thread(results.curve, trace) if trace else None}

    @routes.post("/valves/{tag}/test")
    async def start_test(tag: str, body: TestRequest) -> dict[str, Any]:
        """The valve's mode and the clock's speed are put back when the test ends, however it ends."""
        find_kind(body.kind)
        async with live.held() as plant:
            tester.start(plant[tag], body.kind, body.take_out_of_service)
            if body.speed:
                hurry.begin(plant[tag], body.speed)
        return await read_test(tag)

    @routes.put("/valves/{tag}/test")
    async def hurry_test(tag: str, body: Faster) -> dict[str, Any]:
        """Speed the clock for the rest of a running test."""
        async with live.held() as plant:
            if not plant[tag].read("test"):
                raise HTTPException(409, f"{tag} has no test running")
            hurry.begin(plant[tag], body.speed)
        return await read_test(tag)

    @routes.delete("/valves/{tag}/test")
    async def abort_test(tag: str) -> dict[str, Any]:
        async with live.held() as plant:
            plant[tag].access.abort()
        return await read_test(tag)


def _add_history(routes: APIRouter, console: Console) -> None:
    live, history = console.live, console.history

    async def find(number: int) -> Entry:
        try:
            return await asyncio.to_thread(history.entry, number)
        except InputError as error:
            raise HTTPException(404, str(error)) from None

    @routes.get("/valves/{tag}/tests")
    async def list_tests(tag: str) -> dict[str, Any]:
        """The kinds of test that suit the valve, the tests that it has had, and their trends."""
        valve = live.plant[tag]
        suited = [kind for kind in KINDS if not valve.datasheet.refuses_test(kind.replace("-", " "))]
        pressure = {"symbol": valve.units["pressure"].symbol, "pa": valve.units["pressure"].scale}
        return {"kinds": suited, "pressure_unit": pressure} | await asyncio.to_thread(results.overview, history, tag)

    @routes.get("/tests/{number}")
    async def read_result(number: int) -> dict[str, Any]:
        """Judged against the baseline that stands now."""
        return await asyncio.to_thread(results.kept, history, (await find(number)).id)

    @routes.put("/tests/{number}/baseline")
    async def set_baseline(number: int) -> dict[str, Any]:
        """A signature also sets the limit of the valve's friction alert."""
        entry = await find(number)
        await asyncio.to_thread(history.set_baseline, number)
        trace = await asyncio.to_thread(history.trace, number)
        if entry.tag in live.plant:
            async with live.held() as plant:
                set_friction_limit(plant[entry.tag], entry, trace.nameplate)
        return await read_result(number)

    @routes.get("/tests/{number}/trace")
    async def download_trace(number: int) -> Response:
        headers = _attachment(await find(number), "csv")
        return Response(await asyncio.to_thread(results.trace_file, history, number), 200, headers, "text/csv")

    @routes.get("/tests/{number}/report")
    async def download_report(number: int) -> Response:
        headers = _attachment(await find(number), "html")
        return Response(await asyncio.to_thread(results.report, history, number), 200, headers, "text/html")


def _add_upload(routes: APIRouter, console: Console) -> None:
    def analyze(data: bytes, given: TraceHints) -> dict[str, Any]:
        pairs = Hints.pairs("--column", given.column), Hints.pairs("--unit", given.unit)
        hints = Hints(*pairs, given.decimal, given.date_order, given.encoding, given.sheet)
        size = _positive("area", given.area, units.AREA), _positive("travel", given.travel, units.LENGTH)
        trace, baseline = results.read_upload(data, given.name, *size, hints), None
        if given.baseline and not (baseline := results.baseline_for(console.history, given.baseline, trace)):
            raise InputError(f"{given.baseline} has no {trace.test} baseline from an actuator like this trace's")
        return results.judged(trace, baseline)

    @routes.post("/traces")
    async def analyze_trace(request: Request, given: Annotated[TraceHints, Query()]) -> dict[str, Any]:
        """The body is a CSV or xlsx file. Nothing is kept."""
        return await asyncio.to_thread(analyze, await request.body(), given)


def _positive(name: str, text: str | None, kind: units.Kind) -> float | None:
    try:
        value = units.parse_quantity(text, kind) if text else None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if value is not None and value <= 0:
        raise InputError(f"{name}: must be above zero, not {text}")
    return value


def _attachment(entry: Entry, suffix: str) -> dict[str, str]:
    name = re.sub(r"[^\w-]+", "_", f"{entry.tag}-{entry.kind}-{entry.id}") + f".{suffix}"
    plain = re.sub(r"[^\w.-]", "_", name, flags=re.ASCII)
    return {"Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"}
