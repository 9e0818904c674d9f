"""What a fix costs, with the shipped lines and with imported ones, and how long the fewest stops take to find."""

import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import shapely

from countyline.common.geometry import MILE_M, moved
from countyline.geodata import Atlas, Fix, Tracker
from countyline.geodata.atlas.importing import import_lines

from ..rehearsal.script import FULL, write_script
from .figure import Figure, best_seconds

ROOT = Path(__file__).resolve().parents[2]
TIGER = ROOT.parent / "shared/data/tiger/tl_2020_42_county20.zip"  # the rehearsal is in Pennsylvania
ZONE_M = 3 * MILE_M
NOISE_M = 4.0


def drive() -> list[Fix]:
    """The rehearsal's twelve hours at 1 Hz, with a receiver's noise in place and in heading."""
    noise = random.Random(1)
    return [
        Fix(
            *moved(*moved(place.lat, place.lon, 0, noise.gauss(0, NOISE_M)), 90, noise.gauss(0, NOISE_M)),
            speed_mps=place.speed_mps,
            heading_deg=(place.heading_deg + noise.gauss(0, 1)) % 360,
        )
        for place in write_script(FULL, seed=1).places
    ]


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
