"""The commands that every HART 7 device has."""

import struct

from valvetwin.emulator.points import MODES
from valvetwin.protocols.hart.commands.call import Call, Code, Command, Effect, Refused
from valvetwin.protocols.hart.device import FIRST_DYNAMIC, PERCENT_OF_RANGE, Device
from valvetwin.protocols.hart.identity import POLL_ADDRESSES, PROCESS_DEVICE, identity
from valvetwin.protocols.hart.text import LONG_TAG
from valvetwin.protocols.hart.variables import NOT_USED, PERCENT_CODE, floats

TICKS = 32_000
"""HART's units of time in a second."""

MINIMUM_SPAN = 1.0
"""Of the PV's range, in percent."""

_BAD_DATE = _COUNTER_MISMATCH = 9
_BAD_CURRENT_MODE = 12
_LINEAR, _ANALOG_INPUT = 0, 1


def follows_current(device: Device) -> bool:
    return MODES[int(device.link.live.read(device.valve, "mode"))] == "cascade"


def _identify(call: Call) -> bytes:
    device = call.device
    last = max(device.variables.by_code)
    return identity(
        device.long_address, PROCESS_DEVICE, device.stored.preambles, last, device.changes, device.extended_status
    )


def unit_and_value(device: Device, code: int) -> bytes:
    reading = device.reading(code)
    return bytes([reading.unit]) + floats(reading.value)


def _read_current_and_percent(call: Call) -> bytes:
    return floats(call.device.point("loop_current"), call.device.reading(PERCENT_OF_RANGE).value)


def _read_dynamic_variables(call: Call) -> bytes:
    device = call.device
    return floats(device.point("loop_current")) + b"".join(unit_and_value(device, c) for c in device.stored.dynamic)


def _write_poll_address(call: Call) -> bytes:
    address = call.data[0]
    mode = call.data[1] if len(call.data) > 1 else int(address == 0)  # as HART 5 hosts mean it
    if address >= POLL_ADDRESSES:
        raise Refused(Code.INVALID_SELECTION, f"a poll address is 0 to {POLL_ADDRESSES - 1}, not {address}")
    if mode > 1:
        raise Refused(_BAD_CURRENT_MODE, f"the loop current mode is 0 or 1, not {mode}")
    if not mode and follows_current(call.device):
        raise Refused(Code.ACCESS_RESTRICTED, "the loop current cannot be turned off while the valve is in cascade")
    call.line.move(call.device, address)
    call.device.stored.loop_current_mode = mode
    return bytes([address, mode])


def _read_loop_configuration(call: Call) -> bytes:
    stored = call.device.stored
    return bytes([NOT_USED if stored.poll_address is None else stored.poll_address, stored.loop_current_mode])


def _read_classifications(call: Call) -> bytes:
    return bytes(call.device.reading(code).classification for code in call.device.stored.dynamic)


def _read_with_status(call: Call) -> bytes:
    device, codes = call.device, call.data[:8]
    if max(codes) > NOT_USED:
        raise Refused(Code.INVALID_SELECTION, f"{max(codes)} is not a device variable code")
    slots = b""
    for code in codes:
        reading = device.reading(code)
        slots += bytes([code, reading.classification, reading.unit, *floats(reading.value), reading.status])
    taken = device.link.live.frame.taken
    since_midnight = taken - taken.replace(hour=0, minute=0, second=0, microsecond=0)
    return bytes([device.extended_status]) + slots + int(since_midnight.total_seconds() * TICKS).to_bytes(4)


def _read_tag(call: Call) -> bytes:
    stored = call.device.stored
    return stored.tag + stored.descriptor + stored.date


def _write_tag(call: Call) -> bytes:
    stored, (tag, descriptor, date) = call.device.stored, struct.unpack_from("6s12s3s", call.data)
    if not (1 <= date[0] <= 31 and 1 <= date[1] <= 12):
        raise Refused(_BAD_DATE, f"day {date[0]} of month {date[1]} is not a date")
    stored.tag, stored.descriptor, stored.date = tag, descriptor, date
    return _read_tag(call)


def _read_transducer(call: Call) -> bytes:
    return call.device.long_address[2:] + bytes([PERCENT_CODE]) + floats(100, 0, MINIMUM_SPAN)


def _read_device_information(call: Call) -> bytes:
    stored, damping = call.device.stored, 0
    return (
        bytes([NOT_USED, _LINEAR, PERCENT_CODE])
        + floats(stored.upper_range, stored.lower_range, damping)
        + bytes([call.line.write_protect, NOT_USED, _ANALOG_INPUT])
    )


def _storing(name: str, attribute: str, length: int) -> Command:
    def store(call: Call) -> bytes:
        setattr(call.device.stored, attribute, call.data[:length])
        return call.data[:length]

    return Command(name, store, length, Effect.CONFIGURES)


def _reset_changed(call: Call) -> bytes:
    """An old host sends no counter, and knows of only one flag."""
    device, counter = call.device, call.device.changes.to_bytes(2)
    if len(call.data) == 1:
        raise Refused(Code.TOO_FEW_BYTES, "the configuration change counter has 2 bytes")
    if call.data and call.data[:2] != counter:
        raise Refused(_COUNTER_MISMATCH, f"the configuration change counter is now {device.changes}")
    for master in [device.masters[call.primary]] if call.data else device.masters.values():
        master.changed = False
    return counter


def _read_additional_status(call: Call) -> bytes:
    status = call.device.additional_status
    if call.data.startswith(status):
        call.device.masters[call.primary].acknowledged = status
    return status


COMMANDS = {
    0: Command("read identity", _identify),
    1: Command("read PV", lambda call: unit_and_value(call.device, FIRST_DYNAMIC)),
    2: Command("read loop current and percent of range", _read_current_and_percent),
    3: Command("read dynamic variables", _read_dynamic_variables),
    6: Command("write poll address", _write_poll_address, 1, Effect.CONFIGURES),
    7: Command("read loop configuration", _read_loop_configuration),
    8: Command("read classifications", _read_classifications),
    9: Command("read variables with status", _read_with_status, 1),
    11: Command("find by tag", _identify),
    12: Command("read message", lambda call: call.device.stored.message),
    13: Command("read tag, descriptor and date", _read_tag),
    14: Command("read PV limits", _read_transducer),
    15: Command("read device information", _read_device_information),
    16: Command("read final assembly number", lambda call: call.device.stored.final_assembly),
    17: _storing("write message", "message", 24),
    18: Command("write tag, descriptor and date", _write_tag, 21, Effect.CONFIGURES),
    19: _storing("write final assembly number", "final_assembly", 3),
    20: Command("read long tag", lambda call: call.device.stored.long_tag),
    21: Command("find by long tag", _identify),
    22: _storing("write long tag", "long_tag", LONG_TAG),
    38: Command("reset configuration changed", _reset_changed),
    48: Command("read additional status", _read_additional_status),
}
