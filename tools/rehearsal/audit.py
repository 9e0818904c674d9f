"""The station's log against the rehearsal's record. It uses none of the station's code."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from .record import Acknowledged, Outcome

_TIME_SLACK_S = 30  # the station's clock runs on while the drive waits for a restart


def audit(outcome: Outcome) -> list[str]:
    """Everything that is wrong."""
    return [*outcome.faults, *_contacts(outcome), *_serials(outcome), *_file(outcome)]


def _contacts(outcome: Outcome) -> Iterator[str]:
    stored = {qso["id"]: qso for qso in outcome.qsos}
    expected = {one.id: one for one in outcome.acknowledged if not one.deleted}
    for key, times in Counter(qso["id"] for qso in outcome.qsos).items():
        if times > 1 or key not in expected:
            yield f"doubled: {key} is in the log more often than it was made"
    for key, one in expected.items():
        if key in stored:
            yield from _differences(one, stored[key])
        else:
            yield f"lost: {key}, {one.call} at {one.time:%T}"


def _differences(one: Acknowledged, qso: dict[str, Any]) -> Iterator[str]:
    subject = f"{one.id} at {one.time:%T}"
    if len(qso["sent"]) != 1 or qso["sent"][0] not in one.near:
        yield f"county: {subject} was made in {one.county}, and has {qso['sent']}"
    if abs((datetime.fromisoformat(qso["time"]) - one.time).total_seconds()) > _TIME_SLACK_S:
        yield f"time: {subject} has {qso['time']}"
    made = (one.call, [one.location], one.dial, one.serial)
    if made != (logged := (qso["call"], qso["received"], (qso["freq_khz"], qso["mode"]), qso["serial_sent"])):
        yield f"changed: {subject} was {made}, and is {logged}"


def _serials(outcome: Outcome) -> Iterator[str]:
    for serials in (outcome.serials, [qso["serial_sent"] for qso in outcome.qsos]):
        yield from (
            f"serial: {serial} was used {times} times" for serial, times in Counter(serials).items() if times > 1
        )


def _file(outcome: Outcome) -> Iterator[str]:
    rows = [line.split() for line in outcome.cabrillo.splitlines()]
    lines = [row for row in rows if row[:1] == ["QSO:"]]
    exported = Counter((int(line[6]), line[7], line[8], line[10]) for line in lines)
    logged = Counter((qso["serial_sent"], *qso["sent"], qso["call"], *qso["received"]) for qso in outcome.qsos)
    if exported != logged:
        yield f"file: it lacks {list(logged - exported)[:3]} and adds {list(exported - logged)[:3]}"
    scores = {
        "live": outcome.live_score,
        "claimed in the file": next((int(row[1]) for row in rows if row[:1] == ["CLAIMED-SCORE:"]), None),
        "by countyline score": outcome.rescored,
        "recounted": recount(lines, outcome.counties),
    }
    if len(set(scores.values())) > 1:
        yield f"score: {scores}"


def recount(lines: list[list[str]], counties: frozenset[str]) -> int:
    """A low-power Pennsylvania mobile's score under the 2016 rules, from the words of its QSO lines.

    A station counts once for each band and mode, and again when either end is in a new county: 2 points on CW and 1
    on phone. Each county and section is a multiplier, and each county with ten contacts adds 500.
    """
    valid: dict[tuple[int, str, str, str, str], str] = {}
    for _, khz, mode, _, _, _, _, sent, call, _, received in lines:
        valid.setdefault((int(khz) // 1000, mode, sent, call, received if received in counties else ""), received)
    points = sum(2 if mode == "CW" else 1 for _, mode, *_ in valid)
    bonuses = sum(count >= 10 for count in Counter(sent for _, _, sent, *_ in valid).values())
    return points * len(set(valid.values())) + 500 * bonuses
