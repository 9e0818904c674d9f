"""The log that is open: its store, its party and its running score."""

import dataclasses
import secrets
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

import msgspec

from ...common.errors import NotFoundError, StorageError
from ...logbook.log import Log
from ...logbook.store import database
from ...logbook.store.events import Change, Setup, TrackPoint
from ...logbook.store.folder import fixes_of, party_of
from ...logbook.store.history import History
from ...logbook.store.rework import Rework
from ...logbook.store.store import Store
from ...rules import Scorer
from ...rules.calls import base_call
from ...rules.contact import Contact
from ...rules.scoring.results import Verdict

_RATE_WINDOW = timedelta(minutes=10)


class OpenLog:
    """A new last contact costs the same however long the log is. Any other change recounts it all."""

    def __init__(self, folder: Path, spares: Sequence[Path] = ()) -> None:
        self.name = folder.name
        self.store = Store(folder, spares)
        self._take_setup()

    @property
    def history(self) -> History:
        return self.store.history

    def set_up(self, setup: Setup) -> None:
        """Change the entry or the event's dates."""
        if setup != self.history.setup:
            party_of(setup, self.store.folder)  # refuse what could not be opened again
            self.store.append(setup)
            self._take_setup()

    def _take_setup(self) -> None:
        setup = self.history.setup
        self.party = party_of(setup, self.store.folder)
        self.entry = setup.entry
        self.practice = setup.practice
        self.setup_revision = self.history.seq
        self._recount()

    def _recount(self) -> None:
        self.scorer = Scorer(self.party, self.entry, practice=self.practice)
        self.counting = secrets.token_hex(4)  # the same for as long as contacts are only appended
        self.contacts: list[Contact] = []
        self.verdicts: dict[str, Verdict] = {}
        self._alike: dict[Verdict, Verdict] = {}  # most contacts earn the same, and share one
        self.last_by_call: dict[str, Contact] = {}
        self.without_county = self.without_call = self.without_location = 0
        self.marks: Counter[str] = Counter()  # those without a call, by the county sent
        self.rework = Rework(self.party)
        for contact in self.rework.settle(self.history.in_order()):
            self._count(contact)
        self._counted()

    def _count(self, contact: Contact) -> None:
        self.contacts.append(contact)
        verdict = self.scorer.add(contact)
        self.verdicts[contact.id] = self._alike.setdefault(verdict, verdict)
        self.without_county += not contact.sent
        self.without_call += not contact.call
        self.marks.update(() if contact.call else contact.sent)
        self.without_location += bool(contact.origin and contact.call and not (contact.received or contact.excluded))
        if contact.call and contact.received:
            self.last_by_call[base_call(contact.call)] = contact

    def _counted(self) -> None:
        self.revision = self.history.seq
        self.__dict__.pop("score_json", None)

    @cached_property
    def score_json(self) -> msgspec.Raw:
        """The score, encoded once for all the phones that poll it."""
        return msgspec.Raw(msgspec.json.encode(self.scorer.score()))

    def change(self, text: str, contacts: Mapping[str, Contact | None], raw: str = "", *, undoable: bool = True) -> int:
        """Add, replace or (with None) delete contacts as one change, and return its number."""
        return self._commit(Change(text, dict(contacts), raw=raw, undoable=undoable))

    def add_track(self, points: Sequence[TrackPoint], stamped: Mapping[str, Contact]) -> int:
        """Store another device's track and the counties that it gives, as one change."""
        return self._commit(Change("Track added", dict(stamped), track=tuple(points)))

    def track(self) -> list[TrackPoint]:
        """The station's own track, with those that were added."""
        return self.history.whole_track(self.store.track())

    def undo(self, change: int | None) -> int:
        """Undo a change, by default the latest."""
        return self._commit(self.history.undoing(change))

    def _commit(self, change: Change) -> int:
        history = self.history
        fresh = [contact for key, contact in change.contacts.items() if contact and not history.ever(key)]
        seq = self.store.append(change)
        appended = len(fresh) == len(change.contacts) == 1 and self.history is history  # a restore makes a new one
        appended = appended and not fresh[0].sent_on_air and not self.rework.replaced_by(fresh[0])
        if appended and (not self.contacts or self.contacts[-1].time <= fresh[0].time):
            self._count(history.contacts[fresh[0].id])
            self._counted()
        else:
            self._recount()
        return seq

    def contact(self, contact_id: str) -> Contact:
        if contact_id not in self.history.contacts:
            raise NotFoundError("There is no such contact in this log. It may have been deleted on another phone.")
        return self.history.contacts[contact_id]

    def whole(self) -> Log:
        """The log as it stands, without its track. The points that wait in memory are stored first."""
        self.store.flush()
        return Log(self.party, self.entry, list(self.contacts), (), self.practice)

    def with_track(self, whole: Log) -> Log:
        """That, and the stored track. This takes a while, and needs no lock."""
        with suppress(StorageError, OSError), database.reading(self.store.path) as reader:
            return dataclasses.replace(whole, track=fixes_of(self.history.whole_track(reader.track())))
        return whole  # with a failed card, the contacts in memory can still be downloaded

    def around(self, time: datetime, seconds: float) -> list[Contact]:
        """The contacts within so many seconds of a time."""
        start = bisect_left(self.contacts, time - timedelta(seconds=seconds), key=lambda c: c.time)
        return self.contacts[
            start : bisect_right(self.contacts, time + timedelta(seconds=seconds), key=lambda c: c.time)
        ]

    @property
    def in_party_hours(self) -> int:
        """How many contacts were made in the party's hours."""
        edges = [
            [bisect_left(self.contacts, at, key=lambda c: c.time) for at in period] for period in self.party.periods
        ]
        return sum(end - start for start, end in edges)

    def score_view(self, at_risk: Sequence[str]) -> dict[str, object]:
        """The score, the multipliers still needed, and each county's standing."""
        made = {code: self.scorer.progress(code, None) for code in sorted(self.party.county_codes)}
        counties = [
            {
                "code": code,
                "name": self.party.place_name(code),
                "qsos": to.qsos,
                "needed": to.needed,
                "earned": to.earned,
                "at_risk": code in at_risk,
            }
            for code, to in made.items()
        ]
        return {"score": self.score_json, "needed": self.scorer.needed(), "counties": counties}

    def rate(self, now: datetime) -> int:
        """Contacts an hour, over the last ten minutes."""
        first, last = (bisect_right(self.contacts, at, key=lambda c: c.time) for at in (now - _RATE_WINDOW, now))
        return round((last - first) * (timedelta(hours=1) / _RATE_WINDOW))
