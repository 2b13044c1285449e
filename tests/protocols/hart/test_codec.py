import pytest
from hypothesis import given
from hypothesis import strategies as st

from valvetwin.protocols.hart.frames import BadFrame, Frame, Kind, ShortFrame, decode_frame
from valvetwin.protocols.hart.messages import BadMessage, Decoder, Message, decode_message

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
