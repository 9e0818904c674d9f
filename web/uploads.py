"""Routes that take files: a plan to follow, a log to import, a log to stamp."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Annotated, BinaryIO, cast

from flask import Blueprint, Response, request
from msgspec import Meta, Struct

from ..common.errors import InputError
from ..common.text import decode, one_line
from ..geodata.values import Fix
from ..station.requests import utc
from .maps import plan
from .wire import answer, fields, station

routes = Blueprint("uploads", __name__, url_prefix="/api")
_MOST_NOTES = 200


class _Schedule(Struct):
    start: datetime | None = None
    mph: Annotated[float, Meta(ge=1, le=150)] | None = None


class _Stamping(Struct):
    overwrite: str = ""
    offset_minutes: Annotated[float, Meta(ge=-1e6, le=1e6)] | None = None
    format: str = "cabrillo"


def _files(field: str) -> list[tuple[BinaryIO, str]]:
    files = request.files.getlist(field)
    return [(cast(BinaryIO, file.stream), one_line(file.filename)[:80]) for file in files if file.filename]


def _file(field: str) -> tuple[BinaryIO, str]:
    if not (files := _files(field)):
        raise InputError(f"No {field} file was sent. Choose one first.")
    return files[0]


def _notes(found: Iterator[tuple[int | None, str]]) -> list[str]:
    notes = [f"Line {line}: {message}" if line else message for line, message in found]
    return notes[:_MOST_NOTES] + ([f"And {len(notes) - _MOST_NOTES} more."] if len(notes) > _MOST_NOTES else [])


@routes.put("/plan")
def follow() -> Response:
    from ..geodata.course import MPH_MPS
    from ..geodata.routes import read_route

    schedule = fields(_Schedule)
    speed_mps = schedule.mph and schedule.mph * MPH_MPS
    station().navigator.follow(read_route(*_file("route")), schedule.start and utc(schedule.start), speed_mps)
    return plan()


@routes.post("/import")
def import_log() -> Response:
    from ..logbook.reading import read_log

    served = station()
    book, (source, name) = served.shelf.book, _file("log")
    reading = read_log(source, name, party=book.party, call=book.entry.call or None, station=book.entry.station)
    with served.lock:
        added, change = served.desk.merge(reading.log.contacts, name)
    notes = _notes((problem.line, problem.message) for problem in reading.problems)
    return answer({"added": added, "known": len(reading.log.contacts) - added, "change": change, "notes": notes})


@routes.post("/stamp")
def stamp_log() -> Response:
    from ..geodata.tracks import read_track
    from ..logbook.exports import export
    from ..logbook.reading import read_log
    from ..logbook.stamp import stamp
    from ..rules import score_contacts

    served, asked = station(), fields(_Stamping)
    book = served.shelf.book
    reading = read_log(*_file("log"), party=book.party)
    tracks = _files("track")
    fixes: Iterator[Fix] = (fix for track in tracks for fix in read_track(*track))
    stamped = stamp(
        reading.log,
        fixes if tracks else served.log().track,
        served.atlas,
        overwrite=asked.overwrite.lower() not in ("", "0", "false"),
        offset=None if asked.offset_minutes is None else timedelta(minutes=asked.offset_minutes),
    )
    log = stamped.log
    file = export(log, asked.format, served.atlas)
    notes = _notes((note.line, note.message) for note in (*reading.problems, *stamped.notes))
    score = score_contacts(log.party, log.entry, log.contacts).score()
    return answer({"name": file.name, "text": decode(file.data, newline=""), "score": score, "notes": notes})
