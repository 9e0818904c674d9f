import pytest
from hypothesis import given
from hypothesis import strategies as st

from countyline.common import InputError
from countyline.common.formats.adif import field, records


def fields_of(text):
    return [record.fields for record in records(text)]


@pytest.mark.parametrize("length", [4, 5])
@pytest.mark.parametrize("gap", ["", " ", "\r\n"])
def test_a_length_may_count_characters_or_bytes(length, gap):
    [record] = records(f"<QTH:{length}>Café{gap}<CALL:5>K1AAA<EOR>")
    assert record.fields == {"QTH": "Café", "CALL": "K1AAA"}
    assert record.mended == ()


@pytest.mark.parametrize(
    "header",
    ["", "\n", "\ufeff", "Made by hand <me@example.com>\n<EOH>", "<ADIF_VER:5>3.1.4<eoh>", "<PROGRAMID>X\n<EOH>\n"],
)
def test_headers_are_skipped(header):
    assert fields_of(header + "<call:5:S>K1AAA<eor>") == [{"CALL": "K1AAA"}]


def test_tags_inside_a_value_are_text():
    assert fields_of("<COMMENT:14>a <eor> <X:1>b<CALL:5>K1AAA<EOR>") == [{"COMMENT": "a <eor> <X:1>b", "CALL": "K1AAA"}]


def test_remarks_between_fields_are_not_values():
    [record] = records("<STATE:2>AR // Arkansas\n<CALL:5>K1AAA\n<EOR>")
    assert (record.fields, record.mended) == ({"STATE": "AR", "CALL": "K1AAA"}, ())


@pytest.mark.parametrize("length", [3, 4, 8, 13, 999999999])
def test_a_wrong_length_is_mended_and_told(length):
    [record] = records(f"<CALL:{length}>K1AAA <MODE:2>CW <BAND:3>20m <EOR>")
    assert record.fields == {"CALL": "K1AAA", "MODE": "CW", "BAND": "20m"}
    assert record.mended == ("CALL",)


def test_an_unfinished_record_is_kept_and_marked():
    found = list(records("<CALL:5>K1AAA<EOR>\n\n<CALL:5>K2AAA"))
    assert [(r.fields["CALL"], r.line, r.finished) for r in found] == [("K1AAA", 1, True), ("K2AAA", 3, False)]


def test_a_lost_end_of_record_loses_no_contact():
    text = "<CALL:5>K1AAA<TIME_ON:4>1400\n<CALL:5>K2AAA<TIME_ON:4>1401<EOR>"
    assert fields_of(text) == [{"CALL": "K1AAA", "TIME_ON": "1400"}, {"CALL": "K2AAA", "TIME_ON": "1401"}]


def test_a_record_without_end_is_refused():
    with pytest.raises(InputError, match="line 1 never ends"):
        fields_of("<A:1>b" * 60_000)


def test_the_first_of_a_repeated_field_is_kept():
    assert fields_of("<CALL:0><CALL:5>K1AAA<CALL:5>K2AAA<EOR>") == [{"CALL": "K1AAA"}]


def test_a_long_text_in_pieces_keeps_its_line_numbers():
    text = "".join(f"<CALL:5>K1AAA <STX:{len(str(n))}>{n} <EOR>\n" for n in range(1, 12_000))
    pieces = (text[start : start + 7001] for start in range(0, len(text), 7001))
    assert [(r.line, int(r.fields["STX"])) for r in records(pieces)] == [(n, n) for n in range(1, 12_000)]


@given(st.text("ab<>:1 eor", min_size=1).map(str.strip).filter(bool))
def test_any_value_comes_back(value):
    assert fields_of(field("NOTES", value) + field("CALL", "K1AAA") + "<EOR>") == [{"NOTES": value, "CALL": "K1AAA"}]
