import pytest

from valvetwin.errors import InputError
from valvetwin.files.document import parse_document
from valvetwin.files.text import decode


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_western_text_needs_no_flag(encoding):
    assert decode("a: „Größe“, 20 °C".encode(encoding)) == "a: „Größe“, 20 °C"


@pytest.mark.parametrize(("text", "encoding"), [("клапан", "cp1251"), ("调节阀", "gbk"), ("밸브", "cp949")])
def test_another_code_page_is_never_guessed(text, encoding):
    with pytest.raises(InputError, match="save it as UTF-8"):
        decode(text.encode(encoding), "f")
    assert decode(text.encode(encoding), "f", encoding) == text


def test_mixed_encodings_are_refused_with_the_line():
    with pytest.raises(InputError, match="line 2 is not UTF-8"):
        decode("Öl\n".encode() + "Öl".encode("cp1252"), "f")


def test_an_accent_kept_apart_is_the_same_letter():
    assert parse_document("tag: O\u0308l", "f").data == {"tag": "\u00d6l"}
