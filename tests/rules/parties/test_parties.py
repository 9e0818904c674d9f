"""Every shipped party: its examples, its counties, its line rights and its categories."""

import json
from datetime import date

import pytest

from countyline.common.errors import InputError
from countyline.geodata import Atlas
from countyline.rules import Entry, list_parties, load_party
from countyline.rules.entry import Header
from countyline.rules.scoring.examples import run_examples
from support import countyline
from support.contacts import pile_up, scored
from support.logs import parsed

PARTIES = list_parties()
each_party = pytest.mark.parametrize("party", PARTIES, ids=lambda party: party.id)


@pytest.fixture(scope="module")
def atlas():
    return Atlas()


@each_party
def test_the_examples_give_their_figures(party):
    outcomes = run_examples(party)
    assert {outcome.score.in_state for outcome in outcomes} == {True, False}
    assert [outcome.differences for outcome in outcomes] == [()] * len(outcomes)
    assert party.rules.source and party.assumptions


@each_party
def test_each_code_is_one_county_of_the_atlas_and_the_reverse(party, atlas):
    def letters(name):
        return "".join(filter(str.isalpha, name.replace("ñ", "n"))).lower()

    counties = [county for state in party.states for county in atlas.counties(state)]
    assert all(party.fips_of(code) for code in party.county_codes)
    assert all(set(party.locations_at(one.fips, one.state)) <= set(party.county_codes) for one in counties)
    names = {one.fips: letters(one.name) for one in counties if one.state not in ("HI", "CT")}
    own = {fips: letters(party.place_name(code)) for fips, code in party.counties.items() if fips[:2] not in "15 09"}
    assert own == names
    assert len(set(party.county_codes)) == len(party.county_codes)


@pytest.mark.parametrize(
    ("party", "station", "zone"),
    [
        ("arqp-2015", "rover", 3),
        ("arqp-2015", "portable", 3),
        ("arqp-2015", "mobile", 2),
        ("arqp-2015", "fixed", 0),
        ("arqp-2026", "mobile", 3),
        ("alqp-2007", "mobile", 2),
        ("alqp-2026", "mobile", 0),
        ("ksqp-2017", "fixed", 2),
        ("azqp-2018", "expedition", 2),
        ("paqp-2016", "fixed", 2),
        ("paqp-2016", "mobile", 0),
        ("paqp-2016", "rover", 0),
        ("nmqp-2026", "mobile", 1),
        ("vaqp-2026", "mobile", 0),
        ("wiqp-2026", "portable", 0),
    ],
)
def test_the_zone_by_kind_of_station(party, station, zone):
    party = load_party(party)
    own, *others = party.counties
    nearby = [(others[3], 4829), (others[2], 4828), ("99001", 10), (others[1], 150), (others[0], 50), (own, 0)]
    codes = party.zone(station, own, nearby)
    assert codes == tuple(party.counties[fips] for fips in [own, *others[:zone]])
    assert party.zone(station, "99001", nearby) == ()


@pytest.mark.parametrize(
    ("party", "station", "codes", "words"),
    [
        ("arqp-2015", "mobile", ["PLUA"], "Did you mean PULA"),
        ("arqp-2015", "mobile", ["AR"], "send their county"),
        ("arqp-2015", "mobile", [], "No location"),
        ("arqp-2015", "rover", ["PULA", "PULA"], "twice"),
        ("arqp-2015", "rover", ["BENT", "OK"], "Only counties of AR"),
        ("arqp-2015", "fixed", ["PULA", "SALI"], "one county at a time"),
        ("paqp-2016", "rover", ["CEN", "CLI"], "one county at a time"),
        ("paqp-2016", "mobile", ["NY"], "ENY, NLI, NNY, WNY"),
        ("alqp-2026", "portable", ["AUTA", "BALD"], "Every station"),
        ("tnqp-2026", "mobile", ["ANDE", "BEDF", "BENT"], "up to 2"),
    ],
)
def test_what_may_not_be_sent(party, station, codes, words):
    with pytest.raises(InputError, match=words):
        load_party(party).check_sent(station, codes)


def test_what_is_sent_from_where():
    arkansas, pennsylvania = load_party("arqp-2015"), load_party("paqp-2016")
    assert arkansas.locations_at("05119", "AR") == ("PULA",)
    assert arkansas.locations_at("11001", "DC") == ("MD",)
    assert arkansas.locations_at("72001", "PR") == ("DX",)
    assert pennsylvania.locations_at("24001", "MD") == ("MDC",)
    assert pennsylvania.locations_at("34001", "NJ") == ("NNJ", "SNJ")
    assert [pennsylvania.cabrillo_location(code) for code in ("ALL", "PHI", "OH", "DL")] == ["WPA", "EPA", "OH", "DX"]


