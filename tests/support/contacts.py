"""Short ways to write a party's contacts and score them."""

from countyline.rules import Entry, load_party, score_contacts
from countyline.rules.entry import Header
from countyline.rules.scoring.examples import example_contacts

STATES = "MA NY NJ GA MS CA WA OH IL MN VT ME NH RI CT".split()  # noqa: SIM905


def scored(party, log, station="fixed", power="high", call="W5AAA", **header):
    """The scorer of a log written as in a party file's examples."""
    party = load_party(party) if isinstance(party, str) else party
    entry = Entry(call=call, station=station, power=power, header=Header(**header))
    return score_contacts(party, entry, example_contacts(log, party.periods[0][0]))


def pile_up(sent, count, places=STATES, head="14040 CW", letter="A"):
    """A line of a log with so many different stations."""
    callers = (f"K{i % 10}{letter}{chr(65 + i // 10)} {places[i % len(places)]}" for i in range(count))
    return f"{head} {sent} {' '.join(callers)}\n"


def kinds(scorer):
    """The kind of each problem, with a ? after a warning."""
    return [problem.kind + "?" * problem.warning for problem in scorer.problems]
