"""The commands that a valve answers."""

from valvetwin.errors import Refusal, WriteRefused
from valvetwin.protocols.hart.commands import burst, common, points, universal
from valvetwin.protocols.hart.commands.call import Call, Code, Effect, Refused

COMMANDS = universal.COMMANDS | common.COMMANDS | points.COMMANDS | burst.COMMANDS

_REFUSALS = {
    Refusal.READ_ONLY: Code.VARIABLE_NOT_ALLOWED,
    Refusal.NOT_A_NUMBER: Code.INVALID_SELECTION,
    Refusal.BAD_CHOICE: Code.INVALID_SELECTION,
    Refusal.TOO_LOW: Code.TOO_SMALL,
    Refusal.TOO_HIGH: Code.TOO_LARGE,
    Refusal.WRONG_MODE: Code.ACCESS_RESTRICTED,
    Refusal.BUSY: Code.BUSY,
}


def describe(number: int, data: bytes) -> str:
    """A request, for the traffic log."""
    name = f" ({COMMANDS[number].name})" if number in COMMANDS else ""
    return f"command {number}{name} {data.hex(' ')}".rstrip()


async def execute(number: int, call: Call) -> tuple[int, bytes]:
    """The response code and data. Raises `Refused`, for the caller to log; a write logs its own refusal."""
    if number not in COMMANDS:
        raise Refused(Code.NOT_IMPLEMENTED, "this command is not implemented")
    command, device = COMMANDS[number], call.device
    if len(call.data) < command.needs:
        raise Refused(Code.TOO_FEW_BYTES, f"it needs {command.needs} bytes of data, and has {len(call.data)}")
    if command.effect is not Effect.NONE and call.line.write_protect:
        raise Refused(Code.WRITE_PROTECTED, "the device is write-protected by --hart-write-protect")
    try:
        result = command.run(call)
        data = result if isinstance(result, bytes) else await result
    except WriteRefused as refusal:
        return _REFUSALS.get(refusal.reason, Code.ACCESS_RESTRICTED), b""
    if command.effect is Effect.CONFIGURES:
        device.note_change()
        device.link.log(call.host.peer, device.valve, describe(number, call.data))
    return call.code, data
