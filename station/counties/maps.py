"""What the map draws: counties, roads, towns, the track, places to park and the plan. None of it needs the lock."""

import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

import msgspec
import shapely

from ...common.errors import InputError
from ...common.geometry import MILE_M, bearing_deg, distance_m
from ...geodata.atlas.atlas import PartyAtlas
from ...geodata.atlas.scenery import scenery
from ...geodata.roads.road_file import Box
from ...geodata.values import Fix
from ...rules import Party
from ...rules.contact import Position
from ..logs.open_log import OpenLog
from ..logs.setup import Document
from ..memory import give_back
from .navigator import Navigator

if TYPE_CHECKING:
    from ...geodata.planning.spots import Spot

_TRACK_TOLERANCE_DEG = 0.001
_SEARCHING = threading.Lock()  # a phone that tires of waiting asks again, and must not start a second search
_OFF_ROAD = 10  # a metre from the main road is as bad as so many more to drive
_SPOT_NOTE = "A spot is geometry: it may have no road or public access."


def outlines_view(atlas: PartyAtlas, party: Party) -> msgspec.Raw:
    """The party's counties."""
    drawn = (county.fips for state in party.states for county in atlas.counties(state))
    return _outlines(atlas, party.states, tuple((fips, party.code_at(fips)) for fips in drawn))


def scenery_view(atlas: PartyAtlas, party: Party, typed: str | None) -> Document:
    """The roads and towns of the party's area, or in more detail those in a box."""
    drawn = scenery(atlas, party.states, _box(typed) if typed else None)
    towns = [{"name": town.name, "lat": town.lat, "lon": town.lon, "people": town.people} for town in drawn.towns]
    return {"roads": drawn.roads, "towns": towns}


def _box(typed: str) -> Box:
    with suppress(ValueError):
        west, south, east, north = map(float, typed.split(","))
        if -360 <= west < east - 1e-6 <= 180 and -90 <= south < north - 1e-6 <= 90:
            return west, south, east, north
    raise InputError("bbox takes the west, south, east and north edges in degrees, such as -92.6,34.5,-92.1,35.")


def track_view(track: Sequence[Fix]) -> Document:
    """The track, thinned."""
    points = [(round(fix.lon, 4), round(fix.lat, 4)) for fix in track]
    if len(points) > 2:
        line = shapely.LineString(points).simplify(_TRACK_TOLERANCE_DEG, preserve_topology=False)
        points = [(lon, lat) for lon, lat in shapely.get_coordinates(line).tolist()]
    return {"track": points}


def spots_view(atlas: PartyAtlas, log: OpenLog, here: Position | None, claimable: int) -> Document:
    """Every place to claim several counties, and the nearest with more than the ``claimable`` ones here."""
    party, rights = log.party, log.party.line_rights(log.entry.station)
    if not rights.allowed:
        return {"spots": [], "better": None, "note": rights.reason}
    with _SEARCHING:
        found = _spots(atlas, party.states, rights.distance_m, rights.most)
    found = [spot for spot in found if all(map(party.code_at, spot.fips))]

    def shown(spot: "Spot") -> Document:
        codes = [party.code_at(fips) for fips in spot.fips]
        return {"lat": spot.lat, "lon": spot.lon, "counties": codes, "margin_m": round(spot.margin_m)} | spot.by_road

    better = None
    if here and (richer := [spot for spot in found if len(spot.fips) > claimable]):
        spot = min(
            richer, key=lambda spot: distance_m(here.lat, here.lon, spot.lat, spot.lon) + _OFF_ROAD * (spot.road_m or 0)
        )
        way = here.lat, here.lon, spot.lat, spot.lon
        better = shown(spot) | {"distance_m": round(distance_m(*way)), "bearing_deg": round(bearing_deg(*way))}
    return {"spots": [shown(spot) for spot in found], "better": better, "note": _SPOT_NOTE}


def plan_view(navigator: Navigator, party: Party) -> Document:
    """The route that is being followed, and its legs."""
    follower = navigator.follower
    if not follower:
        return {"line": [], "legs": [], "warnings": []}
    legs = [
        {
            "code": " or ".join(party.locations_at(leg.county.fips, leg.county.state)),
            "name": leg.county.name,
            "miles": round((leg.end_m - leg.start_m) / MILE_M, 1),
            "minutes": round((follower.course.elapsed_s(leg.end_m) - follower.course.elapsed_s(leg.start_m)) / 60, 1),
        }
        for leg in follower.legs
    ]
    return {"line": follower.line, "legs": legs, "warnings": navigator.warnings}


@lru_cache(maxsize=2)
def _outlines(atlas: PartyAtlas, states: tuple[str, ...], codes: tuple[tuple[str, str | None], ...]) -> msgspec.Raw:
    code_of = dict(codes)
    counties = [
        {
            "fips": o.county.fips,
            "code": code_of.get(o.county.fips),
            "name": o.county.name,
            "label": o.label,
            "rings": o.rings,
        }
        for o in atlas.outlines(states)
    ]
    return msgspec.Raw(msgspec.json.encode({"state": states[0], "states": states, "counties": counties}))


@lru_cache(maxsize=2)
def _spots(atlas: PartyAtlas, states: tuple[str, ...], radius_m: float, most: int | None) -> "list[Spot]":
    from ...geodata.planning.spots import find_spots

    found = find_spots(atlas, states, radius_m, most)
    atlas.rest()
    give_back()
    return found
