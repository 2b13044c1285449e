"""HART 7 over HART-IP. Frames, messages and sessions are free of I/O; only `server` has sockets."""

from valvetwin.protocols.hart.identity import addresses
from valvetwin.protocols.hart.server import HartServer

__all__ = ["HartServer", "addresses"]
