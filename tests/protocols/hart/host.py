"""A master wired straight to the devices."""

import struct

from valvetwin import Plant
from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.hart import Multidrop
from valvetwin.protocols.hart.commands import call
from valvetwin.protocols.hart.frames import Frame, Kind

PRIMARY, SECONDARY = b"\x80", b"\x00"


class Host:
    def __init__(self, count=1, write_protect=False, **header):
        valves = [{"tag": "FV-{n}", "count": count, "setpoint": 40, "supply": "20 psi"}]
        self.plant = Plant.from_dict({"version": 1, "valves": valves, **header})
        self.valve, self.live = self.plant["FV-1"], LivePlant(self.plant)
        self.devices, self.peer = Multidrop(self.live, write_protect), call.Host("test", {})

    async def send(self, command, data=b"", address=PRIMARY):
        if command > 253:
            command, data = 31, command.to_bytes(2) + data
        return await self.devices.answer(Frame(Kind.REQUEST, address, command, data).encode(), self.peer)

    async def ask(self, command, data=b"", address=PRIMARY):
        """The response code and data, or None for silence."""
        reply = await self.send(command, data, address)
        return reply and (reply.frame.data[0], reply.frame.data[4 if command > 253 else 2 :])

    async def unpack(self, layout, command, data=b""):
        return struct.unpack(layout, (await self.ask(command, data))[1])

    async def status(self, address=PRIMARY):
        return (await self.send(0, address=address)).frame.data[1]

    async def changes(self):
        return (await self.unpack(">14xH6x", 0))[0]

    async def advance(self, seconds):
        async with self.live.held() as plant:
            plant.advance(seconds)


def write(value, variable=0, mode=1, unit=57):
    return struct.pack(">BBBfB", variable, mode, unit, value, 0xC0)
