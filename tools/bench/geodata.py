"""What a fix costs, with the shipped lines and with imported ones, and how long the fewest stops take to find."""

import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import shapely

from countyline.geodata import Atlas, Fix, Tracker
from countyline.geodata.geometry import bearing_deg, distance_m, moved
from countyline.geodata.imports import import_lines
from countyline.geodata.values import MILE_M

from .figure import Figure, best_seconds

ROOT = Path(__file__).resolve().parents[2]
ROUTE = ROOT / "station/data/demo-route.json"
TIGER = ROOT.parent / "shared/data/tiger/tl_2010_05_county10.zip"
ZONE_M = 3 * MILE_M
SPEED_MPS = 27.0
NOISE_M = 4.0


def drive() -> list[Fix]:
    """The demo's highways and stops at 1 Hz, with a receiver's noise in place and in heading."""
    noise = random.Random(1)
    fixes = []

    def add(lat: float, lon: float, speed_mps: float, heading_deg: float) -> None:
        lat, lon = moved(*moved(lat, lon, 0, noise.gauss(0, NOISE_M)), 90, noise.gauss(0, NOISE_M))
        fixes.append(Fix(lat, lon, None, speed_mps, (heading_deg + noise.gauss(0, 1)) % 360))

    along_m = 0.0
    for (lat, lon, *parked_s), (to_lat, to_lon, *_) in pairwise(json.loads(ROUTE.read_text())):
        heading_deg, length_m = bearing_deg(lat, lon, to_lat, to_lon), distance_m(lat, lon, to_lat, to_lon)
        for _ in range(int(sum(parked_s))):
            add(lat, lon, 0.0, heading_deg)
        while along_m < length_m:
            add(*moved(lat, lon, heading_deg, along_m), SPEED_MPS, heading_deg)
            along_m += SPEED_MPS
        along_m -= length_m
    return fixes


def tracked(atlas: Atlas, fixes: list[Fix]) -> Callable[[], None]:
    def job() -> None:
        tracker = Tracker(atlas, ZONE_M)
        for second, fix in enumerate(fixes):
            tracker.update(fix, second)

    return job


def looked_up(atlas: Atlas, fixes: list[Fix]) -> Callable[[], None]:
    """The baseline: every county in one STRtree, asked for the one under each fix and those within 3 miles."""
    polygons = [atlas.polygon(county.fips) for state in atlas.states() for county in atlas.counties(state)]
    tree = shapely.STRtree(polygons)

    def job() -> None:
        for fix in fixes:
            point = shapely.Point(fix.lon, fix.lat)
            tree.query(point, predicate="intersects")
            tree.query(point, predicate="dwithin", distance=ZONE_M / 111_000)

    return job


def cover_seconds() -> float:
    command = [sys.executable, "-m", "countyline.cli", "spots", "--party", "arqp-2015", "--station", "rover"]
    start = time.perf_counter()
    result = subprocess.run([*command, "--cover", "--json"], capture_output=True, check=True)
    if (stops := len(json.loads(result.stdout)["spots"])) != 24:
        sys.exit(f"The cover of Arkansas took {stops} stops, not 24.")
    return time.perf_counter() - start


def measure() -> list[Figure]:
    fixes, atlas = drive(), Atlas()
    each_us = 1e6 / len(fixes)
    ours_s, plain_s = best_seconds(tracked(atlas, fixes), looked_up(atlas, fixes), rounds=3)
    figures = [
        Figure(
            "One fix: county, zone and look-ahead, against a plain STRtree",
            ours_s * each_us,
            "us",
            1,
            plain_s * each_us,
        )
    ]
    if TIGER.exists():
        with tempfile.TemporaryDirectory() as folder:
            import_lines(TIGER, Path(folder))
            imported_s, shipped_s = best_seconds(tracked(Atlas([Path(folder)]), fixes), tracked(atlas, fixes))
        figures.append(
            Figure(
                "One fix with TIGER/Line lines, against the shipped", imported_s * each_us, "us", 3, shipped_s * each_us
            )
        )
    else:
        print(f"Imported lines are not measured without {TIGER}.", file=sys.stderr)
    return [*figures, Figure("The 24 stops that claim all of Arkansas", cover_seconds(), "s", 30)]
