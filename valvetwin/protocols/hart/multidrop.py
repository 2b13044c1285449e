"""A plant's valves as devices on one line, whatever carries the frames."""

from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.hart.commands import Code, execute
from valvetwin.protocols.hart.device import Device, device_ids
from valvetwin.protocols.hart.frames import BadChecksum, Kind, decode_frame
from valvetwin.protocols.hart.variables import device_variables

_POLL_ADDRESSES = 64


class Multidrop:
    def __init__(self, live: LivePlant) -> None:
        variables = device_variables(live.plant.units)
        ids = device_ids(valve.tag for valve in live.plant)
        devices = [Device(live, valve, ids[valve.tag], variables) for valve in live.plant]
        self._by_address = {device.long_address: device for device in devices}
        self._by_address |= {bytes([poll]): device for poll, device in enumerate(devices[:_POLL_ADDRESSES])}

    async def answer(self, raw: bytes) -> bytes | None:
        """The reply to one frame, or None where it asks nothing of any device here. Raises `BadFrame`."""
        try:
            frame, intact = decode_frame(raw), True
        except BadChecksum as error:
            frame, intact = error.frame, False
        device = self._by_address.get(frame.device)
        if device is None or frame.kind is not Kind.REQUEST:
            return None
        if not intact:
            return frame.reply(Code.BAD_CHECKSUM, 0).encode()
        code, data = await execute(device, frame.command, frame.data)
        return frame.reply(code, device.status, data).encode()
