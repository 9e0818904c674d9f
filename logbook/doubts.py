"""Whether the track bears out the county that a contact was sent from. It is derived, so a later fix settles it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache
from itertools import groupby
from math import inf

from msgspec import Struct

from ..common.geometry import MILE_M
from ..common.packed import Packed, packed
from ..common.text import plural
from ..geodata.atlas.atlas import PartyAtlas
from ..geodata.tracks.evidence import REST_OF_MINUTE_S, TOP_SPEED_MPS, Evidence, Place, TrackLookup
from ..geodata.tracks.timeline import Timeline
from ..geodata.values import County, Fix
from ..rules import Entry, Party, Scorer
from ..rules.contact import Contact, Position
from ..rules.parties.party import NEAR_LINE_M
from .findings import NAMED, Finding, ids_of, named, named_run
from .log import Log
from .matching.same import Whence

_EXCHANGE_S = 60  # a contact that began before a crossing keeps the county that it began in
_MOST_OFFERS = 6


class Doubt(Struct, frozen=True, gc=False):
    """A contact whose county the track cannot show, or with ``wrong`` rules out."""

    contact: Contact
    could_be: tuple[str, ...]  # the likeliest first
    wrong: bool
    unsure: bool  # it was made with no fix, as opposed to sent against one
    astray: tuple[str, County, float] | None = None  # at a known place: the code, the county, and how far apart


def position_of(place: Place) -> Position:
    """A place on the track, as a contact keeps it."""
    fips = place.county.fips if place.county else None
    return Position(place.lat, place.lon, fips, place.speed_mps, place.odometer_m, place.in_gap)


def distance_to(party: Party, atlas: PartyAtlas, code: str, fix: Fix) -> float:
    """The least that one of the party's counties can be from a place; infinite for any other code."""
    return min((atlas.distance_m(fips, fix.lat, fix.lon) for fips in party.fips_of(code)), default=inf)


