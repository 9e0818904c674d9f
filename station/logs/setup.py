"""Choosing the party and the entry, and describing them to the page."""

from datetime import datetime, timedelta

from msgspec.structs import asdict

from ...common.errors import InputError
from ...geodata.values import County
from ...rules import Party, coming_party, list_parties
from ...rules.bands import BANDS
from ..requests import NewSetup
from .open_log import OpenLog
from .station_logs import StationLogs

Document = dict[str, object]


def setup_options(logs: StationLogs, county: County | None, now: datetime) -> Document:
    """What is set up, and the parties and logs that could be chosen instead."""
    log = logs.open
    parties = _offered(log, now)
    titles = {party.id: party.name for party in parties}
    stored = [(name, name.removesuffix("-practice")) for name in logs.folder.names()]
    return {
        "current": entry_view(log) if log else None,
        "suggested": _suggested(parties, county, now),
        "parties": [_listed(party) for party in parties],
        "logs": [
            {
                "name": name,
                "title": titles.get(party_id, party_id),
                "practice": name != party_id,
                "current": bool(log and log.name == name),
            }
            for name, party_id in stored
        ],
    }


def set_up(logs: StationLogs, asked: NewSetup) -> OpenLog:
    """Open the log that the page asks for, and set its entry."""
    entry = {key: value for key, value in asdict(asked).items() if value and key not in ("party", "practice")}
    log = logs.open
    if log and asked.party == log.party.id:
        if asked.practice == log.practice:
            return logs.enter(**entry)
        return logs.set_up(log.history.setup.party, asked.practice, **entry)
    if not _is_shipped(asked.party):  # a phone may not make the daemon read files
        raise InputError("Choose a party by its id. A party file of your own goes in the settings.")
    return logs.set_up(asked.party, asked.practice, **entry)


def entry_view(log: OpenLog) -> Document:
    """A log's set-up, in the shape of ``NewSetup``."""
    entry = log.entry
    return asdict(entry) | {"header": asdict(entry.header), "party": log.party.id, "practice": log.practice}


def party_view(log: OpenLog) -> Document:
    """The rules that the page needs."""
    party = log.party
    return {
        "id": party.id,
        "name": party.name,
        "state": party.state,
        "notice": party.notice or None,
        "assumptions": party.assumptions,
        "category": party.category(log.entry),
        "periods": party.periods,
        "deadline": party.deadline,
        "uses_serial": party.uses_serial,
        "uses_report": party.uses_report,
        "bands": [{"name": band.name, "freq_khz": band.low_khz} for band in party.bands],
        "modes": party.modes,
        "counties": [
            {"code": code, "name": party.place_name(code), "fips": fips} for fips, code in party.counties.items()
        ],
        "line": party.line_rights(log.entry.station),
        "places": party.places.described(),
        "scoring": _scoring(log),
    }


def _scoring(log: OpenLog) -> Document:
    """Enough of the rules for the page's hints. The score itself is the scorer's."""
    party, rules, station = log.party, log.party.rules, log.entry.station
    modes = ("CW", "SSB", "AM", "FM", "RTTY", "PSK31", "PSK63", "FT8", "FT4", "DIGI")
    return {
        "bands": [(band.name, band.low_khz, band.high_khz) for band in BANDS],
        "modes": {mode: party.mode_group(mode) for mode in modes},
        "points": {name: rules.points.by_station.get(station, mode.points) for name, mode in rules.modes.items()},
        "by_suffix": rules.points.by_suffix,
        "points_once": rules.county_line.points == "once",
        "most_counties": rules.county_line.most,
        "stays_inside": station in rules.limits.in_state,
        "inside": rules.multipliers.inside,
        "outside": rules.multipliers.outside,
        "bonus_calls": party.bonus_calls,
        "bonus_per": rules.bonus_station.per if rules.bonus_station else None,
    }


def _offered(log: OpenLog | None, now: datetime) -> list[Party]:
    """Each party's coming event, soonest first; then the editions as shipped, and the open log's own."""
    shipped = list_parties()
    families = dict.fromkeys(party.family for party in shipped)
    coming = sorted((coming_party(family, now.date()) for family in families), key=lambda party: party.periods[0])
    return list({party.id: party for party in (*coming, *shipped, *([log.party] if log else []))}.values())


def _suggested(parties: list[Party], county: County | None, now: datetime) -> str:
    """The party of the state that we are in, or failing that the next one anywhere."""
    local = (party for party in parties if county and party.state == county.state)
    return next((party for party in local if party.periods[-1][1] > now - timedelta(days=1)), parties[0]).id


def _listed(party: Party) -> Document:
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
