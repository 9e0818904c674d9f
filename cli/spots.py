"""``countyline spots``: where to park to claim several counties."""

import math
import re
from pathlib import Path

import click

from ..common.errors import InputError
from ..common.files import open_input
from ..common.text import plural
from ..geodata.atlas.atlas import Atlas
from ..geodata.coordinates import parse_pair
from ..geodata.planning.spots import Spot, distances_m, find_spots
from ..geodata.tracks.route_files import ROUTE_LIMIT
from ..geodata.tracks.routes import read_route
from ..geodata.values import MILE_M
from ..rules import Party
from ..station.settings import load_settings
from . import options
from .zones import party_and_station

_CAUTION = "A spot is geometry: it may have no road or public access."
_ROOMY_M = 200
_NEAR_POINT_MILES = 30
_NEAR_ROUTE_MILES = 5


@click.command()
@options.party
@options.station
@click.option("--near", metavar="LAT,LON", help="Only spots near this point.")
@click.option("--route", type=options.FILE, metavar="FILE", help="Only spots near this GPX, KML, KMZ or GeoJSON route.")
@click.option(
    "--within",
    type=click.FloatRange(0),
    metavar="MILES",
    help=f"How near. [default: {_NEAR_POINT_MILES} from a point, {_NEAR_ROUTE_MILES} from a route]",
)
@click.option("--margin", type=click.IntRange(0), default=0, metavar="METRES", help="The least margin to accept.")
@click.option("--cover", is_flag=True, help="The fewest stops that claim every county.")
@click.option("--counties", metavar="CODES", help="Only these counties matter, such as PULA,SALI,GRAN.")
@options.config
@options.as_json
def command(
    party: str | None,
    station: str | None,
    near: str | None,
    route: Path | None,
    within: float | None,
    margin: int,
    cover: bool,
    counties: str | None,
    config: Path | None,
    as_json: bool,
) -> None:
    """Where to park to claim the most counties, best first.

    A spot's margin is how far from it you may park and still claim them all. The party and the kind of station come
    from the settings unless given. With no kind of station, spots are for the kind that may claim the most.
    """
    settings = load_settings(config, party=party, station=station)
    if not settings.party:
        raise click.UsageError("Name the party, such as --party arqp.")
    if near is not None and route:
        raise click.UsageError("Give --near or --route, not both.")
    if within is not None and (math.isnan(within) or (near is None and not route)):
        raise click.UsageError("--within takes a number of miles, and needs --near or --route.")
    rules, kind = party_and_station(settings, settings.party)
    rights = rules.line_rights(kind)
    if not rights.allowed:
        raise InputError(f"{rights.reason} So no place to park is better than another.")
    if margin and margin >= rights.distance_m:
        raise InputError(f"--margin must be less than the zone, which is {rights.distance_m:,.0f} m for a {kind}.")
    path = _path(near, route)
    atlas = Atlas(settings.atlas_folders)
    chosen = _chosen(rules, counties) if counties is not None else set(rules.counties)
    spots = find_spots(atlas, rules.state, rights.distance_m, rights.most, margin)
    if cover and margin < (roomy_m := min(_ROOMY_M, rights.distance_m / 2)):  # those that a tight spot overshadows
        spots += find_spots(atlas, rules.state, rights.distance_m, rights.most, roomy_m)
    spots = [spot for spot in spots if chosen.intersection(spot.fips) and rules.counties.keys() >= set(spot.fips)]
    away_m = dict(zip(spots, distances_m(spots, path), strict=True)) if path else {}
    if path:
        miles = within if within is not None else _NEAR_ROUTE_MILES if route else _NEAR_POINT_MILES
        spots = sorted((spot for spot in spots if away_m[spot] <= miles * MILE_M), key=away_m.__getitem__)
        if counties is None:
            chosen = {fips for spot in spots for fips in spot.fips}
    if cover:
        spots = _cover(atlas, rules, spots, chosen)
        away_m = dict(zip(spots, distances_m(spots, path), strict=True)) if path else {}
    spots.sort(key=lambda spot: (-len(chosen.intersection(spot.fips)), away_m.get(spot, -spot.margin_m)))

    if as_json:
        rows = [_described(rules, spot, away_m.get(spot)) for spot in spots]
        options.print_json({"party": rules.id, "station": kind, "spots": rows, "note": _CAUTION})
        return
    claimed = plural(len({fips for spot in spots for fips in spot.fips}), "county", "counties")
    click.echo(f"{rules.name}. {rights.reason}")
    if not spots:
        click.echo("No spot was found." + (" Try a greater --within." if path else ""))
        return
    _print_table(rules, spots, away_m)
    click.echo(f"{plural(len(spots), 'stop' if cover else 'spot')} for {claimed}. {_CAUTION}")


def _path(near: str | None, route: Path | None) -> list[tuple[float, float]]:
    if not route:
        return [] if near is None else [parse_pair(near)]
    with open_input(route, ROUTE_LIMIT) as source:
        drawn = read_route(source, str(route))
    for warning in drawn.warnings:
        options.warn(warning)
    return [(fix.lat, fix.lon) for fix in drawn.points]


def _chosen(party: Party, typed: str) -> set[str]:
    codes = re.findall(r"[^\s,;/]+", typed.upper())
    if not codes:
        raise InputError("--counties names no county. Give codes joined by commas.")
    for code in codes:
        if not party.is_county(code):
            known = code in party.places.known
            raise InputError(f"{code} is not a county of {party.state}." if known else party.places.why_unknown(code))
    return {fips for fips, code in party.counties.items() if code in codes}


def _cover(atlas: Atlas, party: Party, spots: list[Spot], wanted: set[str]) -> list[Spot]:
    from ..geodata.planning.cover import fewest_stops

    if lacking := {fips for fips in wanted if not atlas.county(fips)}:
        codes = ", ".join(sorted(party.counties[fips] for fips in lacking))
        options.warn(f"The atlas has no lines for {codes}, so they are left out. See countyline atlas import.")
    stops, proven = fewest_stops(atlas, spots, wanted - lacking)
    if not proven:
        options.warn("The search ran out of time: there may be a way with fewer stops.")
    return stops


def _described(party: Party, spot: Spot, away_m: float | None) -> dict[str, object]:
    codes = [party.counties[fips] for fips in spot.fips]
    row = {"lat": spot.lat, "lon": spot.lon, "counties": codes, "fips": spot.fips, "margin_m": spot.margin_m}
    return row if away_m is None else row | {"miles": round(away_m / MILE_M, 1)}


def _print_table(party: Party, spots: list[Spot], away_m: dict[Spot, float]) -> None:
    click.echo(f"\n{'Latitude':>10} {'Longitude':>11} {'Margin':>9}{'  Miles' if away_m else ''}  Counties")
    for spot in spots:
        miles = f"{away_m[spot] / MILE_M:7.1f}" if away_m else ""
        codes = "/".join(party.counties[fips] for fips in spot.fips)
        click.echo(f"{spot.lat:10.6f} {spot.lon:11.6f} {spot.margin_m:7,.0f} m{miles}  {codes}")
    click.echo()
