"""What to mend before a log is handed in."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from msgspec import Struct

from ..common.geometry import MILE_M
from ..common.text import plural
from ..rules import Scorer, score_contacts
from ..rules.contact import Contact
from ..rules.parties.party import NEAR_LINE_M
from .log import Log
from .writers.lines import describe

if TYPE_CHECKING:
    from ..geodata.atlas.atlas import Atlas

_NEARLY = 2  # contacts short of a bonus
_NAMED = 3  # contacts that a message names
_EXCHANGE_S = 60  # a contact that began before a crossing keeps the county that it began in
_MOVERS = ("mobile", "rover")
# The field of a contact that mends each kind of the scorer's problems. Dupes belong in the log, and are no fault.
_FIELDS = {
    "hours": "time",
    "band": "freq_khz",
    "mode": "mode",
    "segment": "freq_khz",
    "serial": "exchange",
    "county-line": "sent",
    "outside": "sent",
    "moving": None,
}
_HEADER = {"name": "your name", "email": "your e-mail address", "address": "your postal address"}


class Finding(Struct, frozen=True):
    """``field`` is what mends it: a field of the contacts, or with no contacts a field of the entry or its header."""

    kind: str
    message: str
    contact_ids: tuple[str, ...] = ()
    county: str | None = None
    field: str | None = None


def check(log: Log, atlas: "Atlas") -> list[Finding]:
    """Everything that costs points or that the sponsor may question, the gravest first."""
    scorer = score_contacts(log.party, log.entry, log.contacts, log.practice)
    return [
        *gaps(log.contacts),
        *_unknown_codes(log),
        *_against_gps(log, atlas),
        *_rule_faults(log, scorer),
        *check_entry(log, scorer),
    ]


def check_entry(log: Log, scorer: Scorer) -> list[Finding]:
    """The findings about the entry as a whole, which the scorer's problems with single lines do not tell."""
    return [*_two_locations(log), *_near_bonuses(log, scorer), *_header_gaps(log)]


def named(contacts: Sequence[Contact], most: int = _NAMED) -> str:
    """The first few contacts by call and time, and how many more there are."""
    more = f" and {len(contacts) - most:,} more" if len(contacts) > most else ""
    return ", ".join(map(describe, contacts[:most])) + more


def _ids(contacts: Iterable[Contact]) -> tuple[str, ...]:
    return tuple(contact.id for contact in contacts)


def gaps(contacts: Sequence[Contact], most: int = _NAMED) -> Iterator[Finding]:
    """Contacts that lack something that every line needs. A message names up to ``most`` of them."""
    claimed = [contact for contact in contacts if not contact.excluded]
    for kind, field, what, lacking in (
        ("no-county", "sent", "no county of your own", [c for c in claimed if not c.sent]),
        ("no-call", "call", "no call", [c for c in claimed if not c.call]),
        ("no-location", "exchange", "no location received", [c for c in claimed if c.call and not c.received]),
        ("no-frequency", "freq_khz", "no frequency", [c for c in claimed if c.freq_khz is None]),
        ("no-mode", "mode", "no mode", [c for c in claimed if not c.mode]),
    ):
        if lacking:
            count = plural(len(lacking), "contact has", "contacts have")
            yield Finding(kind, f"{count} {what}: {named(lacking, most)}.", _ids(lacking), field=field)


def _unknown_codes(log: Log) -> Iterator[Finding]:
    places = log.party.places
    unknown: dict[tuple[str, str], list[Contact]] = {}
    for contact in (contact for contact in log.contacts if not contact.excluded):
        for code in contact.sent:
            if not places.sent(code, log.entry.call):
                unknown.setdefault(("sent", places.why_unknown(code)), []).append(contact)
        for code in contact.received:
            if not places.received(code, contact.call):
                unknown.setdefault(("exchange", places.why_unknown(code, contact.call)), []).append(contact)
    for (field, why), contacts in unknown.items():
        way = "Sent to" if field == "sent" else "Received from"
        yield Finding("unknown-code", f"{way} {named(contacts)}: {why}", _ids(contacts), field=field)


