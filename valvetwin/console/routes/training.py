"""Alarms and exercises. Until an exercise is over, nothing under /api/training tells one case from another."""

import asyncio
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Request
from pydantic import BaseModel, ConfigDict, Field, StrictInt

from valvetwin.console.context import Console
from valvetwin.console.roles import TRAINEES, peer_of, role_of
from valvetwin.console.routes.plant import Value
from valvetwin.errors import InputError, Refusal, UnknownName, WriteRefused
from valvetwin.files.shipped import shipped_configs
from valvetwin.scenarios.training.attempt import Attempt, Draw
from valvetwin.scenarios.training.debrief import debrief
from valvetwin.scenarios.training.exercise import Exercise, describe
from valvetwin.scenarios.training.trainer import Trainer

SHOWN_ALARMS = 200
_SCAN = 0.25  # real seconds


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Start(_Body):
    number: StrictInt = Field(description="From the list of exercises")
    case: StrictInt | None = Field(None, description="From 1; drawn at random if it is not given")


class Acknowledgement(_Body):
    ids: Annotated[list[StrictInt], Field(max_length=SHOWN_ALARMS)]


class Answer(_Body):
    valve: str
    cause: str = Field(description="One of the exercise's causes, word for word")


def _brief(attempt: Attempt) -> dict[str, Any]:
    """All that a trainee may know. The causes are sorted, since an author tends to write the right one first."""
    exercise, keys, given = attempt.exercise, attempt.exercise.keys, attempt.diagnosis
    return {
        "title": keys.title,
        "briefing": keys.briefing,
        "duration_s": keys.duration,
        "started_at": attempt.started_at,
        "time_s": attempt.time,
        "over": attempt.over,
        "limits": [limit.as_json() for limit in exercise.limits],
        "handles": [describe(signal) | {"label": label} for signal, label in exercise.handles.items()],
        "causes": sorted(keys.causes.values()),
        "noticed_s": attempt.noticed,
        "diagnosis": given and {"valve": given.valve, "cause": keys.causes[given.cause]},
    }


def _outline(number: int, exercise: Exercise) -> dict[str, Any]:
    return {"number": number, "title": exercise.keys.title, "duration_s": exercise.keys.duration}


def _may_start(request: Request) -> bool:
    """Where no token is needed, someone may be practising alone."""
    return role_of(request) == "instructor" or not request.scope["needs_token"]


