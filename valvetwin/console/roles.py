"""Who is asking, and what they may reach."""

import hmac
import re
import secrets
from dataclasses import dataclass, field
from typing import Literal, Self

from fastapi import HTTPException, Request

from valvetwin.errors import InputError
from valvetwin.protocols.server import authority

Role = Literal["instructor", "trainee"]

TRAINEES = {"x-trainee": True}
"""Pass as a route's `openapi_extra` to open it to trainees. Every other route is the instructor's alone."""

_TOKEN = re.compile(r"[A-Za-z0-9._~-]{12,200}")  # goes into a link and a header as it is


@dataclass(frozen=True)
class Tokens:
    instructor: str = field(repr=False)
    trainee: str = field(repr=False)

    @classmethod
    def complete(cls, instructor: str | None, trainee: str | None) -> Self:
        """Check those that are given, and make up the others."""
        for role, token in (("instructor", instructor), ("trainee", trainee)):
            if token is not None and not _TOKEN.fullmatch(token):
                raise InputError(f"--{role}-token must be 12 to 200 letters, digits or any of . _ ~ -")
        if instructor and instructor == trainee:
            raise InputError("--trainee-token must differ from --instructor-token")
        return cls(instructor or secrets.token_urlsafe(18), trainee or secrets.token_urlsafe(18))

    def role(self, authorization: str) -> Role | None:
        scheme, _, token = authorization.partition(" ")
        given = token.strip().encode() if scheme.casefold() == "bearer" else b""
        instructor, trainee = (hmac.compare_digest(given, ours.encode()) for ours in (self.instructor, self.trainee))
        return "instructor" if instructor else "trainee" if trainee else None


def role_of(request: Request) -> Role:
    role: Role = request.scope["role"]
    return role


def peer_of(request: Request) -> str:
    """The client, as the traffic log names it."""
    return authority(*request.client) if request.client else ""


async def check_role(request: Request) -> None:
    marks = getattr(request.scope.get("route"), "openapi_extra", None) or {}
    if role_of(request) != "instructor" and not marks.get("x-trainee"):
        raise HTTPException(403, "only the instructor may do this")
