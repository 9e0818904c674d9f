"""Stamping a log from a track, against the time that the standard library takes to parse the same GPX.

Reading the log and the track, stamping, scoring and writing Cabrillo are timed. Starting the program is not.
"""

import io
import json
from datetime import timedelta
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from countyline.geodata.atlas.atlas import Atlas
from countyline.geodata.planning.course import Course
from countyline.geodata.tracks.routes import Route
from countyline.geodata.tracks.track_files import read_track
from countyline.geodata.values import Fix
from countyline.logbook.exports import export
from countyline.logbook.readers.reading import read_log
from countyline.logbook.stamp import stamp
from countyline.rules import load_party

from .figure import Figure, best_seconds

_LOOP = Path(__file__).resolve().parents[2] / "station" / "data" / "demo-route.json"
_SPEED_MPS = 25
_NOISE_DEG = 0.00003  # about 3 m


def _day(hours: int, contacts: int) -> tuple[bytes, bytes]:
    """A CSV log with no counties, and a 1 Hz GPX track of laps of the demo's loop with a stop in every hour."""
    start = load_party("arqp-2015").periods[0][0]
    course = Course(Route("loop", tuple(Fix(lat, lon) for lat, lon, *_ in json.loads(_LOOP.read_text()))))
    seconds = np.arange(hours * 3600)
    driven_m = (seconds % 3600 < 3000).cumsum() * _SPEED_MPS % course.length_m
    places = np.array([course.place(along_m)[:2] for along_m in driven_m.tolist()])
    places += np.random.default_rng(1).normal(0, _NOISE_DEG, places.shape)
    points = (
        f'<trkpt lat="{lat:.7f}" lon="{lon:.7f}"><ele>91.4</ele>'
        f"<time>{start + timedelta(seconds=second):%Y-%m-%dT%H:%M:%SZ}</time></trkpt>\n"
        for second, (lat, lon) in enumerate(places.tolist())
    )
    gpx = f'<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>\n{"".join(points)}</trkseg></trk></gpx>'
    rows = (
        f"{start + timedelta(seconds=number * len(seconds) // contacts):%Y-%m-%d,%H:%M:%S},14040,CW,"
        f"K{number % 10}A{chr(65 + number // 10 % 26)}{chr(65 + number // 260 % 26)},MA\n"
        for number in range(contacts)
    )
    return f"date,time,freq,mode,call,exchange\n{''.join(rows)}".encode(), gpx.encode()


def _stamp(csv: bytes, gpx: bytes, atlas: Atlas) -> None:
    log = read_log(io.BytesIO(csv), "log.csv", party="arqp-2015", call="W5AAA", station="mobile").log
    stamped = stamp(log, read_track(io.BytesIO(gpx), "day.gpx"), atlas)
    if stamped.outcomes["stamped"] != len(log.contacts):
        raise RuntimeError(f"Not every contact was stamped: {stamped.outcomes}")
    export(stamped.log, "cabrillo", atlas)


def measure() -> list[Figure]:
    atlas, day, ten_days = Atlas(), _day(12, 3000), _day(120, 30_000)
    parse_s, stamp_s = best_seconds(
        lambda: ElementTree.parse(io.BytesIO(day[1])), lambda: _stamp(*day, atlas), rounds=9
    )
    short_s, long_s = best_seconds(lambda: _stamp(*day, atlas), lambda: _stamp(*ten_days, atlas), rounds=3)
    return [
        Figure("Stamp 3,000 contacts from a 12-hour GPX, against ElementTree.parse", stamp_s, "s", 5, parse_s),
        Figure("Stamp ten times that input", long_s, "s", 12, short_s),
    ]
