"""A test as it is stored: JSON for the words, a NumPy archive for the samples, and a digest that shows damage."""

import hashlib
import io
import json
import zipfile
import zlib
from dataclasses import asdict, fields
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from valvetwin.diagnostics.history.database import Damaged
from valvetwin.diagnostics.trace import Nameplate, Trace
from valvetwin.errors import InputError


class Row(NamedTuple):
    tag: str
    kind: str
    time: str
    digest: str
    result: str
    header: str
    samples: bytes


def pack(trace: Trace, result: dict[str, Any], time: datetime) -> Row:
    if not (tag := trace.nameplate.tag):
        raise InputError("the trace has no tag to be kept under; give --tag")
    if not tag.isprintable():
        raise InputError(f"the tag {tag!r} has characters that cannot be printed")
    values = {field.name: getattr(trace, field.name) for field in fields(trace)}
    channels: dict[str, Any] = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    words = {name: value for name, value in values.items() if name not in channels}
    header = json.dumps(words | {"nameplate": asdict(trace.nameplate)})
    archive = io.BytesIO()
    np.savez_compressed(archive, **channels)
    stamp = time.astimezone(UTC).isoformat(timespec="microseconds")
    row = Row(tag, trace.test or "signature", stamp, "", json.dumps(result), header, archive.getvalue())
    return row._replace(digest=_digest(row))


def unpack(row: Row) -> Trace:
    """Keys that a later release has added are passed over."""
    try:
        if _digest(row) != row.digest:
            raise ValueError
        with np.load(io.BytesIO(row.samples), allow_pickle=False) as archive:
            channels = dict(archive)
        words = json.loads(row.header)
        plate = Nameplate(**_known(Nameplate, words["nameplate"]))
        return Trace(**_known(Trace, words | channels | {"nameplate": plate}))
    except (ValueError, TypeError, KeyError, AttributeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise Damaged(f"the test of {row.tag!r} at {row.time!r} is not as it was saved") from None


def _digest(row: Row) -> str:
    words = json.dumps([row.tag, row.kind, row.time, row.result, row.header])
    return hashlib.sha256(words.encode() + row.samples).hexdigest()


def _known(kind: type[Trace] | type[Nameplate], values: dict[str, Any]) -> dict[str, Any]:
    return {field.name: _frozen(values[field.name]) for field in fields(kind) if field.name in values}


def _frozen(value: Any) -> Any:
    """JSON turns tuples into lists."""
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
