"""County polygons from a shapefile, a zip of one, or GeoJSON."""

import io
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import msgspec
import numpy as np
import shapefile
import shapely
from shapely import MultiPolygon

from ...common.errors import InputError
from ...common.files import MB, check_size, open_input
from ...common.states import STATES
from ...common.text import decode, one_line
from .atlas_file import STEPS_PER_DEG

BOUNDARY_LIMIT = 300 * MB

_USE = "Use a Census TIGER/Line county zip, a shapefile or GeoJSON."
_PARTS = (".shp", ".dbf", ".shx")
_FIPS_FIELDS = ("GEOID", "FIPS", "FIPSCODE", "COUNTYFIPS", "CNTYFIPS", "STCOFIPS", "AFFGEOID", "ID")
_STATE_FIELDS = ("STATEFP", "STATEFIPS", "STATE")
_COUNTY_FIELDS = ("COUNTYFP", "COUNTYFIPS", "CNTYFIPS", "COUNTY", "FIPS")
_CITY = "25"  # the Census's code for an independent city
# Counties that took a new code, and cities that became part of a county, before the shipped lines were drawn.
_SUCCESSORS = {"02270": "02158", "12025": "12086", "46113": "46102", "51515": "51019", "51560": "51005"}
_UNREADABLE = (
    shapefile.ShapefileException,
    shapely.errors.ShapelyError,
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)

_Feature = tuple[Mapping[str, Any], Any]  # the properties, and the geometry as GeoJSON has it


class Boundary(msgspec.Struct):
    """A county as a file gives it. Longitudes run from -360 to 0, as in the atlas."""

    fips: str
    name: str
    polygon: MultiPolygon


def read_boundaries(path: Path) -> list[Boundary]:
    """Every county in a file. Features with one FIPS code are joined."""
    found: dict[str, Boundary] = {}
    try:
        with ExitStack() as files, warnings.catch_warnings(action="ignore"):
            for number, (properties, geometry) in enumerate(_features(path, files), 1):
                _add(found, f"{path}, feature {number}", properties, geometry)
    except InputError:
        raise
    except _UNREADABLE as error:
        raise InputError(f"{path} is damaged or cut short. Download it again. {_USE}") from error
    if not found:
        raise InputError(f"{path} holds no counties. {_USE}")
    return list(found.values())


def _features(path: Path, files: ExitStack) -> Iterator[_Feature]:
    source = files.enter_context(open_input(path, BOUNDARY_LIMIT))
    zipped = source.read(2) == b"PK"
    source.seek(0)
    if zipped:
        return _zipped(files.enter_context(zipfile.ZipFile(source)), str(path))
    if path.suffix.lower() in (*_PARTS, ".prj"):
        beside = {other.suffix.lower(): other for other in path.parent.iterdir() if other.stem == path.stem}
        parts = {end: files.enter_context(open_input(beside[end], BOUNDARY_LIMIT)) for end in _PARTS if end in beside}
        return _shapes(parts, str(path))
    return _geojson(source.read(), str(path))


def _zipped(archive: zipfile.ZipFile, name: str) -> Iterator[_Feature]:
    members = {info.filename.lower(): info for info in archive.infolist() if "__MACOSX" not in info.filename}
    layers = [member for member in members if member.endswith(".shp")]
    layers = layers or [member for member in members if member.endswith((".geojson", ".json"))]
    if len(layers) > 1:
        layers = [layer for layer in layers if "county" in layer.rpartition("/")[2]] or layers
    if len(layers) != 1:
        raise InputError(f"{name} holds {'several maps' if layers else 'no shapefile'}. Give one map of counties.")
    stem = layers[0].rpartition(".")[0]
    wanted = {end: members[stem + end] for end in _PARTS if stem + end in members} or {"": members[layers[0]]}
    check_size(sum(info.file_size for info in wanted.values()), BOUNDARY_LIMIT, f"{name}, unzipped,")
    if "" in wanted:
        return _geojson(archive.read(wanted[""]), name)
    return _shapes({end: io.BytesIO(archive.read(info)) for end, info in wanted.items()}, name)


