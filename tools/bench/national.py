"""The national county file on a small Pi: its import beside logging, the daemon afterward, and what roads cost."""

import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely

from countyline.common.geometry import bearing_deg, distance_m, moved
from countyline.geodata import Atlas, Fix
from countyline.geodata.atlas.importing import import_lines
from countyline.geodata.tracks.routes import read_route

from ..borrowed import support
from ..rehearsal.daemon import Daemon
from .figure import Figure, best_seconds
from .geodata import ROOT, looked_up, tracked
from .uploads import watched

DATA = ROOT.parent / "shared/data"
_SPEED_MPS = 25.0


def _national(folder: Path) -> Path:
    """Every shared county, with a point at least every 120 m: 9.8 million, in a zip larger than the real one."""
    census = support("census")

    def dense(shape: shapely.Geometry) -> shapely.Geometry:
        more = shapely.segmentize(shape, 0.0011)
        return shapely.transform(more, lambda points: (points + np.sin(points[:, ::-1] * 1e5) * 2e-6).round(6))

    counties = ((one, dense(shape)) for one, shape in census.true_counties(DATA / "counties"))
    return Path(census.counties_zip(folder / "tl_2025_us_county.zip", counties))


def _mapped(folder: Path, party: str) -> tuple[float, float]:
    """The seconds that the first spots take, and the daemon's size once it has drawn the whole map."""
    daemon = Daemon(folder, f"--party={party}", "--call=W5AAA", "--station=mobile", "--gps=none", "--practice")
    try:
        daemon.start()
        began = time.perf_counter()
        answers = [daemon.request("GET", "/api/spots")]
        seconds = time.perf_counter() - began
        answers += [daemon.request("GET", f"/api/{path}") for path in ("map", "roads", "status")]
        if any(answer.status != 200 for answer in answers) or not answers[0].json["spots"]:
            raise RuntimeError(f"The map of {party} was not drawn.")
        return seconds, daemon.resident_mb()
    finally:
        daemon.kill()


def _arizona() -> list[Fix]:
    """The recorded drive, at 1 Hz."""
    with (DATA / "tracks/arizona-450-miles.gpx").open("rb") as file:
        points = read_route(file, "drive.gpx").points
    fixes = []
    for one, other in pairwise(points):
        way = one.lat, one.lon, other.lat, other.lon
        for metres in np.arange(0, distance_m(*way), _SPEED_MPS).tolist():
            fixes.append(Fix(*moved(*way[:2], bearing_deg(*way), metres), None, _SPEED_MPS, bearing_deg(*way)))
    return fixes


def measure() -> Iterator[Figure]:
    if not DATA.exists():
        print(f"The national file is not measured without {DATA}.", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        national, stored = _national(folder), folder / "data/atlas"
        yield from watched("Import the national file", 200, "PUT", "/api/atlas", map=national)
        import_lines(national, stored)
        import_lines(DATA / "tiger/tl_2021_04_prisecroads.zip", stored)
        yield Figure("The first spots of Texas, with those lines", _mapped(folder, "txqp")[0], "s", 3)
        yield Figure("The daemon with those lines and the map of 7QP", _mapped(folder, "7qp")[1], "MB", 100)
        fixes, atlas = _arizona(), Atlas([stored])
        ours_s, plain_s = best_seconds(tracked(atlas, fixes), looked_up(atlas, fixes), rounds=3)
        each_us = 1e6 / len(fixes)
        yield Figure(
            "One fix with those lines and roads, against a plain STRtree", ours_s * each_us, "us", 1, plain_s * each_us
        )
