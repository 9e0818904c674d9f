"""Measure the atlas against one state's full-resolution Census TIGER/Line county zip.

    python -m tools.atlas_accuracy ZIP [--imported FOLDER] [--points N]

The truth is read and measured here with pyshp and shapely alone, so that it shares no fault with the atlas.
"""

import argparse
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapefile
import shapely
from numpy.typing import NDArray

from countyline.geodata import Atlas

BANDS_M = (10, 50, 200, 1500, np.inf)


def read_truth(path: Path) -> dict[str, shapely.Geometry]:
    with shapefile.Reader(path) as reader:
        [key] = [field[0] for field in reader.fields if field[0].startswith("GEOID") and "FQ" not in field[0]]
        return {row.record[key]: shapely.geometry.shape(row.shape) for row in reader.iterShapeRecords()}


def sample(truth: dict[str, shapely.Geometry], count: int) -> Iterator[tuple[NDArray[np.float64], str]]:
    """Points spread evenly over the ground in each band of distance from the lines, the state's border included."""
    random = np.random.default_rng(1)
    south, north = shapely.total_bounds(list(truth.values()))[1::2]
    metres = np.array([111_320 * np.cos(np.radians((south + north) / 2)), 111_000])
    lines = shapely.transform(shapely.boundary(list(truth.values())), lambda points: points * metres)
    rings = map(shapely.get_coordinates, shapely.get_parts(lines))
    segments = np.concatenate([np.stack((ring[:-1], ring[1:]), axis=1) for ring in rings])
    tree = shapely.STRtree(np.asarray(shapely.linestrings(segments)))
    for near_m, far_m in pairwise(BANDS_M):
        if far_m == np.inf:
            bounds = shapely.total_bounds(lines)
            points = random.uniform(bounds[:2], bounds[2:], (count, 2))
        else:  # drawn from the squares of a grid that the lines pass through, and their neighbours
            side_m = 1.5 * far_m
            squares = np.unique(shapely.get_coordinates(shapely.segmentize(lines, far_m)) // side_m @ (1, 1j))
            squares = np.unique([squares + complex(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
            drawn = random.choice(squares, count)
            points = (np.column_stack((drawn.real, drawn.imag)) + random.random((count, 2))) * side_m
        _, away_m = tree.query_nearest(shapely.points(points), return_distance=True, all_matches=False)
        band = f"{near_m}-{far_m} m" if far_m < np.inf else f"over {near_m} m"
        yield points[(near_m <= away_m) & (away_m < far_m)] / metres, band


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the atlas against a TIGER/Line county zip.")
    parser.add_argument("zip", type=Path)
    parser.add_argument("--imported", type=Path, action="append", default=[], help="a folder of imported lines")
    parser.add_argument("--points", type=int, default=200_000, help="how many to draw for each band")
    arguments = parser.parse_args()
    atlas, truth = Atlas(arguments.imported), read_truth(arguments.zip)
    codes, shapes = list(truth), list(truth.values())
    print("| From a line | Points | Wrong county | No county | Right, of those answered |\n|---|---|---|---|---|")
    for points, band in sample(truth, arguments.points):
        holder, held = shapely.STRtree(np.asarray(shapely.points(points))).query(shapes, "contains")
        expected = {point: codes[county] for county, point in zip(holder.tolist(), held.tolist(), strict=True)}
        counted = wrong = unanswered = 0
        for index in np.lexsort((points[:, 0], points[:, 1].round(1))).tolist():
            county = atlas.county_at(points[index, 1], points[index, 0])
            found = county.fips if county and county.fips in truth else None  # beyond the state, any other will do
            counted += 1
            unanswered += index in expected and county is None
            wrong += county is not None and found != expected.get(index)
        print(f"| {band} | {counted} | {wrong} | {unanswered} | {1 - wrong / (counted - unanswered):.2%} |")


if __name__ == "__main__":
    main()