class CountyJudge:
    """``lookup`` gives the log's track, or None if it has none. It is given the time of a contact that needs it."""

    def __init__(
        self, party: Party, entry: Entry, atlas: PartyAtlas, lookup: Callable[[datetime], TrackLookup | None]
    ) -> None:
        self._party, self._entry, self._atlas, self._lookup = party, entry, atlas, lookup
        self._allowed_m = party.line_rights(entry.station).distance_m + NEAR_LINE_M

    def judge(self, contact: Contact) -> tuple[Doubt | None, bool]:
        """What is doubtful about a contact's county, and whether a later fix may change that."""
        position = contact.position
        if contact.excluded or not contact.sent:
            return None, False
        # A position without a county is a file's, which may be no more than the logger's home address.
        if position and (position.fips or contact.county_source == "gps" or not self._lookup(contact.time)):
            if all(position.fips in self._party.fips_of(code) for code in contact.sent):
                return None, False
            return self._against_fix(contact, position), False
        if not (lookup := self._lookup(contact.time)):  # with no GPS at all, the operator's word stands
            unsure = contact.county_source == "gps" and not contact.county_confirmed
            return Doubt(contact, (), False, True) if unsure else None, True
        evidence = lookup.at(contact.time.timestamp(), or_later=contact.time_source == "system")
        return self._by_track(contact, evidence), not evidence.final

    def doubts(self, contacts: Iterable[Contact]) -> Sequence[Doubt]:
        """Every doubt about these contacts."""
        return packed(Doubt, (doubt for contact in contacts if (doubt := self.judge(contact)[0])))

    def made_in(self, record: Contact) -> Whence:
        """Where a record from elsewhere was made, if its time is right."""
        lookup = self._lookup(record.time)
        evidence = lookup.at(record.time.timestamp()) if lookup else None
        if not (evidence and evidence.place and evidence.place.county):
            return Whence(record.sent, False)
        borne_out = record.sent and not self._by_track(record, evidence)
        return Whence(record.sent if borne_out else self.codes([evidence.place.county]), True)

    def could_be(self, contact: Contact) -> tuple[str, ...]:
        """What the track allows for a contact that has no county, the likeliest first."""
        lookup, at_s = self._lookup(contact.time), contact.time.timestamp()
        moments_s = (at_s,) if contact.time.second else (at_s, at_s + REST_OF_MINUTE_S)
        return self.codes(one for moment_s in moments_s for one in lookup.at(moment_s).counties) if lookup else ()

    def codes(self, counties: Iterable[County]) -> tuple[str, ...]:
        """What is sent from these counties."""
        return tuple(dict.fromkeys(code for one in counties for code in self._party.locations_at(one.fips, one.state)))

    def _against_fix(self, contact: Contact, position: Position) -> Doubt | None:
        """The doubt about a county that GPS was not in, unless the vehicle was there when the exchange began.

        The station places its own contacts where they began, so a manual one had the wrong county all along.
        """
        if not (doubt := self._at(contact, position.lat, position.lon, 0, unsure=False)):
            return None
        if contact.county_source == "manual" and not contact.county_confirmed:
            return doubt
        if doubt.astray and doubt.astray[2] > self._allowed_m + _EXCHANGE_S * TOP_SPEED_MPS:
            return doubt
        lookup, at_s = self._lookup(contact.time), contact.time.timestamp()
        minute = [lookup.at(at_s - back_s) for back_s in range(_EXCHANGE_S, 0, -_EXCHANGE_S // 4)] if lookup else []
        places = [evidence.place for evidence in minute if evidence.followed and evidence.place]
        if not minute or len(places) < len(minute):
            return self._at(contact, position.lat, position.lon, (position.speed_mps or 0) * _EXCHANGE_S, unsure=False)
        return doubt if all(self._at(contact, place.lat, place.lon, 0, unsure=False) for place in places) else None

    def _by_track(self, contact: Contact, evidence: Evidence) -> Doubt | None:
        if evidence.followed and evidence.place:
            return self._at(
                contact, evidence.place.lat, evidence.place.lon, 0, unsure=contact.county_source != "logger"
            )
        sent = set(contact.sent)
        fits = [not sent.isdisjoint(self._party.locations_at(one.fips, one.state)) for one in evidence.counties]
        off_the_line = len(sent) > 1 and any(
            inf > distance_to(self._party, self._atlas, code, fix) > reach_m + self._allowed_m
            for code in sent
            for fix, reach_m in evidence.reach
        )
        if evidence.complete and all(fits) and not off_the_line:
            return None
        wrong = off_the_line or (evidence.complete and not any(fits))
        if not wrong and (contact.county_confirmed or self._entry.station == "fixed"):
            return None
        return Doubt(contact, self.codes(evidence.counties), wrong, True)

    def _at(self, contact: Contact, lat: float, lon: float, slack_m: float, *, unsure: bool) -> Doubt | None:
        """The doubt about a contact that was made at a known place."""
        party, atlas, slack_m = self._party, self._atlas, slack_m + self._allowed_m
        if not (here := atlas.county_at(lat, lon)):
            return None  # on a bridge or a ferry, the last county holds
        due = self.codes([here])
        for code in (code for code in contact.sent if code not in due):
            if party.is_county(code):
                off_m = distance_to(party, atlas, code, Fix(lat, lon))
                if off_m > slack_m:
                    return Doubt(contact, due, True, unsure, (code, here, off_m))
            elif party.places.sent(code, self._entry.call):
                near = self.codes(near.county for near in atlas.nearby(lat, lon, slack_m))
                if code not in near:
                    return Doubt(contact, due, True, unsure, (code, here, 0))
        return None


def judge_of(log: Log, atlas: PartyAtlas) -> CountyJudge:
    """A judge that goes by a whole log's own track."""

    @cache
    def lookup() -> TrackLookup | None:
        track = log.track
        if not isinstance(track, Timeline):
            track = Timeline(track, (track and track[-1].time) or log.party.periods[0][0])
        return TrackLookup(atlas, track) if track else None

    return CountyJudge(log.party, log.entry, atlas, lambda _: lookup())


def bonuses_at_risk(doubts: Iterable[Doubt], scorer: Scorer) -> list[str]:
    """The counties whose bonus is earned, but would not be without these contacts."""
    bonus = scorer.party.county_bonus(scorer.entry)
    contacts = [doubt.contact for doubt in doubts]
    if not (bonus and contacts):
        return []
    void = {problem.contact_id for problem in scorer.problems if not problem.warning}
    at_risk = []
    for code in dict.fromkeys(code for contact in contacts for code in contact.sent):
        made = scorer.progress(code)
        resting = sum(len(contact.received) for contact in contacts if code in contact.sent and contact.id not in void)
        if made.earned and made.qsos - resting < bonus.qsos:
            at_risk.append(code)
    return at_risk


def county_findings(doubts: Sequence[Doubt], at_risk: Sequence[str] = (), most: int = 10) -> Iterator[Finding]:
    """A finding for each run of contacts that one choice can mend. A message names up to ``most`` of them."""
    unsure = (doubt for doubt in doubts if doubt.unsure)
    for _, alike in groupby(unsure, key=lambda doubt: (doubt.contact.sent, doubt.could_be[:1])):
        yield _unsure_finding(packed(Doubt, alike), at_risk, most)
    astray: dict[tuple[tuple[str, ...], str, County], Packed[Doubt]] = {}
    for doubt in doubts:
        if doubt.astray and not doubt.unsure:
            astray.setdefault((doubt.contact.sent, *doubt.astray[:2]), Packed(Doubt)).append(doubt)
    for (sent, code, here), run in astray.items():
        contacts, due = packed(Contact, (doubt.contact for doubt in run)), run[0].could_be
        farthest = max(doubt.astray[2] for doubt in run if doubt.astray)
        distance = f", {'up to ' * (len(run) > 1)}{farthest / MILE_M:.1f} miles from {code}" if farthest else ""
        only = due[0] if len(due) == 1 else None
        message = (
            f"{code} was sent while GPS was in {here.name}, {here.state}{f' ({only})' if only else ''}{distance}: "
            f"{named(contacts)}. Keep it only if that is what they copied."
        )
        yield Finding("gps", message, ids_of(contacts), only, "sent", sent, due)


def open_findings(
    contacts: Iterable[Contact], could_be: Callable[[Contact], tuple[str, ...]] = lambda _: (), most: int = NAMED
) -> Iterator[Finding]:
    """A finding for each run of contacts that have no county, with those that they ``could_be`` from."""
    lacking = (Doubt(one, could_be(one), False, True) for one in contacts if not (one.sent or one.excluded))
    for _, alike in groupby(lacking, key=lambda doubt: doubt.could_be[:1]):
        run = packed(Doubt, alike)
        these, offers = packed(Contact, (doubt.contact for doubt in run)), _offers(run)
        where = f" You may have been in {' or '.join(offers)}." if offers else ""
        count = plural(len(run), "contact has", "contacts have")
        message = f"{count} no county of your own: {named(these, most)}.{where}"
        yield Finding("no-county", message, ids_of(these), None, "sent", (), offers)


def _offers(run: Sequence[Doubt]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(code for doubt in reversed(run) for code in doubt.could_be))[:_MOST_OFFERS]


def _unsure_finding(run: Sequence[Doubt], at_risk: Sequence[str], most: int) -> Finding:
    contacts, sent = packed(Contact, (doubt.contact for doubt in run)), run[0].contact.sent
    offers = _offers(run)
    others = [code for code in offers if code not in sent]
    if all(doubt.wrong for doubt in run) and len(sent) > 1 and len(others) < len(offers):
        others = list(offers)
        where = f"but you were away from the line, in {' or '.join(others)}"
    elif all(doubt.wrong for doubt in run):
        where = f"but you were in {' or '.join(others)}"
    else:
        where = f"and you may have been in {' or '.join(others) or 'another county'}"
    risk = "".join(f" The bonus of {code} is at risk." for code in sent if code in at_risk)
    count = plural(len(run), "contact")
    message = f"{count} got {'/'.join(sent)} with no GPS fix, {where}: {named_run(contacts, most)}."
    return Finding("unsure-county", message + risk, ids_of(contacts), next(iter(others), None), "sent", sent, offers)
