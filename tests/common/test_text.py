import codecs

import pytest

from countyline.common.text import decode, one_line, plural

TEXT = "call = Café\nnext\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_and_line_end_reads_alike(encoding, end):
    assert decode(TEXT.replace("\n", end).encode(encoding)) == TEXT


def test_a_windows_line_pasted_into_utf8_keeps_both():
    assert decode(codecs.BOM_UTF8 + "Peña ".encode() + "Café".encode("cp1252")) == "Peña Café"


@pytest.mark.parametrize("breaker", ["\n", "\r\n", "\x0b", "\x1e", "\x85", "\u2028", "\0", "\u202e"])
def test_no_character_can_break_a_line(breaker):
    assert one_line(f"a{breaker}QSO: b") == "a QSO: b"


def test_plural():
    assert [plural(1, "contact"), plural(1200, "contact"), plural(0, "county", "counties")] == [
        "1 contact",
        "1,200 contacts",
        "0 counties",
    ]
