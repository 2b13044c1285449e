"""The Write service: each item is applied or refused by itself, in order."""

import asyncio

from asyncua import ua
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.address_space import AttributeService

from valvetwin.errors import Refusal, WriteRefused
from valvetwin.protocols.opcua.datatypes import DATA_TYPES
from valvetwin.protocols.opcua.space import PlantSpace

_Codes = ua.StatusCodes

STATUSES = {
    Refusal.READ_ONLY: _Codes.BadNotWritable,
    Refusal.NOT_A_NUMBER: _Codes.BadOutOfRange,
    Refusal.TOO_LOW: _Codes.BadOutOfRange,
    Refusal.TOO_HIGH: _Codes.BadOutOfRange,
    Refusal.BAD_CHOICE: _Codes.BadOutOfRange,
    Refusal.WRONG_MODE: _Codes.BadInvalidState,
    Refusal.BUSY: _Codes.BadResourceUnavailable,
}

_WRITES_PER_TURN = 100


class Attributes(AttributeService):
    def __init__(self, space: PlantSpace) -> None:
        super().__init__(space)
        self._space = space

    async def write(self, params: ua.WriteParameters, user: User | None = None) -> list[ua.StatusCode]:
        if user and user.role is UserRole.Admin:  # only the server's own session, which keeps the standard nodes
            return await super().write(params, user)
        statuses = []
        for count, item in enumerate(params.NodesToWrite or (), 1):
            statuses.append(ua.StatusCode(await self._write(item)))
            if count % _WRITES_PER_TURN == 0:
                await asyncio.sleep(0)
        return statuses

    async def _write(self, item: ua.WriteValue) -> int:
        found = self._space.point(item.NodeId, item.AttributeId)
        if found is None:
            return _Codes.BadNotWritable if item.NodeId in self._space else _Codes.BadNodeIdUnknown
        valve, point = found
        variant, quality = item.Value.Value, item.Value.StatusCode
        if not point.writable:
            return _Codes.BadNotWritable
        if item.IndexRange or (quality is not None and not quality.is_good()):
            return _Codes.BadWriteNotSupported
        if variant is None or variant.is_array or variant.VariantType not in DATA_TYPES[point.type].accepts:
            return _Codes.BadTypeMismatch
        try:
            await self._space.live.write([(valve, point.name, variant.Value)])
        except WriteRefused as refusal:
            return STATUSES[refusal.reason]
        return _Codes.Good
