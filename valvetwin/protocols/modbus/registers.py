"""A live plant as the datastore that pymodbus's requests read and write."""

import struct
from collections.abc import Sequence

from pymodbus.constants import ExcCodes

from valvetwin.emulator.live import LivePlant
from valvetwin.emulator.plant import Write
from valvetwin.errors import Refusal, WriteRefused
from valvetwin.protocols.modbus.layout import Layout

EXCEPTIONS = {
    Refusal.READ_ONLY: ExcCodes.ILLEGAL_ADDRESS,
    Refusal.NOT_A_NUMBER: ExcCodes.ILLEGAL_VALUE,
    Refusal.TOO_LOW: ExcCodes.ILLEGAL_VALUE,
    Refusal.TOO_HIGH: ExcCodes.ILLEGAL_VALUE,
    Refusal.BAD_CHOICE: ExcCodes.ILLEGAL_VALUE,
    Refusal.WRONG_MODE: ExcCodes.ILLEGAL_FUNCTION,  # which Modbus also gives to a server in the wrong state
    Refusal.BUSY: ExcCodes.DEVICE_BUSY,
}


class Registers:
    """Holds no values of its own, so nothing can go stale. pymodbus chose the names of the methods."""

    def __init__(self, live: LivePlant) -> None:
        self._live = live
        self.layout = Layout(live.plant.valves)

    async def async_getValues(self, unit: int, _function: int, address: int, count: int) -> Sequence[int] | ExcCodes:
        """Registers from one frame, so that the halves of a float always belong together."""
        values, data, end = self._live.frame.values, b"", address + count
        while address < end:
            if not (place := self.layout.find(unit, address)):
                return ExcCodes.ILLEGAL_ADDRESS
            valve, slot, word = place
            data += slot.pack(values.item(valve.index, slot.column))[2 * word :]
            address += slot.width - word
        return struct.unpack_from(f">{count}H", data)

    async def async_setValues(self, unit: int, _function: int, address: int, words: Sequence[int]) -> ExcCodes | None:
        """Write whole points, in order of address: all of them, or none."""
        data, done = struct.pack(f">{len(words)}H", *words), 0
        writes: list[Write] = []
        while done < len(words):
            if not (place := self.layout.find(unit, address + done)):
                return ExcCodes.ILLEGAL_ADDRESS
            valve, slot, word = place
            if not slot.point.writable or word != 0 or done + slot.width > len(words):
                return ExcCodes.ILLEGAL_ADDRESS
            writes.append((valve, slot.point.name, slot.unpack(data, 2 * done)))
            done += slot.width
        try:
            await self._live.write(writes)
        except WriteRefused as refusal:
            return EXCEPTIONS[refusal.reason]
        return None
