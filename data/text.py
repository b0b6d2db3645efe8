"""Bytes as editors and spreadsheets save them, turned into text."""

from __future__ import annotations

import codecs
import re
from itertools import islice

from solidsheet.data.errors import InputError

__all__ = ["decode"]

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
#: East Asian code pages, with the bytes of their commonest characters. GBK's include those of Korean.
_EAST_ASIAN = {
    "gbk": re.compile(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98]."),
    "cp950": re.compile(rb"[\xa1\xa4-\xc6]."),
}
_CYRILLIC_UNIT = re.compile(r"°С|[кмМГ]?(?:Па|Вт|Гц|Дж)|к[А-Я]")
_SAMPLE = 2000  # lines beyond which a code page gets no clearer


def decode(raw: bytes, *, legacy: bool = True) -> str:
    """The text in `raw`, with LF line ends and no byte-order mark.

    Reads UTF-8, UTF-16 and UTF-32, with or without a mark. With `legacy`, what is not valid UTF-8 is read as
    Windows-1251 or Windows-1252, whichever spells words. Anything else raises InputError, and so do the East
    Asian code pages, which a few names cannot tell apart.
    """
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None) or _wide_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or not legacy or _is_damaged_utf8(raw):
            line = raw[: error.start].decode(encoding or "utf-8", "replace").count("\n") + 1
            name = (encoding or "utf-8").upper()
            raise InputError(f"line {line} is not valid {name} text; save the file as UTF-8") from None
        sample = b"\n".join(islice((line for line in raw.splitlines() if not line.isascii()), _SAMPLE))
        page = _code_page(sample)
        if _is_east_asian(sample) or _is_gibberish(sample.decode(page, "replace")):
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"the encoding of the text in line {line} is unknown: it may be GBK, Big5, cp949 or Shift JIS; "
                "save the file as UTF-8 (in Excel, as 'CSV UTF-8' or xlsx)"
            ) from None
        text = raw.decode(page, "replace").replace("\ufffd", "\0")
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # DOS programs end a file with Ctrl-Z
    if _CONTROL.search(text):
        raise InputError("this is not a text file, or its encoding is unknown; save it as UTF-8 text")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by the zero bytes that pad digits, spaces and line ends."""
    if b"\0" not in raw:
        return None
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if 5 * sum(map(str.isascii, text)) >= len(text):
            return encoding
    return None


def _is_damaged_utf8(raw: bytes) -> bool:
    """Text in a code page seldom forms valid UTF-8 sequences, let alone more than invalid ones."""
    beyond_ascii = re.sub(r"[\x00-\x7f]", "", raw.decode("utf-8", "replace"))
    return len(beyond_ascii) > 2 * beyond_ascii.count("\ufffd")


def _code_page(raw: bytes) -> str:
    """Cyrillic words consist wholly of high bytes, while accented letters stand among ASCII ones."""
    cyrillic = western = 0
    for word in re.findall(rb"[A-Za-z\xc0-\xff]+", re.sub(rb"\d ?\xf7 ?\d", b"", raw)):  # a range, 1÷2
        high = sum(byte >= 0xC0 for byte in word)
        if high == len(word) or high > 3:
            cyrillic += 0 if word.decode("cp1252") in ("à", "é", "è", "Ø", "ø", "×") else high
        else:
            western += high
    return "cp1251" if cyrillic > western else "cp1252"


def _is_east_asian(raw: bytes) -> bool:
    """Whether it is valid in such a code page, in common characters that are more than a sign before a letter."""
    if _CYRILLIC_UNIT.sub("", raw.decode("cp1251", "replace")).isascii():
        return False
    for page, common in _EAST_ASIAN.items():
        try:
            words = re.findall(r"[^\x00-\x7f]+", raw.decode(page))
        except UnicodeDecodeError:
            continue
        pairs = [character.encode(page, "replace") for word in words for character in word]
        whole = any(len(word) > 1 for word in words) or any(len(pair) == 2 and pair[1] > 127 for pair in pairs)
        if whole and sum(bool(common.fullmatch(pair)) for pair in pairs) >= 0.7 * len(pairs):
            return True
    return False


def _is_gibberish(text: str) -> bool:
    """Whether a third of the longer words have signs among their letters, or capitals among their small ones."""
    runs = re.findall(r"[^\x00-\x7f\s«»„“”‘’–—…·×÷°№²³]{2,}", _CYRILLIC_UNIT.sub(" ", text))
    odd = len(re.findall(r"(?<![^\W\d])[»·°][А-Я]{2}", text))  # half-width katakana
    odd += sum(not (run.isalpha() and (run.isupper() or run[1:].islower())) for run in runs)
    return 3 * odd > len(runs)
