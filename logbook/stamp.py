"""Counties for a finished log, from a recorded track."""

import dataclasses
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import timedelta
from functools import cache
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from ..common.errors import InputError
from ..common.geometry import MILE_M
from ..common.packed import Packed, in_order, packed
from ..common.text import plural
from ..geodata.atlas.atlas import Atlas, PartyAtlas
from ..geodata.tracks.evidence import REST_OF_MINUTE_S, TOP_SPEED_MPS, Place, TrackLookup
from ..geodata.tracks.timeline import Timeline
from ..geodata.values import County, Fix
from ..rules.contact import Contact, Position
from .doubts import position_of
from .log import Log
from .stamp_clock import clock_advice

Kind = Literal["clock", "placeholder", "gap", "no-county", "crossing", "disagrees", "replaced"]
Outcome = Literal["stamped", "confirmed", "disagreeing", "replaced", "unchecked", "missing"]

# What people type where the county is to go.
_PLACEHOLDER = re.compile(r"(.)\1+|[-?_*.]+|N/?A|NONE|TB[AD]|UNK(NOWN)?|CN?TY|COUNTY|QTH|MOBILE|ROVER")
_OUTCOMES: dict[Outcome, str] = {
    "stamped": "stamped from the track",
    "confirmed": "already right",
    "replaced": "replaced",
    "disagreeing": "kept against the track",
    "unchecked": "kept unchecked",
    "missing": "left without a county",
}


class Note(Struct, frozen=True):
    """Something for the operator to look at. A note on the whole log has no contact."""

    contact_id: str | None
    line: int | None
    kind: Kind
    message: str


class Stamped(Struct, frozen=True):
    """The log with its counties, positions and track, and how many contacts came to each end."""

    log: Log
    notes: Sequence[Note]
    outcomes: Counter[Outcome]


