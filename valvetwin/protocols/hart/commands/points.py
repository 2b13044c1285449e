"""Writing device variables, and the device-specific commands that reach every point."""

import math
import struct

from valvetwin.protocols.hart.commands.call import Call, Code, Command, Effect, Refused
from valvetwin.protocols.hart.variables import Variable, floats

_NORMAL, _FIXED = 0, 1
_BAD_WRITE_MODE = 10
_VARIABLE_WRITE = struct.Struct(">BBBfB")
_POINT_WRITE = struct.Struct(">HBf")


async def _write_variable(call: Call) -> bytes:
    code, mode, unit, value, _ = _VARIABLE_WRITE.unpack_from(call.data)  # some hosts send 0 for any status
    if not (variable := call.device.variable(code)):
        raise Refused(Code.BAD_VARIABLE, f"there is no device variable {code}")
    _check_writable(variable)
    if mode == _FIXED:
        await _write(call, variable, unit, value)
    elif mode == _NORMAL and _asks_no_change(call, variable, unit, value):
        value = call.device.read(variable).value
    else:
        raise Refused(_BAD_WRITE_MODE, f"a new value is written with mode 1 (fixed), not {mode}")
    return _VARIABLE_WRITE.pack(code, mode, variable.unit_code, value, call.device.read(variable).status)


def _asks_no_change(call: Call, variable: Variable, unit: int, value: float) -> bool:
    """Mode 0 ends a forced value. A number sent with it may be filler, which must not stroke the valve, or a write
    in the wrong mode, which must not seem to succeed. Only a request that is safe either way passes."""
    unchanged = unit == variable.unit_code and floats(value) == floats(call.device.read(variable).value)
    return math.isnan(value) or unchanged


def _check_writable(variable: Variable) -> None:
    if not variable.point.writable:
        raise Refused(Code.VARIABLE_NOT_ALLOWED, f"{variable.point.name} is read-only")


async def _write(call: Call, variable: Variable, unit: int, value: float) -> None:
    if unit != variable.unit_code:
        raise Refused(Code.BAD_UNIT, f"{variable.point.name} has unit code {variable.unit_code}, not {unit}")
    await call.write(variable.point.name, variable.from_wire(value))


def _at_offset(call: Call) -> Variable:
    offset = int.from_bytes(call.data[:2])
    if offset not in call.device.variables.by_offset:
        raise Refused(Code.BAD_VARIABLE, f"no point starts at Modbus offset {offset}")
    return call.device.variables.by_offset[offset]


def _read_point(call: Call) -> bytes:
    reading = call.device.read(_at_offset(call))
    return call.data[:2] + bytes([reading.unit, *floats(reading.value), reading.status])


async def _write_point(call: Call) -> bytes:
    variable, (_, unit, value) = _at_offset(call), _POINT_WRITE.unpack_from(call.data)
    _check_writable(variable)
    await _write(call, variable, unit, value)
    return call.data[: _POINT_WRITE.size] + bytes([call.device.read(variable).status])


COMMANDS = {
    79: Command("write variable", _write_variable, _VARIABLE_WRITE.size, Effect.ACTS),
    140: Command("read point", _read_point, 2),
    141: Command("write point", _write_point, _POINT_WRITE.size, Effect.ACTS),
}
