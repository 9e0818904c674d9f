"""What an outside logger's news does to the log."""

import re
from bisect import bisect_left, bisect_right
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from msgspec.structs import replace

from ...common.adif import field, records
from ...common.text import plural
from ...device.loggers.news import Heard, JunkError, Roll
from ...logbook.readers.adif import read_adif
from ...logbook.readers.exchanges import Exchanges
from ...logbook.readers.rows import Sheet
from ...rules.bands import band_of
from ...rules.calls import base_call
from ...rules.contact import Contact, Position, TimeSource
from ..counties.sending import Sending, Stamp
from ..logs.open_log import Book
from ..status.alerts import Alerts
from .laptop_clock import LaptopClocks, Sighting
from .records import Ledger, Said

# What a logger's edit carries over as it is. Its time and its sent county have rules of their own.
_FOLLOWED = (
    *("call", "freq_khz", "mode", "received", "report_sent", "report_received"),
    *("serial_sent", "serial_received", "excluded"),
)
_LOCATIONS = ("SRX_STRING", "APP_N1MM_ROVERLOCATION")
_JUST_NOW_S = 5
_NOTICED_S = 90
_SAME_CONTACT = timedelta(minutes=2)
_PRACTICE = timedelta(hours=3)
_MOST_DELETED = 10  # when more go at once, the logger has opened another log


class Arrival(NamedTuple):
    """News, and how things stood when it came. ``stamp`` is None if no party had been chosen."""

    origin: str
    news: Heard | Roll
    time: datetime
    time_source: TimeSource
    position: Position | None
    stamp: Stamp | None
    defensible: frozenset[str]


