"""Routes that take files: a plan to follow, a log to import, a log to stamp."""

from datetime import datetime, timedelta
from typing import Annotated, BinaryIO, Literal, cast

from flask import Blueprint, Response, request
from msgspec import Meta, Struct

from ..common.errors import InputError
from ..common.text import one_line
from ..station.requests import utc
from .maps import plan
from .wire import answer, fields, station

routes = Blueprint("uploads", __name__, url_prefix="/api")


class _Schedule(Struct):
    start: datetime | None = None
    mph: Annotated[float, Meta(ge=1, le=150)] | None = None


class _Stamping(Struct):
    overwrite: str = ""
    offset_minutes: Annotated[float, Meta(ge=-1e6, le=1e6)] | None = None
    format: Literal["cabrillo", "adif", "csv", "summary"] = "cabrillo"


def _files(field: str) -> list[tuple[BinaryIO, str]]:
    files = request.files.getlist(field)
    return [(cast(BinaryIO, file.stream), one_line(file.filename)[:80]) for file in files if file.filename]


def _file(field: str) -> tuple[BinaryIO, str]:
    if not (files := _files(field)):
        raise InputError(f"No {field} file was sent. Choose one first.")
    return files[0]


@routes.put("/plan")
def follow() -> Response:
    from ..geodata.planning.course import MPH_MPS
    from ..geodata.tracks.routes import read_route

    schedule = fields(_Schedule)
    speed_mps = schedule.mph and schedule.mph * MPH_MPS
    station().navigator.follow(read_route(*_file("route")), schedule.start and utc(schedule.start), speed_mps)
    return plan()


@routes.post("/import")
def import_log() -> Response:
    from ..station.contacts.importing import merge

    return answer(merge(station(), *_file("log")))


@routes.post("/stamp")
def stamp_log() -> Response:
    from ..station.contacts.importing import stamp_upload

    asked = fields(_Stamping)
    overwrite = asked.overwrite.lower() not in ("", "0", "false")
    offset = None if asked.offset_minutes is None else timedelta(minutes=asked.offset_minutes)
    return answer(stamp_upload(station(), _file("log"), _files("track"), asked.format, overwrite, offset))