@pytest.mark.parametrize(
    ("party", "station", "power", "header", "name", "tag"),
    [
        ("arqp-2015", "rover", "high", {}, "Rover", "CATEGORY-STATION: ROVER"),
        ("arqp-2015", "fixed", "qrp", {"mode": "ssb"}, "Single-Operator QRP", "CATEGORY-POWER: QRP"),
        ("arqp-2015", "fixed", "low", {"mode": "digi"}, "All PSK / RTTY", "CATEGORY-MODE: DIGI"),
        ("alqp-2007", "fixed", "low", {"assisted": True}, "Multi-Single Low Mixed", "CATEGORY-OPERATOR: MULTI-OP"),
        ("ksqp-2017", "mobile", "high", {}, "Kansas Mobile Unlimited", "CATEGORY-POWER: HIGH"),
        ("ksqp-2017", "fixed", "low", {"category": "kansas school"}, "Kansas School", "CATEGORY-STATION: SCHOOL"),
        ("azqp-2018", "expedition", "low", {}, "Expedition Single-Op", "CATEGORY-STATION: EXPEDITION"),
        ("paqp-2016", "mobile", "low", {"driver": True}, "Mobile - Multi", "CATEGORY-OPERATOR: MULTI-OP"),
        ("paqp-2016", "fixed", "low", {"operator": "checklog"}, "Check log", "CATEGORY-OPERATOR: CHECKLOG"),
        (
            "okqp-2026",
            "mobile",
            "low",
            {"driver": True},
            "Oklahoma Mobile Assisted Low Mixed",
            "CATEGORY: OKLAHOMA MOBILE ASSISTED LOW MIXED",
        ),
    ],
)
def test_categories(party, station, power, header, name, tag):
    party, entry = load_party(party), Entry(station=station, power=power, header=Header(**header))
    assert party.category(entry) == name
    assert tag in [f"{key}: {value}" for key, value in party.cabrillo_tags(entry).items()]


def test_categories_from_outside_the_state():
    kansas = load_party("ksqp-2026")
    names = [kansas.category(Entry(call=call), in_state=False) for call in ("KH6AAA", "VE3AAA", "DL1AAA")]
    assert names == ["Single-Op Low Power Mixed", "Canada", "DX"]


@each_party
def test_an_independent_reader_takes_every_categorys_tags(party):
    for category in party.rules.categories:
        tags = party.cabrillo_tags(Entry()) | category.tags
        header = "".join(f"{key}: {value}\n" for key, value in tags.items() if key.startswith("CATEGORY-"))
        log = parsed(party, f"START-OF-LOG: 3.0\nCALLSIGN: W5AAA\n{header}END-OF-LOG:\n")
        assert log.category_operator == tags["CATEGORY-OPERATOR"]


@pytest.mark.parametrize(
    ("party", "name", "deadline"),
    [
        ("arqp-2015", "W5AAA.LOG", date(2015, 9, 26)),
        ("alqp-2007", "W5AAA.log", date(2007, 7, 3)),
        ("ksqp-2017", "W5AAA.LOG", date(2017, 10, 1)),
        ("azqp-2018", "W5AAA.log", date(2018, 10, 24)),
        ("paqp-2016", "W5AAA.log", date(2016, 11, 15)),
    ],
)
def test_the_logs_name_and_deadline(party, name, deadline):
    assert (load_party(party).file_name("w5aaa/m"), load_party(party).deadline) == (name, deadline)


def test_an_own_county_is_a_multiplier_only_if_it_is_not_worked():
    assert scored("tnqp-2026", pile_up("ANDE", 10, ["MA"]), "mobile").score().multipliers == 2
    assert scored("tnqp-2026", pile_up("ANDE", 10, ["ANDE"]), "mobile").score().multipliers == 1
    assert scored("tnqp-2026", pile_up("ANDE", 10, ["MA"]), "fixed").score().multipliers == 1
    five_stations_twice = pile_up("ACC", 5, ["MA"]) + pile_up("ACC", 5, ["MA"], "7040 CW")
    assert scored("vaqp-2026", five_stations_twice, "mobile").score().multipliers == 1


@pytest.mark.parametrize(("counties", "bonus"), [(4, 0), (9, 500), (10, 1000)])
def test_texas_pays_for_each_five_counties_of_one_mobile(counties, bonus):
    codes = list(load_party("txqp-2026").counties.values())[:counties]
    assert scored("txqp-2026", "14040 CW OH " + " ".join(f"W5BBB {code}" for code in codes)).score().bonus == bonus


def test_the_score_says_what_the_entry_leaves_open():
    assert "home_county" in scored("wiqp-2026", pile_up("DAN", 12), "mobile").score().notes[0]
    assert "it has streaming" in scored("arqp-2026", "", bonuses=("stream",)).score().notes[0]


def test_the_command_lists_and_explains():
    listing = countyline("parties").stdout
    assert all(party.id in listing for party in PARTIES)
    assert len(json.loads(countyline("parties", "--json").stdout)["parties"]) == len(PARTIES)
    text = countyline("parties", "arqp-2015", check=True).stdout
    assert "500 for each county with 10 valid contacts" in text
    assert "= 1,800: ok" in text
    assert "checked for 2026, not for 2031" in countyline("parties", "arqp-2031", check=True).stdout
    assert "PULA  Pulaski" in countyline("parties", "arqp-2015", "--counties").stdout
    refused = countyline("parties", "arpq")
    assert refused.returncode and "Did you mean arqp?" in refused.stderr
