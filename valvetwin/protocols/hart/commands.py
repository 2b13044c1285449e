"""The table of commands. Each takes a device and the request's data, and gives the response's."""

import math
import struct
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import IntEnum

from valvetwin.errors import Refusal, WriteRefused
from valvetwin.protocols.hart.device import DEVICE_TYPE, MANUFACTURER, Device
from valvetwin.protocols.hart.variables import Variable


class Code(IntEnum):
    OK = 0
    INVALID_SELECTION = 2
    TOO_LARGE = 3
    TOO_SMALL = 4
    TOO_FEW_BYTES = 5
    BAD_WRITE_MODE = 10  # for command 79; each command has its own meaning for 8 to 14
    ACCESS_RESTRICTED = 16
    BAD_VARIABLE = 17
    BAD_UNIT = 18
    VARIABLE_NOT_ALLOWED = 19
    BUSY = 32
    NOT_IMPLEMENTED = 64
    BAD_CHECKSUM = 0x88


class Refused(Exception):
    """Ends a command with an error reply."""

    def __init__(self, code: Code) -> None:
        super().__init__(code)
        self.code = code


@dataclass(frozen=True)
class Command:
    run: Callable[[Device, bytes], Awaitable[bytes]]
    needs: int = 0  # bytes of request data; HART has a device ignore any more


_REFUSALS = {
    Refusal.READ_ONLY: Code.VARIABLE_NOT_ALLOWED,
    Refusal.NOT_A_NUMBER: Code.INVALID_SELECTION,
    Refusal.BAD_CHOICE: Code.INVALID_SELECTION,
    Refusal.TOO_LOW: Code.TOO_SMALL,
    Refusal.TOO_HIGH: Code.TOO_LARGE,
    Refusal.WRONG_MODE: Code.ACCESS_RESTRICTED,
    Refusal.BUSY: Code.BUSY,
}

_PV, _DYNAMIC_VARIABLES = 0, (0, 1, 2, 3)
_PREAMBLES, _HART_REVISION, _REVISION = 5, 7, 1
_BELL_202, _PROCESS_DEVICE = 0, 1
_NORMAL, _FIXED = 0, 1
_GOOD = 0xC0
_FLOAT = struct.Struct(">f")
_VARIABLE_WRITE = struct.Struct(">BBBfB")


async def _read_identity(device: Device, request: bytes) -> bytes:
    revisions = bytes([_HART_REVISION, _REVISION, _REVISION, _REVISION << 3 | _BELL_202])
    flags, configuration_changes = 0, 0
    return (
        struct.pack(">BHB4sB3s", 254, DEVICE_TYPE, _PREAMBLES, revisions, flags, device.id.to_bytes(3))
        + struct.pack(">BBHB", _PREAMBLES, max(device.variables), configuration_changes, device.extended_status)
        + struct.pack(">HHB", MANUFACTURER, MANUFACTURER, _PROCESS_DEVICE)
    )


async def _read_primary_variable(device: Device, request: bytes) -> bytes:
    return _unit_and_value(device, _PV)


async def _read_current_and_percent(device: Device, request: bytes) -> bytes:
    return _FLOAT.pack(device.loop_current) + _FLOAT.pack(device.read(device.variables[_PV]))


async def _read_dynamic_variables(device: Device, request: bytes) -> bytes:
    return _FLOAT.pack(device.loop_current) + b"".join(_unit_and_value(device, code) for code in _DYNAMIC_VARIABLES)


def _unit_and_value(device: Device, code: int) -> bytes:
    variable = device.variables[code]
    return bytes([variable.unit_code]) + _FLOAT.pack(device.read(variable))


async def _write_variable(device: Device, request: bytes) -> bytes:
    code, mode, unit_code, value, _ = _VARIABLE_WRITE.unpack_from(request)  # some hosts send 0 for any status
    if code not in device.variables:
        raise Refused(Code.BAD_VARIABLE)
    variable = device.variables[code]
    if not variable.point.writable:
        raise Refused(Code.VARIABLE_NOT_ALLOWED)
    if mode == _FIXED:
        if unit_code != variable.unit_code:
            raise Refused(Code.BAD_UNIT)
        await device.write(variable, value)
    elif mode == _NORMAL and _asks_no_change(device, variable, unit_code, value):
        value = device.read(variable)
    else:
        raise Refused(Code.BAD_WRITE_MODE)
    return _VARIABLE_WRITE.pack(code, mode, variable.unit_code, value, _GOOD)


def _asks_no_change(device: Device, variable: Variable, unit_code: int, value: float) -> bool:
    """Mode 0 ends a forced value. A number sent with it may be filler, which must not stroke the valve, or a write
    in the wrong mode, which must not seem to succeed. Only a request that is safe either way passes."""
    unchanged = unit_code == variable.unit_code and _FLOAT.pack(value) == _FLOAT.pack(device.read(variable))
    return math.isnan(value) or unchanged


COMMANDS = {
    0: Command(_read_identity),
    1: Command(_read_primary_variable),
    2: Command(_read_current_and_percent),
    3: Command(_read_dynamic_variables),
    79: Command(_write_variable, needs=_VARIABLE_WRITE.size),
}


async def execute(device: Device, number: int, request: bytes) -> tuple[Code, bytes]:
    """The response code and data."""
    if number not in COMMANDS:
        return Code.NOT_IMPLEMENTED, b""
    command = COMMANDS[number]
    if len(request) < command.needs:
        return Code.TOO_FEW_BYTES, b""
    try:
        return Code.OK, await command.run(device, request)
    except Refused as refusal:
        return refusal.code, b""
    except WriteRefused as refusal:
        return _REFUSALS[refusal.reason], b""
