"""Topics and payloads."""

import json
import math
import re
from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from valvetwin.emulator.alerts import active_alerts
from valvetwin.emulator.kernel.layout import Array
from valvetwin.emulator.points import POINTS
from valvetwin.errors import InputError

VERSION = 1
MAX_PAYLOAD = 100
_MAX_PREFIX = 200

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_QUALIFIED = [point for point in POINTS.values() if point.source is not None]


class Publication(NamedTuple):
    topic: str
    payload: str
    retain: bool


class Topics:
    def __init__(self, prefix: str) -> None:
        self._prefix = prefix = prefix.removesuffix("/")
        if not 0 < len(prefix) <= _MAX_PREFIX or not prefix.isprintable() or re.search(r"^\$|[+#]", prefix):
            message = f"must have 1 to {_MAX_PREFIX} printable characters, with no + or # and no leading $"
            raise InputError(f"--mqtt-prefix {message}")
        self.writes = f"{prefix}/+/set/#"  # wider than what is valid, so that a wrong topic gets a reply too

    def tag_and_point(self, topic: str) -> tuple[str, str]:
        """Of a topic that matches `writes`."""
        tag, _, rest = topic.removeprefix(f"{self._prefix}/").partition("/")
        return tag, rest.partition("/")[2]

    def status(self, online: bool) -> Publication:
        return Publication(f"{self._prefix}/status", "online" if online else "offline", retain=True)

    def state(self, tag: str, row: Array, time: float, taken: datetime) -> Publication:
        points = {
            name: point.typed(float(f"{value:.12g}")) if math.isfinite(value) else None
            for (name, point), value in zip(POINTS.items(), row.tolist(), strict=True)
        }
        about = {
            "tag": tag,
            "time": round(time, 6),
            "timestamp": taken.isoformat(timespec="milliseconds"),
            "qualities": {point.name: point.quality(points["quality"] or 0).name.lower() for point in _QUALIFIED},
            "active_alerts": [alert.name for alert in active_alerts(points["alerts"] or 0)],
        }
        return Publication(f"{self._prefix}/{tag}/state", _json(about | points), retain=True)

    def reply(self, tag: str, point: str, sent: str, error: str | None) -> Publication:
        reply = {"point": point, "payload": sent, "accepted": error is None, "error": error}
        return Publication(f"{self._prefix}/{tag}/reply", _json(reply), retain=False)


def _json(fields: Mapping[str, object]) -> str:
    return json.dumps({"version": VERSION, **fields}, separators=(",", ":"))


def shown(payload: bytes) -> str:
    """As much of a payload as a write may hold, and a mark if there was more."""
    return payload[:MAX_PAYLOAD].decode("utf-8", "replace") + "..." * (len(payload) > MAX_PAYLOAD)


def parse_value(text: str) -> float | str:
    """A decimal number. Anything else stays text, which the plant takes as a choice's name or else refuses."""
    text = text.strip()
    if len(text) > 1 and text[0] == text[-1] == '"':  # a client that encodes everything as JSON
        text = text[1:-1]
    return float(text) if _NUMBER.fullmatch(text) else text
