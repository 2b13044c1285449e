"""The commands that set up burst messages, and those with which a HART-IP session subscribes to them."""

import math
import struct

from valvetwin.protocols.hart.commands.call import Call, Code, Command, Effect, Refused
from valvetwin.protocols.hart.commands.common import check_codes
from valvetwin.protocols.hart.commands.universal import TICKS
from valvetwin.protocols.hart.device import (
    BURST_MESSAGES,
    FIRST_DYNAMIC,
    PERCENT_OF_RANGE,
    Burst,
    Control,
    Device,
    Reading,
    Trigger,
)
from valvetwin.protocols.hart.frames import BROADCAST, EXTENDED, unflagged
from valvetwin.protocols.hart.variables import NOT_USED

SUBSCRIBED_BY = {1: 0x01, 2: 0x01, 3: 0x01, 9: 0x01, 33: 0x01, 48: 0x04, 38: 0x08}
"""The commands that can be burst, each with the flag that subscribes to it."""

_SHORT_PERIODS = (0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8, 16, 32, 60)
_LONGEST_PERIOD = 3600
_BAD_MESSAGE = _SUBSCRIBED_TO_ALL = 9
_BAD_CLASSIFICATION, _BAD_TRIGGER_UNIT, _BAD_TRIGGER, _UNKNOWN_DEVICE = 11, 12, 13, 65
_MOST_SUBSCRIPTIONS = 32  # so that the reply to command 532 fits in a frame, even inside command 77
_PERIODS = struct.Struct(">BII")
_TRIGGER = struct.Struct(">BBBBf")


def trigger_source(device: Device, burst: Burst) -> Reading:
    return device.reading(
        {2: PERCENT_OF_RANGE, 9: burst.codes[0], 33: burst.codes[0]}.get(burst.command, FIRST_DYNAMIC)
    )


def _message(call: Call, at: int) -> Burst:
    """An old host sends no number, and means the first."""
    number = call.data[at] if len(call.data) > at else 0
    if number >= BURST_MESSAGES:
        raise Refused(_BAD_MESSAGE, f"burst messages are numbered 0 to {BURST_MESSAGES - 1}, not {number}")
    return call.device.stored.bursts[number]


def _allowed(ticks: int) -> float:
    seconds = ticks / TICKS
    return next((period for period in _SHORT_PERIODS if period >= seconds), min(seconds, _LONGEST_PERIOD))


def _ticks(burst: Burst) -> tuple[int, int]:
    return round(burst.period * TICKS), round(burst.longest_period * TICKS)


def _write_period(call: Call) -> bytes:
    burst, (number, period, longest) = _message(call, 0), _PERIODS.unpack_from(call.data)
    burst.period, burst.longest_period = _allowed(period), _allowed(max(period, longest))
    if _ticks(burst) != (period, longest):
        call.code = Code.ADJUSTED
    return _PERIODS.pack(number, *_ticks(burst))


def _write_trigger(call: Call) -> bytes:
    burst, (_, trigger, classification, unit, level) = _message(call, 0), _TRIGGER.unpack_from(call.data)
    if trigger not in list(Trigger):
        raise Refused(_BAD_TRIGGER, f"there is no trigger mode {trigger}")
    if trigger in (Trigger.WINDOW, Trigger.RISING, Trigger.FALLING):
        source = trigger_source(call.device, burst)
        if classification != source.classification:
            raise Refused(_BAD_CLASSIFICATION, f"the message's first variable is of class {source.classification}")
        if unit != source.unit:
            raise Refused(_BAD_TRIGGER_UNIT, f"the message's first variable has unit code {source.unit}, not {unit}")
        if not math.isfinite(level):
            raise Refused(Code.INVALID_SELECTION, "the trigger level is not a finite number")
    burst.trigger, burst.classification, burst.unit, burst.level = Trigger(trigger), classification, unit, level
    return call.data[: _TRIGGER.size]


def _read_configuration(call: Call) -> bytes:
    burst = _message(call, 0)
    marker, number = (EXTENDED, call.data[0]) if call.data else (burst.command, 0)
    return (
        bytes([burst.control, marker, *burst.codes, number, BURST_MESSAGES])
        + struct.pack(">HII", burst.command, *_ticks(burst))
        + struct.pack(">BBBf", burst.trigger, burst.classification, burst.unit, burst.level)
    )


def _write_variables(call: Call) -> bytes:
    burst, codes = _message(call, 8), call.data[:8].ljust(8, bytes([NOT_USED]))
    check_codes(call.device, codes)
    if codes[0] == NOT_USED:
        raise Refused(Code.INVALID_SELECTION, "the first slot must hold a variable")
    burst.codes = codes
    return codes + (call.data[8:9] or b"\0")


def _write_command(call: Call) -> bytes:
    burst, number = _message(call, 2), int.from_bytes(call.data[:2])
    if number not in SUBSCRIBED_BY:
        raise Refused(Code.INVALID_SELECTION, f"command {number} cannot be burst; choose from {sorted(SUBSCRIBED_BY)}")
    burst.command = number
    return call.data[:3]


def _control(call: Call) -> bytes:
    burst = _message(call, 1)
    if call.data[0] not in list(Control):
        raise Refused(Code.INVALID_SELECTION, f"burst control is 0 (off), 1 (on) or 4 (HART-IP), not {call.data[0]}")
    burst.control = Control(call.data[0])
    if burst.control:
        call.line.bursts[burst] = call.device
    else:
        call.line.bursts.pop(burst, None)
    return call.data[:2]


def _subscriptions(call: Call) -> dict[bytes, int]:
    if call.host.subscriptions is None:
        raise Refused(Code.NOT_IMPLEMENTED, "only a HART-IP session can subscribe")
    return call.host.subscriptions


def _read_subscriptions(call: Call) -> bytes:
    entries = [address + flags.to_bytes(2) for address, flags in _subscriptions(call).items()]
    return bytes([len(entries)]) + b"".join(entries)


def _subscribe(call: Call) -> bytes:
    subscriptions, address, flags = _subscriptions(call), unflagged(call.data[:5]), int.from_bytes(call.data[5:7])
    if address == BROADCAST:
        subscriptions.clear()
    elif address not in call.line.by_address:
        raise Refused(_UNKNOWN_DEVICE, f"no valve has the long address {address.hex(' ')}")
    elif BROADCAST in subscriptions:
        raise Refused(_SUBSCRIBED_TO_ALL, "this session is subscribed to every device")
    elif flags and address not in subscriptions and len(subscriptions) >= _MOST_SUBSCRIPTIONS:
        raise Refused(Code.TOO_LARGE, f"a session subscribes to at most {_MOST_SUBSCRIPTIONS} devices, or else to all")
    if flags:
        subscriptions[address] = flags
    else:
        subscriptions.pop(address, None)
    return call.data[:7]


COMMANDS = {
    103: Command("write burst period", _write_period, _PERIODS.size, Effect.CONFIGURES),
    104: Command("write burst trigger", _write_trigger, _TRIGGER.size, Effect.CONFIGURES),
    105: Command("read burst configuration", _read_configuration),
    107: Command("write burst variables", _write_variables, 1, Effect.CONFIGURES),
    108: Command("write burst command", _write_command, 1, Effect.CONFIGURES),
    109: Command("burst control", _control, 1, Effect.CONFIGURES),
    532: Command("read subscriptions", _read_subscriptions),
    533: Command("subscribe", _subscribe, 7),
}
