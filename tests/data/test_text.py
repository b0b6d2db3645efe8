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


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("粒径 筛孔 质量 尿素 样品一 盐 产品 钛精矿 筛上物 进料", "gbk"),
        ("입도 시료 질량 제품 체눈 요소 잔류량", "cp949"),
        ("粒径 試料 サイズ ふるい 質量 塩 製品 ｻﾝﾌﾟﾙ 尿素", "cp932"),
        ("粒徑 樣品 質量 產品", "cp950"),
    ],
)
def test_east_asian_names_are_never_misread(names, encoding):
    for name in [*names.split(), names]:
        with pytest.raises(InputError, match="UTF-8"):
            decode(f"sample,size [mm],retained [g]\n{name},2,10\n".encode(encoding))


@pytest.mark.parametrize(
    "header", ["t [°С]", "p [Па]", "N [кВт·ч]", "Сито;мм", "МАССА", "Проба №1 «сухая»", "V [м3/ч]"]
)
def test_short_russian_headers_are_read(header):
    assert decode(f"{header};x\n1;2\n".encode("cp1251")).startswith(header)
