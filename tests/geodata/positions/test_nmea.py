import json
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from countyline.geodata.positions.nmea import NmeaReader
from support import shared
from support.tracks import sentence

RECEIVERS = (
    "april6_2019 beidou-gb bu353-glonass bu353s4 garmin-10x garmin15x gr601-w haicom-305N magellan-ec10 mr-350p "
    "mt3339 mtk-3301 neo-m8n tr737A+ ublox-lea-5q ublox-neo-m9n-nmea"
)
PLACE = "3444.790,N,09217.376,W"


def rmc(clock="140000", status="A", place=PLACE, day="090515", mode="A"):
    return sentence(f"GPRMC,{clock},{status},{place},50.0,271.5,{day},,,{mode}")


def gga(clock="140000", quality=1):
    return sentence(f"GNGGA,{clock},{PLACE},{quality},08,1.0,90.0,M,-28.0,M,,")


def read(lines):
    reader = NmeaReader()
    return [fix for fix in [*map(reader.feed, lines), reader.finish()] if fix]


def places(pairs):
    return list(dict.fromkeys((round(lat * 6e7), round(lon * 6e7)) for lat, lon in pairs))  # millionths of a minute


def gpsd_positions(text):
    quality = None
    for line in text.splitlines():
        if line[3:6] == "GGA":
            quality = line.split(",")[6]
        elif line[3:6] == "RMC" and line.split(",")[2] == "A":
            quality = None
        elif line.startswith('{"class":"TPV"') and '"lat"' in line and quality != "0":
            report = json.loads(line)
            yield report["lat"], report["lon"]


@pytest.mark.parametrize("receiver", RECEIVERS.split())
def test_real_receivers_give_the_positions_that_gpsd_gives(receiver):
    fixes = read(shared(f"data/nmea/{receiver}.log").read_text("latin-1").splitlines())
    if receiver == "neo-m8n":  # it ends within a report, and gpsd still waits for the rest
        fixes.pop()
    expected = gpsd_positions(shared(f"data/nmea/{receiver}.log.chk").read_text("latin-1"))
    assert places((fix.lat, fix.lon) for fix in fixes) == places(expected)


def test_degrees_and_minutes_knots_and_time():
    (fix,) = read([rmc()])
    assert (fix.lat, fix.lon, fix.heading_deg) == pytest.approx((34.7465, -92.2896, 271.5))
    assert fix.speed_mps == pytest.approx(25.722, abs=0.001)
    assert fix.time == datetime(2015, 5, 9, 14, tzinfo=UTC)


@pytest.mark.parametrize("order", [(gga, rmc), (rmc, gga)])
def test_one_fix_a_report_with_the_speed_whichever_sentence_comes_first(order):
    fixes = read(make(f"14000{second}") for second in range(6) for make in order)
    assert len(fixes) == 6
    assert [(fix.time.second, fix.heading_deg) for fix in fixes[2:]] == [(second, 271.5) for second in range(2, 6)]


def test_a_receiver_that_stops_sending_rmc_still_gives_fixes_dated_across_midnight():
    fixes = read([rmc("235955"), rmc("235956"), rmc("235957"), gga("235958"), gga("235959"), gga("000000")])
    assert fixes[-1].time == datetime(2015, 5, 10, tzinfo=UTC)


def test_the_date_is_not_carried_over_a_night():
    assert read([rmc("230000"), gga("140000")])[-1].time is None


def test_a_receiver_that_repeats_itself_gives_no_new_fix():
    assert len(read([rmc()] * 5)) == 1


@pytest.mark.parametrize(
    "line",
    [
        rmc(status="V"),
        rmc(mode="N"),
        gga(quality=0),
        gga(quality=6),
        rmc(place=",,,"),
        rmc(place="0000.000,N,00000.000,E"),
        rmc(place="3464.790,N,09217.376,W"),
        rmc(place="9444.790,N,09217.376,W"),
        rmc(place="3444.790,N,09217.376,"),
        sentence("GPRMC,140000,A,3444.790,N"),
        sentence(f"GPGLL,{PLACE},140000,V,N"),
        sentence(f"GNGNS,140000,{PLACE},NNNN,00,,,0.0,,"),
    ],
)
def test_talking_without_a_fix_is_heard_but_gives_no_position(line):
    reader = NmeaReader()
    assert (reader.feed(line), reader.sentences) == (None, 1)


def test_a_sentence_is_found_among_binary_noise_and_a_loggers_own_fields():
    assert read(["\xb5b\x01$\x07" + rmc(), f"NMEA,{rmc('140001').strip()},1431180001000"])[-1].time.second == 1


@given(st.integers(0, len(rmc().strip()) - 1))
def test_a_cut_sentence_is_not_heard(length):
    reader = NmeaReader()
    assert (reader.feed(rmc()[:length]), reader.sentences) == (None, 0)


@given(st.integers(0, len(rmc().strip()) - 1), st.characters(max_codepoint=255))
def test_a_changed_character_never_gives_a_wrong_fix(index, char):
    assert read([rmc()[:index] + char + rmc()[index + 1 :]]) in ([], read([rmc()]))


@given(
    st.sampled_from([rmc(), gga(), sentence("GPZDA,140000,09,05,2015,,"), sentence(f"GPGLL,{PLACE},140000,A,A")]),
    st.integers(1, 9),
    st.sampled_from(["", "nan", "inf", "-1", "1e400", "999999", "9" * 30, ",", "."]) | st.text("0123456789.-NSEWAV,"),
)
def test_nonsense_under_a_good_checksum_gives_a_possible_fix_or_none(line, field, text):
    fields = line[1:].partition("*")[0].split(",")
    fields[field : field + 1] = [text]
    for fix in read([sentence(",".join(fields)), gga("140001")]):
        assert abs(fix.lat) <= 90 and abs(fix.lon) <= 180
        assert 0 <= (fix.speed_mps or 0) < 6000 and 0 <= (fix.heading_deg or 0) < 360
