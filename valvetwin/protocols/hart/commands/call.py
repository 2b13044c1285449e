"""What a command is given, and how it refuses."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import TYPE_CHECKING

from valvetwin.protocols.hart.device import Device

if TYPE_CHECKING:
    from valvetwin.protocols.hart.multidrop import Multidrop


class Code(IntEnum):
    """Those that mean the same for every command. Each has its own meanings for 9 to 14."""

    OK = 0
    INVALID_SELECTION = 2
    TOO_LARGE = 3
    TOO_SMALL = 4
    TOO_FEW_BYTES = 5
    WRITE_PROTECTED = 7
    ADJUSTED = 8
    ACCESS_RESTRICTED = 16
    BAD_VARIABLE = 17
    BAD_UNIT = 18
    VARIABLE_NOT_ALLOWED = 19
    BAD_EXTENDED_COMMAND = 20
    BUSY = 32
    NOT_IMPLEMENTED = 64
    BAD_CHECKSUM = 0x88


class Refused(Exception):
    """Ends a command with an error reply. `why` is for the traffic log."""

    def __init__(self, code: int, why: str) -> None:
        super().__init__(code, why)
        self.code, self.why = code, why

    def __str__(self) -> str:
        return f"{self.why} (response code {self.code:d})"


@dataclass
class Host:
    """Who is asking. Only a HART-IP session has `subscriptions`: flags by long address."""

    peer: str
    subscriptions: dict[bytes, int] | None = None


@dataclass
class Call:
    line: "Multidrop"
    device: Device
    host: Host
    primary: bool
    data: bytes
    code: int = Code.OK  # a command may change it to a warning

    async def write(self, point: str, value: float) -> None:
        await self.device.link.write([(self.device.valve, point, value)], self.host.peer)


class Effect(Enum):
    NONE = "changes nothing that write protection guards"
    ACTS = "is guarded, and logs its own writes"
    CONFIGURES = "is guarded, logged and counted as a change of configuration"


@dataclass(frozen=True)
class Command:
    name: str
    run: Callable[[Call], bytes | Awaitable[bytes]]
    needs: int = 0  # bytes of request data; HART has a device ignore any more
    effect: Effect = Effect.NONE
