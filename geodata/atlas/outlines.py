"""Counties simplified for drawing."""

from collections.abc import Mapping

import shapely
from msgspec import Struct
from shapely import MultiPolygon, Polygon

from ..values import County

_DIGITS = 3  # about 100 m
_FINEST_DEG = 0.002
_MOST_POINTS = 5800


class Outline(Struct, frozen=True):
    """A county's rings of (lon, lat), to be filled even-odd, and a place well inside it for a label.

    The western Aleutians have longitudes below -180, so that Alaska is drawn in one piece.
    """

    county: County
    label: tuple[float, float]
    rings: list[list[tuple[float, float]]]


def draw_outlines(polygons: Mapping[County, MultiPolygon]) -> list[Outline]:
    """Simplify a state's counties together, so that neighbours still meet, until they are light enough for a phone."""
    shapes = list(polygons.values())
    if not shapes:
        return []
    turn_deg = 360 if max(shape.bounds[2] for shape in shapes) < -180 else 0  # Guam and the Marianas
    tolerance_deg = _FINEST_DEG
    while True:
        shapes = [_without_specks(shape, 4 * tolerance_deg**2) for shape in shapes]
        shapes = list(shapely.coverage_simplify(shapes, tolerance_deg))
        if shapely.get_num_coordinates(shapes).sum() <= _MOST_POINTS or tolerance_deg > 1:
            return [_outline(county, shape, turn_deg) for county, shape in zip(polygons, shapes, strict=True)]
        tolerance_deg *= 1.5


def _without_specks(shape: MultiPolygon | Polygon, least_area: float) -> MultiPolygon:
    parts = shapely.get_parts(shape)
    areas = shapely.area(parts)
    return MultiPolygon(list(parts[areas >= min(least_area, areas.max())]))


def _outline(county: County, shape: MultiPolygon | Polygon, turn_deg: float) -> Outline:
    def rounded(ring: shapely.Geometry) -> list[tuple[float, float]]:
        points = shapely.get_coordinates(ring).tolist()
        return [(round(lon + turn_deg, _DIGITS), round(lat, _DIGITS)) for lon, lat in points]

    parts = shapely.get_parts(shape)
    largest = max(parts, key=lambda part: part.area)
    # The centroid looks best where it is nearly as far from the edge as any point can be.
    circle = shapely.maximum_inscribed_circle(largest, largest.length / 1000)
    centre = largest.centroid
    roomy = largest.contains(centre) and largest.boundary.distance(centre) > 0.8 * circle.length
    return Outline(
        county, rounded(centre if roomy else circle)[0], [rounded(ring) for ring in shapely.get_rings(parts)]
    )
