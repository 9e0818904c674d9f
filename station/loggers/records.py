"""What each outside logger last said of its contacts. It is stored with the changes themselves, as their ``raw``."""

import msgspec
from msgspec import Struct

from ...logbook.store.events import Change
from ...logbook.store.store import checked_records
from ...rules.contact import Contact
from ..logs.open_log import OpenLog


class LoggerRecord(Struct, frozen=True, omit_defaults=True, gc=False):
    """``adif`` is the logger's latest version of the contact. The flags tell what the logger has done to it."""

    adif: str
    edited: bool = False
    deleted: bool = False


class _Stored(Struct, frozen=True):
    record: LoggerRecord = msgspec.field(name="said")  # as logs have it stored
    packet: str


class LoggerRecords:
    """Tells a repeated packet from an edit, also after a restart, and a logger's contacts from all others."""

    def __init__(self, log: OpenLog) -> None:
        self.log, self.history = log, log.history
        self.latest: dict[str, LoggerRecord] = {}
        for stored in checked_records(log.store.folder):
            if '"raw":' in stored.body and isinstance(change := stored.event(), Change) and change.raw:
                self.latest[next(iter(change.contacts))] = msgspec.json.decode(change.raw, type=_Stored).record

    def change(self, text: str, contact_id: str, contact: Contact | None, record: LoggerRecord, packet: str) -> None:
        """Store what a packet did, as one undoable change."""
        self.log.change(text, {contact_id: contact}, msgspec.json.encode(_Stored(record, packet)).decode())
        self.latest[contact_id] = record
