"""A party's rules in plain words."""

from collections.abc import Iterable, Iterator
from typing import get_args

from ...common.text import plural
from ..entry import StationKind
from ..schema import MultiplierRules
from .dates import periods_text
from .party import Party, distance_text

_KINDS = {
    "county": "counties",
    "state": "states",
    "province": "Canadian provinces",
    "section": "ARRL and RAC sections",
    "dx": "one for all DX",
    "country": "DXCC countries",
    "maritime": "maritime regions",
}
_SCOPES = {
    "once": "once",
    "mode": "once in each mode",
    "band": "once on each band",
    "band-mode": "once on each band and mode",
}
_OCCASIONS = {"qso": "for every valid contact", "once": "once each", "band-mode": "on each band and mode"}
_POWERS = {"qrp": "QRP", "low": "low power", "high": "high power"}


def explain(party: Party) -> dict[str, list[str]]:
    """Sentences on each subject that the party has a rule for."""
    rules = party.rules
    number = {"report": "A signal report and", "serial": "A serial number and", "none": "Only"}[rules.exchange.number]
    outside = "state or province" if rules.exchange.places.startswith("states") else "section"
    abroad = "a country prefix" if rules.exchange.dx == "prefix" else "DX"
    names = dict.fromkeys(
        one.name.replace("{power}", "(power)").replace("{mode}", "(mode)") for one in rules.categories
    )
    subjects: dict[str, Iterable[str]] = {
        "Hours": [periods_text(party.periods)],
        "Bands": [" ".join(band.name for band in party.bands)],
        "Exchange": [f"{number} the county; from outside {party.state}, the {outside}, or {abroad}."],
        "Points": _points(party),
        "Dupes": ["A station counts once on each band and mode, and again when either end is in a new county."],
        "Multipliers": _multipliers(party),
        "Bonuses": _bonuses(party),
        "County lines": _lines(party),
        "Limits": _limits(party),
        "Categories": ["; ".join(names)] if names else [],
        "Log": _log(party),
        "Assumed": rules.assumptions,
        "Unconfirmed": rules.unconfirmed,
        "Not in a log": [" ".join(rules.unseen)] if rules.unseen else [],
        "Source": [rules.source] if rules.source else [],
    }
    return {subject: listed for subject, sentences in subjects.items() if (listed := list(sentences))}


def _listed(words: Iterable[str], joint: str = "and") -> str:
    *most, last = list(words) or ["none"]
    return f"{', '.join(most)} {joint} {last}" if most else last


def _points(party: Party) -> Iterator[str]:
    rules = party.rules
    yield ", ".join(f"{name} {mode.points}" for name, mode in rules.modes.items()) + "."
    for points in dict.fromkeys(rules.points.by_station.values()):
        kinds = _listed((kind for kind, own in rules.points.by_station.items() if own == points), "or")
        yield f"{points} in any mode if you are a {kinds} station."
    for points in dict.fromkeys(rules.points.by_suffix.values()):
        signs = _listed((f"/{suffix}" for suffix, own in rules.points.by_suffix.items() if own == points), "or")
        yield f"{points} in any mode with a station in {party.state} that signs {signs}."


def _side(side: MultiplierRules, state: str) -> str:
    text = f"{_listed(_KINDS[kind] for kind in side.kinds)}, each {_SCOPES[side.per]}."
    text += f" Any county gives {state}." if side.home_state else ""
    return text + (f" Granted: {_listed(side.granted)}." if side.granted else "")


def _multipliers(party: Party) -> Iterator[str]:
    rules, state = party.rules.multipliers, party.state
    yield f"In {state}: {_side(rules.inside, state)}"
    yield f"Elsewhere: {_side(rules.outside, state)} Only contacts with {state} count."
    if own := rules.own_county:
        what = "contacts" if own.of == "qsos" else "different stations"
        who = _listed(own.stations, "or")
        yield f"A {who} station gains a county that it has not worked by {own.least} {what} from there."
    if rules.formula == "per-mode":
        yield "Each mode's points are multiplied by that mode's multipliers, and the products added."
    if rules.power:
        factors = _listed(f"by {factor:g} for {_POWERS[power]}" for power, factor in rules.power.items())
        yield f"The product is multiplied {factors}."


def _bonuses(party: Party) -> Iterator[str]:
    rules = party.rules
    if bonus := rules.county_bonus:
        text = f"{bonus.points:,} for each county{'' if bonus.at_home else ' but your home county'} with "
        text += f"{plural(bonus.qsos, 'valid contact')}, for a {_listed(bonus.stations, 'or')} station"
        yield text + (f" that operates from {bonus.least_counties} or more." if bonus.least_counties > 1 else ".")
        if stops := bonus.stops:
            text = f"A {_listed(stops.stations, 'or')} must travel {distance_text(stops.travel_m)} between stops"
            yield text + (", and is paid for each stop, not each county." if stops.each else ".")
    if station := rules.bonus_station:
        limit = f" below {station.below_mhz:g} MHz" if station.below_mhz else ""
        calls = _listed(station.calls) if station.calls else "the bonus stations (none is set)"
        yield f"{station.points:,} for working {calls}, {_OCCASIONS[station.per]}{limit}."
    if chaser := rules.chaser_bonus:
        yield f"{chaser.points:,} for each {chaser.counties} counties in which you work one mobile."
    for name, points in rules.declared_bonuses.items():
        yield f'{points:,} if you declare it: bonuses = ["{name}"] under [header] in the settings.'
    if words := rules.words:
        yield f"For no points, the last letters of 1x1 calls spell {_listed(words.spell)}."


def _lines(party: Party) -> Iterator[str]:
    kinds_by_rule: dict[str, list[str]] = {}
    for kind in get_args(StationKind):
        kinds_by_rule.setdefault(party.line_rights(kind).reason.partition(" station ")[2], []).append(kind)
    for rule, kinds in kinds_by_rule.items():
        yield f"{'An' if kinds[0] == 'expedition' else 'A'} {_listed(kinds, 'or')} station {rule}"
    if party.rules.county_line.points == "once":
        yield "A contact on a line earns its points once, and every county as a multiplier."


def _limits(party: Party) -> Iterator[str]:
    limits = party.rules.limits
    if limits.parked:
        yield f"Only while parked: {_listed(limits.parked)}."
    if limits.in_state:
        yield f"Only within {party.state}: {_listed(limits.in_state)}."


def _log(party: Party) -> Iterator[str]:
    due = f", due {party.deadline.day} {party.deadline:%B %Y}" if party.deadline else ""
    yield f"{party.file_name('W5AAA').replace('W5AAA', 'YOURCALL')}, with CONTEST: {party.contest}{due}."
    if party.rules.cabrillo.submit:
        yield party.rules.cabrillo.submit
