"""Routes for what the map draws."""

from functools import lru_cache
from typing import TYPE_CHECKING

import msgspec
import shapely
from flask import Blueprint, Response

from ..common.geometry import bearing_deg, distance_m
from ..geodata.atlas.atlas import Atlas
from ..geodata.values import MILE_M
from .page import compressible
from .wire import answer, large_answer, station

if TYPE_CHECKING:
    from ..geodata.planning.spots import Spot

routes = Blueprint("maps", __name__, url_prefix="/api")
_TRACK_TOLERANCE_DEG = 0.001
_SPOT_NOTE = "A spot is geometry: it may have no road or public access."


@lru_cache(maxsize=2)
def _map(atlas: Atlas, state: str, codes: tuple[tuple[str, str], ...]) -> bytes:
    code_of = dict(codes)
    counties = [
        {
            "fips": o.county.fips,
            "code": code_of.get(o.county.fips),
            "name": o.county.name,
            "label": o.label,
            "rings": o.rings,
        }
        for o in atlas.outlines(state)
    ]
    return msgspec.json.encode({"state": state, "counties": counties})


@lru_cache(maxsize=2)
def _spots(atlas: Atlas, state: str, radius_m: float, most: int | None) -> "list[Spot]":
    from ..geodata.planning.spots import find_spots

    return find_spots(atlas, state, radius_m, most)


@routes.get("/map")
def outlines() -> Response:
    party = station().shelf.book.party
    return compressible(_map(station().atlas, party.state, tuple(party.counties.items())), "application/json")


@routes.get("/track")
def track() -> Response:
    points = [(round(fix.lon, 4), round(fix.lat, 4)) for fix in station().log().track]
    if len(points) > 2:
        line = shapely.LineString(points).simplify(_TRACK_TOLERANCE_DEG, preserve_topology=False)
        points = [(lon, lat) for lon, lat in shapely.get_coordinates(line).tolist()]
    return large_answer({"track": points})


@routes.get("/spots")
def spots() -> Response:
    served = station()
    with served.lock:
        book, here, claimable = served.shelf.book, served.locator.position(), len(served.sending.zone())
    party, rights = book.party, book.party.line_rights(book.entry.station)
    if not rights.allowed:
        return answer({"spots": [], "better": None, "note": rights.reason})
    found = _spots(served.atlas, party.state, rights.distance_m, rights.most)

    def shown(spot: "Spot") -> dict[str, object]:
        codes = [party.counties[fips] for fips in spot.fips if fips in party.counties]
        return {"lat": spot.lat, "lon": spot.lon, "counties": codes, "margin_m": round(spot.margin_m)}

    better = None
    if here and (richer := [spot for spot in found if len(spot.fips) > claimable]):
        spot = min(richer, key=lambda spot: distance_m(here.lat, here.lon, spot.lat, spot.lon))
        way = here.lat, here.lon, spot.lat, spot.lon
        better = shown(spot) | {"distance_m": round(distance_m(*way)), "bearing_deg": round(bearing_deg(*way))}
    return large_answer({"spots": [shown(spot) for spot in found], "better": better, "note": _SPOT_NOTE})


@routes.get("/plan")
def plan() -> Response:
    follower, party = station().navigator.follower, station().shelf.book.party
    if not follower:
        return answer({"line": [], "legs": [], "warnings": []})
    legs = [
        {
            "code": "/".join(party.locations_at(leg.county.fips, leg.county.state)),
            "name": leg.county.name,
            "miles": round((leg.end_m - leg.start_m) / MILE_M, 1),
            "minutes": round((follower.course.elapsed_s(leg.end_m) - follower.course.elapsed_s(leg.start_m)) / 60, 1),
        }
        for leg in follower.legs
    ]
    return answer({"line": follower.line, "legs": legs, "warnings": station().navigator.warnings})


@routes.delete("/plan")
def forget_plan() -> Response:
    station().navigator.forget()
    return plan()
