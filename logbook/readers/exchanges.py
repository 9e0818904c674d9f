"""A row's two exchanges in a party's terms: codes, reports and serial numbers, however they were spelt."""

import re
import unicodedata
from functools import lru_cache

from msgspec.structs import replace

from ...rules import Party
from ...rules.calls import LONGEST_CALL
from ...rules.contact import Contact
from ...rules.exchange.reading import LONGEST_EXCHANGE, Exchange
from ...rules.modes import usual_report
from .rows import CALL_SHAPE, LogFile, Row, Side

_NAME = re.compile(r"(?<![A-Z0-9])[A-Z][A-Z .'-]*[A-Z](?![A-Z0-9])")
_COUNTY_WORD = re.compile(r" (COUNTY|PARISH|CO|CNTY)$")
_ONE_WORD = re.compile(r"[\w/]+")
_REPORT = re.compile(r"[1-5][1-9]{1,2}|[-+]\d\d?")
_MOST_LOCATIONS = 8


def _capitals(text: str) -> str:
    """Upper case without accents, and with a slashed zero as 0."""
    plain = text[:LONGEST_EXCHANGE].upper()
    if plain.isascii():
        return plain
    return unicodedata.normalize("NFKD", plain.replace("Ø", "0")).encode("ascii", "ignore").decode()


def _letters(name: str) -> str:
    return re.sub("[^A-Z]", "", re.sub("^SAINT", "ST", _capitals(name)))


def tidy_call(text: str) -> str:
    """A call as it was logged, busted or not, less whatever no call can hold."""
    if text.isascii() and text.isalnum():
        return text.upper()[:LONGEST_CALL]
    words = re.findall("[A-Z0-9]+(?:/[A-Z0-9]+)*", re.sub(r" */ *", "/", _capitals(text)))
    return next((word for word in words if CALL_SHAPE.search(word)), "".join(words))[:LONGEST_CALL]


class Exchanges:
    """Turns the rows of one file into contacts. What is doubtful is noted on the file."""

    def __init__(self, party: Party, file: LogFile, origin: str) -> None:
        self._party = party
        self._file = file
        self._origin = origin
        known = party.places.known.values()
        self._counties = {_letters(place.name): place.code for place in known if place.in_state}
        cities = {name.removesuffix("CITY"): code for name, code in self._counties.items()}
        self._counties = cities | self._counties
        self._states = {_letters(place.name): place.code for place in known if not place.in_state}
        self._home = {party.state, *party.rules.cabrillo.locations, party.rules.cabrillo.location}
        self._roaming = len({re.sub(r"[\d\s]", "", row.sent.exchange) for row in file.rows}) > 1
        self._coded = lru_cache(maxsize=4096)(self._with_codes)
        self._received = lru_cache(maxsize=8192)(self._side)
        self._sent = lru_cache(maxsize=1024)(self._own_side)

    def contact(self, row: Row) -> Contact:
        """The contact of a single row. Its id is the row's group."""
        sent = self._sent(row.sent, row.own_call)
        received = self._received(row.received, tidy_call(row.call), "")
        if self._file.as_handed_in and self._only_implied(row, received):
            received = replace(received, locations=())
        if row.call.strip("?-") and not (CALL_SHAPE.search(received.call) and _ONE_WORD.fullmatch(row.call)):
            self._file.doubtful.append((row.line, f"{row.call[:40]!r} is not a call sign. Check it."))
        for word in received.unknown:
            if word in self._counties and word in self._states:
                choice = f"Write {self._counties[word]} for the county or {self._states[word]} for the state."
                self._file.doubtful.append((row.line, f"{word.title()} names two places. {choice}"))
        own = tuple(code for code in sent.locations if code not in self._home)  # the state alone tells no county
        if max(len(own), len(received.locations)) > _MOST_LOCATIONS:
            raise ValueError(f"one of its exchanges has more than {_MOST_LOCATIONS} locations")
        usual = usual_report(row.mode)
        return Contact(
            id=row.group,
            time=row.time,
            call=received.call,
            freq_khz=row.freq_khz,
            mode=row.mode,
            sent=own,
            received=received.locations,
            report_sent="" if sent.report == usual else sent.report,
            report_received="" if received.report == usual else received.report,
            serial_sent=sent.serial,
            serial_received=received.serial,
            position=row.position,
            county_source="logger" if own else "none",
            origin=self._origin,
            excluded=row.excluded,
            lines=(row.line,) * ((len(own) or 1) * (len(received.locations) or 1)),
        )

    def _only_implied(self, row: Row, received: Exchange) -> bool:
        """Whether the location is merely what a call from abroad tells."""
        if any(code in row.received.exchange for code in received.locations):
            return False
        return received.locations == (self._party.places.usual_for(received.call),)

    def _own_side(self, side: Side, call: str) -> Exchange:
        return self._side(side, tidy_call(call), "county" if self._roaming else "state")

    def _side(self, side: Side, call: str, prefer: str) -> Exchange:
        party = self._party
        found = party.parse_exchange(self._coded(side.exchange, prefer), call)
        locations = found.locations
        if not locations or self._home.issuperset(locations):
            locations = self._from_fields(side, call) or locations
        elif len(locations) > 1:
            locations = tuple(code for code in locations if code not in self._home)  # as in PULA AR
        serial = found.serial
        if party.uses_serial and re.fullmatch("[0-9]{1,6}", side.serial):
            serial = int(side.serial)
        elif serial is not None and not found.report and str(serial) == side.report:
            serial = None  # the exchange held only the report
        report = side.report if side.report and _REPORT.fullmatch(side.report) else found.report
        return Exchange(found.call, locations, report, serial, found.unknown)

    def _from_fields(self, side: Side, call: str) -> tuple[str, ...]:
        """The location where the exchange has none. A logger's look-up of a home address is trusted last."""
        party = self._party
        hinted = [party.parse_exchange(hint, call) for hint in side.hints if len(hint) < 30]
        codes = [hint.locations for hint in hinted if hint.locations and not hint.unknown]
        state = self._coded(side.state, "state").strip()
        if in_state := next((found for found in codes if all(map(party.is_county, found))), ()):
            return in_state
        names = []
        for part in side.county.split(":"):
            named = re.fullmatch(r"\s*([A-Za-z]{2})\s*,(.{3,})", part)
            state = named[1].upper() if named else state
            names.append(named[2] if named else part)
        counties = party.parse_exchange(self._coded("/".join(names), "county"), call).locations if side.county else ()
        if counties and (state in ("", *self._home) or not party.places.in_state_of(state)):
            return counties
        covering = party.places.in_state_of(state)
        if len(covering) == 1:
            return covering
        return codes[0] if codes else party.parse_exchange(state, call).locations

    def _with_codes(self, text: str, prefer: str) -> str:
        """The text with every spelt-out place as its code. ``prefer`` settles a name such as Washington."""

        def code(found: re.Match[str]) -> str:
            if found[0] in self._party.places.known:
                return found[0]
            name = _COUNTY_WORD.sub("", found[0])
            county = self._counties.get(_letters(name))
            state = self._states.get(_letters(name))
            if county and state:
                return county if name != found[0] else {"county": county, "state": state}.get(prefer, name)
            return county or state or found[0]

        return _NAME.sub(code, _capitals(text))
