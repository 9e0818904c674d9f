"""The features of a shapefile, a zip of one, or GeoJSON. A shapefile is read one feature at a time."""

import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, BinaryIO

import msgspec
import numpy as np
import shapefile
import shapely
from numpy.typing import NDArray

from ...common.errors import InputError
from ...common.files import MB, check_size, open_input
from ...common.text import decode

MAP_LIMIT = 300 * MB
USE = "Use a Census TIGER/Line zip of counties or of roads, a shapefile or GeoJSON."

_PARTS = (".shp", ".dbf")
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

Source = Path | tuple[BinaryIO, str]  # a file, or an open one and its name
Feature = tuple[Mapping[str, str], shapely.Geometry]  # the fields' names are in capitals, with no year at the end
_Raw = tuple[Mapping[str, Any], Any]  # the properties, and the geometry as GeoJSON has it


@contextmanager
def opened(source: Source) -> Iterator[tuple[str, Iterator[Feature]]]:
    """The file's name and features. Whatever a bad file raises in the block becomes an ``InputError``."""
    name = str(source) if isinstance(source, Path) else source[1]
    try:
        with ExitStack() as files, warnings.catch_warnings(action="ignore"):
            yield name, (_feature(*raw) for raw in _features(source, name, files))
    except InputError:
        raise
    except _UNREADABLE as error:
        raise InputError(f"{name} is damaged or cut short. Download it again. {USE}") from error


def degrees(shape: shapely.Geometry, where: str) -> NDArray[np.float64]:
    """A shape's points, which must be longitudes and latitudes."""
    points = shapely.get_coordinates(shape)
    if not (np.abs(points) <= (360, 90)).all():
        raise InputError(
            f"{where} is not in longitude and latitude, in that order. Export it as WGS 84 (EPSG:4326) or NAD 83."
        )
    return points


def _feature(properties: Mapping[str, Any], geometry: Any) -> Feature:
    fields = {
        re.sub(r"[\W_]|\d+$", "", key).upper(): "" if value is None else str(value).strip().removesuffix(".0")
        for key, value in properties.items()
    }
    return fields, shapely.force_2d(shapely.geometry.shape(geometry)) if geometry else shapely.MultiPolygon()


def _features(source: Source, name: str, files: ExitStack) -> Iterator[_Raw]:
    stream = files.enter_context(open_input(source, MAP_LIMIT)) if isinstance(source, Path) else source[0]
    zipped = stream.read(2) == b"PK"
    stream.seek(0)
    if zipped:
        return _zipped(files.enter_context(zipfile.ZipFile(stream)), name)
    if Path(name).suffix.lower() not in (*_PARTS, ".shx", ".prj"):
        return _geojson(stream.read(), name)
    if not isinstance(source, Path):
        raise InputError(f"{name} is one part of a shapefile. Send the zip that holds all its parts.")
    beside = {other.suffix.lower(): other for other in source.parent.iterdir() if other.stem == source.stem}
    return _shapes(
        {end: files.enter_context(open_input(beside[end], MAP_LIMIT)) for end in _PARTS if end in beside}, name
    )


def _zipped(archive: zipfile.ZipFile, name: str) -> Iterator[_Raw]:
    members = {info.filename.lower(): info for info in archive.infolist() if "__MACOSX" not in info.filename}
    layers = [member for member in members if member.endswith(".shp")]
    layers = layers or [member for member in members if member.endswith((".geojson", ".json"))]
    if len(layers) > 1:
        layers = [layer for layer in layers if "county" in layer.rpartition("/")[2]] or layers
    if len(layers) != 1:
        raise InputError(f"{name} holds {'several maps' if layers else 'no shapefile'}. Give one map of counties.")
    stem = layers[0].rpartition(".")[0]
    wanted = {end: members[stem + end] for end in _PARTS if stem + end in members} or {"": members[layers[0]]}
    check_size(sum(info.file_size for info in wanted.values()), MAP_LIMIT, f"{name}, unzipped,")
    if "" in wanted:
        return _geojson(archive.read(wanted[""]), name)
    return _shapes({end: archive.open(info) for end, info in wanted.items()}, name)


def _shapes(parts: Mapping[str, IO[bytes]], name: str) -> Iterator[_Raw]:
    for end in (".shp", ".dbf"):
        if end not in parts:
            raise InputError(f"{name} comes without its {end} file. Keep the files of a shapefile together.")
    reader = shapefile.Reader(**{end[1:]: part for end, part in parts.items()}, encodingErrors="replace")
    for record, shape in zip(reader.iterRecords(), reader.iterShapes(), strict=True):
        yield record.as_dict(), shape.__geo_interface__ if shape.points else None


def _geojson(data: bytes, name: str) -> Iterator[_Raw]:
    text = decode(data).strip()
    if not text.startswith("{"):
        raise InputError(f"{name} is not a file of county lines. {USE}")
    try:
        document = msgspec.json.decode(text)
    except msgspec.DecodeError as error:
        raise InputError(f"{name}: {error}. Export or download it again.") from error
    if document.get("type") not in ("FeatureCollection", "Feature"):
        raise InputError(f"{name} is JSON, but holds no GeoJSON features. {USE}")
    for feature in document.get("features", [document]):
        yield {"id": feature.get("id"), **(feature.get("properties") or {})}, feature.get("geometry")
