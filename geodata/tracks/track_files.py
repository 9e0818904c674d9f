"""Recorded tracks, GPX or NMEA, read as a stream of fixes."""

import io
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import BinaryIO, TextIO
from xml.etree.ElementTree import Element

from ...common.errors import InputError
from ...common.files import MB, check_size
from ...common.text import borrowed_text, plural
from ..values import Fix
from .xmlstream import CHUNK, BrokenXmlError, local_name, stream_elements, xml_start

TRACK_LIMIT = 500 * MB
ROLLOVER = timedelta(weeks=1024)  # GPS counts weeks in ten bits
GPX_POINTS = frozenset({"trkpt", "rtept", "wpt"})
_FIRST_SENTENCE_WITHIN = 1 * MB
_LONGEST_LINE = 4096
_YEARS = range(1980, 2200)
_PACKED = (b"PK\x03\x04", b"\x1f\x8b")

Warn = Callable[[str], object]


def nearest_epoch(time: datetime, near: datetime) -> datetime:
    """Mend a week rollover: ``time``, moved by whole periods of 1,024 weeks to lie nearest to ``near``."""
    return time + round((near - time) / ROLLOVER) * ROLLOVER


def read_track(source: BinaryIO, name: str, warn: Warn = lambda _: None) -> Iterator[Fix]:
    """The points of a GPX or NMEA file in the file's order, those without a time too. ``source`` must be seekable.

    ``warn`` hears of what had to be left out. A file with no point at all is an ``InputError``.
    """
    check_size(source.seek(0, io.SEEK_END), TRACK_LIMIT, name)
    source.seek(0)
    if source.read(4).startswith(_PACKED):
        raise InputError(f"{name} is a compressed file. Unpack it, and give the GPX or NMEA file from inside.")
    with borrowed_text(source) as text:
        head = text.read(CHUNK)
        if xml_start(head) is None:
            text.seek(0)
            yield from _read_nmea(text, name)
        else:
            yield from _read_gpx(head, text, name, warn)


def gpx_fix(point: Element) -> Fix | None:
    """A GPX point, or None if it gives no place on Earth."""
    try:
        given = point.attrib
        lat, lon = float(given["lat"]), float(given["lon"])
    except (KeyError, ValueError):
        try:
            lat, lon = (float(point.get(key, "").replace(",", ".")) for key in ("lat", "lon"))
        except ValueError:
            return None
    if not on_earth(lat, lon):
        return None
    time = point.findtext(_time_tag(point.tag))
    return Fix(lat, lon, utc_time(time) if time else None)


def on_earth(lat: float, lon: float) -> bool:
    """Whether these are real coordinates. Loggers write 0, 0 when they have no fix."""
    return -90 <= lat <= 90 and -180 <= lon <= 180 and (lat != 0 or lon != 0)


def utc_time(text: str) -> datetime | None:
    """An ISO 8601 date and time in UTC, which is also what one without a zone means. None for anything else."""
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        tidy = text.strip().upper().removesuffix("UTC").rstrip()
        return utc_time(tidy) if tidy != text and len(tidy) < 40 else None
    if time.year not in _YEARS or len(text) <= len("2015-05-16"):  # a placeholder, or a day without an hour
        return None
    if time.tzinfo is UTC:
        return time
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


@lru_cache(maxsize=16)
def _time_tag(point_tag: str) -> str:
    return point_tag.removesuffix(local_name(point_tag)) + "time"


def _read_gpx(head: str, text: TextIO, name: str, warn: Warn) -> Iterator[Fix]:
    spare: dict[str, list[Fix]] = {"rtept": [], "wpt": []}  # these serve only in a file that has no track
    tracked, seen, unread, damage = False, 0, [], ""
    try:
        for _, points in stream_elements(head, text, name, GPX_POINTS):
            read = [gpx_fix(point) for point in points]
            unread += [number for number, fix in enumerate(read, seen + 1) if fix is None]
            fixes = [fix for fix in read if fix]
            seen += len(points)
            if (kind := local_name(points[0].tag)) in spare:
                spare[kind] += fixes
            elif fixes:
                tracked = True
                yield from fixes
    except BrokenXmlError as error:
        damage = str(error)
    if not tracked:
        if not any(spare.values()):
            raise InputError(f"{damage or f'{name} holds no GPX points.'} Export the track again, as GPX or NMEA.")
        yield from spare["rtept"] or spare["wpt"]
    if unread:
        warn(f"{name}: left out {plural(len(unread), 'point')} with no usable position, from point {unread[0]:,} on.")
    if damage:
        warn(f"{damage} The points before that are used.")


def _read_nmea(text: TextIO, name: str) -> Iterator[Fix]:
    from .nmea import NmeaReader

    reader, seen, fixed = NmeaReader(), 0, False
    while (reader.sentences or seen < _FIRST_SENTENCE_WITHIN) and (line := text.readline(_LONGEST_LINE)):
        seen += len(line)
        if fix := reader.feed(line):
            fixed = True
            yield fix
    if fix := reader.finish():
        yield fix
    elif not reader.sentences:
        problem = "is neither GPX nor NMEA with checksums" if seen else "is empty"
        raise InputError(f"{name} {problem}. Export the track from your phone or GPS unit as GPX.")
    elif not fixed:
        raise InputError(f"{name} holds no position: the receiver never had a fix. Use another recording.")
