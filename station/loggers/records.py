"""What each outside logger last said of its contacts. It is stored with the changes themselves, as their ``raw``."""

import msgspec
from msgspec import Struct

from ...logbook.store.events import Change
from ...logbook.store.store import checked_records
from ...rules.contact import Contact
from ..logs.open_log import Book


class Said(Struct, frozen=True, omit_defaults=True, gc=False):
    """``adif`` is the logger's latest version of the contact. The flags tell what the logger has done to it."""

    adif: str
    edited: bool = False
    deleted: bool = False


class _Receipt(Struct, frozen=True):
    said: Said
    packet: str


class Ledger:
    """Tells a repeated packet from an edit, also after a restart, and a logger's contacts from all others."""

    def __init__(self, book: Book) -> None:
        self.book, self.history = book, book.history
        self.said: dict[str, Said] = {}
        for record in checked_records(book.store.folder):
            if '"raw":' in record.body and isinstance(change := record.event(), Change) and change.raw:
                self.said[next(iter(change.contacts))] = msgspec.json.decode(change.raw, type=_Receipt).said

    def change(self, text: str, contact_id: str, contact: Contact | None, said: Said, packet: str) -> None:
        """Store what a packet did, as one undoable change."""
        self.book.change(text, {contact_id: contact}, msgspec.json.encode(_Receipt(said, packet)).decode())
        self.said[contact_id] = said
