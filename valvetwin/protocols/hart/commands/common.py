"""Common-practice commands, other than those for writing variables and for burst mode."""

import math
import struct

from valvetwin.emulator.live import TICK
from valvetwin.protocols.hart.commands.call import Call, Code, Command, Effect, Refused
from valvetwin.protocols.hart.commands.universal import MINIMUM_SPAN, TICKS, follows_current, unit_and_value
from valvetwin.protocols.hart.device import NO_READING, Device, Fixed
from valvetwin.protocols.hart.identity import LEAST_PREAMBLES
from valvetwin.protocols.hart.variables import NOT_USED, PERCENT_CODE, floats

_LOWER_TOO_HIGH, _LOWER_TOO_LOW, _UPPER_TOO_HIGH, _UPPER_TOO_LOW, _BOTH_OUT, _SMALL_SPAN = range(9, 15)
_NO_SPAN, _LEAST_SPAN = 29, 1e-6
_CURRENT_IS_OFF = 11
_MOST_PREAMBLES = 20


def check_codes(device: Device, codes: bytes) -> None:
    for code in codes:
        if code != NOT_USED and device.reading(code) is NO_READING:
            raise Refused(Code.INVALID_SELECTION, f"there is no device variable {code}")


def _read_variables(call: Call) -> bytes:
    check_codes(call.device, call.data[:4])
    return b"".join(bytes([code]) + unit_and_value(call.device, code) for code in call.data[:4])


def _write_range(call: Call) -> bytes:
    unit, upper, lower = struct.unpack_from(">Bff", call.data)
    if unit != PERCENT_CODE:
        raise Refused(Code.BAD_UNIT, f"the PV's unit is % ({PERCENT_CODE}), not {unit}")
    if math.isnan(upper) or math.isnan(lower):
        raise Refused(Code.INVALID_SELECTION, "a range value is NaN")
    bad_lower = _LOWER_TOO_HIGH if lower > 100 else _LOWER_TOO_LOW if lower < 0 else 0
    bad_upper = _UPPER_TOO_HIGH if upper > 100 else _UPPER_TOO_LOW if upper < 0 else 0
    if bad_lower or bad_upper:
        code = _BOTH_OUT if bad_lower and bad_upper else bad_lower or bad_upper
        raise Refused(code, f"the range must lie within 0 to 100 %, and is {lower:g} to {upper:g}")
    if abs(upper - lower) < _LEAST_SPAN:
        raise Refused(_NO_SPAN, "the range has no span")
    stored = call.device.stored
    if follows_current(call.device) and (lower, upper) != (stored.lower_range, stored.upper_range):
        raise Refused(Code.ACCESS_RESTRICTED, "in cascade, the plant file's split_range scales the loop current")
    stored.lower_range, stored.upper_range = lower, upper
    if abs(upper - lower) < MINIMUM_SPAN:
        call.code = _SMALL_SPAN
    return call.data[:9]


async def _fix_current(call: Call) -> bytes:
    """A positioner's current is an input, so the valve goes where that current would send it."""
    device, (milliamps,) = call.device, struct.unpack_from(">f", call.data)
    if milliamps == 0:
        await _release_current(call)
        return call.data[:4]
    if not device.stored.loop_current_mode:
        raise Refused(_CURRENT_IS_OFF, "command 6 has turned the loop current off")
    cascade = follows_current(device)
    point, value = ("loop_current", milliamps) if cascade else ("setpoint", _setpoint_at(device, milliamps))
    live, fixed = device.link.live, device.fixed
    before = fixed.before if fixed and fixed.point == point else live.read(device.valve, point)
    await call.write(point, value)
    device.fixed = Fixed(point, live.read(device.valve, point), before)
    return call.data[:4]


def _setpoint_at(device: Device, milliamps: float) -> float:
    positioner = device.valve.datasheet.positioner
    low, high = positioner.split_range or (0.004, 0.020)
    percent = round(100 * (milliamps / 1000 - low) / (high - low), 4)  # past a float32's error at either end
    return 100 - percent if positioner.reverse else percent


async def _release_current(call: Call) -> None:
    device = call.device
    if device.fixed and (device.fixed.point == "loop_current") == follows_current(device):
        await call.write(device.fixed.point, device.fixed.before)
    device.fixed = None


async def _reset(call: Call) -> bytes:
    await _release_current(call)
    call.device.link.log(call.host.peer, call.device.valve, "command 42 (reset)")
    call.device.restarting = True
    return b""


def _write_unit(call: Call) -> bytes:
    if call.data[0] != PERCENT_CODE:
        raise Refused(Code.INVALID_SELECTION, f"the PV's only unit is % ({PERCENT_CODE}), not {call.data[0]}")
    return call.data[:1]


def _assign(call: Call) -> bytes:
    stored, codes = call.device.stored, call.data[:4]
    if codes[0] != stored.dynamic[0]:
        raise Refused(Code.INVALID_SELECTION, "the PV is always the setpoint, variable 0")
    if unknown := set(codes) - set(call.device.variables.by_code):
        raise Refused(Code.INVALID_SELECTION, f"there is no device variable {min(unknown)}")
    stored.dynamic = codes + stored.dynamic[len(codes) :]
    return stored.dynamic


def _read_variable_information(call: Call) -> bytes:
    device, code = call.device, call.data[0]
    if not (variable := device.variable(code)):
        raise Refused(Code.INVALID_SELECTION, f"there is no device variable {code}")
    lower, upper = map(variable.to_wire, device.valve.range(variable.point.name))
    damping, family, properties = 0, NOT_USED, 0
    span = MINIMUM_SPAN if variable.point.name == "setpoint" else math.nan
    return (
        bytes([code, *device.long_address[2:], variable.unit_code])
        + floats(upper, lower, damping, span)
        + struct.pack(">BBIB", variable.classification, family, round(TICK * TICKS), properties)
    )


def _write_preambles(call: Call) -> bytes:
    count = call.data[0]
    if not LEAST_PREAMBLES <= count <= _MOST_PREAMBLES:
        code = Code.TOO_SMALL if count < LEAST_PREAMBLES else Code.TOO_LARGE
        raise Refused(code, f"a reply has {LEAST_PREAMBLES} to {_MOST_PREAMBLES} preambles, not {count}")
    call.device.stored.preambles = count
    return call.data[:1]


COMMANDS = {
    33: Command("read variables", _read_variables, 1),
    35: Command("write range", _write_range, 9, Effect.CONFIGURES),
    40: Command("fix loop current", _fix_current, 4, Effect.ACTS),
    41: Command("self-test", lambda call: b""),  # the checks never stop, so the reply's status is the result
    42: Command("reset", _reset, 0, Effect.ACTS),
    44: Command("write PV unit", _write_unit, 1, Effect.CONFIGURES),
    50: Command("read assignments", lambda call: call.device.stored.dynamic),
    51: Command("write assignments", _assign, 1, Effect.CONFIGURES),
    54: Command("read variable information", _read_variable_information, 1),
    59: Command("write preambles", _write_preambles, 1, Effect.CONFIGURES),
}
