"""Modbus TCP: every valve's points as registers."""

from valvetwin.protocols.modbus.tcp import ModbusServer

__all__ = ["ModbusServer"]