def _against_gps(log: Log, atlas: "Atlas") -> Iterator[Finding]:
    party = log.party
    fips_of = {code: fips for fips, code in party.counties.items()}
    allowed_m = party.line_rights(log.entry.station).distance_m + NEAR_LINE_M
    astray: dict[tuple[str, str, str], list[tuple[Contact, float]]] = {}
    for contact in log.contacts:
        position = contact.position
        if contact.excluded or not position or all(fips_of.get(code, "") == position.fips for code in contact.sent):
            continue
        here = atlas.county_at(position.lat, position.lon)
        if not here:
            continue  # on a bridge or a ferry, the last county holds
        due = party.locations_at(here.fips, here.state)
        slack_m = allowed_m + (position.speed_mps or 0) * _EXCHANGE_S
        for code in (code for code in contact.sent if code not in due):
            if code in fips_of:
                off_m = atlas.distance_m(fips_of[code], position.lat, position.lon)
            elif party.places.sent(code, log.entry.call):
                near = atlas.nearby(position.lat, position.lon, slack_m)
                off_m = 0 if any(code in party.locations_at(n.county.fips, n.county.state) for n in near) else -1
            else:
                continue
            if off_m > slack_m or off_m < 0:
                key = (code, f"{here.name}, {here.state}", due[0] if len(due) == 1 else "")
                astray.setdefault(key, []).append((contact, off_m))
    for (code, name, due_code), found in astray.items():
        contacts, farthest = [contact for contact, _ in found], max(off_m for _, off_m in found)
        distance = f", {'up to ' * (len(found) > 1)}{farthest / MILE_M:.1f} miles from {code}" if farthest > 0 else ""
        message = (
            f"{code} was sent while GPS was in {name}{f' ({due_code})' if due_code else ''}{distance}: "
            f"{named(contacts)}. The log should hold what was sent on the air."
        )
        yield Finding("gps", message, _ids(contacts), due_code or None, "sent")


def _two_locations(log: Log) -> Iterator[Finding]:
    if log.entry.station in _MOVERS:
        return
    places: dict[frozenset[str], list[Contact]] = {}
    for contact in log.contacts:
        if contact.sent and not contact.excluded:
            places.setdefault(frozenset(contact.sent), []).append(contact)
    usual = max(places, key=lambda place: len(places[place]), default=frozenset())
    for place, contacts in places.items():
        if not place <= usual:
            message = (
                f"Your station is entered as {log.entry.station} and mostly sent {'/'.join(sorted(usual))}, but sent "
                f"{'/'.join(sorted(place))} to {named(contacts)}. Correct them, or enter as a mobile or rover."
            )
            yield Finding("two-locations", message, _ids(contacts), field="sent")


def _rule_faults(log: Log, scorer: Scorer) -> Iterator[Finding]:
    by_id = {contact.id: contact for contact in log.contacts}
    faults: dict[tuple[str, bool], tuple[str, dict[str, Contact]]] = {}
    for problem in scorer.problems:
        contact = by_id[problem.contact_id]
        if problem.kind in _FIELDS and contact.mode and contact.freq_khz is not None:  # else it is among the gaps
            faults.setdefault((problem.kind, problem.warning), (problem.message, {}))[1][contact.id] = contact
    for (kind, _), (first, contacts) in faults.items():
        like = f" {plural(len(contacts) - 1, 'more contact has', 'more contacts have')} the same kind of fault."
        message = f"{describe(next(iter(contacts.values())))}: {first}{like if len(contacts) > 1 else ''}"
        yield Finding(kind, message, tuple(contacts), field=_FIELDS[kind])
    guessed = [contact for contact in log.contacts if contact.time_source == "system"]
    if guessed:
        message = f"The time came from a clock that may be wrong, not from GPS: {named(guessed)}."
        yield Finding("clock", message, _ids(guessed), field="time")


def _near_bonuses(log: Log, scorer: Scorer) -> Iterator[Finding]:
    bonus = log.party.county_bonus(log.entry)
    if not bonus:
        return
    faulty = {problem.contact_id for problem in scorer.problems if not problem.warning}
    for county in scorer.score().counties:
        there = [contact for contact in log.contacts if county.code in contact.sent]
        progress = scorer.progress(county.code, there[-1].position if there else None)
        if progress.needed and progress.needed <= _NEARLY and not progress.earned:
            lost = [contact for contact in there if contact.id in faulty]
            message = (
                f"{county.code} ({county.name}) is {plural(progress.needed, 'contact')} short of its "
                f"{bonus.points:,}-point bonus, with {progress.qsos} of {bonus.qsos}."
            )
            if lost:
                message += f" These earned nothing there: {named(lost)}."
            yield Finding("near-bonus", message, _ids(lost), county.code)


def _header_gaps(log: Log) -> Iterator[Finding]:
    header, bonus = log.entry.header, log.party.rules.county_bonus
    missing = {} if log.entry.call else {"call": "your call"}
    missing |= {field: what for field, what in _HEADER.items() if not getattr(header, field).strip()}
    if header.operator == "multi-op" and not header.operators.strip():
        missing["operators"] = "the operators' calls"
    if bonus and not bonus.at_home and log.party.county_bonus(log.entry) and not header.home_county.strip():
        missing["home_county"] = "your home county, which earns no bonus"
    for field, what in missing.items():
        yield Finding("header", f"The header lacks {what}.", field=field)
    used = {log.party.mode_group(contact.mode) for contact in log.contacts if not contact.excluded} - {None}
    if header.mode != "mixed" and len(used) > 1 and log.party.mode_group("CW") in used:
        message = f"The header says {header.mode.upper()} only, but the log has {', '.join(sorted(map(str, used)))}."
        yield Finding("header", message, field="mode")
