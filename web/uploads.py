"""Routes that take files: a plan to follow, a log to import, a track to add, a log to stamp, a list of calls."""

from typing import BinaryIO, cast

from flask import Blueprint, Response, request

from ..common.errors import InputError
from ..common.text import one_line
from ..station.requests import Importing, Schedule, Stamping, Upload
from .wire import answer, fields, station

routes = Blueprint("uploads", __name__, url_prefix="/api")


def _files(field: str) -> list[Upload]:
    files = request.files.getlist(field)
    return [(cast(BinaryIO, file.stream), one_line(file.filename)[:80]) for file in files if file.filename]


def _file(field: str) -> Upload:
    if not (files := _files(field)):
        raise InputError(f"No {field} file was sent. Choose one first.")
    return files[0]


@routes.put("/plan")
def follow() -> Response:
    return answer(station().follow_plan(_file("route"), fields(Schedule)))


@routes.post("/import")
def import_log() -> Response:
    return answer(station().import_log(_file("log"), fields(Importing)))


@routes.post("/track")
def add_track() -> Response:
    _file("recording")
    return answer(station().add_track(_files("recording")))


@routes.put("/calls")
def add_calls() -> Response:
    return answer(station().add_calls(_file("calls")))


@routes.post("/stamp")
def stamp_log() -> Response:
    return answer(station().stamp_log(_file("log"), _files("track"), fields(Stamping)))
