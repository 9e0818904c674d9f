"""Logs from elsewhere: merged into the station's own, or stamped and handed back. The slow work needs no lock."""

import dataclasses
import io
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import timedelta

from msgspec import Struct
from msgspec.structs import replace

from ...common.errors import InputError
from ...common.files import MB, check_size
from ...common.text import decode, plural
from ...geodata.atlas.atlas import Atlas
from ...geodata.tracks.track_files import read_track
from ...logbook.exports import export
from ...logbook.log import Log
from ...logbook.readers.header import mobile_if_stamped
from ...logbook.readers.merging import not_yet_in
from ...logbook.readers.reading import Reading, read_log
from ...logbook.stamp import Stamped, check_overlap, stamp, summary
from ...rules import Score, score_contacts
from ..logs.open_log import OpenLog
from ..requests import Stamping, Upload

MOST_CONTACTS = 30_000  # ten times a big log, and what the smallest Pi can hold
LOG_LIMIT = 10 * MB  # reading a log takes some 17 times its size in memory
_MOST_NOTES = 200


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


class Import:
    """A file's contacts that a log lacks. The log's track gives any missing county."""

    def __init__(self, file: Upload, own: Log, atlas: Atlas) -> None:
        reading = read_log(*_checked(file), party=own.party)
        self._count = len(reading.log.contacts)
        if self._count > MOST_CONTACTS:
            raise InputError(
                f"{file[1]} has over {MOST_CONTACTS:,} contacts. Export only the party's from your logger."
            )
        new = dataclasses.replace(reading.log, contacts=not_yet_in(own.contacts, reading.log.contacts))
        stamped = stamp(new, own.track, atlas) if own.track and new.contacts else None
        self._contacts = (stamped.log if stamped else new).contacts
        self._notes = _notes(reading, stamped)

    def into(self, log: OpenLog) -> Merged:
        """Add them as one change. The caller holds the station's lock."""
        added = {contact.id: replace(contact, lines=()) for contact in self._contacts if contact.id not in log.verdicts}
        change = log.change(f"{plural(len(added), 'contact')} imported", added) if added else None
        return Merged(len(added), self._count - len(added), change, self._notes)


def stamp_upload(file: Upload, tracks: Sequence[Upload], asked: Stamping, own: Log, atlas: Atlas) -> StampedFile:
    """As ``countyline stamp``. The station's ``own`` party, entry and track stand in for whatever the upload lacks."""
    reading = None
    _checked(file)
    with suppress(InputError):
        reading = read_log(*file)
    if not reading or reading.log.party.id == own.party.id:
        reading = read_log(*file, party=own.party)
    log = reading.log if reading.log.entry.call else dataclasses.replace(reading.log, entry=own.entry)
    overwrite = asked.overwrite.lower() not in ("", "0", "false")
    offset = None if asked.offset_minutes is None else timedelta(minutes=asked.offset_minutes)
    warnings: list[str] = []
    fixes = (fix for track in tracks for fix in read_track(*track, warnings.append))
    stamped = stamp(log, fixes if tracks else own.track, atlas, overwrite=overwrite, offset=offset)
    check_overlap(stamped)
    log = mobile_if_stamped(stamped.log, reading.notes) if reading.log.entry.call else stamped.log
    done = export(log, asked.format, atlas)
    score = score_contacts(log.party, log.entry, log.contacts).score()
    notes = _notes(reading, stamped, (summary(stamped), *warnings, *done.warnings))
    return StampedFile(done.name, decode(done.data, newline=""), score, notes)


def _checked(file: Upload) -> Upload:
    check_size(file[0].seek(0, io.SEEK_END), LOG_LIMIT, file[1])
    return file


def _notes(reading: Reading, stamped: Stamped | None, first: Iterable[str] = ()) -> list[str]:
    found = [(problem.line, problem.message) for problem in reading.problems]
    found += [(note.line, note.message) for note in stamped.notes] if stamped else []
    found.sort(key=lambda pair: pair[0] or 0)
    notes = [*first, *reading.notes, *(f"Line {line}: {message}" if line else message for line, message in found)]
    return notes[:_MOST_NOTES] + ([f"And {len(notes) - _MOST_NOTES:,} more."] if len(notes) > _MOST_NOTES else [])
