"""The application: every part's routes, and the page."""

import mimetypes
from importlib.metadata import version
from pathlib import Path

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles

from valvetwin.console.context import Console
from valvetwin.console.roles import check_role
from valvetwin.console.routes import clock, diagnostics, plant, station, stream, training, valve
from valvetwin.errors import InputError, Refusal, UnknownName, WriteRefused

_ROUTERS = (
    plant.router,
    clock.router,
    stream.router,
    diagnostics.router,
    station.router,
    valve.router,
    training.router,
)
_STATIC = Path(__file__).with_name("static")
_STATUS = {Refusal.READ_ONLY: 405, Refusal.WRONG_MODE: 409, Refusal.BUSY: 409}
_DESCRIPTION = (
    "A plant of emulated control valves. A refusal has its cause in `detail`. "
    "Operations marked `x-trainee` take a trainee's token; the others need the instructor's."
)


async def _refuse(_: Request, error: Exception) -> JSONResponse:
    status = _STATUS.get(error.reason, 422) if isinstance(error, WriteRefused) else 422
    return JSONResponse({"detail": str(error)}, 404 if isinstance(error, UnknownName) else status)


async def _refuse_malformed(_: Request, error: RequestValidationError) -> JSONResponse:
    """FastAPI's own answer echoes the input, and fails where that is NaN or bytes."""
    problems = [{key: problem[key] for key in ("loc", "msg", "type")} for problem in error.errors()[:10]]
    return JSONResponse({"detail": problems}, 422)


def create_app(console: Console) -> FastAPI:
    # FastAPI's own documentation pages load from a CDN, and plant networks are offline.
    app = FastAPI(
        title="valvetwin", version=version("valvetwin"), description=_DESCRIPTION, docs_url=None, redoc_url=None
    )
    app.add_exception_handler(InputError, _refuse)
    app.exception_handler(RequestValidationError)(_refuse_malformed)
    token = HTTPBearer(auto_error=False, description="Not needed on loopback, unless tokens were given.")
    for router in _ROUTERS:
        app.include_router(router(console), dependencies=[Depends(token), Depends(check_role)])

    @app.get("/", include_in_schema=False)
    async def console_page() -> FileResponse:
        return FileResponse(_STATIC / "index.html")

    @app.get("/trainee", include_in_schema=False)
    async def trainee_page() -> FileResponse:
        return FileResponse(_STATIC / "trainee.html")

    # The Windows registry may call these plain text, which a browser will not run.
    for suffix, media_type in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
        mimetypes.add_type(media_type, suffix)
    app.mount("/static", StaticFiles(directory=_STATIC))
    return app
