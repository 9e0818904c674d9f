"""The lines and points in a route file, as map sites and GPS units export them: GPX, KML, KMZ, GeoJSON or NMEA."""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, BinaryIO, TextIO
from xml.etree.ElementTree import Element

from ...common.errors import InputError
from ...common.files import MB, check_size
from ...common.text import borrowed_text
from ..values import Fix
from .track_files import GPX_POINTS, gpx_fix, on_earth, read_track, utc_time
from .xmlstream import CHUNK, BrokenXmlError, local_name, stream_elements, xml_start

ROUTE_LIMIT = 50 * MB
_SPACED_COMMA = re.compile(r" ?, ?")

Line = list[Fix | None]  # None stands for a point that could not be read


@dataclass
class RouteFile:
    """What a file holds, in the file's order, from the most exact kind to the least."""

    tracks: list[Line] = field(default_factory=list)
    routes: list[Line] = field(default_factory=list)
    waypoints: Line = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_drawing(source: BinaryIO, name: str) -> RouteFile:
    """Read a seekable file by its content, whatever it is called."""
    check_size(source.seek(0, io.SEEK_END), ROUTE_LIMIT, name)
    source.seek(0)
    if source.read(4) == b"PK\x03\x04":
        source = _unzipped(source, name)
    drawing = RouteFile()
    with borrowed_text(source) as text:
        head = text.read(CHUNK)
        if head.lstrip().startswith("{"):
            _read_geojson((head + text.read()).rstrip("\x1a"), name, drawing)
            return drawing
        if xml_start(head) is not None:
            _read_xml(head, text, name, drawing)
            return drawing
    if not re.search(r"\$[A-Z]{5},", head):
        problem = "is not GPX, KML, KMZ or GeoJSON" if head.strip() else "is empty"
        raise InputError(f"{name} {problem}. Export the route from your map site as GPX or KML.")
    return RouteFile(tracks=[list(read_track(source, name))])


def _unzipped(source: BinaryIO, name: str) -> BinaryIO:
    try:
        with zipfile.ZipFile(source) as archive:
            members = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith((".kml", ".gpx", ".geojson")) and "__MACOSX" not in member.filename
            ]
            if not members:
                raise InputError(f"{name} has no KML file inside. Export the route again, as KMZ or KML.")
            member = min(members, key=lambda member: member.filename.count("/"))
            check_size(member.file_size, ROUTE_LIMIT, f"{name}, unpacked,")
            with archive.open(member) as packed:
                return io.BytesIO(packed.read(ROUTE_LIMIT))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{name} is damaged or locked with a password. Export the route again, as KML.") from error


def _read_xml(head: str, text: TextIO, name: str, drawing: RouteFile) -> None:
    last_parent = None
    try:
        runs = stream_elements(head, text, name, GPX_POINTS | {"Placemark", "NetworkLink"})
        for parent, element in ((parent, element) for parent, run in runs for element in run):
            kind = local_name(element.tag)
            if kind == "Placemark":
                _read_placemark(element, drawing)
            elif kind == "NetworkLink":
                drawing.warnings.append(
                    f"{name} links to a map on the web, which is not fetched. Export it without the network link."
                )
            elif kind == "wpt":
                drawing.waypoints.append(gpx_fix(element))
            else:
                lines = drawing.tracks if kind == "trkpt" else drawing.routes
                if parent is not last_parent or not lines:
                    lines.append([])
                last_parent = parent
                lines[-1].append(gpx_fix(element))
                if kind == "rtept":  # Garmin keeps the road to the next point in an extension
                    lines[-1] += map(gpx_fix, element.iterfind(".//{*}rpt"))
    except BrokenXmlError as error:
        drawing.warnings.append(f"{error} What follows that is missing.")


def _read_placemark(placemark: Element, drawing: RouteFile) -> None:
    for shape in placemark.iter():
        kind = local_name(shape.tag)
        if kind == "Track":
            places = [(coord.text or "").split() for coord in shape.iterfind("{*}coord")]
            drawing.tracks.append(_line(places, [when.text for when in shape.iterfind("{*}when")]))
        elif kind in ("LineString", "Point"):
            tuples = _SPACED_COMMA.sub(",", " ".join(shape.findtext("{*}coordinates", "").split())).split()
            line = _line([place.split(",") for place in tuples])
            if kind == "Point":
                drawing.waypoints += line
            else:
                drawing.routes.append(line)


def _read_geojson(text: str, name: str, drawing: RouteFile) -> None:
    try:
        for shape, times in _shapes(json.loads(text), None):
            kind, places = str(shape.get("type")).lower(), shape.get("coordinates") or []
            if kind == "linestring":
                drawing.tracks.append(_line(places, times or ()))
            elif kind == "multilinestring":
                drawing.tracks += [
                    _line(part or (), when or ()) for part, when in zip_longest(places, (times or ())[: len(places)])
                ]
            elif kind in ("point", "multipoint"):
                drawing.waypoints += _line([places] if kind == "point" else places)
    except json.JSONDecodeError as error:
        raise InputError(f"{name} is cut off or damaged at line {error.lineno}. Export the route again.") from error
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"{name} is JSON but not GeoJSON. Export the route as GeoJSON, GPX or KML.") from error


def _shapes(node: Any, times: Any) -> Iterator[tuple[Any, Any]]:
    """Each geometry, with the times that converters from GPX put among its feature's properties."""
    properties = node.get("properties") or {}
    times = properties.get("coordTimes") or (properties.get("coordinateProperties") or {}).get("times") or times
    if "coordinates" in node:
        yield node, times
    for child in (*node.get("features", ()), *node.get("geometries", ()), node.get("geometry")):
        if child:
            yield from _shapes(child, times)


def _line(places: Sequence[Any], times: Sequence[Any] = ()) -> Line:
    """Places given as longitude, latitude. The times count only if there is one for each."""
    return [_fix(*pair) for pair in zip_longest(places, times if len(times) == len(places) else ())]


def _fix(place: Any, time: Any) -> Fix | None:
    try:
        lon, lat = (float(number) for number in place[:2])
    except (KeyError, OverflowError, TypeError, ValueError):
        return None
    return Fix(lat, lon, utc_time(time) if isinstance(time, str) else None) if on_earth(lat, lon) else None
