"""What a location means in a party: a county, a state, a province, a section, or somewhere abroad."""

import csv
import difflib
import re
from functools import cache, cached_property
from pathlib import Path

from msgspec import Struct

from ...common.text import one_line
from ..calls import base_call, is_one_by_one
from ..schema import MultiplierKind, Rules
from . import dxcc
from .names import Names, names_of

DATA = Path(__file__).parent.with_name("data")
_US_OR_CANADIAN = re.compile(r"([KNW][A-Z]?|A[A-L]|V[AEOY])\d[A-Z]+")
_US_ISLAND = re.compile(r"[AKNW][HLP]\d")
_STATES = {"KH6": "HI", "KL": "AK"}  # DXCC entities that count as states
_DOMESTIC = ("K", "VE", *_STATES)
_TERRITORIES = {"PR": "KP4", "VI": "KP2", "GU": "KH2", "MP": "KH0", "AS": "KH8"}
MARITIME = ("R1", "R2", "R3")
_LONGEST_NAME = 40


class Place(Struct, frozen=True, gc=False):
    """A location that a party knows. ``kind`` is None for one that is nobody's multiplier."""

    kind: MultiplierKind | None
    code: str
    name: str
    in_state: bool = False


_DX = Place("dx", "DX", "Outside the US and Canada")


