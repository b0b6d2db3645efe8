import random

import pytest

from solidsheet.data.errors import InputError
from solidsheet.data.text import decode

RUSSIAN = "Размер, мм;Остаток, г\n2,5;10\n"
GERMAN = "Korngröße [µm];Rückstand\n250;10\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("text", [RUSSIAN, GERMAN, "a = 1\n"])
def test_unicode(encoding, mark, text):
    assert decode((mark + text).encode(encoding), legacy=False) == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (RUSSIAN, "cp1251"),
        ("m, г;t, °C\n", "cp1251"),
        ("t, ч\n", "cp1251"),
        (GERMAN, "cp1252"),
        ("Ø [µm];1÷2;m³\n", "cp1252"),
        ("séché à 105 °C\n", "cp1252"),
    ],
)
def test_code_pages(text, encoding):
    assert decode(text.encode(encoding)) == text
    with pytest.raises(InputError, match="line 1 is not valid UTF-8"):
        decode(text.encode(encoding), legacy=False)


def test_damaged_utf8_is_not_taken_for_a_code_page():
    with pytest.raises(InputError, match="line 3 is not valid UTF-8"):
        decode(RUSSIAN.encode() + b"\xe9")


def test_line_ends():
    assert decode(b"a\r\nb\rc\n\x1a") == "a\nb\nc\n"
    assert decode(b"") == ""


@pytest.mark.parametrize(
    "raw", [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", b"\0" * 64, b"\xff\xfea\0b", random.Random(1).randbytes(512)]
)
def test_binary_is_refused(raw):
    with pytest.raises(InputError, match="text"):
        decode(raw)
