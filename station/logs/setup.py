"""Choosing the party and the entry, and describing them to the page."""

from collections.abc import Collection
from datetime import datetime, timedelta

from msgspec.structs import asdict

from ...common.errors import InputError
from ...geodata.values import County
from ...rules import Party, list_parties
from ...rules.bands import BANDS
from ...rules.parties.editions import family_of
from ...rules.parties.season import alongside, coming_parties, group_of, leading
from ...rules.scoring.conditions import bonus_rules, points_rules
from ...rules.scoring.judge import entered_mode
from ..requests import NewSetup
from .open_log import OpenLog
from .station_logs import StationLogs

Document = dict[str, object]


def setup_options(logs: StationLogs, county: County | None, near: Collection[str], now: datetime) -> Document:
    """What is set up, and the parties and logs that could be chosen instead. ``near`` are the states around."""
    log = logs.open
    parties = _offered(log, near, now)
    titles = {party.id: party.name for party in parties}
    stored = [(name, name.removesuffix("-practice")) for name in logs.folder.names()]
    return {
        "current": entry_view(log) if log else None,
        "suggested": _suggested(parties, county, now),
        "parties": [_listed(party, near, now) for party in parties],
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
    if not family_of(asked.party):  # a phone may not make the daemon read files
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
        "states": party.states,
        "area": party.area,
        "submit": party.rules.cabrillo.submit,
        "notice": party.notice or None,
        "assumptions": party.assumptions,
        "category": party.category(log.entry),
        "periods": party.periods,
        "deadline": party.deadline,
        "uses_serial": party.uses_serial,
        "uses_name": party.uses_name,
        "uses_report": party.uses_report,
        "bands": [{"name": band.name, "freq_khz": band.low_khz} for band in party.bands],
        "modes": party.modes,
        "counties": [
            {"code": row.code, "name": row.name, "fips": row.fips, "state": row.state} for row in party.places.counties
        ],
        "line": party.line_rights(log.entry.station),
        "places": party.places.described(),
        "scoring": _scoring(log),
        "meanwhile": [
            {"name": other.name, "counties": [(row.code, row.name, row.state) for row in other.places.counties]}
            for other in alongside(party)
            if not all(map(party.places.is_guest, other.county_codes))
        ],
    }


def _scoring(log: OpenLog) -> Document:
    """Enough of the rules for the page's hints. The score itself is the scorer's."""
    party, rules, station = log.party, log.party.rules, log.entry.station
    modes = ("CW", "SSB", "AM", "FM", "RTTY", "PSK31", "PSK63", "FT8", "FT4", "JS8", "DIGI")
    return {
        "bands": [(band.name, band.low_khz, band.high_khz) for band in BANDS],
        "modes": {mode: party.mode_group(mode) for mode in modes},
        "groups": {
            name: {
                "points": mode.points,
                "bands": [band.name for band in party.bands if party.allows(band, name)],
                "multipliers_as": mode.multipliers_as or name,
                "grids": mode.grids,
            }
            for name, mode in rules.modes.items()
        },
        "entered": entered_mode(party, log.entry),
        "points": points_rules(party, log.entry),
        "bonuses": [rule for rule in bonus_rules(party, log.entry) if rule.calls],
        "calls": rules.multipliers.calls,
        "by_county": station in rules.multipliers.by_county,
        "anyone": rules.exchange.anyone,
        "unknown_scores": rules.exchange.unknown_scores,
        "most_sent": 1 if station in rules.county_line.barred else rules.county_line.most,
        "points_once": rules.county_line.points == "once",
        "most_counties": rules.county_line.most,
        "stays_inside": station in rules.limits.in_state,
        "inside": rules.multipliers.inside,
        "outside": rules.multipliers.outside,
    }


def _offered(log: OpenLog | None, near: Collection[str], now: datetime) -> list[Party]:
    """The coming events, next and nearest first; then the editions as shipped, and the open log's own."""
    parties = (*leading(now, near), *coming_parties(now.date()), *list_parties(), *([log.party] if log else []))
    return list({party.id: party for party in parties}.values())


def _suggested(parties: list[Party], county: County | None, now: datetime) -> str:
    """The next party of the state that we are in, or failing that the next one anywhere."""
    local = [p for p in parties if county and county.state in p.states and p.periods[-1][1] > now - timedelta(days=1)]
    return min(local, key=lambda party: party.periods[0], default=parties[0]).id


def _listed(party: Party, near: Collection[str], now: datetime) -> Document:
    county_bonus = party.rules.county_bonus
    return {
        "id": party.id,
        "name": party.name,
        "state": party.state,
        "states": party.states,
        "starts": party.periods[0][0],
        "group": group_of(party, now, near),
        "notice": party.notice or None,
        "bonuses": party.rules.declared_bonuses,
        "asks_home": bool(county_bonus and not county_bonus.at_home),
        "asks_name": party.uses_name,
    }
