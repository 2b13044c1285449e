"""Function 43, read device identification."""

from functools import cache
from importlib.metadata import version

from pymodbus.constants import ExcCodes

from valvetwin.protocols.modbus.requests import Refused

_DEVICE_IDENTIFICATION = 14
_BASIC, _ONE_OBJECT = 1, 4
_LAST_BASIC_OBJECT = 2
_CONFORMITY = 0x82  # regular objects, as a stream or singly
_LONGEST = 100
"""Bytes of a name, so that all the objects fit one response."""


@cache
def _objects(name: str) -> dict[int, bytes]:
    texts = {0: "valvetwin", 1: "valvetwin", 2: version("valvetwin"), 4: "Control valve digital twin", 6: name}
    return {key: text.encode("ascii", "replace")[:_LONGEST] for key, text in texts.items() if text}


def identify(data: bytes, name: str) -> bytes:
    """The response's data. `name` is served as the user application name."""
    if data and data[0] != _DEVICE_IDENTIFICATION:
        raise Refused(ExcCodes.ILLEGAL_FUNCTION, f"only MEI type 14 is served, not {data[0]}")
    if len(data) != 3 or not _BASIC <= data[1] <= _ONE_OBJECT:
        raise Refused(ExcCodes.ILLEGAL_VALUE, "the request must hold a read code from 1 to 4 and an object id")
    code, first, objects = data[1], data[2], _objects(name)
    keys = [key for key in objects if code != _BASIC or key <= _LAST_BASIC_OBJECT]
    if code == _ONE_OBJECT and first not in keys:
        raise Refused(ExcCodes.ILLEGAL_ADDRESS, f"there is no identification object {first}")
    if first in keys:  # a stream that asks for an unknown object starts from the beginning
        keys = [first] if code == _ONE_OBJECT else keys[keys.index(first) :]
    listed = b"".join(bytes([key, len(objects[key])]) + objects[key] for key in keys)
    return bytes([_DEVICE_IDENTIFICATION, code, _CONFORMITY, 0, 0, len(keys)]) + listed
