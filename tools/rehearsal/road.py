"""The drive, and the truth about it: a plain shapely look-up, with none of the station's tracking."""

import functools
import math
import random
from itertools import pairwise
from typing import NamedTuple

import shapely
import shapely.ops
from shapely.geometry.base import BaseGeometry

from countyline.geodata import Atlas
from countyline.rules import Party

from ..borrowed import TRUE_LINES, support

SPEED_MPS = 30.0
MARGIN_M = 150  # the tracker may keep a county for 120 m past its line, and the receiver is off by a few more
_NOISE_M = 3.0
_DEGREE_M = 111_195


class Place(NamedTuple):
    lat: float
    lon: float
    speed_mps: float = 0
    heading_deg: float = 0


class Counties:
    """The party's counties as polygons, by code: the shipped ones, or with ``true`` the Census's at full resolution."""

    def __init__(self, party: Party, *, true: bool = False) -> None:
        atlas = Atlas()
        polygon = _true_polygons(party).__getitem__ if true else atlas.polygon
        self.shapes = {code: polygon(fips) for fips, code in sorted(party.counties.items())}
        self.states = {code: fips[:2] for fips, code in party.counties.items()}
        self.heart = functools.cache(lambda code: self.shapes[code].buffer(-0.02, quad_segs=1))
        shapely.prepare(list(self.shapes.values()))
        self._codes = list(self.shapes)
        self._tree = shapely.STRtree(list(self.shapes.values()))

    def touching(self, shape: shapely.Geometry) -> list[str]:
        near = (self._codes[index] for index in self._tree.query(shape))
        return [code for code in near if self.shapes[code].intersects(shape)]

    def at(self, place: Place) -> str:
        return self.touching(shapely.Point(place.lon, place.lat))[0]

    def near(self, place: Place, within_m: float) -> set[str]:
        ring = (_moved(place, within_m * math.sin(turn / 4), within_m * math.cos(turn / 4)) for turn in range(25))
        return set(self.touching(shapely.Polygon([(point.lon, point.lat) for point in ring])))


def _true_polygons(party: Party) -> dict[str, BaseGeometry]:
    found = support("census").true_counties(TRUE_LINES, party.states)
    return {properties["GEOID"]: shape for properties, shape in found}


def drive(counties: Counties, wanted: int, seconds: int, seeded: random.Random) -> list[Place]:
    """The vehicle's place each second. It goes straight from county to county, and parks in each with the time left."""
    for _ in range(2000):
        stops = _tour(counties, wanted, seeded)
        legs = [_leg(*ends) for ends in pairwise(stops)]
        spare_s = seconds - sum(map(len, legs))
        if stops and spare_s > 0:
            places: list[Place] = []
            for stop, leg in zip(stops, [*legs, []], strict=True):
                places += [stop] * (spare_s // len(stops) + 1) + leg
            return places[:seconds]
    raise ValueError(f"{wanted} counties are too many for {seconds} seconds.")


def as_received(place: Place, seeded: random.Random) -> Place:
    """The place with a receiver's error."""
    return _moved(place, seeded.gauss(0, _NOISE_M), seeded.gauss(0, _NOISE_M))


def _tour(counties: Counties, wanted: int, seeded: random.Random) -> list[Place]:
    """A stop in each county of a chain of neighbours. Empty at a dead end, or if it keeps to one of several states."""
    code = seeded.choice(list(counties.shapes))
    points, seen = [counties.shapes[code].representative_point()], {first := code}
    while len(seen) < wanted:
        choices = []
        for other in sorted(set(counties.touching(counties.shapes[code])) - seen):
            shape = counties.shapes[other]
            point = shapely.ops.nearest_points(counties.heart(other), points[-1])[0]
            line = shapely.LineString([points[-1], point])
            if (line - counties.shapes[code] - shape).length < 1e-9:
                choices.append((line.length * seeded.uniform(1, 1.5), other, point))
        if not choices:
            return []
        _, code, point = min(choices)
        points.append(point)
        seen.add(code)
    if len({counties.states[code] for code in seen}) < min(2, len({*counties.states.values()})):
        return []
    if points[1:]:
        points[0] = shapely.ops.nearest_points(counties.heart(first), points[1])[0]
    return [Place(point.y, point.x) for point in points]


def _leg(start: Place, end: Place) -> list[Place]:
    north, east = end.lat - start.lat, end.lon - start.lon
    north_m, east_m = north * _DEGREE_M, east * _DEGREE_M * math.cos(math.radians(start.lat))
    steps, heading_deg = round(math.hypot(north_m, east_m) / SPEED_MPS), math.degrees(math.atan2(east_m, north_m)) % 360
    return [
        Place(start.lat + north * step / steps, start.lon + east * step / steps, SPEED_MPS, heading_deg)
        for step in range(steps)
    ]


def _moved(place: Place, east_m: float, north_m: float) -> Place:
    lon = place.lon + east_m / _DEGREE_M / math.cos(math.radians(place.lat))
    return place._replace(lat=place.lat + north_m / _DEGREE_M, lon=lon)