def _shapes(parts: Mapping[str, IO[bytes]], name: str) -> Iterator[_Feature]:
    for end in (".shp", ".dbf"):
        if end not in parts:
            raise InputError(f"{name} comes without its {end} file. Keep the files of a shapefile together.")
    reader = shapefile.Reader(**{end[1:]: part for end, part in parts.items()}, encodingErrors="replace")
    for record, shape in zip(reader.iterRecords(), reader.iterShapes(), strict=True):
        yield record.as_dict(), shape.__geo_interface__ if shape.points else None


def _geojson(data: bytes, name: str) -> Iterator[_Feature]:
    text = decode(data).strip()
    if not text.startswith("{"):
        raise InputError(f"{name} is not a file of county lines. {_USE}")
    try:
        document = msgspec.json.decode(text)
    except msgspec.DecodeError as error:
        raise InputError(f"{name}: {error}. Export or download it again.") from error
    if document.get("type") not in ("FeatureCollection", "Feature"):
        raise InputError(f"{name} is JSON, but holds no GeoJSON features. {_USE}")
    for feature in document.get("features", [document]):
        yield {"id": feature.get("id"), **(feature.get("properties") or {})}, feature.get("geometry")


def _add(found: dict[str, Boundary], where: str, properties: Mapping[str, Any], geometry: Any) -> None:
    fields = {re.sub(r"[\W_]|\d+$", "", key).upper(): _text(value) for key, value in properties.items()}
    stated = _fips(fields, where)
    fips = _SUCCESSORS.get(stated, stated)
    name = one_line(fields.get("NAME") or fields.get("NAMELSAD") or fips)[:60]
    if fields.get("LSAD") == _CITY:
        name += " city"  # Richmond, Baltimore and St. Louis are each a county as well
    polygon = _polygon(geometry, where)
    if fips in found:
        polygon = _areas(shapely.union(found[fips].polygon, polygon))
    found[fips] = Boundary(fips, name, polygon)


def _text(value: object) -> str:
    return "" if value is None else str(value).strip().removesuffix(".0")


def _fips(fields: Mapping[str, str], where: str) -> str:
    if len(fields.get("GEOID", "").rpartition("US")[2]) > 5:
        raise InputError(f"{where} is a smaller area than a county (GEOID {fields['GEOID'][:20]}). Use a county file.")
    whole = [fields.get(key, "").rpartition("US")[2] for key in _FIPS_FIELDS]
    states = [fields[key].zfill(2) for key in _STATE_FIELDS if fields.get(key)]
    joined = [state + fields[key].zfill(3) for state in states for key in _COUNTY_FIELDS if fields.get(key)]
    for code in (*whole[:-1], *joined, whole[-1]):  # a bare id may be a row number, so it comes last
        if re.fullmatch(r"[0-9]{4,5}", code) and code.zfill(5)[:2] in STATES:
            return code.zfill(5)
    raise InputError(
        f"{where} has no county FIPS code. Give each county a GEOID such as 05119, or a STATEFP and a COUNTYFP."
    )


def _polygon(geometry: Any, where: str) -> MultiPolygon:
    shape = shapely.force_2d(shapely.geometry.shape(geometry)) if geometry else MultiPolygon()
    points = shapely.get_coordinates(shape)
    if not (np.abs(points) <= (360, 90)).all():
        raise InputError(
            f"{where} is not in longitude and latitude, in that order. Export it as WGS 84 (EPSG:4326) or NAD 83."
        )
    points[points[:, 0] > 0, 0] -= 360
    shape = shapely.set_coordinates(shape, np.rint(points * STEPS_PER_DEG) / STEPS_PER_DEG)
    polygon = _areas(shape if shape.is_valid else shapely.make_valid(shape, method="structure"))
    if polygon.is_empty:
        raise InputError(f"{where} is not an area. Use a file of county polygons, not of lines or points.")
    return polygon


def _areas(shape: shapely.Geometry) -> MultiPolygon:
    return MultiPolygon([part for part in shapely.get_parts(shapely.get_parts(shape)) if part.area > 0])
