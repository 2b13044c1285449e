"""Modbus TCP and RTU: every valve's points as registers and bits, in the default map or the user's own."""

from valvetwin.protocols.modbus.mapfile import register_map
from valvetwin.protocols.modbus.rtu import RtuSerialServer, RtuTcpServer
from valvetwin.protocols.modbus.tcp import ModbusServer

__all__ = ["ModbusServer", "RtuSerialServer", "RtuTcpServer", "register_map"]
