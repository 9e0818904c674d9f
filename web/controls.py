"""Routes for the status, and for the county, the radio, the keyer and the Pi."""

from datetime import datetime
from typing import Annotated

from flask import Blueprint, Response, abort, request
from msgspec import Meta, Struct

from ..logbook.store.events import Notice
from ..station.requests import Codes, Keying, Khz, Mode, utc
from .wire import answer, body, fields, station

routes = Blueprint("controls", __name__, url_prefix="/api")


class _Poll(Struct):
    phone_time: datetime


class _County(Struct):
    codes: Codes | None
    force: bool = False


class _Radio(Struct):
    freq_khz: Khz | None = None
    mode: Mode | None = None


class _Speed(Struct):
    wpm: Annotated[int, Meta(ge=5, le=60)]


@routes.get("/status")
def status() -> Response:
    served = station()
    if served.clock.source != "gps" and "phone_time" in request.args:
        with served.lock:
            served.clock.hear_phone(utc(fields(_Poll).phone_time))
    return answer(served.status())


@routes.get("/health")
def health() -> Response:
    if not station().turning:
        abort(503, "The station's loop has stopped. Restart Countyline.")
    return answer({"ok": True})


@routes.put("/county")
def county() -> Response:
    asked, served = body(_County), station()
    with served.lock:
        warning = served.sending.choose(asked.codes or (), asked.force)
        return answer({"sending": served.sending.now()[0], "warning": warning or None})


@routes.put("/radio")
def radio() -> Response:
    asked, served = body(_Radio), station()
    with served.lock:
        served.desk.tune(asked.freq_khz, asked.mode)
        return answer(served.status().radio)


@routes.post("/keyer")
def key() -> Response:
    return answer({"text": station().key(body(Keying))})


@routes.put("/keyer")
def speed() -> Response:
    station().devices.set_speed(body(_Speed).wpm)
    return answer({"wpm": station().devices.wpm})


@routes.delete("/keyer")
def stop_sending() -> Response:
    station().devices.keyer.abort()
    return answer({})


@routes.delete("/notice")
def dismiss() -> Response:
    with station().lock:
        station().shelf.book.store.append(Notice())
    return answer({})


@routes.post("/shutdown")
def shut_down() -> Response:
    station().shut_down()
    return answer({})
