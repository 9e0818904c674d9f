"""``countyline plan``: the counties along a route, and what they should earn."""

import math
import re
from datetime import UTC, datetime, time
from pathlib import Path

import click
import msgspec

from ..common.errors import InputError
from ..common.files import open_input
from ..geodata.atlas.atlas import Atlas
from ..geodata.positions.points import utc_time
from ..geodata.tracks.route_files import ROUTE_LIMIT
from ..geodata.tracks.routes import read_route
from ..rules.entry import StationKind
from ..station.offline.planning import plan_day
from ..station.settings import load_settings
from . import options, plan_output
from .results import deliver, ending, output_option, protect_inputs

_ENDINGS = {"table": "txt", "json": "json", "gpx": "gpx", "html": "html"}


def _a_number(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
    if value is not None and math.isnan(value):  # which passes every range
        raise click.BadParameter("Give a number.")
    return value


@click.command("plan")
@click.argument("route", type=options.FILE)
@options.party
@options.station
@click.option(
    "--start",
    metavar="TIME",
    help="When you set off, in UTC unless it has a zone: 14:30, 2026-05-16T14:30 or 2026-05-16T09:30-05:00. "
    "[default: the file's first time, else the party's start]",
)
@click.option(
    "--speed",
    type=click.FloatRange(1, 150),
    callback=_a_number,
    metavar="MPH",
    help="Your average speed. [default: the file's times, else 50]",
)
@click.option(
    "--rate",
    type=click.FloatRange(1, 600),
    callback=_a_number,
    default=60,
    metavar="N",
    show_default=True,
    help="Your contacts an hour.",
)
@click.option(
    "--detour",
    type=click.FloatRange(0, 25),
    callback=_a_number,
    default=3,
    metavar="MILES",
    show_default=True,
    help="List missed counties as near as this.",
)
@click.option(
    "--format",
    "form",
    type=click.Choice(tuple(_ENDINGS), case_sensitive=False),
    help="gpx gives waypoints for a navigator, html a page to print. [default: as the output's name ends, else table]",
)
@options.as_json
@output_option
@options.config
def command(
    route: Path,
    party: str | None,
    station: StationKind | None,
    start: str | None,
    speed: float | None,
    rate: float,
    detour: float,
    form: str | None,
    as_json: bool,
    output: str | None,
    config: Path | None,
) -> None:
    """List the counties along a route, with times and the bonus to expect.

    ROUTE is a GPX, KML, KMZ or GeoJSON file.

    \b
    countyline plan day.gpx --party arqp --rate 45
    countyline plan day.kmz --party arqp -o day.html
    """
    if as_json and form not in (None, "json"):
        raise click.UsageError(f"Give either --json or --format {form}.")
    protect_inputs(output, [route])
    settings = load_settings(config, party=party, station=station)
    with open_input(route, ROUTE_LIMIT) as source:
        line = read_route(source, route.name)
    when, whole = _parse_start(start) if start else None, Atlas(settings.atlas_folders)
    own_event = party in (None, load_settings(config).party)
    event, atlas, course, terms, plan = plan_day(line, settings, whole, when, speed, rate, detour, own_event=own_event)

    form = "json" if as_json else form or ending(output).lstrip(".")
    title = event.name if event else "Counties on the route"
    if form == "json":
        text = msgspec.json.format(msgspec.json.encode(plan)).decode() + "\n"
    elif form == "gpx":
        text = plan_output.as_gpx(plan)
    elif form in ("html", "htm"):
        text = plan_output.as_page(plan, terms, title, line.name, atlas, course)
    else:
        text = plan_output.as_table(plan, terms, title)
    deliver(text.encode(), f"{route.stem}-plan.{_ENDINGS.get(form, 'txt')}", output, [route])
    for warning in plan.warnings:
        options.warn(warning)


def _parse_start(text: str) -> datetime | time:
    if found := re.fullmatch(r"([01]?\d|2[0-3]):?([0-5]\d) ?(Z|UTC)?", text.strip().upper()):
        return time(int(found[1]), int(found[2]), tzinfo=UTC)
    if moment := utc_time(text):
        return moment
    raise InputError(f"--start {text[:40]!r} is not a time. Give it in UTC, such as 14:30 or 2026-05-16T14:30.")
