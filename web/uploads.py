"""Routes that take files: a plan to follow, a log to import, a track to add, a log to stamp, a list of calls, a map."""

import io
from functools import partial
from typing import BinaryIO

from flask import Blueprint, Response, request

from ..common.errors import InputError
from ..common.files import MB, Slice
from ..station.requests import Importing, Schedule, Stamping, Upload
from .multipart import Part, Scanner
from .wire import answer, fields, station

routes = Blueprint("uploads", __name__, url_prefix="/api")


class _Form:
    """The request's body, which the server has already put in memory or in a file."""

    def __init__(self) -> None:
        self._body: BinaryIO = request.environ["wsgi.input"]
        scanner = Scanner(request.path, request.content_type or "")
        for piece in iter(partial(self._body.read, MB // 4), b""):
            scanner.feed(piece)
        self._listed = scanner.parts()
        texts = (part for part in self._listed if part.filename is None and part.size)
        self.fields = {part.field: self._open(part).read().decode(errors="replace") for part in texts}

    def _open(self, part: Part) -> BinaryIO:
        if not isinstance(self._body, io.BytesIO):
            return Slice(self._body.fileno(), part.start, part.size)
        self._body.seek(part.start)
        return io.BytesIO(self._body.read(part.size))

    def files(self, field: str) -> list[Upload]:
        return [(self._open(part), part.filename) for part in self._listed if part.field == field and part.filename]

    def file(self, field: str) -> Upload:
        if not (files := self.files(field)):
            raise InputError(f"No {field} file was sent. Choose one first.")
        return files[0]


@routes.put("/plan")
def follow() -> Response:
    form = _Form()
    return answer(station().follow_plan(form.file("route"), fields(Schedule, **form.fields)))


@routes.post("/import")
def import_log() -> Response:
    form = _Form()
    return answer(station().import_log(form.file("log"), fields(Importing, **form.fields)))


@routes.post("/track")
def add_track() -> Response:
    form = _Form()
    form.file("recording")
    return answer(station().add_track(form.files("recording")))


@routes.put("/atlas")
def import_atlas() -> Response:
    return answer(station().import_atlas(_Form().file("map")))


@routes.put("/calls")
def add_calls() -> Response:
    return answer(station().add_calls(_Form().file("calls")))


@routes.post("/stamp")
def stamp_log() -> Response:
    form = _Form()
    return answer(station().stamp_log(form.file("log"), form.files("track"), fields(Stamping, **form.fields)))
