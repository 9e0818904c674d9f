"""A user's own party file."""

import re
from datetime import date

import pytest

from countyline.common.errors import InputError
from countyline.rules import coming_party, load_party
from countyline.rules.exchange.tables import DATA
from countyline.rules.parties.explain import explain
from countyline.rules.parties.files import shipped_ids
from support import ROOT, countyline
from support.contacts import pile_up, scored


@pytest.fixture
def own(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "Mine.toml"
        path.write_text(text, encoding=encoding)
        return str(path)

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_changes_only_what_it_names(own, encoding):
    party = load_party(own('extends = "arqp-2015"\r\n[county_bonus]\r\nqsos = 2\r\n[modes.CW]\r\npoints = 5', encoding))
    assert (party.id, party.family, party.source_path.name) == ("mine-2015", "arqp", "Mine.toml")
    assert scored(party, pile_up("PULA", 2), "mobile").score().score == 10 * 2 + 500


@pytest.mark.parametrize("id", shipped_ids())
def test_every_shipped_party_can_be_extended_or_copied(own, id):
    shipped = load_party(id)
    assert explain(load_party(own(f'extends = "{id}"'))) == explain(shipped)
    assert load_party(own((DATA / "parties" / f"{id}.toml").read_text())).rules == shipped.edition


def test_listed_words_may_be_in_any_letter_case(own):
    party = load_party(own('extends = "ARQP-2015"\ncounty_bonus.stations = ["Portable"]\nmodes.CW.takes = ["cw"]'))
    assert scored(party, pile_up("PULA", 10), "portable").score().score == 20 * 10 + 500


def test_spaces_pasted_from_a_sponsors_page_are_spaces(own):
    assert load_party(own('extends = "arqp-2015"\nname = "Ozark\u00a0QSO\u202fPar\u00adty"')).name == "Ozark QSO Party"


def test_false_takes_a_rule_away(own):
    party = load_party(own('extends = "arqp-2015"\nbonus_station = false\nmodes.FM = false\ncounties.05119 = "LIT"'))
    assert (party.bonus_calls, party.mode_group("FM")) == ((), None)
    assert (party.counties["05119"], party.counties["05125"], party.place_name("SALI")) == ("LIT", "SALI", "Saline")


def test_a_file_is_one_event_whatever_the_day(own):
    path = own('extends = "arqp"\nperiods = [[2027-05-22T14:00:00Z, 2027-05-23T02:00:00Z]]')
    for party in (load_party(path), coming_party(path, date(2027, 5, 25)), load_party(path, date(2015, 9, 12))):
        assert (party.periods[0][0].date(), party.counties["05119"]) == (date(2027, 5, 22), "PUL")
        assert "checked for 2026, not for 2027" in party.notice


def test_a_bonus_call_given_by_the_file_stays(own):
    party = load_party(own('extends = "paqp-2027"\nchecked = 2027\nbonus_station.calls = ["k3aaa"]'))
    assert (party.bonus_calls, party.notice) == (("K3AAA",), "")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[county_bonus]\npionts = 5", "county_bonus.pionts is not a known key. Did you mean points?"),
        ('[county_bonus]\npoints = "many"', "county_bonus.points must be a whole number"),
        ("[county_bonus]\nqsos = 0", "county_bonus.qsos must be a whole number of at least 1"),
        ('[county_bonus]\nstations = ["mobil"]', "Did you mean mobile?"),
        ('[modes.CW]\npoints = "x"', "[modes]: CW.points must be a whole number"),
        ('[modes.CW]\ntakes = ["CV"]', "[modes]: CW.takes[0] cannot be 'CV'"),
        ("[modes.Voice]\npoints = 1", "[modes]: Voice.takes is missing"),
        ('modes.Phone = { takes = ["SSB"], points = 1 }', "modes takes SSB twice"),
        ("county_line.within_m.mobil = 50", "[county_line.within_m]: mobil is not a known key. Did you mean mobile?"),
        ('county_line.within_m.mobile = "far"', "[county_line.within_m]: mobile"),
        ("multipliers.power.low = nan", "[multipliers.power]: low must be a number"),
        ('multipliers.formula = "per-mode"', 'per must be "mode"'),
        ('bands = ["20", "21m"]', "bands cannot hold '21m'"),
        ('bonus_station.calls = ["K5 NE"]', "bonus_station.calls"),
        ("periods = []", "periods needs a start and an end"),
        ("periods = [[2027-05-15T14:00:00Z, 2027-05-15T02:00:00Z]]", "on the next day"),
        ("periods = [[2027-05-15, 2027-05-16]]", "periods[0][0]"),
        ('counties = "../x"', "counties cannot be"),
        ('state = "MO"', "state is MO"),
        ('counties.05119 = "SALI"', "repeats the code SALI"),
        ('counties.119 = "PUL"', "five-digit"),
        ('exchange.aliases.PQ = "QQ"', "exchange.aliases.PQ"),
        ('cabrillo.contest = "A\\nQSO: 1"', "cabrillo.contest"),
        ('name = ""', "name must be one line"),
        ("deadline = 2014-09-26", "deadline 2014-09-26 is not in the year after"),
        ("name = Arkansas", "line 2"),
        ('points.rules = [{ counties = ["PULS"], times = 2 }]', "points.rules[0].counties cannot hold 'PULS'"),
        ('bonuses = [{ modes = ["CV"], points = 2 }]', "bonuses[0].modes cannot hold 'CV'"),
        ('bonuses = [{ bands = ["41m"], points = 2 }]', "bonuses[0].bands cannot hold '41m'"),
        ('bonuses = [{ calls = ["K5 NE"], points = 2 }]', "bonuses[0].calls"),
        ('exchange.grids = ["EM3"]', "exchange.grids cannot hold 'EM3'"),
        ('exchange.guests = ["7qq"]', "exchange.guests cannot hold '7QQ'"),
        ('states = ["MO", "AR"]', '"AR" first'),
        ('cabrillo.tags.CLUB = "A\\nQSO: 1"', "cabrillo.tags"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_cure(own, text, words):
    with pytest.raises(InputError, match=f"Mine.toml: .*{re.escape(words)}"):
        load_party(own(f'extends = "arqp-2015"\n{text}'))


@pytest.mark.parametrize(
    ("text", "words"),
    [('extends = "arpq-2015"', "Did you mean arqp-2015"), ('extends = "arqp"', "needs the year"), ("", "extends")],
)
def test_a_mistake_in_what_it_extends(own, text, words):
    with pytest.raises(InputError, match=words):
        load_party(own(text))


def test_the_command_fails_on_a_wrong_example(own):
    example = '[[examples]]\ntitle = "One"\nlog = "{}"\nexpect.score = 3'
    result = countyline("parties", own('extends = "arqp-2015"\n' + example.format("14040 CW PULA K1AAA MA")))
    assert result.returncode and "WRONG: score is 2, not 3" in result.stdout
    result = countyline("parties", own('extends = "arqp-2015"\n' + example.format("14040 CW K1AAA MA")))
    assert result.returncode and "examples[0].log, line 1" in result.stderr


def test_the_manuals_files_load_and_their_examples_hold(own):
    files = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "party-files.md").read_text(), re.DOTALL)
    assert len(files) == 3
    for text in files:
        assert ": ok" in countyline("parties", own(text), check=True).stdout
