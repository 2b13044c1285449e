import asyncio
import socket
import sys

import pytest
import serial

from tests.support import eventually, one_valve
from valvetwin.emulator.live import LivePlant
from valvetwin.errors import InputError
from valvetwin.protocols.hart import HartSerialServer, HartServer, Multidrop
from valvetwin.protocols.hart.frames import Frame, Kind
from valvetwin.protocols.hart.messages import Message, decode_message

HOST = "127.0.0.1"
INITIATE = bytes.fromhex("010000000000000d 0100015f90")
BRIEF_INITIATE = bytes.fromhex("010000000000000d 01000003e8")
IDENTIFY = bytes.fromhex("010003000001000d 0280000082")
WRITE_50 = bytes.fromhex("0100030000020015 02804f08 00013942480000c0 37")
CLOSE = bytes.fromhex("0100010000030008")

transports = pytest.mark.parametrize("kind", [socket.SOCK_STREAM, socket.SOCK_DGRAM], ids=["tcp", "udp"])


@pytest.fixture
def live():
    return LivePlant(one_valve()[0])


@pytest.fixture
async def server(live):
    server = HartServer(live, HOST, 0)
    await server.start()
    yield server
    await server.stop()


def connect(server, kind):
    client = socket.socket(type=kind)
    client.settimeout(60)
    client.connect((HOST, server.port))
    return client


async def receive(client):
    return await asyncio.to_thread(client.recv, 2048)


async def ask(client, request):
    client.send(request)
    return decode_message(await receive(client))


async def test_joined_requests_are_answered_in_order_and_a_close_ends_the_connection(server):
    with connect(server, socket.SOCK_STREAM) as client:
        client.send(INITIATE + IDENTIFY + CLOSE)
        replies = b""
        while data := await receive(client):
            replies += data
    assert (len(replies), replies[13:21].hex(), replies[-8:].hex()) == (58, "0101030000010025", "0101010000030008")


@transports
async def test_a_cut_frame_is_refused_and_the_next_is_answered(server, kind):
    with connect(server, kind) as client:
        await ask(client, INITIATE)
        assert (await ask(client, bytes.fromhex("010003000001000a 0280"))).status == 5
        assert (await ask(client, IDENTIFY)).status == 0


async def test_rubbish_ends_a_connection_but_not_a_udp_session(server):
    with connect(server, socket.SOCK_STREAM) as tcp, connect(server, socket.SOCK_DGRAM) as udp:
        await ask(udp, INITIATE)
        tcp.send(b"\xff" * 8)
        for rubbish in (b"", b"\xff" * 8, IDENTIFY[:-1], IDENTIFY * 200):
            udp.send(rubbish)
        assert await receive(tcp) == b""
        assert (await ask(udp, IDENTIFY)).status == 0


async def test_a_silent_session_times_out(server):
    with connect(server, socket.SOCK_STREAM) as tcp, connect(server, socket.SOCK_DGRAM) as udp:
        await ask(udp, BRIEF_INITIATE)
        await ask(tcp, BRIEF_INITIATE)
        assert await receive(tcp) == b""
        assert (await ask(udp, IDENTIFY)).status == 16


@transports
async def test_a_write_that_waits_for_the_engine_holds_up_no_other_host(server, live, kind):
    with connect(server, kind) as writer, connect(server, kind) as reader:
        await ask(writer, INITIATE)
        async with live.held():
            writer.send(WRITE_50)
            await ask(reader, INITIATE)
            assert (await ask(reader, IDENTIFY)).status == 0
        await eventually(lambda: live.read(live.plant["FV-101"], "setpoint") == 50)


async def test_stop_closes_connections_and_frees_the_port(server, live):
    with connect(server, socket.SOCK_STREAM) as client:
        await ask(client, INITIATE)
        await server.stop()
        assert await receive(client) == b""
    again = HartServer(live, HOST, server.port)
    await again.start()
    await again.stop()


async def test_a_port_busy_on_udp_is_named_and_tcp_is_left_free(server, live):
    await server.stop()
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind((HOST, server.port))
        with pytest.raises(InputError, match=f"port {server.port} is already in use.*--hart-port"):
            await HartServer(live, HOST, server.port).start()
    socket.create_server((HOST, server.port)).close()


async def test_port_0_passes_over_a_number_that_is_busy_on_udp(live, monkeypatch):
    bind, squatter = socket.socket.bind, socket.socket(type=socket.SOCK_DGRAM)

    def bind_too_late(sock, address):
        if sock.type == socket.SOCK_DGRAM and not squatter.getsockname()[1]:
            bind(squatter, address)
        bind(sock, address)

    monkeypatch.setattr(socket.socket, "bind", bind_too_late)
    with squatter:
        server = HartServer(live, HOST, 0)
        await server.start()
        await server.stop()
        assert squatter.getsockname()[1] not in (0, server.port)


def frame(command, data=b""):
    return Frame(Kind.REQUEST, b"\x80", command, data).encode()


@transports
async def test_a_late_reply_is_overtaken_by_a_prompt_one(server, live, kind):
    with connect(server, kind) as client:
        await ask(client, INITIATE)
        live.plant["FV-101"].inject("hart-delay", "600 s")
        client.send(IDENTIFY)
        assert (await ask(client, bytes.fromhex("0100020000090008"))).sequence == 9
        live.plant["FV-101"].inject("hart-delay", "0.2 s")
        asked = asyncio.get_running_loop().time()
        assert (await ask(client, WRITE_50)).sequence == 2
        assert asyncio.get_running_loop().time() - asked > 0.15


async def test_a_host_that_stops_reading_harms_no_other(server):
    with connect(server, socket.SOCK_STREAM) as deaf, connect(server, socket.SOCK_STREAM) as other:
        deaf.setblocking(False)
        deaf.send(INITIATE + IDENTIFY * 50_000)
        await ask(other, INITIATE)
        assert (await ask(other, IDENTIFY)).status == 0


async def test_a_request_without_a_session_is_logged(server, live):
    with connect(server, socket.SOCK_DGRAM) as client:
        await ask(client, IDENTIFY)
        (entry,) = live.traffic.latest()
        assert (entry.peer, "no session" in entry.refused) == (f"{HOST}:{client.getsockname()[1]}", True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no ptys")
async def test_a_serial_master_shares_devices_with_hart_ip_and_hears_bursts(live):
    devices, tag = Multidrop(live), b"written on IP".ljust(32, b"\0")
    server, modem = HartServer(devices, HOST, 0), HartSerialServer(devices, "pty")
    await server.start()
    await modem.start()
    try:
        with connect(server, socket.SOCK_STREAM) as client, serial.Serial(modem.address, 1200, timeout=60) as port:
            await ask(client, INITIATE)
            for request in (frame(22, tag), frame(59, b"\7")):
                await ask(client, Message(1, 0, 3, 0, 1, request).encode())
            port.write(b"noise\xff\xff\x02\x80\x11\xf0" + b"\xff" * 5 + frame(20))
            reply = await asyncio.to_thread(port.read, 46)
            assert (reply[:10], reply[13:-1]) == (b"\xff" * 7 + b"\x06\x80\x14", tag)
            port.write(b"\xff" * 5 + frame(109, b"\1"))
            assert (await asyncio.to_thread(port.read_until, b"\xff\xff\x81")).endswith(b"\x81")
    finally:
        await modem.stop()
        await server.stop()
