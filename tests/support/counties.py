"""Known places, and ways to move about them that owe nothing to our own geometry."""

import json
import random

from geographiclib.geodesic import Geodesic

from countyline.geodata import Fix

PULASKI, SALINE = "05119", "05125"
LITTLE_ROCK = (34.7465, -92.2896)
TIGER = {"AR": "data/tiger/tl_2010_05_county10.zip", "PA": "data/tiger/tl_2020_42_county20.zip"}


def go(point, heading_deg, metres):
    end = Geodesic.WGS84.Direct(*point, heading_deg, metres)
    return end["lat2"], end["lon2"]


def apart_m(one, other):
    return Geodesic.WGS84.Inverse(*one, *other)["s12"]


def noisy(points, seed, noise_m=4.0, speed_mps=None, heading_deg=None):
    """A receiver's fixes at these points."""
    noise = random.Random(seed)
    scattered = (go(go(point, 0, noise.gauss(0, noise_m)), 90, noise.gauss(0, noise_m)) for point in points)
    return [Fix(*point, None, speed_mps, heading_deg) for point in scattered]


def last_point_in(atlas, start, heading_deg, most_m):
    """Where a course first leaves the county that it starts in, to a centimetre."""
    county, inside_m = atlas.county_at(*start), 0.0
    step_m = 50.0
    while step_m > 0.01:
        assert inside_m < most_m
        if atlas.county_at(*go(start, heading_deg, inside_m + step_m)) == county:
            inside_m += step_m
        else:
            step_m /= 2
    return go(start, heading_deg, inside_m)


def box(west, south, east, north):
    return {
        "type": "Polygon",
        "coordinates": [[[west, south], [east, south], [east, north], [west, north], [west, south]]],
    }


def geojson(*features):
    """The text of a file of (properties, geometry) pairs."""
    listed = [{"type": "Feature", "properties": properties, "geometry": shape} for properties, shape in features]
    return json.dumps({"type": "FeatureCollection", "features": listed})
