"""The log file that ``score`` or ``stamp`` is given, with what the settings add to it."""

import dataclasses
import io
import sys
from datetime import UTC, datetime
from pathlib import Path

import click
from msgspec.structs import replace

from ..common.files import MB, open_input
from ..logbook.readers.reading import LOG_LIMIT, Reading, read_log
from ..rules import Party, load_party
from ..rules.calls import base_call
from ..rules.entry import Entry, Power, StationKind
from ..station.settings import Settings


def read_log_file(
    path: Path,
    settings: Settings,
    *,
    party: str | None,
    station: StationKind | None,
    power: Power | None,
    call: str | None = None,
) -> Reading:
    """Read it, or standard input for ``-``, with a progress bar in a terminal."""
    with open_input(Path("/dev/stdin") if str(path) == "-" else path, LOG_LIMIT) as source:
        quiet = source.seek(0, io.SEEK_END) < MB or not sys.stderr.isatty()
        with click.progressbar(length=100, label="Reading the log", file=sys.stderr, hidden=quiet) as bar:
            reading = read_log(
                source,
                str(path),
                party=party,
                call=call,
                station=station,
                power=power,
                progress=lambda at: bar.update(at - bar.pos),
            )
            bar.update(100 - bar.pos)
    log = reading.log
    log = dataclasses.replace(log, party=_own_event(log.party, settings), entry=_own_entry(log.entry, settings))
    return dataclasses.replace(reading, log=log)


def _own_event(party: Party, settings: Settings) -> Party:
    """The dates and bonus calls in the settings apply to a log of the event that the settings are for."""
    event = settings.event
    if not settings.party or (not event.periods and event.bonus_calls is None):
        return party
    own = load_party(settings.party, datetime.now(UTC), periods=event.periods, bonus_calls=event.bonus_calls)
    return own if own.id == party.id else party


def _own_entry(entry: Entry, settings: Settings) -> Entry:
    """No logger writes the home county, so it comes from the settings, unless they are another station's."""
    if entry.header.home_county or not settings.header:
        return entry
    if settings.call and base_call(settings.call.strip().upper()) != base_call(entry.call):
        return entry
    return replace(entry, header=replace(entry.header, home_county=settings.header.home_county))