def stamp(
    log: Log, track: Iterable[Fix], atlas: Atlas, *, overwrite: bool = False, offset: timedelta | None = None
) -> Stamped:
    """Give each contact the position and the county that the track has for its time, plus ``offset``.

    A county already in the log is what was sent, and stays unless ``overwrite``. The fixes may come in any order.
    """
    atlas = atlas.keeping(log.party.counties)
    contacts = in_order(Contact, log.contacts, lambda contact: contact.time)
    if offset:
        contacts = packed(Contact, (replace(contact, time=contact.time + offset) for contact in contacts))
    timeline = Timeline(track, contacts[len(contacts) // 2].time if contacts else log.party.periods[0][0])
    to_the_minute = not any(contact.time.second for contact in contacts)
    stamper = _Stamper(log, atlas, timeline, overwrite=overwrite, to_the_minute=to_the_minute)
    stamped = packed(Contact, map(stamper.stamp, contacts))
    troubled = sum(note.kind in ("gap", "disagrees", "replaced") for note in stamper.notes)
    if advice := clock_advice(log, contacts, atlas, timeline, troubled=troubled, offset=offset or timedelta()):
        stamper.notes.append(Note(None, None, "clock", advice))
    return Stamped(
        dataclasses.replace(log, contacts=stamped, track=log.track or timeline), stamper.notes.plain(), stamper.tally
    )


def summary(stamped: Stamped) -> str:
    """What became of the contacts, in a sentence."""
    parts = (
        f"{stamped.outcomes[outcome]:,} {words}" for outcome, words in _OUTCOMES.items() if stamped.outcomes[outcome]
    )
    return f"{plural(len(stamped.log.contacts), 'contact')}: {', '.join(parts) or 'nothing to stamp'}."


def check_overlap(stamped: Stamped) -> None:
    """Refuse a result in which the track served for no contact, and say why."""
    contacts, track, outcomes = stamped.log.contacts, stamped.log.track, stamped.outcomes
    if not contacts or outcomes["missing"] + outcomes["unchecked"] < len(contacts):
        return
    if not track:
        raise InputError("The track has no dates and times. Export the recorded track itself, not a route or a map.")
    if any(note.kind == "no-county" for note in stamped.notes):
        return
    advice = next((note.message for note in stamped.notes if note.kind == "clock"), None)
    raise InputError(
        f"The track covers none of the contacts. It runs from {track[0].time:%Y-%m-%d %H:%M} to "
        f"{track[-1].time:%Y-%m-%d %H:%M} UTC, and the log from {contacts[0].time:%Y-%m-%d %H:%M} to "
        f"{contacts[-1].time:%Y-%m-%d %H:%M}. {advice or 'Check that it is the right track, or give --offset.'}"
    )


class _Stamper:
    """Takes contacts in time order."""

    def __init__(
        self, log: Log, atlas: PartyAtlas, timeline: Timeline, *, overwrite: bool, to_the_minute: bool
    ) -> None:
        self._party, self._station, self._atlas = log.party, log.entry.station, atlas
        self._timeline, self._overwrite = timeline, overwrite
        self._lookup = TrackLookup(atlas, timeline)
        self._later = TrackLookup(atlas, timeline) if to_the_minute else None
        self._locations: dict[County, tuple[str, ...]] = {}
        self._gap_before = cache(self._gap_text)
        self.notes = Packed(Note)
        self.tally: Counter[Outcome] = Counter()
        self._blanks = self._placeholders(log)

    def _placeholders(self, log: Log) -> set[tuple[str, ...]]:
        """What is sent in this log but is no place: a usual placeholder, or any one word that stands throughout."""
        party, blanks = log.party, {(), *((state,) for state in log.party.states)}
        sent = {contact.sent for contact in log.contacts} - blanks
        unknown = {codes for codes in sent if not any(party.places.sent(code, log.entry.call) for code in codes)}
        blanks |= {codes for codes in unknown if _PLACEHOLDER.fullmatch("/".join(codes))}
        if (words := unknown - blanks) and len(words) == 1 and all(c.sent in words for c in log.contacts):
            message = f"{'/'.join(*words)} is no location in this party, and is taken as a placeholder."
            self.notes.append(Note(None, None, "placeholder", message))
            return blanks | words
        return blanks

    def stamp(self, contact: Contact) -> Contact:
        at_s = contact.time.timestamp()
        place = self._lookup.at(at_s).place
        blank = contact.sent in self._blanks
        if place is None:
            self.tally["missing" if blank else "unchecked"] += 1
            result = "No county is filled in" if blank else f"{'/'.join(contact.sent)} is kept unchecked"
            gap = self._gap_before(bisect_right(self._timeline.times_s, at_s))
            self._note(contact, "gap", f"{gap}, and you may have been elsewhere. {result}.")
            return contact
        county = place.county
        position = position_of(place)
        here = self._locations_in(county)
        if not here or (blank and len(here) > 1):
            self.tally["missing" if blank else "unchecked"] += 1
            problem = f"in {county.name}, {county.state}" if county else "outside every county"
            self._note(contact, "no-county", f"the track is {problem}. Fill in {' or '.join(here) or 'what you sent'}.")
        elif blank:
            self.tally["stamped"] += 1
            if (later := self._later_in_the_minute(place, at_s)) and later != here:
                message = f"you crossed from {here[0]} to {later[0]} in that minute. Stamped {here[0]}; check it."
                self._note(contact, "crossing", message)
            return _sending(contact, here, position)
        elif (len(contact.sent) == 1 and contact.sent[0] in here) or self._agrees(contact, place, here, at_s):
            self.tally["confirmed"] += 1
        else:
            return self._disagreeing(contact, place, here, position)
        return replace(contact, position=position)

    def _gap_text(self, after: int) -> str:
        """Where the track stops and goes on, from which the operator may well know the county."""
        ends = []
        for index, verb in ((after - 1, "stops"), (after, "goes on" if after else "begins")):
            if 0 <= index < len(self._timeline):
                fix = self._timeline[index]
                here = " or ".join(self._locations_in(self._atlas.county_at(fix.lat, fix.lon)))
                ends.append(f"{verb} in {here or 'no county'} at {fix.time:%H:%M:%S}")
        return f"the track {' and '.join(ends) or 'has no times'}"

    def _locations_in(self, county: County | None) -> tuple[str, ...]:
        if county and county not in self._locations:
            self._locations[county] = self._party.locations_at(county.fips, county.state)
        return self._locations[county] if county else ()

    def _later_in_the_minute(self, place: Place, at_s: float) -> tuple[str, ...]:
        """What would be sent at the end of the minute, where the log has no seconds and a line is within reach."""
        if not self._later or place.clear_m > REST_OF_MINUTE_S * TOP_SPEED_MPS:
            return ()
        later = self._later.at(at_s + REST_OF_MINUTE_S).place
        return self._locations_in(later.county) if later else ()

    def _agrees(self, contact: Contact, place: Place, here: tuple[str, ...], at_s: float) -> bool:
        """Whether the log names the track's county, and beside it only what the rules let the station claim there."""
        sent = set(contact.sent)
        if sent & set(here) and sent <= set(self._zone(place)):
            return True
        return len(sent) == 1 and sent <= set(self._later_in_the_minute(place, at_s))

    def _zone(self, place: Place) -> tuple[str, ...]:
        rights = self._party.line_rights(self._station)
        if not (place.county and rights.allowed):
            return ()
        nearby = self._atlas.nearby(place.lat, place.lon, rights.distance_m)
        return self._party.zone(self._station, place.county.fips, ((n.county.fips, n.distance_m) for n in nearby))

    def _disagreeing(self, contact: Contact, place: Place, here: tuple[str, ...], position: Position) -> Contact:
        zone = self._zone(place)
        named = bool(set(contact.sent) & set(here))
        doubtful = [code for code in contact.sent if code not in here and not (named and code in zone)]
        message = f"the log says {'/'.join(contact.sent)}, but the track is in {' or '.join(here)}"
        message += "".join(f", {self._how_far(code, place)}" for code in doubtful)
        if set(contact.sent) <= set(zone):
            message += ", which the rules let you claim from there"
        if not self._overwrite or len(here) > 1:
            self.tally["disagreeing"] += 1
            self._note(contact, "disagrees", f"{message}. Kept.")
            return replace(contact, position=position)
        sent = tuple(code for code in contact.sent if code not in doubtful) or here
        self.tally["replaced"] += 1
        self._note(contact, "replaced", f"{message}. Now {'/'.join(sent)}.")
        return _sending(contact, sent, position)

    def _how_far(self, code: str, place: Place) -> str:
        counties = self._party.fips_of(code) or [one.fips for one in self._atlas.counties(code)]
        if not counties:
            return f"and {code} is none of the party's counties"
        metres = min(self._atlas.distance_m(fips, place.lat, place.lon) for fips in counties)
        if not metres:  # the tracker holds a county for a little way past its line
            return f"at the line with {code}"
        return f"{metres:,.0f} m from {code}" if metres < MILE_M else f"{metres / MILE_M:,.1f} miles from {code}"

    def _note(self, contact: Contact, kind: Kind, message: str) -> None:
        subject = f"{contact.call or 'The contact'} at {contact.time:%Y-%m-%d %H:%M}"
        self.notes.append(Note(contact.id, contact.lines[0] if contact.lines else None, kind, f"{subject}: {message}"))


def _sending(contact: Contact, sent: tuple[str, ...], position: Position) -> Contact:
    lines = contact.lines[: len(sent) * max(1, len(contact.received))]
    return replace(contact, sent=sent, position=position, county_source="track", lines=lines)