@cache
def _rows(folder: str, name: str) -> list[dict[str, str]]:
    with (DATA / folder / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def county_tables() -> list[str]:
    """The names of the shipped tables of county codes."""
    return sorted(path.stem for path in (DATA / "counties").glob("*.csv"))


def code_and_name(text: str) -> tuple[str, str]:
    """A party file's ``PUL Pulaski``, or ``PUL`` alone, taken apart."""
    code, _, name = one_line(text).partition(" ")
    return code, name or code


def foreign_entity(call: str) -> dxcc.Entity | None:
    """The entity of a call outside the fifty states and Canada."""
    entity = dxcc.entity_of(call)
    return entity if entity and entity.prefix not in _DOMESTIC else None


class Places:
    """The locations of one party."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules
        self._by_prefix = rules.exchange.dx == "prefix"
        self._by_country = self._by_prefix or "country" in rules.multipliers.inside.kinds
        if isinstance(rules.counties, str):
            counties = [(row["fips"], row["code"], row["name"]) for row in _rows("counties", rules.counties)]
        else:
            counties = [(fips, *code_and_name(text)) for fips, text in rules.counties.items()]
        self.county_codes = {fips: code for fips, code, _ in counties}
        self.known: dict[str, Place] = {}
        self._home = {rules.state}  # codes that stand for the party's own state, whose stations send a county
        self._covering: dict[str, list[str]] = {}
        for row in _rows("places", rules.exchange.places):
            covers = row["covers"].split("/")
            if covers == [rules.state]:
                self._home.add(row["code"])
                continue
            self.known[row["code"]] = Place(row["kind"], row["code"], row["name"])  # type: ignore[arg-type]
            for state in covers:
                self._covering.setdefault(state, []).append(row["code"])
        self.known |= {code: Place("county", code, name, in_state=True) for _, code, name in counties}
        aliases = {"DC": "MD"} | rules.exchange.aliases
        self._listed = {alias: self.known[code] for alias, code in aliases.items() if code in self.known} | self.known
        self._nearest: dict[str, str | None] = {}

    @cached_property
    def names(self) -> Names:
        """Every place by its name, also the states that this party has no one code for."""
        known = self.known.values()
        states = [(row["name"], row["code"]) for row in _rows("places", "states")]
        others = [(place.name, place.code) for place in known if not place.in_state]
        return names_of(((place.name, place.code) for place in known if place.in_state), states + others)

    def is_home(self, code: str) -> bool:
        """Whether a code stands for the party's own state, whose stations send a county."""
        return code in self._home

    def described(self) -> dict[str, object]:
        """What the page needs to read an exchange as this does."""
        rules = self._rules
        return {
            "others": [(place.code, place.kind, place.name) for place in self.known.values() if not place.in_state],
            "aliases": {alias: place.code for alias, place in self._listed.items() if alias != place.code},
            "names": self.names,
            "home": sorted(self._home),
            "covering": self._covering,
            "by_prefix": self._by_prefix,
            "by_country": self._by_country,
            "maritime": "maritime" in rules.multipliers.inside.kinds,
            "state_from_1x1": rules.exchange.state_from_1x1,
            "look_ups": rules.exchange.look_ups,
        }

    def county(self, code: str) -> Place | None:
        """The party's county with this code."""
        place = self.known.get(code)
        return place if place and place.in_state else None

    def in_state_of(self, state: str) -> tuple[str, ...]:
        """What is sent from another US state or territory: several codes where it has several sections."""
        if state in _TERRITORIES and state not in self._covering:
            return (_TERRITORIES[state] if self._by_prefix else "DX",)
        return tuple(self._covering.get(state, ()))

    def received(self, code: str, call: str) -> Place | None:
        """What ``code`` means when it comes from ``call``, or None if the party does not know it."""
        place = self._listed.get(code)
        if place:
            if place.in_state or not self._by_prefix or _US_OR_CANADIAN.fullmatch(base_call(call)):
                return place
            entity = foreign_entity(call)  # ON is Belgium from ON4AAA, but Ontario from VE3/ON4AAA
            own_prefix = entity and (entity == dxcc.entity_of_prefix(code) or call.startswith(code))
            return self._country(entity) if entity and own_prefix else place
        if code == self._rules.state and self._rules.exchange.state_from_1x1 and is_one_by_one(base_call(call)):
            return Place(None, code, code, in_state=True)
        if code == "DX" and not self._by_country:
            return _DX
        return self._abroad(code, call) if self._by_prefix or code == "DX" else None

    def _abroad(self, code: str, call: str) -> Place | None:
        named = dxcc.entity_of_prefix(code)
        if code in MARITIME and "maritime" in self._rules.multipliers.inside.kinds and named != dxcc.entity_of(call):
            return Place("maritime", code, f"Maritime region {code[1]}")
        if dxcc.at_sea(call):
            return Place(None, code, "At sea") if named or code == "DX" else None
        if named and _US_ISLAND.match(code) and not foreign_entity(call):  # operators there often keep a mainland call
            return self._country(named)
        entity = dxcc.entity_of(call)
        if entity and (code == "DX" or (named and (entity.prefix not in _DOMESTIC or named == entity))):
            return self._country(entity)
        return Place(None, code, _DX.name) if code == "DX" and not entity else None

    def _country(self, entity: dxcc.Entity) -> Place | None:
        if entity.prefix in _STATES:
            return self._listed.get(_STATES[entity.prefix])
        return None if entity.prefix in _DOMESTIC else Place("country", entity.prefix, entity.name)

    def sent(self, code: str, call: str) -> Place | None:
        """What an entrant's own location means. One abroad may send DX or a prefix, whichever the party asks for."""
        if code == "DX":
            return _DX
        if place := self._listed.get(code):
            return place
        if code in self._covering:  # a state where a section is due: plainly outside, though nobody's multiplier
            return Place(None, code, code)
        entity = None if code in self._home else dxcc.entity_of_prefix(code)
        if entity and entity.prefix not in _DOMESTIC and (foreign_entity(call) or _US_ISLAND.match(code)):
            return _DX
        return self.received(code, call) if code not in self._home else None

    def usual_for(self, call: str) -> str | None:
        """What a station abroad sends, which its call alone tells."""
        if _US_OR_CANADIAN.fullmatch(base_call(call)) and not _US_ISLAND.match(call):
            return None
        entity = foreign_entity(call)
        if not entity:
            return None
        section = next((code for code, prefix in _TERRITORIES.items() if prefix == entity.prefix), "")
        if section in self._covering:
            return self._covering[section][0]
        prefix = entity.prefix.partition("/")[0]
        meant = self.received(prefix, call) if self._by_prefix else None
        return prefix if meant and meant.kind == "country" else "DX"

    def nearest(self, code: str, call: str = "") -> str | None:
        """The known code that was probably meant by one that is not known."""
        if code in self._home:
            return None
        if usual := self.usual_for(call):
            return usual
        if code not in self._nearest:
            self._nearest[code] = self._most_alike(code[:_LONGEST_NAME])
        return self._nearest[code]

    def _most_alike(self, code: str) -> str | None:
        if covering := self._covering.get(_STATES.get(code.rstrip("7"), code)):
            return covering[0] if len(covering) == 1 else None
        if len(code) > 2:
            for place in sorted(self.known.values(), key=lambda place: not place.in_state):
                if re.sub("[^A-Z]", "", place.name.upper()).startswith(code):
                    return place.code
        close = difflib.get_close_matches(code, self.known, n=20, cutoff=0.5)
        return max(close, key=lambda known: _likeness(code, known), default=None)

    def why_unknown(self, code: str, call: str = "") -> str:
        """Two sentences on a location that the party does not know: that, and the cure."""
        shown = code[:_LONGEST_NAME]
        if code in self._home:
            return f"{shown} is not a location in this party. Stations in {self._rules.state} send their county."
        county, state = self.names.get(code, (None, None))
        if county and state:
            return f"{shown.title()} names two places. Write {county} for the county or {state} for the state."
        if nearest := self.nearest(code, call):
            return f"{shown} is not a location in this party. Did you mean {nearest} ({self.name(nearest)})?"
        choices = ", ".join(self._covering.get(code, ()))
        return f"{shown} is not a location in this party. " + (f"Use one of {choices}." if choices else "Correct it.")

    def name(self, code: str) -> str:
        """A location's name in full, or else its code."""
        place = self._listed.get(code) or (_DX if code == "DX" else None)
        return place.name if place else code


def _likeness(typed: str, known: str) -> float:
    """Most for the same letters, then for the same length and the same letters in the same places."""
    in_place = sum(a == b for a, b in zip(typed, known, strict=False)) / max(len(typed), len(known))
    swapped = sorted(typed) == sorted(known)
    same_shape = (len(typed) == len(known)) / 2 + (typed[0] == known[0]) / 10
    return difflib.SequenceMatcher(None, typed, known).ratio() + in_place / 2 + swapped + same_shape
