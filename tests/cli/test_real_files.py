"""Files as people have them, through the commands. Those in ``data/`` are made after real ones and public reports."""

import json
from pathlib import Path

import adif_io
import pytest
from click.testing import CliRunner

from countyline.cli import plan, score, stamp

DATA = Path(__file__).with_name("data")
ARKANSAS = ("--party", "arqp-2015")


def run(command, *args):
    named = [str(DATA / arg) if (DATA / arg).is_file() else arg for arg in args]
    return CliRunner().invoke(command.command, named, standalone_mode=False)


def stamped(log, track, *args):
    done = run(stamp, log, "--track", track, *ARKANSAS, "--call", "W5AAA", *args)
    assert done.exception is None
    return done


def lines(done):
    return [" ".join(line.split()[3:]) for line in done.stdout.splitlines() if line.startswith("QSO:")]


def scored(log, *args):
    return json.loads(run(score, log, "--json", *args).stdout)


@pytest.mark.parametrize("track", ["undeclared-prefix.gpx", "timed.kml", "gpslogger.csv", "Timeline.json"])
def test_any_timed_positions_serve_stamp_and_plan_alike(track):
    assert lines(stamped("one-contact.csv", track)) == ["2015-09-12 1501 W5AAA 599 PULA K1AAA 599 MA"]
    assert "PULA" in run(plan, track, *ARKANSAS).stdout


def test_commas_between_a_lines_points():
    legs = json.loads(run(plan, "comma-points.kml", *ARKANSAS, "--json").stdout)["legs"]
    assert [leg["code"] for leg in legs] == ["PULA", "SALI"]
    assert sum(leg["miles"] for leg in legs) == pytest.approx(17, abs=1)


def test_a_differential_fix_is_used_and_dead_reckoning_is_not():
    assert "SALI" in lines(stamped("rmc-status-d.csv", "rmc-status-d.nmea"))[0]
    assert "never had a fix" in str(
        run(stamp, "one-contact.csv", "--track", "dead-reckoning.nmea", *ARKANSAS).exception
    )


def test_a_town_is_no_county():
    worked = scored("town-in-qth.adi")["worked"]
    assert [(one["kind"], one["names"]) for one in worked] == [("state", ["KS", "WA"])]


def test_a_whole_logbook_is_scored_for_the_event_that_holds_its_contacts():
    found = scored("whole-logbook.adi", "--party", "txqp")
    assert (found["party"], found["score"]) == ("txqp-2026", 3)


def test_swapped_calls_are_warned_of():
    assert any("look swapped" in note for note in scored("swapped-calls.log", "--party", "txqp")["notes"])


@pytest.mark.parametrize("log", ["n3fjp-serial.adi", "writelog.adi"])
def test_a_loggers_own_fields_give_the_serial_and_the_exchange(log):
    found = scored(log, "--party", "paqp")
    assert found["problems"] == [] and {"kind": "county", "scope": "", "names": ["CEN"]} in found["worked"]


def test_year_month_and_day_in_columns():
    assert scored("year-month-day.csv", "--party", "txqp")["score"] == 3


def test_stamping_keeps_the_fields_that_it_does_not_set():
    [record] = adif_io.read_from_string(stamped("extra-fields.adi", "timed.kml", "--format", "adif").stdout)[0]
    kept = {"NAME": "Ann", "GRIDSQUARE": "FN42", "MY_SIG": "POTA", "MY_SIG_INFO": "US-0001", "MY_CNTY": "AR,Pulaski"}
    assert {name: record[name] for name in kept} == kept


def test_a_log_with_no_dates_takes_the_tracks(tmp_path):
    (log := tmp_path / "paper.csv").write_text("time,call,freq,mode,qth\n1501,K1AAA,14040,CW,MA\n")
    done = run(stamp, str(log), "--track", "timed.kml", "--party", "arqp", "--call", "W5AAA")
    assert lines(done) == ["2015-09-12 1501 W5AAA 599 PULA K1AAA 599 MA"] and "going by the track" in done.stderr