class Intake:
    """The caller holds the station's lock. After a ``StorageError`` the same arrival may be given again."""

    def __init__(self, sending: Sending, alerts: Alerts, clocks: LaptopClocks) -> None:
        self._sending, self._alerts, self._clocks = sending, alerts, clocks
        self._ledger: Ledger | None = None
        self._elsewhere: dict[str, set[str]] = {}  # contacts in a log that their logger no longer has open
        self._learnt: Arrival | None = None
        self._revised: dict[str, float] = {}
        self._told_slow_s: dict[str, float] = {}

    def take(self, arrival: Arrival, book: Book) -> None:
        """Bring the log into line with the news. Raises ``JunkError`` for a contact that cannot be read."""
        if not self._ledger or self._ledger.history is not book.history:
            self._ledger, self._elsewhere = Ledger(book), {}
        ledger, news = self._ledger, arrival.news
        if isinstance(news, Roll):
            self._call_roll(ledger, arrival.origin, news)
            return
        contact_id = f"{arrival.origin}:{news.key}"
        said, stored = ledger.said.get(contact_id), book.history.ever(contact_id)
        if stored and not (said and stored.origin == arrival.origin):
            raise JunkError("a packet about a contact that this logger did not make")
        if news.action == "deleted":
            self._delete(ledger, contact_id, news.packet)
        elif not (said and stored):
            self._add(ledger, contact_id, arrival, news)
        elif news.action in ("edited", "found"):
            self._edit(ledger, stored, Said(_adif(news.fields), edited=True), news.packet)
        elif not (said.edited or said.deleted):
            self._edit(ledger, stored, Said(_with_further_counties(said.adif, news.fields)), news.packet)

    def _call_roll(self, ledger: Ledger, origin: str, roll: Roll) -> None:
        listed = {f"{origin}:{key}" for key in roll.keys}
        ours = {key for key, said in ledger.said.items() if not said.deleted and key.startswith(f"{origin}:")}
        ours &= ledger.history.contacts.keys()
        ours -= self._elsewhere.setdefault(origin, set())
        gone = ours - listed
        if len(gone) == 1 or (len(gone) <= _MOST_DELETED and gone != ours):
            for contact_id in sorted(gone):
                self._delete(ledger, contact_id, "")
        else:
            self._elsewhere[origin] |= gone
        self._elsewhere[origin] -= listed

    def _delete(self, ledger: Ledger, contact_id: str, packet: str) -> None:
        contact = ledger.history.contacts.get(contact_id)
        if contact and not ledger.said[contact_id].deleted:
            said = replace(ledger.said[contact_id], deleted=True)
            ledger.change(f"{contact.call} deleted by {contact.origin}", contact_id, None, said, packet)

    def _add(self, ledger: Ledger, contact_id: str, arrival: Arrival, news: Heard) -> None:
        book, adif = ledger.book, _adif(news.fields)
        told = _read(adif, book, arrival.origin)
        made = self._time_of(ledger, contact_id, told, arrival, news)
        if made is None:
            return
        time, on_time = made
        stamp, defensible = self._stamp(book, time, on_time, arrival)
        moved = abs((time - told.time).total_seconds()) > _NOTICED_S
        contact = replace(told, id=contact_id, time=time, time_source=arrival.time_source if moved else "logger")
        contact = _stamped(contact, stamp, defensible)
        if not _came_another_way(contact, book):
            said = Said(adif, edited=news.action == "edited")
            ledger.change(f"{contact.call} logged by {arrival.origin}", contact_id, contact, said, news.packet)
            self._compare(contact, stamp, defensible)
        self._revise(ledger, arrival.origin)

    def _time_of(
        self, ledger: Ledger, contact_id: str, told: Contact, arrival: Arrival, news: Heard
    ) -> tuple[datetime, bool] | None:
        """When a new contact was made, and whether it came at once. None if it is no part of this party."""
        computer, prompt = f"{arrival.origin} {news.computer}", news.action == "logged"
        to_the_minute = len(re.sub(r"\D", "", news.fields["TIME_ON"])) <= 4
        sighting = Sighting(contact_id, told.time.timestamp(), arrival.time.timestamp(), prompt, to_the_minute)
        trusted = arrival.time_source != "system"
        clock = self._clocks.of(computer, sighting.arrived_s if trusted else None)
        own_time = _moment(sighting.logged_s + clock.slow_s)
        if news.action in ("found", "edited") and not _belongs(own_time, arrival.time, ledger.book):
            return None
        if not trusted:  # before GPS has given the time, the laptop's clock is the better one
            return own_time, prompt
        if self._learnt is not arrival:
            self._learnt = arrival
            self._revised |= clock.learn(sighting)
            self._clocks.keep(computer, sighting.arrived_s)
        made_s = clock.made_s(sighting)
        if prompt:
            self._notice_clock(told.call, computer, clock.slow_s, sighting.arrived_s - made_s)
        return _moment(made_s), prompt and sighting.fits(clock.slow_s)

    def _stamp(self, book: Book, time: datetime, on_time: bool, arrival: Arrival) -> tuple[Stamp, frozenset[str]]:
        """What the vehicle gives a contact, and all that could rightly have been sent."""
        if abs((arrival.time - time).total_seconds()) > _JUST_NOW_S:
            stamp = self._sending.stamp_at(time, book)
            if stamp.sent or not on_time:
                same_place = arrival.stamp and arrival.stamp.sent == stamp.sent
                return stamp, arrival.defensible if same_place else frozenset(stamp.sent)
        stamp = arrival.stamp or self._sending.stamp_from(arrival.position, time, book)
        return stamp, arrival.defensible or frozenset(stamp.sent)

    def _revise(self, ledger: Ledger, origin: str) -> None:
        """Stamp again the contacts that were placed before the truth about the laptop's clock was known."""
        book, changed = ledger.book, {}
        for contact_id, made_s in self._revised.items():
            contact = book.history.contacts.get(contact_id)
            if contact and contact.time_source != "manual":
                stamp = self._sending.stamp_at(_moment(made_s), book)
                changed[contact_id] = replace(contact, time=_moment(made_s), position=stamp.position)
                if contact.county_source != "manual" and not _read(ledger.said[contact_id].adif, book, origin).sent:
                    changed[contact_id] = replace(changed[contact_id], sent=stamp.sent, county_source=stamp.source)
        if changed:
            book.change(f"{plural(len(changed), 'contact')} from {origin} stamped again", changed)
        self._revised = {}

    def _edit(self, ledger: Ledger, stored: Contact, said: Said, packet: str) -> None:
        """Carry over what the logger changed, and so keep what was corrected on the page."""
        book, former = ledger.book, ledger.said[stored.id]
        if said.adif == former.adif and not former.deleted:
            return
        was, now = (_read(one.adif, book, stored.origin) for one in (former, said))
        changed = {name: getattr(now, name) for name in _FOLLOWED if getattr(now, name) != getattr(was, name)}
        contact = replace(stored, **changed)
        if now.time != was.time:  # by a clock that is off, unless the edit is what puts that right
            time = min(now.time, stored.time + (now.time - was.time), key=lambda time: abs(time - stored.time))
            stamp = self._sending.stamp_at(time, book)
            contact = replace(contact, time=time, position=stamp.position)
            if stamp.sent and stored.county_source in ("track", "none"):
                contact = replace(contact, sent=stamp.sent, county_source=stamp.source)
        if now.sent and now.sent != was.sent:
            contact = replace(contact, sent=now.sent, county_source="logger")
        ledger.change(f"{contact.call} edited by {stored.origin}", stored.id, contact, said, packet)
        if contact.sent != stored.sent or contact.position != stored.position:
            stamp = self._sending.stamp_from(contact.position, contact.time, book)
            if not set(stamp.sent) & set(contact.sent):
                self._compare(contact, stamp, frozenset())

    def _compare(self, contact: Contact, stamp: Stamp, defensible: frozenset[str]) -> None:
        if stamp.sent and stamp.position and not defensible.union(stamp.sent).issuperset(contact.sent):
            self._alerts.announce(
                "disagrees",
                f"Your logger sent {'/'.join(contact.sent)} to {contact.call}, but you were in {'/'.join(stamp.sent)}. "
                "Change the county in your logger.",
            )

    def _notice_clock(self, call: str, computer: str, slow_s: float, late_s: float) -> None:
        if late_s > _NOTICED_S:
            text = f"{call} came {_span(late_s)} late, and has the county of that time. Check the laptop's clock."
            self._alerts.announce("logger_clock", text)
        elif abs(slow_s - self._told_slow_s.get(computer, 0)) > _NOTICED_S:
            self._told_slow_s[computer] = slow_s
            if abs(slow_s) > _NOTICED_S:
                error = f"{_span(slow_s)} {'slow' if slow_s > 0 else 'fast'}"
                self._alerts.announce("logger_clock", f"The laptop's clock is {error}. Its contacts get GPS time here.")


