"""Wireshark's dissector reads a recorded exchange of every kind of HART-IP message that we send."""

import asyncio
import socket
import struct
import subprocess

import pytest

from tests.support import need, one_valve
from valvetwin.emulator.live import LivePlant
from valvetwin.protocols.hart import HartServer, addresses
from valvetwin.protocols.hart.commands import COMMANDS
from valvetwin.protocols.hart.frames import Frame, Kind
from valvetwin.protocols.hart.messages import Message
from valvetwin.protocols.hart.text import packed, padded

IO_SYSTEM = bytes.fromhex("bd57000001")
DATA = {
    6: b"\0\1", 9: bytes([0, 1, 2, 3, 4, 99, 244, 245]), 11: packed("FV-101", 8), 17: packed("HELLO", 32),
    18: packed("FV-101", 8) + packed("FEED", 16) + b"\1\1\x7e", 19: b"\0\0\7", 21: padded("FV-101"),
    22: padded("FV-101"), 33: bytes(range(4)), 35: struct.pack(">Bff", 57, 100, 0), 40: struct.pack(">f", 12),
    44: b"\x39", 51: bytes(range(4)), 54: b"\2", 59: b"\5", 79: struct.pack(">BBBfB", 0, 1, 57, 60, 0xC0),
    84: b"\0\1", 103: struct.pack(">BII", 0, 32_000, 32_000), 104: struct.pack(">BBBBf", 0, 0, 0, 57, 0),
    105: b"\0", 107: bytes(range(8)) + b"\0", 108: b"\0\3\0", 109: b"\0\0", 140: b"\0\x0b",
    141: struct.pack(">HBf", 11, 251, 2), 533: bytes(5) + b"\0\x0d",
}  # fmt: skip
BURST = (1, 2, 3, 9, 33, 38, 48)
FIELDS = {
    "malformed": "_ws.malformed", "expert": "_ws.expert", "type": "hart_ip.message_type", "pv": "hart_ip.pt.rsp.pv",
    "command": "hart_ip.pt.command", "checksum": "hart_ip.pt.checksum", "tag": "hart_ip.pt.rsp.tag",
}  # fmt: skip


def sound(message, row):
    """tshark 4.0 passes over a frame that is cut short without a word, so it must also have reached the checksum."""
    if message[2] > 3:  # a NAK echoes the id that it refuses, and tshark 4.0 dissects only ids 0 to 3
        return not row["malformed"]
    whole = not (message[2] == 3 and message[8:]) or row["checksum"] == f"{message[-1]:#04x}"
    empty = "" if message[8:] else "Expert Info (Note/Protocol): No data"
    return whole and row["type"] == str(message[1]) and not row["malformed"] and row["expert"] in ("", empty)


def converse(port, kind, address):
    """All that the server sent. Its refusals are included, so some requests are malformed on purpose."""
    heard = []
    with socket.socket(type=kind) as client, client.makefile("rb") as stream:
        client.settimeout(60)
        client.connect(("127.0.0.1", port))

        def hear():
            header = stream.read(8)
            heard.append(header + stream.read(int.from_bytes(header[6:]) - 8))
            return heard[-1]

        def ask(id_, body=b""):
            client.send(Message(1, 0, id_, 0, len(heard), body).encode())
            while hear()[1] == 2:
                pass
            return heard[-1]

        def command(number, data=b"", to=address):
            number, data = (31, number.to_bytes(2) + data) if number > 253 else (number, data)
            return ask(3, Frame(Kind.REQUEST, to, number, data).encode())[12 if len(to) == 1 else 16]

        ask(2)
        for initiate in (b"\1", b"\7\0\1\0\0", b"\1\0\1\0\0", b"\1\0\1\0\0"):
            ask(0, initiate)
        for id_, body in [(2, b""), (5, b""), (3, b"\2\x80"), (3, b"\2\x80\0\0\0")]:
            ask(id_, body)
        for number in [*COMMANDS, 74, 84]:
            assert command(number, DATA.get(number, b"")) == 0, number
        assert [command(0, to=b"\x80"), command(9, b"\1"), command(200), command(600), command(9)] == [0, 0, 64, 64, 5]
        assert command(0, to=IO_SYSTEM) == 0
        assert command(77, b"\0\0\5" + Frame(Kind.REQUEST, address, 3).encode()[:-1], IO_SYSTEM) == 0
        command(103, struct.pack(">BII", 0, 1600, 1600))
        command(109, b"\4\0")
        for number in BURST:
            command(108, bytes([0, number, 0]))
            while hear()[14] != number:
                pass
        ask(1)
    return heard


def dissect(folder, messages, option, *arguments):
    dump, capture = folder / "dump.txt", folder / "hart.pcap"
    dump.write_text("".join(f"000000 {message.hex(' ')}\n" for message in messages), encoding="ascii")
    subprocess.run([need("text2pcap"), "-q", option, "5094,40000", dump, capture], check=True, capture_output=True)
    fields = [part for field in arguments for part in ("-e", field)]
    command = [need("tshark"), "-n", "-r", capture, "-T", "fields", *fields]
    output = subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout
    return [line.split("\t") for line in output.splitlines()]


@pytest.mark.parametrize(
    ("kind", "option"), [(socket.SOCK_STREAM, "-T"), (socket.SOCK_DGRAM, "-u")], ids=["tcp", "udp"]
)
async def test_nothing_that_we_send_is_malformed(tmp_path, kind, option):
    plant, _ = one_valve(setpoint=40)
    server = HartServer(LivePlant(plant), "127.0.0.1", 0)
    await server.start()
    try:
        heard = await asyncio.to_thread(converse, server.port, kind, addresses(plant)[0][1])
    finally:
        await server.stop()
    cut = Message(1, 1, 3, 0, 0, bytes.fromhex("0680001800")).encode()
    messages = [*heard, cut]
    rows = [dict(zip(FIELDS, row, strict=True)) for row in dissect(tmp_path, messages, option, *FIELDS.values())]
    unsound = [message for message, row in zip(messages, rows, strict=True) if not sound(message, row)]
    assert unsound == [cut]
    assert {int(row["command"]) for row in rows if row["type"] == "2"} == set(BURST)
    assert {row["pv"] for row in rows if (row["type"], row["command"]) == ("1", "1")} == {"40"}
    assert {row["tag"].strip() for row in rows if row["command"] in ("13", "20")} == {"FV-101"}
