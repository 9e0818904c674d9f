import json
import zipfile

import adif_io
import pytest
from cabrillo.parser import parse_log_text

from support import countyline
from support.daemon import Daemon


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    """A running daemon with no GPS: one contact without a county, one from Pulaski, one from the line."""
    with Daemon(tmp_path_factory.mktemp("station"), "--practice", gps="none") as daemon:
        daemon.log("K1AAA", "MA")
        daemon.ask("PUT", "/api/county", {"codes": ["PULA"]})
        daemon.log("K2AAA", "NY")
        daemon.ask("PUT", "/api/county", {"codes": ["PULA", "SALI"]})
        daemon.log("K3AAA", "PA")
        yield daemon


def export(station, *args, **options):
    return countyline("export", "--data", station.data, *args, **options)


def sent(text):
    return [(qso.dx_call, qso.de_exch[1]) for qso in parse_log_text(text).qso]


def test_cabrillo_goes_to_standard_output_and_the_warning_names_the_contact(station):
    result = export(station)
    assert sent(result.stdout) == [("K1AAA", "?"), ("K2AAA", "PULA"), ("K3AAA", "PULA"), ("K3AAA", "SALI")]
    assert (result.returncode, "no county of your own: K1AAA" in result.stderr) == (0, True)


def test_the_command_and_the_page_give_the_same_file(station, tmp_path):
    export(station, "--county", "sali", "-o", tmp_path / "one.log")
    assert sent((tmp_path / "one.log").read_text()) == [("K3AAA", "SALI")]
    assert (tmp_path / "one.log").read_bytes() == station.request("GET", "/export/cabrillo?county=SALI").data


def test_per_county_files_go_into_a_folder_and_old_ones_are_pointed_out(station, tmp_path):
    (tmp_path / "W5AAA-practice-LEE.LOG").touch()
    result = export(station, "--per-county", cwd=tmp_path)
    assert sent((tmp_path / "W5AAA-practice-PULA.LOG").read_text()) == [("K2AAA", "PULA"), ("K3AAA", "PULA")]
    assert sent((tmp_path / "W5AAA-practice-UNKNOWN.LOG").read_text()) == [("K1AAA", "?")]
    assert "out of date: W5AAA-practice-LEE.LOG." in result.stderr


def test_the_output_name_chooses_the_format_or_the_folder(station, tmp_path):
    export(station, "-o", tmp_path / "day.adi")
    export(station, "--per-county", "--format", "adif", "-o", tmp_path / "lotw.zip")
    export(station, "--format", "zip", "-o", f"{tmp_path}/new/")
    assert len(adif_io.read_from_file(tmp_path / "day.adi")[0]) == 4
    with zipfile.ZipFile(tmp_path / "lotw.zip") as lotw, zipfile.ZipFile(tmp_path / "new/W5AAA-practice.zip") as every:
        assert len(lotw.namelist()) == 3
        assert b"K1AAA" in every.read("check.txt")


def test_the_check_and_the_list_of_logs(station):
    assert "- 1 contact has no county of your own: K1AAA" in export(station, "--check").stdout
    assert json.loads(export(station, "--check", "--json").stdout)["findings"][0]["kind"] == "no-county"
    assert export(station, "--list").stdout.split() == ["arqp-2015-practice", "W5AAA", "3", "contacts", "(current)"]


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["--log", "arqp-2015-practise"], "Did you mean arqp-2015-practice?"),
        (["--county", "NOPE"], "The log's counties are"),
        (["--county", "PULA", "--per-county"], "not both"),
        (["--format", "map", "--per-county"], "whole log"),
        (["--check", "-o", "x"], "on their own"),
        (["-o", "no/such/folder.log"], "Cannot write"),
        (["-o", "data/logs/arqp-2015-practice/log.sqlite"], "never overwritten"),
        (["--data", "elsewhere"], "There is no log in elsewhere"),
    ],
)
def test_a_mistake_names_its_cure(station, args, cause):
    result = export(station, *args, cwd=station.folder)
    assert (result.returncode, result.stdout, cause in result.stderr) == (1, "", True)
