"""Scoring: time in proportion to the log's length, and a live score whose cost does not grow with it."""

import random
from datetime import timedelta

from countyline.rules import Contact, Entry, Party, load_party, score_contacts

from .figure import Figure, best_seconds

ENTRY = Entry(call="W5AAA", station="mobile")


def made_log(party: Party, count: int) -> list[Contact]:
    """A mobile's day through 30 counties, with about one dupe in thirty. The same every time."""
    chance = random.Random(count)
    start, end = party.periods[0]
    counties, places = list(party.counties.values())[:30], list(party.places.known)
    calls = [
        f"{chance.choice('KNW')}{chance.randrange(10)}{''.join(chance.choices('ABCDEFGHIJKLMNOPQRSTUVWXYZ', k=3))}"
        for _ in range(count // 6)
    ]
    homes = {call: chance.choice(places) for call in calls}
    return [
        Contact(
            id=str(index),
            time=start + timedelta(seconds=(end - start).total_seconds() * index / count),
            call=(call := chance.choice(calls)),
            freq_khz=chance.choice((3540, 7040, 14040)),
            mode="CW",
            sent=(counties[index * len(counties) // count],),
            received=(homes[call],),
        )
        for index in range(count)
    ]


def measure() -> list[Figure]:
    party = load_party("arqp-2015")
    short, long = made_log(party, 3_000), made_log(party, 30_000)
    # The short log is scored ten times over, so that both timings last as long and meet as many busy moments.
    ten_short_s, long_s = best_seconds(
        lambda: [score_contacts(party, ENTRY, short).score() for _ in range(10)],
        lambda: score_contacts(party, ENTRY, long).score(),
        rounds=9,
    )
    few, many = score_contacts(party, ENTRY, short), score_contacts(party, ENTRY, long)
    few_s, many_s = best_seconds(few.score, many.score, rounds=50)
    return [
        Figure("Scoring 30,000 lines, against 3,000", long_s * 1000, "ms", 12, ten_short_s / 10 * 1000),
        Figure("The live score at 30,000 lines, against 3,000", many_s * 1000, "ms", 1.5, few_s * 1000),
    ]
