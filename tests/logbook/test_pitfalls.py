"""Faults that were reported against other loggers' files, each as a small input with the right result."""

from datetime import UTC, datetime

import pytest

from countyline.common.formats.adif import records
from countyline.logbook import export
from countyline.rules.contact import Position
from countyline.rules.modes import normal_mode
from support.logs import adif_of, atlas, cabrillo_of, contact, log_of, read, score_of, text_of

ADIF = "<QSO_DATE:8>20150912<TIME_ON:4>1500<BAND:3>20m<MODE:2>CW<STX_STRING:2>MA"


def test_each_contact_keeps_its_own_county_after_a_move():
    log = log_of(contact(sent="PULA"), contact("K2AAA", "NY", "SALI", minute=30))
    assert [qso.de_exch[1] for qso in cabrillo_of(log).qso] == ["PULA", "SALI"]
    assert [record["MY_CNTY"] for record in adif_of(log)] == ["AR,Pulaski", "AR,Saline"]
    assert "<MY_CNTY:9>AR,Saline" in text_of(log, "adif").splitlines()[-1]


def test_two_counties_received_are_two_lines_and_two_multipliers():
    log = read("QSO: 14040 CW 2015-09-12 1500 K1AAA 599 MA W5AAA 599 PULA/SALI").log
    score = score_of(log)
    assert [(qso.dx_call, qso.dx_exch[1]) for qso in cabrillo_of(log).qso] == [("W5AAA", "PULA"), ("W5AAA", "SALI")]
    assert (score.valid_qsos, score.multipliers, score.dupes) == (2, 2, 0)


def test_two_counties_with_one_serial_are_two_lines_with_that_serial():
    log = read("QSO: 14040 CW 2016-10-08 1700 K8AAA 7 OH W3AAA 123 CEN/CLI", party="paqp").log
    assert [qso.dx_exch for qso in cabrillo_of(log).qso] == [["123", "CEN"], ["123", "CLI"]]
    assert [record["SRX"] for record in adif_of(log)] == ["123", "123"]


def test_a_county_after_the_call_is_the_exchange():
    [qso] = cabrillo_of(read(f"<CALL:10>W5AAA/PULA{ADIF}<EOR>", party="arqp").log).qso
    assert (qso.dx_call, qso.dx_exch[1]) == ("W5AAA", "PULA")


def test_a_mobile_is_not_given_englands_location():
    assert cabrillo_of(log_of(contact("W5AAA/M", ""))).qso[0].dx_exch[1] == "?"


@pytest.mark.parametrize(("party", "location"), [("arqp-2015", "DX"), ("azqp-2018", "DL")])
def test_a_dx_contacts_location_is_never_blank(party, location):
    assert cabrillo_of(log_of(contact("DL1AAA", ""), party=party)).qso[0].dx_exch == ["599", location]


def test_one_station_on_three_bands_and_modes_is_one_multiplier():
    start = datetime(2017, 8, 26, 15, tzinfo=UTC)
    ways = [(14040, "CW"), (7040, "CW"), (14280, "SSB")]
    log = log_of(*(contact(sent="SED", start=start, freq_khz=khz, mode=mode) for khz, mode in ways), party="ksqp-2017")
    score = score_of(read(text_of(log, "cabrillo")).log)
    assert (score.valid_qsos, score.multipliers) == (3, 1)


def test_a_dupe_stays_a_qso_line_and_is_worth_nothing():
    file = cabrillo_of(log_of(contact(), contact(minute=5)))
    assert (len(file.valid_qso), file.claimed_score) == (2, 2)


@pytest.mark.parametrize("format", ["cabrillo", "adif", "csv", "summary", "zip"])
def test_an_export_names_a_contact_with_no_county(format):
    log = log_of(contact(), contact("K2AAA", "NY", sent="", minute=7))
    assert "1 contact has no county of your own: K2AAA at 2015-09-12 1507Z." in export(log, format, atlas()).warnings
    assert cabrillo_of(log).qso[1].de_exch == ["599", "?"]


def test_frequencies_are_whole_khz_or_a_bands_token():
    log = log_of(contact(freq_khz=144_200), contact(freq_khz=14040.3))
    assert [qso.freq for qso in cabrillo_of(log).qso] == ["144", "14040"]


def test_rtty_and_psk():
    log = log_of(contact(mode="RTTY"), contact(mode="PSK31"))
    assert [qso.mo for qso in cabrillo_of(log).valid_qso] == ["RY", "DG"]
    assert [(record["MODE"], record.get("SUBMODE")) for record in adif_of(log)] == [("RTTY", None), ("PSK", "PSK31")]


@pytest.mark.parametrize("word", ["CW-U", "CW-L", "CWR"])
def test_a_radios_word_for_cw_is_cw_everywhere(word):
    from_file = read(f"date,time,call,mode,freq\n2015-09-12,1500,K1AAA,{word},14040", party="arqp").log
    for log in (from_file, log_of(contact(mode=normal_mode(word)))):
        assert (cabrillo_of(log).valid_qso[0].mo, adif_of(log)[0]["MODE"]) == ("CW", "CW")


def test_a_county_that_is_only_in_the_exchange_string_counts():
    assert score_of(read(f"<CALL:5>W5AAA{ADIF}<SRX_STRING:8>599 PULA<EOR>", party="arqp").log).multipliers == 1


@pytest.mark.parametrize("length", [4, 5])
def test_an_accent_loses_no_field(length):
    text = f"<QTH:{length}>Café<CALL:5>K1AAA{ADIF}<EOR>"
    assert next(records(text)).fields["QTH"] == "Café"
    assert read(text, party="arqp").log.contacts[0].call == "K1AAA"


def test_coordinates_round_into_the_next_degree():
    log = log_of(contact(position=Position(34.7465, -92.2896)), contact(position=Position(34.9999999, -92.2896)))
    first, second = adif_of(log)
    assert (first["MY_LAT"], first["MY_LON"], second["MY_LAT"]) == ("N034 44.790", "W092 17.376", "N035 00.000")
