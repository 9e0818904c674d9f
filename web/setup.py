"""Routes that choose the party, the entry and the log."""

from datetime import timedelta

from flask import Blueprint, Response
from msgspec import Struct
from msgspec.structs import asdict

from ..common.errors import InputError
from ..rules import Party, coming_party, list_parties
from ..station.logs.open_log import Book
from ..station.requests import Id, NewSetup
from .wire import answer, body, large_answer, station

routes = Blueprint("setup", __name__, url_prefix="/api")


class _Switch(Struct):
    name: Id


def _offered() -> list[Party]:
    """Each party's coming event, soonest first; then the editions as shipped, and the open log's own."""
    today, book = station().clock.now().date(), station().shelf.open
    shipped = list_parties()
    families = dict.fromkeys(party.family for party in shipped)
    coming = sorted((coming_party(family, today) for family in families), key=lambda party: party.periods[0])
    return list({party.id: party for party in (*coming, *shipped, *([book.party] if book else []))}.values())


def _suggested(parties: list[Party]) -> str:
    """The party of the state that we are in, or failing that the next one anywhere."""
    county, now = station().locator.county, station().clock.now()
    local = (party for party in parties if county and party.state == county.state)
    return next((party for party in local if party.periods[-1][1] > now - timedelta(days=1)), parties[0]).id


def _listed(party: Party) -> dict[str, object]:
    county_bonus = party.rules.county_bonus
    return {
        "id": party.id,
        "name": party.name,
        "state": party.state,
        "starts": party.periods[0][0],
        "notice": party.notice or None,
        "bonuses": party.rules.declared_bonuses,
        "asks_home": bool(county_bonus and not county_bonus.at_home),
    }


def _is_shipped(name: str) -> bool:
    family, dash, year = name.lower().partition("-")
    return (not dash or year.isdigit()) and any(party.family == family for party in list_parties())


def _current(book: Book) -> dict[str, object]:
    entry = book.entry
    return asdict(entry) | {"header": asdict(entry.header), "party": book.party.id, "practice": book.practice}


@routes.get("/setup")
def options() -> Response:
    shelf, parties = station().shelf, _offered()
    titles = {party.id: party.name for party in parties}
    book = shelf.open
    logs = [(name, name.removesuffix("-practice")) for name in shelf.folder.names()]
    return answer(
        {
            "current": _current(book) if book else None,
            "suggested": _suggested(parties),
            "parties": [_listed(party) for party in parties],
            "logs": [
                {
                    "name": name,
                    "title": titles.get(party_id, party_id),
                    "practice": name != party_id,
                    "current": bool(book and book.name == name),
                }
                for name, party_id in logs
            ],
        }
    )


@routes.put("/setup")
def set_up() -> Response:
    asked, served = body(NewSetup), station()
    entry = {key: value for key, value in asdict(asked).items() if value and key not in ("party", "practice")}
    with served.lock:
        book = served.shelf.open
        same_party = book and asked.party == book.party.id
        if not (same_party or _is_shipped(asked.party)):  # a phone may not make the daemon read files
            raise InputError("Choose a party by its id. A party file of your own goes in the settings.")
        try:
            if book and same_party and asked.practice == book.practice:
                return answer(_current(served.shelf.enter(**entry)))
            name = book.history.setup.party if book and same_party else asked.party
            return answer(_current(served.shelf.set_up(name, asked.practice, **entry)))
        finally:
            served.settle()


@routes.put("/log")
def switch() -> Response:
    asked, served = body(_Switch), station()
    with served.lock:
        book = served.shelf.switch(asked.name)
        served.settle()
    return answer(_current(book))


@routes.get("/party")
def party() -> Response:
    book = station().shelf.book
    party = book.party
    return large_answer(
        {
            "id": party.id,
            "name": party.name,
            "state": party.state,
            "notice": party.notice or None,
            "assumptions": party.assumptions,
            "category": party.category(book.entry),
            "periods": party.periods,
            "deadline": party.deadline,
            "uses_serial": party.uses_serial,
            "uses_report": party.uses_report,
            "bands": [{"name": band.name, "freq_khz": band.low_khz} for band in party.bands],
            "modes": party.modes,
            "counties": [
                {"code": code, "name": party.place_name(code), "fips": fips} for fips, code in party.counties.items()
            ],
            "line": party.line_rights(book.entry.station),
        }
    )
