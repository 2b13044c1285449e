import pytest
from hypothesis import given
from hypothesis import strategies as st

from valvetwin.protocols.hart.frames import BadFrame, Deframer, Frame, Kind, ShortFrame, decode_frame
from valvetwin.protocols.hart.messages import BadMessage, Decoder, Message, decode_message
from valvetwin.protocols.hart.text import packed, unpacked

# Traffic of other people's devices, from the traces of cisagov/icsnpp-hart-ip.
CAPTURED = [
    ("010003000001000d 0280000082", Kind.REQUEST, "00", 0, 0),
    ("0101030000010025 06c000180010fef9fd000702324e0095266f000300010100f900f941d3", Kind.REPLY, "00", 0, 24),
    ("01000300000c001a 82b9fd95266f1f090215000000000000011a", Kind.REQUEST, "39fd95266f", 31, 9),
    ("0101030000060013 86b9fd95266f360205103f", Kind.REPLY, "39fd95266f", 54, 2),
]

byte = st.integers(0, 255)
addresses = st.binary(min_size=1, max_size=1) | st.binary(min_size=5, max_size=5)
frames = st.builds(Frame, st.sampled_from(Kind), addresses, byte, st.binary(max_size=255))
messages = st.builds(Message, byte, byte, byte, byte, st.integers(0, 0xFFFF), st.binary())


@pytest.mark.parametrize(("captured", "kind", "device", "command", "count"), CAPTURED)
def test_captured_traffic_decodes_and_encodes_to_the_same_bytes(captured, kind, device, command, count):
    message = decode_message(bytes.fromhex(captured))
    frame = decode_frame(message.body)
    assert (frame.kind, frame.device.hex(), frame.command, len(frame.data)) == (kind, device, command, count)
    assert frame.encode() == message.body
    assert message.encode() == bytes.fromhex(captured)


def test_an_error_reply_is_built_as_captured():
    reply = Frame(Kind.REQUEST, bytes.fromhex("b9fd95266f"), 54).reply(5, 0x10)
    assert Message(1, 0, 3, 0, 6).response(body=reply.encode()).encode() == bytes.fromhex(CAPTURED[3][0])


@given(st.lists(messages, max_size=5), st.integers(1, 50))
def test_a_stream_may_be_cut_anywhere(sent, size):
    stream, decoder, received = b"".join(message.encode() for message in sent), Decoder(), []
    for start in range(0, len(stream), size):
        decoder.receive(stream[start : start + size])
        received += iter(decoder.next_message, None)
    assert received == sent


@pytest.mark.parametrize("length", [0, 7, 1041])
def test_an_impossible_length_is_refused_before_the_body_comes(length):
    decoder = Decoder()
    decoder.receive(bytes(6) + length.to_bytes(2))
    with pytest.raises(BadMessage):
        decoder.next_message()


@given(frames, st.data())
def test_only_a_whole_unharmed_frame_decodes(frame, data):
    raw = bytearray(frame.encode())
    assert decode_frame(bytes(raw)) == frame
    at = data.draw(st.integers(0, len(raw) - 1))
    with pytest.raises(ShortFrame):
        decode_frame(bytes(raw[:at]))
    raw[at] ^= data.draw(st.integers(1, 255))
    with pytest.raises(BadFrame):
        decode_frame(bytes(raw))


def test_text_packs_as_in_a_capture():
    assert packed("fv-101", 8) == bytes.fromhex("196b71c31820")
    assert unpacked(packed("süd 1", 8)) == "S?D 1"


def deframed(stream, size):
    deframer = Deframer()
    return [raw for at in range(0, len(stream), size) for raw in deframer.receive(stream[at : at + size])], deframer


@given(st.lists(frames, max_size=4), st.integers(1, 40))
def test_a_serial_stream_is_cut_into_its_frames_however_it_arrives(sent, size):
    found, _ = deframed(b"".join(b"\xff" * 5 + frame.encode() for frame in sent), size)
    assert found == [frame.encode() for frame in sent]


@given(st.binary(), frames, st.integers(0, 30), frames)
def test_the_frame_after_noise_and_a_gap_is_found(noise, cut, length, good):
    _, deframer = deframed(noise + b"\xff\xff" + cut.encode()[:length], 7)
    deframer.gap()
    assert deframer.receive(b"\xff\xff" + good.encode()) == [good.encode()]


@pytest.mark.parametrize("length", range(1, 13))
def test_a_frame_that_runs_into_a_cut_one_is_found(length):
    cut, good = Frame(Kind.REQUEST, b"\x80", 79, bytes(8)).encode()[:length], bytes.fromhex("0280000082")
    found, deframer = deframed(b"\xff" * 5 + cut + b"\xff" * 5 + good, 64)
    assert (found + deframer.gap())[-1] == good
