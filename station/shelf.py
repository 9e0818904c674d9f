"""The station's logs: which one is open, and how the settings and the page choose it."""

import logging
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import replace

from ..common.errors import NotReadyError, StorageError
from ..common.files import write_atomic
from ..logbook.events import Setup
from ..logbook.folder import PARTY_COPY, LogFolder, log_name
from ..logbook.store import Store
from ..rules import Party, coming_party
from ..rules.calls import clean_call
from ..rules.entry import Entry
from .book import Book
from .clock import Clock
from .settings import Settings

_log = logging.getLogger(__name__)
_ENTRY_KEYS = ("call", "station", "power", "header")


class Shelf:
    """Opens one log at a time.

    A setting takes effect when it is first given or changes. Otherwise what was last chosen on the page stands, so
    that a power cut does not put back the party that the vehicle left at the state line.
    """

    def __init__(self, settings: Settings, clock: Clock) -> None:
        self.folder = LogFolder(settings.folder)
        self.open: Book | None = None
        self._settings = settings
        self._clock = clock
        self._apply_settings()

    @property
    def book(self) -> Book:
        """The open log."""
        if self.open is None:
            raise NotReadyError("No party is chosen yet. Set one up on the page, or start with --party and --call.")
        return self.open

    def spare_of(self, name: str) -> Path | None:
        """A log's folder on the backup drive."""
        return Path(self._settings.backup).expanduser() / "countyline" / name if self._settings.backup else None

    def load(self, name: str) -> Book:
        """A log that is not the open one. The caller closes its store."""
        spare = self.spare_of(name)
        return Book(self.folder.folder_of(self.folder.existing(name)), [spare] if spare else [])

    def switch(self, name: str) -> Book:
        """Make a log the open one, also after a restart."""
        if self.open and self.open.name == name:
            return self.open
        book = self.load(name)
        if self.open or self.folder.current() != name:
            self.folder.make_current(name)
        if self.open:
            self.open.store.close()
        self.open = book
        self._clock.party_start = book.party.periods[0][0]
        return book

    def set_up(self, party_name: str, practice: bool, **entry: Any) -> Book:
        """Open a party's log, new if need be. ``entry`` replaces fields of its entry."""
        periods = self._settings.event.periods if party_name == self._settings.party else ()
        party = coming_party(party_name, self._clock.now().date(), periods=periods)
        name, source = log_name(party, practice), party.source_path
        reference, entry = str(source or party.id), _cleaned(entry)
        if name not in self.folder.names():
            Store.create(self.folder.folder_of(name), Setup(reference, replace(self._carried(), **entry), practice))
        if source and source.parent != self.folder.folder_of(name):
            write_atomic(self.folder.folder_of(name) / PARTY_COPY, source.read_bytes())
        book = self.switch(name)
        book.set_up(replace(book.history.setup, party=reference, entry=replace(book.entry, **entry)))
        return book

    def enter(self, **entry: Any) -> Book:
        """Replace fields of the open log's entry."""
        self.book.set_up(replace(self.book.history.setup, entry=replace(self.book.entry, **_cleaned(entry))))
        return self.book

    def _carried(self) -> Entry:
        """The open log's entry, without what belongs to its party alone."""
        entry = self.open.entry if self.open else Entry()
        return replace(entry, header=replace(entry.header, category="", location="", home_county="", bonuses=()))

    def _apply_settings(self) -> None:
        settings = self._settings
        memory = self.folder.path / "applied-settings.json"
        now = {key: getattr(settings, key) for key in ("party", "practice", "event", *_ENTRY_KEYS)}
        now["practice"] = bool(settings.practice)
        before: dict[str, msgspec.Raw] = {}
        with suppress(OSError, msgspec.DecodeError):
            before = msgspec.json.decode(memory.read_bytes(), type=dict[str, msgspec.Raw])
        changed = {key for key, value in now.items() if bytes(before.get(key, b"")) != msgspec.json.encode(value)}
        if current := self.folder.current():
            self.switch(current)
        chosen = not self.open or bool(settings.party and changed & {"party", "event"})
        chosen |= "practice" in changed and bool(before or settings.practice)
        party = (settings.party if chosen else None) or (self.open.history.setup.party if self.open else None)
        if party:
            entry = {key: now[key] for key in _ENTRY_KEYS if now[key] and (chosen or key in changed)}
            if chosen:
                self.set_up(party, now["practice"], **entry)
            elif entry:
                self.enter(**entry)
            if "event" in changed or (chosen and settings.party):
                self._apply_event()
            self.follow_calendar()
        if changed:
            with suppress(StorageError):
                write_atomic(memory, msgspec.json.encode(now))

    def _apply_event(self) -> None:
        event, named = self._settings.event, self._settings.party
        if not named or coming_party(named, self._clock.now().date()).family == self.book.party.family:
            self.book.set_up(replace(self.book.history.setup, periods=event.periods, bonus_calls=event.bonus_calls))
            self._clock.party_start = self.book.party.periods[0][0]

    def follow_calendar(self) -> None:
        """Under a bare party id, move to the coming event's log once that event is nearer than the open one."""
        book, now = self.open, self._clock.now()
        if not book or book.practice or book.party.family != self._settings.party or self._settings.event.periods:
            return
        coming = coming_party(book.party.family, now.date())
        may_move = coming.periods[0][0] > book.party.periods[0][0] or not book.contacts
        if may_move and _remoteness(coming, now) < _remoteness(book.party, now):
            _log.info("Moving from %s to %s, which fits today's date", book.party.id, coming.id)
            self.set_up(coming.id, practice=False)
            self._apply_event()


def _cleaned(entry: dict[str, Any]) -> dict[str, Any]:
    return entry | {"call": clean_call(entry["call"])} if "call" in entry else entry


def _remoteness(party: Party, now: datetime) -> timedelta:
    return abs(party.periods[0][0] - now)
