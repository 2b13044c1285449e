"""OPC UA, on asyncua."""

from valvetwin.protocols.opcua.security import Security
from valvetwin.protocols.opcua.server import OpcUaServer

__all__ = ["OpcUaServer", "Security"]
