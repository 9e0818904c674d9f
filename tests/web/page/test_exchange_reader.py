"""The page's reader of exchanges and its hints, against the table of cases and against the station's own."""

import json
import random

import pytest
from msgspec.structs import astuple

from countyline.rules import load_party
from support.exchanges import CASES, in_words

READ = """async (cases) => {
    const { live } = await import("/static/js/core/live.js");
    return JSON.stringify(JSON.parse(cases).map(([call, typed]) => Object.values(live.party.read(typed, call))));
}"""
VERDICT = """async ([call, typed, freq_khz, mode]) => {
    const { live, nowMs } = await import("/static/js/core/live.js");
    const { verdictOn } = await import("/static/js/entry/worked.js");
    const heard = live.party.read(typed, call);
    const verdict = verdictOn(heard, { freq_khz, mode, sent: live.status.sending, timeMs: nowMs() });
    return [verdict.dupe, verdict.points, verdict.multipliers.map(({ name }) => name), Boolean(verdict.bonus)];
}"""
CATCH_UP = """async ([call, id]) => {
    const { refresh } = await import("/static/js/core/live.js");
    const { contactsWith } = await import("/static/js/entry/worked.js");
    await refresh();
    while (!contactsWith(call).some((contact) => contact.id === id)) await new Promise((wake) => setTimeout(wake, 5));
}"""
CALLS = [
    "K1AAA",
    "W5BBB/M",
    "K0A",
    "DL1AAA",
    "ON4AAA",
    "VE3/ON4AAA",
    "KH6AAA",
    "KP4AAA",
    "K1AAA/MM",
    "KG4AB",
    "MA",
    "K1?",
]


def read_by(phone, cases):
    """They travel as one text, since Playwright is slow with many small values."""
    return json.loads(phone.page.evaluate(READ, json.dumps(cases)))


def test_the_table_and_any_other_text_are_read_as_the_station_reads_them(station, phones):
    daemon, dice = station("--practice"), random.Random(1)
    phone = phones(daemon).open()
    for name in dict.fromkeys(case.party for case in CASES):
        party, cases = load_party(name), [case for case in CASES if case.party == name]
        daemon.ask("PUT", "/api/setup", {"party": name, "call": "W5AAA", "practice": True})
        phone.page.reload()
        phone("#call").wait_for()
        read = read_by(phone, [(case.call, case.typed) for case in cases])
        assert [in_words(*reading) for reading in read] == [case[-2:] for case in cases]

        words = [word for case in CASES for word in case.typed.split()] + CALLS + ["co", "dx", "on", "r2", "+5", "Ø"]
        words += [
            text for place in dice.sample(list(party.places.known.values()), 40) for text in (place.code, place.name)
        ]
        typed = [
            (dice.choice(CALLS), "".join(dice.choice(words) + dice.choice("    /,-") for _ in range(dice.randrange(5))))
            for _ in range(1500)
        ]
        for (call, text), reading in zip(typed, read_by(phone, typed), strict=True):
            assert in_words(*reading) == in_words(*astuple(party.parse_exchange(text, call, own_call="W5AAA"))), (
                name,
                call,
                text,
            )


@pytest.mark.parametrize(
    "name",
    [
        "arqp-2015",
        "paqp-2016",
        "alqp-2007",
        "vtqp-2026",
        "scqp-2026",
        "msqp-2026",
        "7qp-2026",
        "waqp-2026",
        "mdcqp-2026",
        "ncqp-2026",
    ],
)
def test_the_hints_foretell_what_the_scorer_gives(station, phones, name):
    party, dice = load_party(name), random.Random(2)
    counties = list(party.counties.values())[:4]
    daemon = station("--practice", party=name, at=None, gps="none")
    daemon.ask("PUT", "/api/county", {"codes": counties[:1]})
    phone = phones(daemon).open()
    phone.sends(counties[0])
    callers = [
        ("K8AAA", "OH"),
        ("K8AAA/M", "MI"),
        ("DL1AAA", ""),
        ("W5BBB/M", "/".join(counties[1:3])),
        ("K4ZZZ", "XYZZY"),
        *(("K9AAA", place) for place in ("INMRN", "INHAM", "EM52", "FN33", "CAB")),
        *((call, counties[1]) for call in ("W1NVT", "W4CAE", "W7DX")),
    ]
    callers += [(call, county) for call in ("W5BBB", *party.bonus_calls[:1]) for county in counties[1:]]
    for number in range(1, 61):
        (call, place), (khz, mode) = (
            dice.choice(callers),
            dice.choice([(14040, "CW"), (7040, "CW"), (7240, "SSB"), (10110, "CW"), (10136, "FT8"), (14074, "FT8")]),
        )
        typed = f"{number} {place}" if party.uses_serial else place
        foretold = phone.page.evaluate(VERDICT, [call, typed, khz, mode])
        logged = daemon.log(call, typed, freq_khz=khz, mode=mode)
        assert foretold == [logged[key] for key in ("dupe", "points", "new_multipliers", "bonus_station")], logged
        phone.page.evaluate(CATCH_UP, [call, logged["id"]])
