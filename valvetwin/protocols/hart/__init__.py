"""HART 7 over HART-IP and serial lines. Only `server`, `sockets` and `modem` do I/O."""

from valvetwin.protocols.hart.identity import addresses
from valvetwin.protocols.hart.modem import HartSerialServer
from valvetwin.protocols.hart.multidrop import Multidrop
from valvetwin.protocols.hart.server import HartServer

__all__ = ["HartSerialServer", "HartServer", "Multidrop", "addresses"]
