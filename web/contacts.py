"""Routes that log, list, edit and look up contacts."""

from itertools import islice
from typing import Annotated

from flask import Blueprint, Response, request
from msgspec import Meta, Struct
from msgspec.structs import asdict

from ..rules.contact import Contact
from ..station.contacts.views import ContactView, contact_view, look_up
from ..station.logs.open_log import Book
from ..station.requests import Draft, Edit, Id, NewContact, Run
from .wire import answer, body, fields, station

routes = Blueprint("contacts", __name__, url_prefix="/api")


class _Filter(Struct):
    last: Annotated[int, Meta(ge=0, le=10**9)] | None = None
    county: str = ""
    call: str = ""
    flag: str = ""
    id: str = ""

    def admits(self, contact: Contact) -> bool:
        in_county = not self.county or self.county.upper() in contact.sent
        return in_county and self.call.upper() in contact.call and self.id in ("", contact.id)


class _Undo(Struct):
    change: int | None = None


class _Mark(Struct):
    id: Id | None = None


class _Reserve(Struct):
    count: Annotated[int, Meta(ge=1, le=100)] = 1


def _view(contact: Contact, book: Book) -> ContactView:
    return contact_view(contact, book, station().atlas)


def _stored(book: Book, contact: Contact, change: int | None, status: int = 201) -> Response:
    return answer(asdict(_view(contact, book)) | {"change": change}, status if change else 200)


@routes.post("/qsos")
def add() -> Response:
    new, served = body(NewContact), station()
    with served.lock:
        return _stored(*served.desk.add(new))


@routes.post("/marks")
def mark() -> Response:
    asked, served = body(_Mark), station()
    with served.lock:
        return _stored(served.shelf.book, *served.desk.mark(asked.id))


@routes.get("/qsos")
def listing() -> Response:
    wanted, served = fields(_Filter), station()
    with served.lock:
        book = served.shelf.open
        views = (_view(contact, book) for contact in reversed(book.contacts) if wanted.admits(contact)) if book else ()
        newest = list(islice((view for view in views if not wanted.flag or wanted.flag in view.flags), wanted.last))
    return answer({"qsos": newest[::-1]})


@routes.patch("/qsos/<text:contact_id>")
def edit(contact_id: str) -> Response:
    changes, served = body(Edit), station()
    with served.lock:
        return _stored(served.shelf.book, *served.desk.edit(contact_id, changes), status=200)


@routes.patch("/qsos")
def resend() -> Response:
    run, served = body(Run), station()
    with served.lock:
        return answer({"change": served.desk.resend(run.ids, run.sent)})


@routes.delete("/qsos/<text:contact_id>")
def delete(contact_id: str) -> Response:
    with station().lock:
        return answer({"change": station().desk.delete(contact_id)})


@routes.post("/undo")
def undo() -> Response:
    asked = body(_Undo)
    with station().lock:
        return answer({"change": station().shelf.book.undo(asked.change)})


@routes.post("/serials")
def reserve() -> Response:
    asked, served = body(_Reserve), station()
    with served.lock:
        return answer({"log": served.shelf.book.name, "serials": served.desk.reserve(asked.count)})


@routes.get("/lookup")
def lookup() -> Response:
    draft, served = fields(Draft, sent=[sent for sent in request.args.getlist("sent") if sent]), station()
    with served.lock:
        return answer(look_up(draft, served.desk, served.shelf.book))
