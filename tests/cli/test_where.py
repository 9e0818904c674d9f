import csv
import json
import os
from pathlib import Path

import pytest

from support import countyline


def where(*args):
    return json.loads(countyline("where", *args, "--json", check=True).stdout)


def test_a_point_with_its_zone():
    answer = where("34.66", "-92.42", "--party", "arqp-2015")
    assert answer["county"] == {"fips": "05119", "name": "Pulaski", "state": "AR", "code": "PULA"}
    assert answer["zone"] == ["PULA", "SALI"]


def test_the_zone_is_that_of_the_kind_of_station():
    assert where("--station", "mobile", "--party", "arqp-2015", "34.66,-92.42")["zone"] == ["PULA"]


def test_the_party_may_come_from_the_settings():
    assert where("34.66", "-92.42")["county"]["code"] is None
    Path(os.environ["COUNTYLINE_CONFIG"]).write_text('party = "arqp-2015"\nstation = "portable"')
    assert "PULA/SALI" in countyline("where", "34.66,", "-92.42").stdout


def test_another_state_is_sent_as_the_state_and_is_no_part_of_a_zone():
    outside = where("35.39", "-94.46", "--party", "arqp-2015")
    assert (outside["county"]["code"], outside["zone"]) == ("OK", [])
    inside = where("34.6", "-94.43", "--party", "arqp-2015")
    assert inside["zone"] == ["POLK"]
    assert [near["state"] for near in inside["nearby"]] == ["OK"]


def test_a_lost_minus_sign_is_noticed():
    result = countyline("where", "34.66", "92.42", "--json", check=True)
    assert json.loads(result.stdout)["county"] is None
    assert "34.66 -92.42" in result.stderr


@pytest.mark.parametrize(
    ("args", "cause"),
    [((), "Give either"), (("-92.42", "34.66"), "latitude first"), (("34", "-92", "--jsno"), "No such option")],
)
def test_mistakes_are_named(args, cause):
    result = countyline("where", *args)
    assert result.returncode
    assert cause in result.stderr


@pytest.mark.parametrize(
    "data",
    [
        b"name,lat,lon\nCaf\xc3\xa9,34.66,-92.42\nSea,30,-60\n",
        b"My stops\r\n\r\nname;Latitude (deg);LONG\r\nCaf\xe9;34,66;-92,42\r\n;;\r\nSea;30;(60,0)",
        "name\tlat\tlng\nCaf\u00e9\t34\u00b039'36\"N\t92.42 W\nSea\t30\t\u221260\n".encode("utf-16"),
    ],
)
def test_a_table_as_people_save_it(data, tmp_path):
    (tmp_path / "stops.csv").write_bytes(data)
    result = countyline("where", "--csv", tmp_path / "stops.csv", "--party", "arqp-2015", check=True)
    header, cafe, sea = csv.reader(result.stdout.splitlines())
    assert header[3:] == ["county_fips", "county", "state", "code", "zone"]
    assert [cafe[0], *cafe[3:]] == ["Caf\u00e9", "05119", "Pulaski", "AR", "PULA", "PULA/SALI"]
    assert [sea[0], *sea[3:]] == ["Sea", "", "", "", "", ""]
    assert not result.stderr


def test_bad_rows_are_reported_by_number_and_kept_in_order(tmp_path):
    (tmp_path / "stops.csv").write_text("lat,lon,note\n36.1,-94.2,=1+1\nsoon,-92\n34,66,-92,42\n34.66,-92.42\n")
    result = countyline("where", "--csv", tmp_path / "stops.csv", check=True)
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [row["county"] for row in rows] == ["Washington", "", "", "Pulaski"]
    assert (rows[0]["lon"], rows[0]["note"]) == ("-94.2", "'=1+1")
    assert "line 3: 'soon'" in result.stderr
    assert "line 4: It has more cells" in result.stderr


@pytest.mark.parametrize(("text", "cause"), [("", "empty"), ("a,b\n1,2", "no column"), ("lat,lon\nx,y", "No row")])
def test_a_table_without_points_is_refused(text, cause, tmp_path):
    (tmp_path / "stops.csv").write_text(text)
    result = countyline("where", "--csv", tmp_path / "stops.csv")
    assert result.returncode
    assert cause in result.stderr
