"""How counties lie to each other."""

from functools import lru_cache

import shapely

from ...common.geometry import distance_m
from ..values import County
from .atlas import Atlas

_TOUCHING_M = 100


@lru_cache(maxsize=256)
def apart_m(atlas: Atlas, fips: str, other: str) -> float:
    """About the shortest distance between two counties; 0 if the atlas lacks either."""
    if not (atlas.county(fips) and atlas.county(other)):
        return 0.0
    (lon1, lat1), (lon2, lat2) = shapely.shortest_line(atlas.polygon(fips), atlas.polygon(other)).coords
    return distance_m(lat1, lon1, lat2, lon2)


@lru_cache(maxsize=16)
def bordering(atlas: Atlas, fips: str) -> tuple[County, ...]:
    """The counties that touch one."""
    if not atlas.county(fips):
        return ()
    west, south, east, north = atlas.polygon(fips).bounds
    around = atlas.nearby(
        (south + north) / 2, (west + east) / 2, distance_m(south, west, north, east) / 2 + _TOUCHING_M
    )
    return tuple(
        near.county
        for near in around
        if near.county.fips != fips and apart_m(atlas, fips, near.county.fips) <= _TOUCHING_M
    )
