"""Each party's score from the words of a Cabrillo file, by the sponsor's rules and none of the station's code."""

from collections import Counter
from typing import NamedTuple


class Line(NamedTuple):
    mhz: int
    mode: str
    sent: str
    call: str
    received: str


def lines_of(cabrillo: str) -> list[Line]:
    """Before each location stands a serial or a report, which does not bear on the score."""
    rows = (line.split() for line in cabrillo.splitlines() if line.startswith("QSO:"))
    return [Line(int(row[1]) // 1000, row[2], row[7], row[8], row[10]) for row in rows]


def recount(party: str, lines: list[Line], counties: frozenset[str]) -> int:
    """A station counts once for each band and mode, and again when either end is in a new county."""
    valid: dict[Line, Line] = {}
    for line in lines:
        valid.setdefault(line if line.received in counties else line._replace(received=""), line)
    return {"paqp-2016": _pennsylvania, "7qp-2026": _seventh_area}[party](list(valid.values()))


def _pennsylvania(valid: list[Line]) -> int:
    """2 points on CW and 1 on phone, times counties and sections, and 500 for each county with ten contacts."""
    points = sum(2 if line.mode == "CW" else 1 for line in valid)
    bonuses = sum(count >= 10 for count in Counter(line.sent for line in valid).values())
    return points * len({line.received for line in valid}) + 500 * bonuses


def _seventh_area(valid: list[Line]) -> int:
    """3 points on CW and 2 on phone, times states. A county's code begins with its state's."""
    return sum(3 if line.mode == "CW" else 2 for line in valid) * len({line.received[:2] for line in valid})