def _adif(fields: dict[str, str]) -> str:
    return "".join(field(name, value.replace("<", " ")) for name, value in fields.items()) + "<EOR>"


def _read(adif: str, book: Book, origin: str) -> Contact:
    """The contact as the logger has it. What it gives as our own location counts only if the party knows it."""
    sheet = Sheet(origin, on_row=lambda: None)
    read_adif([adif], sheet)
    try:
        contact = Exchanges(book.party, sheet, origin).contact(sheet.rows[0])
    except (IndexError, ValueError) as error:
        raise JunkError("a contact that cannot be read") from error
    if not contact.call:
        raise JunkError("a contact with no call")
    return replace(contact, sent=tuple(code for code in contact.sent if code in book.party.places.known), lines=())


def _with_further_counties(adif: str, fields: dict[str, str]) -> str:
    """A contact that is told again with another county, as a logger may tell a county line, gains that county."""
    known = dict(reversed(next(records(adif)).fields.items()))
    further = {
        name: f"{known[name]}/{fields[name]}"
        for name in _LOCATIONS
        if name in known and name in fields and not set(fields[name].split("/")) <= set(known[name].split("/"))
    }
    return _adif(known | further) if further else adif


def _stamped(contact: Contact, stamp: Stamp, defensible: frozenset[str]) -> Contact:
    if not contact.sent:
        return replace(contact, sent=stamp.sent, position=stamp.position, county_source=stamp.source)
    in_reach = defensible.issuperset(contact.sent) and not set(contact.sent) & set(stamp.sent)
    return replace(contact, position=stamp.position, county_source="held" if in_reach else "logger")


def _belongs(time: datetime, now: datetime, book: Book) -> bool:
    """Whether an old record is this party's. A logger's log may hold years of others."""
    return abs(now - time) < _PRACTICE if book.practice else book.party.is_on(time)


def _came_another_way(contact: Contact, book: Book) -> bool:
    """Whether a file or another logger has given it already, as when WSJT-X logs into N1MM."""
    start = bisect_left(book.contacts, contact.time - _SAME_CONTACT, key=lambda other: other.time)
    end = bisect_right(book.contacts, contact.time + _SAME_CONTACT, key=lambda other: other.time)
    return any(
        other.origin not in ("", contact.origin)
        and (base_call(other.call), band_of(other.freq_khz)) == (base_call(contact.call), band_of(contact.freq_khz))
        and book.party.cabrillo_mode(other.mode) == book.party.cabrillo_mode(contact.mode)
        and set(contact.sent) <= set(other.sent)
        and set(contact.received) <= set(other.received)
        for other in book.contacts[start:end]
    )


def _moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(int(seconds), UTC)


def _span(seconds: float) -> str:
    minutes = round(abs(seconds) / 60)
    if minutes < 120:
        return plural(minutes, "minute")
    return plural(round(minutes / 60), "hour") if minutes < 2880 else plural(round(minutes / 1440), "day")
