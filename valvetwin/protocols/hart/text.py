"""HART's two kinds of text."""

LONG_TAG = 32


def packed(text: str, characters: int) -> bytes:
    """Six bits a character, in capitals, cut or padded to length. One that has no code becomes `?`."""
    bits = 0
    for character in text.upper()[:characters].ljust(characters):
        bits = bits << 6 | ord(character if " " <= character <= "_" else "?") & 0x3F
    return bits.to_bytes(characters * 3 // 4)


def unpacked(raw: bytes) -> str:
    bits = int.from_bytes(raw)
    codes = (bits >> shift & 0x3F for shift in range(8 * len(raw) - 6, -1, -6))
    return "".join(chr(code + 0x40 if code < 0x20 else code) for code in codes).rstrip()


def padded(tag: str) -> bytes:
    return tag.encode("latin-1", "replace").ljust(LONG_TAG, b"\0")


def unpadded(raw: bytes) -> str:
    """Hosts pad a long tag with zeros or with spaces."""
    return raw[:LONG_TAG].decode("latin-1").rstrip("\0 ")
