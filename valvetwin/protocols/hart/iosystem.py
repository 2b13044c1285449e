"""The I/O system, whose sub-devices are the valves. It lets a host list those that have no poll address."""

import struct
from collections.abc import Sequence

from valvetwin.protocols.hart.commands.call import Code, Refused
from valvetwin.protocols.hart.device import Device
from valvetwin.protocols.hart.frames import BadFrame, Frame, Kind, checksum, decode_frame
from valvetwin.protocols.hart.identity import (
    HART_REVISION,
    IO_SYSTEM,
    MANUFACTURER,
    PROCESS_DEVICE,
    REVISION,
    expanded_type,
    identity,
)
from valvetwin.protocols.hart.text import padded

ADDRESS = bytes.fromhex("3d57000001")
LONG_TAG = "valvetwin I/O system"
CAPABILITIES, SEND, SUB_DEVICE = 74, 77, 84

_CHANNELS = 250
"""To a card. Each valve has a channel to itself."""

_NO_SLOT = 251


def answer(devices: Sequence[Device], number: int, data: bytes) -> bytes:
    """To any command but `SEND`."""
    if number in (0, 21):
        return identity(ADDRESS, IO_SYSTEM)
    if number == 20:
        return padded(LONG_TAG)
    if number == CAPABILITIES:
        cards, per_channel, delayed_responses, primary, retries = -(-len(devices) // _CHANNELS), 1, 2, 1, 3
        return struct.pack(
            ">BBBHBBB", cards, _CHANNELS, per_channel, len(devices) + 1, delayed_responses, primary, retries
        )
    if number == SUB_DEVICE:
        return _summary(devices, data)
    raise Refused(Code.NOT_IMPLEMENTED, "the I/O system does not implement this command")


def _summary(devices: Sequence[Device], data: bytes) -> bytes:
    if len(data) < 2:
        raise Refused(Code.TOO_FEW_BYTES, "a sub-device index has 2 bytes")
    if (index := int.from_bytes(data[:2])) > len(devices):
        raise Refused(Code.INVALID_SELECTION, f"the last sub-device is {len(devices)}")
    slot, address, tag, profile = (_NO_SLOT, _NO_SLOT), ADDRESS, padded(LONG_TAG), IO_SYSTEM
    if index:
        device = devices[index - 1]
        slot, address, tag, profile = (
            divmod(index - 1, _CHANNELS),
            device.long_address,
            device.stored.long_tag,
            PROCESS_DEVICE,
        )
    who = struct.pack(">HH3sB", MANUFACTURER, expanded_type(address), address[2:], HART_REVISION)
    return data[:2] + bytes(slot) + who + tag + struct.pack(">BBH", REVISION, profile, MANUFACTURER)


def unwrap(devices: Sequence[Device], data: bytes) -> tuple[Device, Frame]:
    """`SEND` holds a card, a channel, a count of preambles, and a request without its checksum."""
    try:
        frame = decode_frame(data[3:] + bytes([checksum(data[3:])]))
    except BadFrame as error:
        raise Refused(Code.TOO_FEW_BYTES, f"the embedded request is not one frame: {error}") from None
    card, channel = data[:2]
    if channel < _CHANNELS and (index := card * _CHANNELS + channel) < len(devices) and frame.kind is Kind.REQUEST:
        device = devices[index]
        if frame.device in (device.long_address, b"\0") or list(frame.device) == [device.stored.poll_address]:
            return device, frame
    raise Refused(Code.INVALID_SELECTION, f"card {card}, channel {channel} has no device {frame.device.hex(' ')}")
