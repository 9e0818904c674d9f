"""Logs from elsewhere: merged into the station's own, or stamped and handed back. The slow work needs no lock."""

import dataclasses
import io
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import BinaryIO

from msgspec import Struct
from msgspec.structs import replace

from ...common.errors import InputError
from ...common.files import MB, check_size
from ...common.text import decode, plural
from ...geodata.tracks.track_files import read_track
from ...logbook.exports import export
from ...logbook.readers.header import mobile_if_stamped
from ...logbook.readers.merging import not_yet_in
from ...logbook.readers.reading import Reading, read_log
from ...logbook.stamp import Stamped, check_overlap, stamp, summary
from ...rules import Score, score_contacts
from ..station import Station

MOST_CONTACTS = 30_000  # ten times a big log, and what the smallest Pi can hold
LOG_LIMIT = 10 * MB  # reading a log takes some 17 times its size in memory
_MOST_NOTES = 200

File = tuple[BinaryIO, str]


class Merged(Struct):
    added: int
    known: int
    change: int | None
    notes: list[str]


class StampedFile(Struct):
    name: str
    text: str
    score: Score
    notes: list[str]


def merge(station: Station, source: BinaryIO, name: str) -> Merged:
    """Add the contacts that the open log lacks, as one change. The station's track gives any missing county."""
    check_size(source.seek(0, io.SEEK_END), LOG_LIMIT, name)
    book, own = station.shelf.book, station.log()
    reading = read_log(source, name, party=book.party)
    contacts = reading.log.contacts
    if len(contacts) > MOST_CONTACTS:
        raise InputError(f"{name} has over {MOST_CONTACTS:,} contacts. Export only the party's from your logger.")
    new = dataclasses.replace(reading.log, contacts=not_yet_in(own.contacts, contacts))
    stamped = stamp(new, own.track, station.atlas) if own.track and new.contacts else None
    with station.lock:
        if station.shelf.book is not book:
            raise InputError("The station changed logs during the import. Nothing was added: try again.")
        fresh = (contact for contact in (stamped.log if stamped else new).contacts if contact.id not in book.verdicts)
        added = {contact.id: replace(contact, lines=()) for contact in fresh}
        change = book.change(f"{plural(len(added), 'contact')} imported", added) if added else None
    return Merged(len(added), len(contacts) - len(added), change, _notes(reading, stamped))


def stamp_upload(
    station: Station, file: File, tracks: Sequence[File], form: str, overwrite: bool, offset: timedelta | None
) -> StampedFile:
    """As ``countyline stamp``. The station's party, entry and track stand in for whatever the upload lacks."""
    check_size(file[0].seek(0, io.SEEK_END), LOG_LIMIT, file[1])
    book, reading = station.shelf.book, None
    with suppress(InputError):
        reading = read_log(*file)
    if not reading or reading.log.party.id == book.party.id:
        reading = read_log(*file, party=book.party)
    log = reading.log if reading.log.entry.call else dataclasses.replace(reading.log, entry=book.entry)
    warnings: list[str] = []
    fixes = (fix for track in tracks for fix in read_track(*track, warnings.append))
    stamped = stamp(log, fixes if tracks else station.log().track, station.atlas, overwrite=overwrite, offset=offset)
    check_overlap(stamped)
    log = mobile_if_stamped(stamped.log, reading.notes) if reading.log.entry.call else stamped.log
    done = export(log, form, station.atlas)
    score = score_contacts(log.party, log.entry, log.contacts).score()
    notes = _notes(reading, stamped, (summary(stamped), *warnings, *done.warnings))
    return StampedFile(done.name, decode(done.data, newline=""), score, notes)


def _notes(reading: Reading, stamped: Stamped | None, first: Iterable[str] = ()) -> list[str]:
    found = [(problem.line, problem.message) for problem in reading.problems]
    found += [(note.line, note.message) for note in stamped.notes] if stamped else []
    found.sort(key=lambda pair: pair[0] or 0)
    notes = [*first, *reading.notes, *(f"Line {line}: {message}" if line else message for line, message in found)]
    return notes[:_MOST_NOTES] + ([f"And {len(notes) - _MOST_NOTES:,} more."] if len(notes) > _MOST_NOTES else [])
