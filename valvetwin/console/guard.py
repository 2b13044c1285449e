"""What every request passes before it reaches a route: its site, its token and its size."""

import ipaddress
from urllib.parse import urlsplit

from fastapi import HTTPException
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from valvetwin.console.roles import Role, Tokens

MAX_BODY = 16 * 2**20
"""Bytes in an instructor's request, which may be a trace."""

MAX_TRAINEE_BODY = 64 * 2**10

_HEADERS = {  # a route may set its own
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-cache",
}
_PAGES = ("/", "/trainee", "/openapi.json")  # like the static files, they hold nothing of the plant


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.casefold() == "localhost"


class Guard:
    """Without `tokens` everyone is the instructor, unless they ask to be treated as a trainee."""

    def __init__(self, app: ASGIApp, listening_on: str, tokens: Tokens | None) -> None:
        self.app, self.tokens = app, tokens
        self.loopback = is_loopback(listening_on)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers, send = Headers(scope=scope), _with_headers(send)
        role = scope["role"] = self._role(headers)
        scope["needs_token"] = self.tokens is not None
        limit = MAX_BODY if role == "instructor" else MAX_TRAINEE_BODY
        if not self._same_site(headers):
            answer: ASGIApp = JSONResponse({"detail": "requests from another site are refused"}, 403)
        elif role is None and scope["path"] not in _PAGES and not scope["path"].startswith("/static/"):
            detail = "this needs a token; send it as 'Authorization: Bearer TOKEN'"
            answer = JSONResponse({"detail": detail}, 401, {"WWW-Authenticate": "Bearer"})
        elif int(headers.get("content-length", 0)) > limit:
            answer = JSONResponse({"detail": _too_large(limit)}, 413)
        else:
            answer = self.app
        await answer(scope, _limited(receive, limit), send)

    def _role(self, headers: Headers) -> Role | None:
        role = self.tokens.role(headers.get("authorization", "")) if self.tokens else "instructor"
        return "trainee" if role and headers.get("valvetwin-role") == "trainee" else role

    def _same_site(self, headers: Headers) -> bool:
        """A foreign Host is how DNS rebinding shows. Off loopback any name may be ours, and the token decides."""
        host, origin = headers.get("host", ""), headers.get("origin")
        try:
            if self.loopback and not is_loopback(urlsplit(f"//{host}").hostname or ""):
                return False
            return origin is None or urlsplit(origin).netloc == host
        except ValueError:
            return False


def _too_large(limit: int) -> str:
    return f"the request is larger than the limit of {limit // 1024:,} KiB"


def _limited(receive: Receive, limit: int) -> Receive:
    """A chunked body does not say its length beforehand."""
    taken = 0

    async def counting() -> Message:
        nonlocal taken
        message = await receive()
        taken += len(message.get("body", b""))
        if taken > limit:
            raise HTTPException(413, _too_large(limit))
        return message

    return counting


def _with_headers(send: Send) -> Send:
    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            for name, value in _HEADERS.items():
                headers.setdefault(name, value)
        await send(message)

    return sending
