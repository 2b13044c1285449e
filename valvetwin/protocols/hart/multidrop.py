"""A plant's valves as devices on one line, whatever carries the frames."""

from typing import NamedTuple

from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.traffic import Exchange
from valvetwin.protocols.hart import iosystem
from valvetwin.protocols.hart.commands import describe, execute
from valvetwin.protocols.hart.commands.call import Call, Code, Host, Refused
from valvetwin.protocols.hart.device import Burst, Device
from valvetwin.protocols.hart.frames import BROADCAST, EXTENDED, BadChecksum, Frame, Kind, decode_frame
from valvetwin.protocols.hart.identity import LEAST_PREAMBLES, addresses
from valvetwin.protocols.hart.text import unpacked, unpadded
from valvetwin.protocols.hart.variables import Variables
from valvetwin.protocols.link import Link, Verdict

_BY_TAG, _BY_LONG_TAG = 11, 21
_FIRST_EXTENDED = 254


class Reply(NamedTuple):
    frame: Frame
    preambles: int = LEAST_PREAMBLES
    delay: float = 0.0  # seconds for which the carrier holds it back, while it serves other requests


class Multidrop:
    """Servers that share one show the same devices."""

    def __init__(self, live: LivePlant, write_protect: bool = False) -> None:
        self.link, self.write_protect = Link(live, "hart"), write_protect
        plant = live.plant
        variables = {key: Variables(units) for key, units in {id(v.units): v.units for v in plant}.items()}
        self._devices = [
            Device(self.link, v, variables[id(v.units)], *at) for v, at in zip(plant, addresses(plant), strict=True)
        ]
        self._by_tag = {device.valve.tag: device for device in self._devices}
        self.by_address = {device.long_address: device for device in self._devices}
        self.by_address |= {bytes([p]): d for d in self._devices if (p := d.stored.poll_address) is not None}
        self.bursts: dict[Burst, Device] = {}  # those that are on
        live.traffic.listeners.append(self._notice)

    def _notice(self, exchange: Exchange) -> None:
        """At each write, so that a setting which is changed and put back between two polls still counts."""
        if exchange.tag in self._by_tag and not exchange.refused:
            self._by_tag[exchange.tag].catch_up()

    def move(self, device: Device, poll_address: int) -> None:
        if (owner := self.by_address.get(bytes([poll_address]), device)) is not device:
            raise Refused(Code.INVALID_SELECTION, f"{owner.valve.tag} has poll address {poll_address}")
        if device.stored.poll_address is not None:
            del self.by_address[bytes([device.stored.poll_address])]
        self.by_address[bytes([poll_address])] = device
        device.stored.poll_address = poll_address

    async def answer(self, raw: bytes, host: Host) -> Reply | None:
        """The reply to one frame, or None for silence. Raises `BadFrame`."""
        try:
            frame = decode_frame(raw)
        except BadChecksum as error:
            return self._report_damage(error.frame, host)
        if frame.kind is not Kind.REQUEST:
            return None
        if _is_for_io_system(frame):
            return await self._ask_io_system(frame, host)
        found = self._addressed(frame)
        if len(found) == 1:
            return await self._ask(found[0], frame, host)
        self.link.log(host.peer, None, describe(frame.command, frame.data), _why_no_reply(frame, len(found)))
        return None

    def _report_damage(self, frame: Frame, host: Host) -> Reply | None:
        device = self.by_address.get(frame.device)
        if frame.kind is not Kind.REQUEST or not device or self.link.trouble(device.valve).silent:
            return None
        self.link.log(host.peer, device.valve, describe(frame.command, frame.data), "the checksum is wrong")
        return Reply(frame.reply(Code.BAD_CHECKSUM, 0), device.stored.preambles)

    def _addressed(self, frame: Frame) -> list[Device]:
        found = [self.by_address[frame.device]] if frame.device in self.by_address else []
        if frame.command not in (_BY_TAG, _BY_LONG_TAG):
            return found
        asked = self._devices if frame.device == BROADCAST else found
        if frame.command == _BY_TAG:
            return [device for device in asked if device.stored.tag == frame.data[:6]]
        tag = unpadded(frame.data)
        return [device for device in asked if unpadded(device.stored.long_tag) == tag]

    async def _ask(self, device: Device, frame: Frame, host: Host) -> Reply | None:
        verdict, delay = self.link.verdict(device.valve), self.link.trouble(device.valve).delay
        if verdict is Verdict.IGNORE:
            return None
        device.catch_up()
        prefix = frame.data[:2] if frame.command == EXTENDED and len(frame.data) >= 2 else b""
        number = int.from_bytes(prefix) if prefix else frame.command
        call = Call(self, device, host, frame.primary, frame.data[len(prefix) :])
        try:
            if verdict is Verdict.BUSY:
                raise Refused(Code.BUSY, "a busy fault is injected")
            if frame.command == EXTENDED and number < _FIRST_EXTENDED:
                code = Code.BAD_EXTENDED_COMMAND if prefix else Code.TOO_FEW_BYTES
                raise Refused(code, f"command {EXTENDED} starts with a 16-bit number of {_FIRST_EXTENDED} or more")
            result, data = await self._execute(number, call)
        except Refused as refusal:
            self.link.log(host.peer, device.valve, describe(number, call.data), str(refusal))
            result, data = refusal.code, b""
        reply = frame.reply(result, device.report(frame.primary), prefix + data, device.bursting)
        return None if verdict is Verdict.DROP_REPLY else Reply(reply, device.stored.preambles, delay)

    async def _execute(self, number: int, call: Call) -> tuple[int, bytes]:
        if number in (iosystem.CAPABILITIES, iosystem.SUB_DEVICE):  # for a host that knows only poll address 0
            return Code.OK, iosystem.answer(self._devices, number, call.data)
        return await execute(number, call)

    async def _ask_io_system(self, frame: Frame, host: Host) -> Reply | None:
        try:
            if frame.command != iosystem.SEND:
                return Reply(frame.reply(Code.OK, 0, iosystem.answer(self._devices, frame.command, frame.data)))
            inner = await self._ask(*iosystem.unwrap(self._devices, frame.data), host)
        except Refused as refusal:
            self.link.log(host.peer, None, describe(frame.command, frame.data), str(refusal))
            return Reply(frame.reply(refusal.code, 0))
        return inner and Reply(frame.reply(Code.OK, 0, frame.data[:2] + inner.frame.encode()[:-1]), delay=inner.delay)


def _is_for_io_system(frame: Frame) -> bool:
    if frame.command == _BY_LONG_TAG:
        return frame.device in (BROADCAST, iosystem.ADDRESS) and unpadded(frame.data) == iosystem.LONG_TAG
    return frame.device == iosystem.ADDRESS


def _why_no_reply(frame: Frame, matches: int) -> str:
    if frame.command == _BY_TAG:
        wanted = f"the tag {unpacked(frame.data[:6])!r}"
    elif frame.command == _BY_LONG_TAG:
        wanted = f"the long tag {unpadded(frame.data)!r}"
    else:
        wanted = (
            f"poll address {frame.device[0]}" if len(frame.device) == 1 else f"long address {frame.device.hex(' ')}"
        )
    return f"{matches} valves have {wanted}, so none replies" if matches else f"no valve has {wanted}"
