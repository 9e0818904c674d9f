"""Points added after multiplying: for counties operated from, and for stations worked."""

from collections import Counter

from ...common.text import plural
from ..bands import band_named
from ..calls import base_call, home_call, is_one_by_one
from ..contact import Contact, Position
from ..entry import Entry
from ..parties.party import Party
from .judge import Line, Ruling, is_moving
from .results import Bonus, BonusProgress, Word
from .stops import Itinerary


class CountyBonuses:
    """The contacts made from each county, and the bonus that they earn."""

    def __init__(self, party: Party, entry: Entry) -> None:
        rules = party.rules.county_bonus
        self._rules = rules = rules if rules and entry.station in rules.stations else None
        self._home = entry.header.home_county.strip().upper() if rules and not rules.at_home else ""
        self._itinerary: Itinerary | None = None
        self._per_stop = False
        if rules and rules.stops and entry.station in rules.stops.stations:
            self._itinerary = Itinerary(rules.stops, rules.qsos)
            self._per_stop = rules.stops.each
        self.qsos: Counter[str] = Counter()

    def add(self, county: str, contact: Contact) -> None:
        """Count a valid contact from a county."""
        self.qsos[county] += 1
        if self._itinerary:
            self._itinerary.add(county, contact.position, is_moving(contact))

    def points(self, county: str) -> int:
        """What a county has earned so far."""
        rules = self._rules
        if not rules or county == self._home or len(self.qsos) < rules.least_counties:
            return 0
        if self._itinerary and self._per_stop:
            return rules.points * sum(code == county and not stop.short_m for code, stop in self._itinerary.full)
        return rules.points if self.qsos[county] >= rules.qsos and self._reached(county) else 0

    def _reached(self, county: str) -> bool:
        return not self._itinerary or any(not stop.short_m for stop in self._itinerary.in_county.get(county, ()))

    def progress(self, county: str, position: Position | None) -> BonusProgress:
        """How near the bonus is in a county, or at the stop that holds ``position``."""
        rules, qsos = self._rules, self.qsos[county]
        if not rules or county == self._home:
            return BonusProgress(qsos, None, False)
        earned, short_m = self.points(county) > 0, 0.0
        if self._itinerary and (self._per_stop or not self._reached(county)):
            stop = self._itinerary.find(county, position)
            short_m = self._itinerary.short_m(stop, position)
            if self._per_stop:
                qsos = stop.qsos.total()
                earned = qsos >= rules.qsos and not stop.short_m
        return BonusProgress(qsos, max(0, rules.qsos - qsos), earned, short_m or None)


class StationBonuses:
    """What the stations worked earn: bonus stations, one station in many counties, and words of 1x1 calls."""

    def __init__(self, party: Party) -> None:
        self._rules = party.rules
        self._calls = {base_call(call) for call in party.bonus_calls}
        self._paid: dict[str, set[object]] = {}
        self._counties: dict[str, set[str]] = {}
        self._chased: dict[str, int] = {}  # counties, of the stations that have enough of them
        self._letters: set[str] = set()  # 1x1 calls, and the wild card

    def payment(self, ruling: Ruling, line: Line) -> tuple[str, object] | None:
        """The bonus call that this line would be paid for, and the occasion that pays only once."""
        rules = self._rules.bonus_station
        call = ruling.station if ruling.station in self._calls else home_call(ruling.station)
        if not rules or call not in self._calls:
            return None
        band = band_named(ruling.band)
        if rules.below_mhz and band and band.low_khz >= rules.below_mhz * 1000:
            return None
        occasion = {"qso": line.key, "band-mode": (ruling.band, ruling.mode), "once": None}[rules.per]
        return None if occasion in self._paid.get(call, ()) else (call, occasion)

    def add(self, ruling: Ruling, line: Line) -> None:
        """Count a valid line."""
        station = ruling.station
        if payment := self.payment(ruling, line):
            self._paid.setdefault(payment[0], set()).add(payment[1])
        if not line.received.in_state:
            return
        if chaser := self._rules.chaser_bonus:
            counties = self._counties.setdefault(station, set())
            counties.add(line.received.code)
            if len(counties) >= chaser.counties:
                self._chased[station] = len(counties)
        if (words := self._rules.words) and (is_one_by_one(station) or station == words.wild_card.upper()):
            self._letters.add(station)

    def bonuses(self) -> list[Bonus]:
        """Each station's points."""
        found = []
        if rules := self._rules.bonus_station:
            for call, paid in self._paid.items():
                label = call if rules.per == "once" else f"{call}, {plural(len(paid), 'time')}"
                found.append(Bonus("station", label, rules.points * len(paid)))
        if chaser := self._rules.chaser_bonus:
            for call, count in self._chased.items():
                found.append(Bonus("chaser", f"{call} in {count} counties", chaser.points * (count // chaser.counties)))
        return found

    def words(self) -> list[Word]:
        """Each word's missing letters. A repeated letter takes two calls; the wild card finishes one word."""
        if not (rules := self._rules.words):
            return []
        wild = rules.wild_card.upper()
        letters = Counter(call[-1] for call in self._letters if call != wild)
        unspent = wild in self._letters
        found = []
        for word in map(str.upper, rules.spell):
            missing = "".join(letter for at, letter in enumerate(word, 1) if word[:at].count(letter) > letters[letter])
            spent = unspent and len(missing) == 1
            unspent = unspent and not spent
            found.append(Word(word, "" if spent else missing, spent or not missing, spent))
        return found
