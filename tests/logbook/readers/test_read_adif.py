import pytest

from support.logs import gist, read


def record(**fields):
    usual = {"CALL": "K5AAA", "QSO_DATE": "20150912", "TIME_ON": "1500", "FREQ": "14.040", "MODE": "CW"}
    return "".join(f"<{name}:{len(value)}>{value} " for name, value in (usual | fields).items() if value) + "<EOR>\n"


def only(party="arqp-2015", **fields):
    [contact] = read(record(**fields), party=party).log.contacts
    return contact


@pytest.mark.parametrize(
    ("fields", "received"),
    [
        ({"SRX_STRING": "PULA"}, "PULA"),
        ({"SRX_STRING": "599 pula/sali"}, "PULA/SALI"),
        ({"SRX_STRING": "599 PULA", "CNTY": "AR,Lee"}, "PULA"),  # a mobile, and the home that a look-up gave
        ({"SRX_STRING": "599 AR", "CNTY": "AR,Lee"}, "LEE"),
        ({"APP_N1MM_EXCHANGE1": "PULA", "STATE": "AR"}, "PULA"),
        ({"CNTY": "AR,Saint Francis"}, "STFR"),
        ({"CNTY": "Washington", "STATE": "AR"}, "WASH"),
        ({"CNTY": "Washington", "STATE": "OR"}, "OR"),
        ({"CNTY": "MO,Pulaski"}, "MO"),
        ({"USACA_COUNTIES": "AR,Pulaski:AR,Saline"}, "PULA/SALI"),
        ({"STATE": "AR", "QTH": "PULA"}, "PULA"),
        ({"STATE": "AR", "QTH": "Benton"}, "AR"),  # a town, which is not in Benton County
        ({"STATE": "ma", "QTH": "Boston"}, "MA"),
        ({"ARRL_SECT": "OH"}, "OH"),
        ({"CALL": "VE3AAA", "VE_PROV": "ON"}, "ON"),
        ({"CALL": "VK6AAA", "STATE": "WA"}, "DX"),
        ({}, ""),
    ],
)
def test_the_received_location_is_found_wherever_a_logger_puts_it(fields, received):
    assert "/".join(only(**fields).received) == received


@pytest.mark.parametrize(
    ("fields", "sent"),
    [
        ({"STX_STRING": "599 SALI", "MY_CNTY": "AR,Pulaski"}, ("SALI",)),
        ({"MY_CNTY": "AR,Pulaski"}, ("PULA",)),
        ({"MY_STATE": "AR"}, ()),
        ({"MY_STATE": "MO", "MY_CNTY": "MO,Pulaski"}, ("MO",)),
        ({}, ()),
    ],
)
def test_the_sent_location(fields, sent):
    assert only(**fields).sent == sent


@pytest.mark.parametrize(
    ("fields", "khz", "mode"),
    [
        ({"FREQ": "14,0403"}, 14040.3, "CW"),
        ({"FREQ": "3540"}, 3540, "CW"),
        ({"FREQ": "", "BAND": "40M", "MODE": "SSB", "SUBMODE": "LSB"}, 7000, "SSB"),
        ({"FREQ": "0", "BAND": "2m", "MODE": "fm"}, 144_000, "FM"),
        ({"MODE": "MFSK", "SUBMODE": "FT4"}, 14040, "FT4"),
        ({"MODE": "PSK", "SUBMODE": "PSK31"}, 14040, "PSK31"),
    ],
)
def test_frequency_and_mode(fields, khz, mode):
    contact = only(**fields)
    assert (contact.freq_khz, contact.mode) == (khz, mode)


def test_a_serials_own_field_wins():
    contact = only("paqp-2016", STX="007", STX_STRING="6 CEN", SRX_STRING="599 12 OH")
    assert (contact.serial_sent, contact.serial_received, contact.received) == (7, 12, ("OH",))


def test_faulty_records_are_reported_by_line():
    text = (
        record() + record(QSO_DATE="") + record(TIME_ON="1502").replace(":5>K5", ":4>K5") + record(TIME_ON="1503")[:-6]
    )
    reading = read(text, party="arqp")
    assert [(p.line, p.kind) for p in reading.problems] == [(2, "unreadable"), (3, "doubtful"), (4, "doubtful")]
    assert gist(reading.log) == [f"{time} K5AAA 14040 CW - -" for time in (1500, 1502, 1503)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_entry_comes_from_the_records(encoding):
    text = record(NAME="José", STATION_CALLSIGN="w5aaa/r", TX_PWR="5", CONTEST_ID="AR-QSO-PARTY")
    log = read(("Log\r\n<eoh>\r\n" + text.lower()).encode(encoding)).log
    assert (log.party.id, log.entry.call, log.entry.station, log.entry.power) == (
        "arqp-2015",
        "W5AAA/R",
        "rover",
        "qrp",
    )
