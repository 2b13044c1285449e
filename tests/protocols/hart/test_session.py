import struct

import pytest

from valvetwin.protocols.hart.messages import Message, decode_message
from valvetwin.protocols.hart.session import MAX_SESSIONS, Session


def initiate(milliseconds=90_000, host_type=1, version=1):
    return Message(version, 0, 0, 0, 0, struct.pack(">BI", host_type, milliseconds))


def test_the_captured_initiate_opens_a_session():
    session = Session(set(), connected=False)
    reply = session.receive(decode_message(bytes.fromhex("010000000000000d 0100015f90")))
    assert (reply.encode(), session.timeout) == (bytes.fromhex("010100000000000d 0100015f90"), 90)


@pytest.mark.parametrize(
    ("connected", "asked", "status", "granted"),
    [(True, 0, 0, 0), (False, 0, 8, 90_000), (True, 999, 8, 90_000), (False, 2**32 - 1, 8, 3_600_000)],
)
def test_the_reply_gives_the_timeout_granted(connected, asked, status, granted):
    reply = Session(set(), connected).receive(initiate(asked))
    assert (reply.status, int.from_bytes(reply.body[1:])) == (status, granted)


@pytest.mark.parametrize(
    ("message", "status", "opens"),
    [(initiate(host_type=2), 2, False), (Message(1, 0, 0, 0, 0, b"\1"), 5, False), (initiate(version=2), 14, True)],
)
def test_an_unusual_initiate_gets_its_status(message, status, opens):
    session = Session(set(), True)
    reply = session.receive(message)
    assert (reply.version, reply.status, session.is_open) == (1, status, opens)


def test_sessions_are_limited_and_a_close_frees_one():
    roster = set()
    sessions = [Session(roster, True) for _ in range(MAX_SESSIONS + 1)]
    assert [session.receive(initiate()).status for session in sessions] == [0] * MAX_SESSIONS + [15]
    assert sessions[0].receive(initiate()).status == 16
    assert sessions[0].receive(Message(1, 0, 1, 0, 7)) == Message(1, 1, 1, 0, 7)
    assert sessions[-1].receive(initiate()).status == 0


def test_only_requests_in_a_session_reach_the_devices():
    session, request = Session(set(), True), Message(1, 0, 3, 0, 1, b"frame")
    assert session.receive(request) == Message(1, 15, 3, 16, 1)
    session.receive(initiate())
    assert session.receive(Message(1, 1, 3, 0, 1, b"frame")) is None
    assert session.receive(Message(1, 0, 99, 0, 1)) == Message(1, 15, 99, 6, 1)
    assert session.receive(request) == b"frame"
