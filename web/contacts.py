"""Routes that log, list, edit and look up contacts."""

from typing import Annotated

from flask import Blueprint, Response, request
from msgspec import Meta, Struct

from ..station.requests import ContactFilter, Draft, Edit, Id, NewContact, Run
from .wire import answer, body, fields, station

routes = Blueprint("contacts", __name__, url_prefix="/api")


class _Undo(Struct):
    change: int | None = None


class _Mark(Struct):
    id: Id | None = None


class _Reserve(Struct):
    count: Annotated[int, Meta(ge=1, le=100)] = 1


@routes.post("/qsos")
def add() -> Response:
    contact = station().add(body(NewContact))
    return answer(contact, 201 if contact.change else 200)


@routes.post("/marks")
def mark() -> Response:
    contact = station().mark(body(_Mark).id)
    return answer(contact, 201 if contact.change else 200)


@routes.get("/qsos")
def listing() -> Response:
    return answer({"qsos": station().contacts(fields(ContactFilter))})


@routes.get("/unsure")
def unsure() -> Response:
    return answer({"findings": station().unsure()})


@routes.patch("/qsos/<text:contact_id>")
def edit(contact_id: str) -> Response:
    return answer(station().edit(contact_id, body(Edit)))


@routes.patch("/qsos")
def resend() -> Response:
    return answer({"change": station().resend(body(Run))})


@routes.delete("/qsos/<text:contact_id>")
def delete(contact_id: str) -> Response:
    return answer({"change": station().delete(contact_id)})


@routes.post("/undo")
def undo() -> Response:
    return answer({"change": station().undo(body(_Undo).change)})


@routes.post("/serials")
def reserve() -> Response:
    return answer(station().reserve_serials(body(_Reserve).count))


@routes.get("/lookup")
def lookup() -> Response:
    return answer(station().look_up(fields(Draft, sent=[sent for sent in request.args.getlist("sent") if sent])))
