"""One county's polygon, made ready for many questions. Longitudes run from -360 to 0, as in the atlas file."""

import threading

import numpy as np
import shapely
from shapely import MultiPolygon

from .geometry import distance_m, metres_per_degree

BANDS_PER_DEG = 10  # which makes distances right to 0.1% south of Canada
_BANDS_KEPT = 2


class Shape:
    """Safe to share between threads: GEOS builds its indexes on first use, so they are used under a lock."""

    def __init__(self, polygon: MultiPolygon) -> None:
        shapely.prepare(polygon)
        self._polygon = polygon
        self._lock = threading.Lock()
        self._edges: dict[int, tuple[float, shapely.Geometry]] = {}
        _, self._points, (rings, _, _) = shapely.to_ragged_array([polygon], include_z=False)
        self._ring_ends = set((rings - 1).tolist())

    def holds(self, lat: float, lon: float) -> bool:
        with self._lock:
            return bool(shapely.intersects_xy(self._polygon, lon, lat))

    def edge_m(self, lat: float, lon: float) -> float:
        """The distance on the ground to the county's edge, from inside or outside."""
        band = round(lat * BANDS_PER_DEG)
        with self._lock:
            squeeze, edge = self._edges.get(band) or self._true_to_scale(band)
            link = shapely.shortest_line(edge, shapely.points(np.array((lon * squeeze, lat))))
        x, y = shapely.get_coordinates(link)[0].tolist()
        return distance_m(lat, lon, y, x / squeeze)

    def crossings(self, lat: float, lon: float, lat_per_m: float, lon_per_m: float) -> list[float]:
        """The distances at which a straight course meets the edge, nearest first. Those behind are negative."""
        side = self._points @ (lat_per_m, -lon_per_m)
        level = lon * lat_per_m - lat * lon_per_m
        left = side > level
        found = []
        for index in (left[1:] != left[:-1]).nonzero()[0].tolist():
            if index not in self._ring_ends:
                (x1, y1), (x2, y2) = self._points[index : index + 2].tolist()
                before, after = side[index : index + 2].tolist()
                share = (level - before) / (after - before)
                x, y = x1 + share * (x2 - x1) - lon, y1 + share * (y2 - y1) - lat
                found.append((x * lon_per_m + y * lat_per_m) / (lon_per_m**2 + lat_per_m**2))
        return sorted(found)

    def _true_to_scale(self, band: int) -> tuple[float, shapely.Geometry]:
        """The edge with its longitudes squeezed, so that in this band of latitude it has its shape on the ground."""
        if len(self._edges) == _BANDS_KEPT:
            del self._edges[next(iter(self._edges))]
        east, north = metres_per_degree(band / BANDS_PER_DEG)
        squeeze = east / north
        edge = shapely.transform(self._polygon.boundary, lambda points: points * (squeeze, 1))
        shapely.prepare(edge)
        self._edges[band] = squeeze, edge
        return squeeze, edge
