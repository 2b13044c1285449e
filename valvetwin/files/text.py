"""Bytes on disk to text."""

import codecs
import re
from pathlib import Path

from valvetwin.errors import InputError

_MARKS = [
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]

# Western words have an accent here and there. Other scripts, read as Western, are nothing but accents.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}")
_SOME_UTF8 = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\xbf]{2}")


class UnknownEncoding(InputError):
    def __init__(self, name: str, cause: str) -> None:
        super().__init__(f"{name}: {cause}; save it as UTF-8")
        self.cause = cause


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except ValueError:  # a path that came out of another file may hold anything
        raise InputError(f"{str(path)!r:.200} cannot be the name of a file") from None
    if len(data) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit // 2**20} MiB")
    return data


def decode(data: bytes, name: str = "", encoding: str | None = None) -> str:
    """Text in the encoding that the data marks or the user names, else in UTF-8, else as Western Windows saves it."""
    known = next((marked for mark, marked in _MARKS if data.startswith(mark)), encoding)
    if not known and b"\0" in data[:2]:
        known = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(known or "utf-8").lstrip("\ufeff")
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; try cp1251, gbk or shift-jis") from None
    except UnicodeError as error:
        if known:
            raise UnknownEncoding(name, f"is not valid {known} text") from None
        if _SOME_UTF8.search(data):
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise UnknownEncoding(name, f"mixes encodings: line {line} is not UTF-8, and other text is") from None
    try:
        if not _NOT_WESTERN.search(data):
            return data.decode("cp1252")
    except UnicodeDecodeError:
        pass
    raise UnknownEncoding(name, "is text in neither UTF-8 nor the Western code page")
