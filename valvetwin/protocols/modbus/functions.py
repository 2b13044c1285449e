"""A request in, its response out, whatever carried them."""

import logging
import struct
from typing import TYPE_CHECKING, cast

from pymodbus.constants import ExcCodes
from pymodbus.pdu import ExceptionResponse, ModbusPDU
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    ReadInputRegistersRequest,
    WriteMultipleRegistersRequest,
    WriteSingleRegisterRequest,
)

from valvetwin.protocols.modbus.registers import Registers

if TYPE_CHECKING:
    from pymodbus.datastore import ModbusServerContext

log = logging.getLogger(__name__)

_SERVED: dict[int, tuple[type[ModbusPDU], int | None]] = {
    3: (ReadHoldingRegistersRequest, 4),
    4: (ReadInputRegistersRequest, 4),
    6: (WriteSingleRegisterRequest, 4),
    16: (WriteMultipleRegistersRequest, None),
}
"""Each function's request, and its bytes of data where that is fixed: pymodbus would ignore any excess."""


async def respond(registers: Registers, unit: int, function: int, data: bytes) -> ModbusPDU:
    """Every request gets a response, which may be an exception."""
    if not registers.layout.has_unit(unit):
        return ExceptionResponse(function, ExcCodes.GATEWAY_NO_RESPONSE)
    if function not in _SERVED:
        return ExceptionResponse(function, ExcCodes.ILLEGAL_FUNCTION)
    if (request := _decode(function, data)) is None:
        return ExceptionResponse(function, ExcCodes.ILLEGAL_VALUE)
    try:
        return await request.datastore_update(cast("ModbusServerContext", registers), unit)
    except Exception:
        log.exception("Modbus function %d failed on unit %d", function, unit)
        return ExceptionResponse(function, ExcCodes.DEVICE_FAILURE)


def _decode(function: int, data: bytes) -> ModbusPDU | None:
    kind, size = _SERVED[function]
    if size not in (None, len(data)):
        return None
    request = kind()
    try:
        request.x_decode(data)
    except struct.error:
        return None
    return request
