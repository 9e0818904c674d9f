"""The state of a log, as its events add up to it."""

from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache
from sys import intern

from msgspec import Struct
from msgspec.structs import replace

from ...common.errors import NotFoundError
from ...rules.contact import Contact
from .events import Change, Event, Hold, Notice, Radio, Record, Serials, Setup

_UNDO_DEPTH = 500


class _Replaced(Struct, gc=False):
    """What a change replaced."""

    text: str
    ids: tuple[str, ...]
    contacts: tuple[Contact | None, ...]


@lru_cache(maxsize=1024)
def _shared(codes: tuple[str, ...]) -> tuple[str, ...]:
    return codes


def _compact(contact: Contact) -> Contact:
    """The same contact, sharing with the others the values that a day's log repeats."""
    sent, received = _shared(contact.sent), _shared(contact.received)
    call, mode, origin = intern(contact.call), intern(contact.mode), intern(contact.origin)
    return replace(contact, sent=sent, received=received, call=call, mode=mode, origin=origin)


class History:
    """The contacts, the set-up and the operator's choices, after the events so far."""

    setup: Setup

    def __init__(self, records: Iterable[Record] = ()) -> None:
        self.seq = 0
        self.contacts: dict[str, Contact] = {}
        self.deleted: dict[str, Contact] = {}
        self.last_serial = 0
        self.radio = Radio()
        self.notice = ""
        self.holds: list[Hold] = []
        self._arrival: dict[str, int] = {}  # orders the contacts of one second, also after an undo
        self._undoable: dict[int, _Replaced] = {}
        for record in records:
            self.apply(record.seq, record.event())

    def apply(self, seq: int, event: Event) -> None:
        """Take in one stored event."""
        self.seq = seq
        match event:
            case Change():
                self._change(seq, event)
            case Setup():
                self.setup = event
            case Hold():
                self.holds.append(event)
            case Serials():
                self.last_serial = max(self.last_serial, event.through)
            case Radio():
                self.radio = event
            case Notice():
                self.notice = event.text

    def _change(self, seq: int, change: Change) -> None:
        if change.undoes is None:
            self._undoable[seq] = _Replaced(
                change.text, (*change.contacts,), (*map(self.contacts.get, change.contacts),)
            )
            if len(self._undoable) > _UNDO_DEPTH:
                del self._undoable[next(iter(self._undoable))]
        else:
            self._undoable.pop(change.undoes, None)
        for key, contact in change.contacts.items():
            if contact:
                self.contacts[key] = _compact(contact)
                self._arrival.setdefault(key, len(self._arrival))
                self.deleted.pop(key, None)
                self.last_serial = max(self.last_serial, contact.serial_sent or 0)
            elif key in self.contacts:
                self.deleted[key] = self.contacts.pop(key)

    def in_order(self) -> list[Contact]:
        """The contacts, oldest first."""
        return sorted(self.contacts.values(), key=lambda contact: (contact.time, self._arrival[contact.id]))

    def ever(self, contact_id: str) -> Contact | None:
        """The contact with this id, even if it has since been deleted."""
        return self.contacts.get(contact_id) or self.deleted.get(contact_id)

    @property
    def held(self) -> tuple[str, ...]:
        """The locations that the operator has chosen to send; empty while following GPS."""
        return self.holds[-1].codes if self.holds else ()

    def held_at(self, time: datetime) -> tuple[str, ...]:
        """``held`` as it was then."""
        return next((hold.codes for hold in reversed(self.holds) if hold.time <= time), ())

    def latest_change(self) -> tuple[int, str] | None:
        """The number and description of the latest change that can be undone."""
        seq = next(reversed(self._undoable), None)
        return None if seq is None else (seq, self._undoable[seq].text)

    def undoing(self, seq: int | None) -> Change:
        """The change that puts back what change ``seq``, or the latest one, replaced."""
        seq = next(reversed(self._undoable), 0) if seq is None else seq
        if seq not in self._undoable:
            raise NotFoundError("There is nothing to undo: that change is too old, or already undone.")
        former = self._undoable[seq]
        return Change(f"Undo: {former.text}", dict(zip(former.ids, former.contacts, strict=True)), undoes=seq)
