"""The day's drive, as GPX and as stretches of road for the map."""

from collections.abc import Iterator, Sequence
from datetime import UTC
from html import escape
from itertools import pairwise

from ...common.geometry import distance_m
from ...common.text import one_line
from ...geodata.values import Fix
from ..log import Log

_BREAK_S, _BREAK_M = 300, 2000  # a gap both this long and this wide is not drawn as if it had been driven


def stretches(log: Log) -> list[list[Fix]]:
    """The track, broken at its gaps. Without one, the places where contacts were made stand in for it."""
    if not log.track:
        made = [Fix(at.lat, at.lon, contact.time) for contact in log.contacts if (at := contact.exact_position)]
        return [made] if made else []
    parts = [[log.track[0]]]
    for before, fix in pairwise(log.track):
        long = before.time and fix.time and (fix.time - before.time).total_seconds() > _BREAK_S
        if long and distance_m(before.lat, before.lon, fix.lat, fix.lon) > _BREAK_M:
            parts.append([])
        parts[-1].append(fix)
    return parts


def gpx(parts: Sequence[Sequence[Fix]], title: str) -> str:
    """A GPX 1.1 file with one track."""
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<gpx version="1.1" creator="Countyline" xmlns="http://www.topografix.com/GPX/1/1">',
            f"<trk><name>{escape(one_line(title))}</name>",
            *(line for part in parts for line in _segment(part)),
            "</trk>",
            "</gpx>\n",
        ]
    )


def _segment(fixes: Sequence[Fix]) -> Iterator[str]:
    yield "<trkseg>"
    for fix in fixes:
        time = f"<time>{fix.time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}</time>" if fix.time else ""
        yield f'<trkpt lat="{fix.lat:.6f}" lon="{fix.lon:.6f}">{time}</trkpt>'
    yield "</trkseg>"