def _trainees(console: Console, trainer: Trainer) -> APIRouter:
    routes, live = APIRouter(prefix="/training"), console.live

    @routes.get("", openapi_extra=TRAINEES)
    async def read_training(request: Request) -> dict[str, Any]:
        """The most pressing alarms, and the exercise if there is one. `run` changes with each start."""
        alarms, attempt = trainer.alarms.listed(), trainer.attempt
        brief = attempt and _brief(attempt)
        if attempt and brief:
            for handle, signal in zip(brief["handles"], attempt.exercise.handles, strict=True):
                handle["value"] = live.read(signal.valve, signal.point.name)
        return {
            "run": trainer.starts,
            "may_start": _may_start(request),
            "exercise": brief,
            "alarms": [asdict(alarm) for alarm in alarms[:SHOWN_ALARMS]],
            "alarm_count": len(alarms),
        }

    @routes.post("/acknowledge", openapi_extra=TRAINEES)
    async def acknowledge_alarms(body: Acknowledgement, request: Request) -> dict[str, Any]:
        await trainer.acknowledge(set(body.ids))
        return await read_training(request)

    @routes.get("/exercises", openapi_extra=TRAINEES)
    def list_titles() -> list[dict[str, Any]]:
        """The exercises that suit this plant."""
        return [_outline(n, each) for n, each in enumerate(trainer.catalogue(), 1) if isinstance(each, Exercise)]

    @routes.post("/start", openapi_extra=TRAINEES)
    async def start_exercise(body: Start, request: Request) -> dict[str, Any]:
        """Put the whole plant in the exercise's starting state, and begin. With tokens, it takes the instructor's."""
        if not _may_start(request):
            raise HTTPException(403, "only the instructor may start an exercise")
        catalogue = await asyncio.to_thread(trainer.catalogue)
        if not 1 <= body.number <= len(catalogue):
            raise InputError(f"number must be between 1 and {len(catalogue)}, not {body.number}")
        if isinstance(exercise := catalogue[body.number - 1], InputError):
            raise exercise
        await trainer.start(
            exercise, Draw.random(exercise, None if body.case is None else body.case - 1), console.resets
        )
        return await read_training(request)

    @routes.post("/notice", openapi_extra=TRAINEES)
    async def report_noticing(request: Request) -> dict[str, Any]:
        async with live.held():
            trainer.need_running().notice()
        return await read_training(request)

    @routes.put("/handles/{index}", openapi_extra=TRAINEES)
    async def write_handle(index: int, body: Value, request: Request) -> dict[str, Any]:
        """Write one of the exercise's `handles`, counted from 0."""
        handles = list(trainer.need_running().exercise.handles)
        if not 0 <= index < len(handles):
            raise UnknownName("handle", str(index), map(str, range(len(handles))))
        await console.link.write([(handles[index].valve, handles[index].point.name, body.value)], peer_of(request))
        return await read_training(request)

    @routes.put("/diagnosis", openapi_extra=TRAINEES)
    async def give_diagnosis(body: Answer, request: Request) -> dict[str, Any]:
        """The last one counts."""
        async with live.held():
            attempt = trainer.need_running()
            causes = {text: key for key, text in attempt.exercise.keys.causes.items()}
            if body.cause not in causes:
                raise InputError(f"cause must be one of: {'; '.join(sorted(causes))}")
            attempt.diagnose(console.plant[body.valve].tag, causes[body.cause])
        return await read_training(request)

    @routes.post("/finish", openapi_extra=TRAINEES)
    async def finish_exercise(request: Request) -> dict[str, Any]:
        """Play the rest at full speed, with the controls as they stand."""
        await trainer.finish()
        return await read_training(request)

    @routes.get("/debrief", openapi_extra=TRAINEES)
    async def read_debrief() -> dict[str, Any]:
        if not (trainer.attempt and trainer.idle and trainer.attempt.over):
            raise WriteRefused("there is a debrief once an exercise is over", Refusal.WRONG_MODE)
        return debrief(trainer.attempt, trainer.idle)

    return routes


def _instructors(console: Console, trainer: Trainer) -> APIRouter:
    routes = APIRouter(prefix="/exercises")

    @routes.get("")
    def list_exercises() -> dict[str, Any]:
        """Each with its cases, and what is wrong with the files that do not suit this plant."""
        catalogue = trainer.catalogue()
        exercises = [
            _outline(number, each) | {"cases": [f"{c.valve}: {each.keys.causes[c.cause]}" for c in each.keys.cases]}
            for number, each in enumerate(catalogue, 1)
            if isinstance(each, Exercise)
        ]
        problems = [str(each) for each in catalogue if isinstance(each, InputError)]
        return {"exercises": exercises, "problems": problems, "folder": str(console.data_dir / "exercises")}

    @routes.get("/current")
    async def watch_exercise() -> dict[str, Any]:
        """The exercise and its debrief so far, answer included; null if there is none."""
        async with console.live.held():
            attempt, idle = trainer.attempt, trainer.idle
            report = attempt and idle and debrief(attempt, idle)
            return {"run": trainer.starts, "exercise": attempt and _brief(attempt), "debrief": report}

    @routes.delete("/current", status_code=204)
    async def dismiss_exercise() -> None:
        """Drop it, with no debrief. The plant stays as it is."""
        await trainer.dismiss()

    return routes


def router(console: Console) -> APIRouter:
    trainer = Trainer(console.live, [shipped_configs() / "exercises", console.data_dir / "exercises"])

    async def scan() -> None:
        while True:
            await trainer.watch()
            await asyncio.sleep(_SCAN)

    console.jobs.append(scan)
    routes = APIRouter(prefix="/api", tags=["training"])
    routes.include_router(_trainees(console, trainer))
    routes.include_router(_instructors(console, trainer))
    return routes
