"""The score of a log, kept up to date contact by contact. The live score and a file's score are this same code."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction

from ...common.text import plural
from ..bands import band_of
from ..calls import suffixes
from ..contact import Contact, Position
from ..entry import Entry
from ..exchange.places import MARITIME
from ..parties.party import Party
from .bonuses import CountyBonuses, StationBonuses
from .judge import Judge, Line, Ruling
from .results import BandScore, Bonus, BonusProgress, CountyScore, Problem, Score, Verdict, WorkedMultipliers
from .tally import Multiplier, Tally, multipliers_of, scope_of


class _County:
    """What was done from one county, as if it were the whole log."""

    def __init__(self, party: Party) -> None:
        self.tally = Tally(party, party.rules.multipliers.inside)
        self.station_bonuses = StationBonuses(party)
        self.stations: set[str] = set()


class Scorer:
    """Scores contacts that are added in time order. After an edit, a deletion or a late entry, make a new one.

    A ``practice`` log ignores the party's hours.
    """

    def __init__(self, party: Party, entry: Entry, *, practice: bool = False) -> None:
        self.party = party
        self.entry = entry
        self.problems: list[Problem] = []
        multipliers = party.rules.multipliers
        self._judge = Judge(party, entry, practice)
        self._power = Fraction(str(multipliers.power.get(entry.power, 1)))
        self._points_once = party.rules.county_line.points == "once"
        # One line from a county makes the whole log an in-state entry, so both are kept until there is one.
        self._inside = Tally(party, multipliers.inside)
        self._outside = Tally(party, multipliers.outside)
        self._counties: dict[str, _County] = {}
        self._county_bonuses = CountyBonuses(party, entry)
        self._station_bonuses = StationBonuses(party)
        self._band_qsos: Counter[tuple[str, str]] = Counter()
        self._band_points: Counter[tuple[str, str]] = Counter()
        self._contacts = self._lines = self._dupes = 0
        self._last: tuple[Contact, Ruling] | None = None

    @property
    def in_state(self) -> bool:
        """Whether any line was sent from one of the party's counties."""
        return bool(self._counties)

    def preview(self, contact: Contact) -> Verdict:
        """What a contact would earn now. Nothing changes."""
        return self._assess(contact, keep=False)

    def add(self, contact: Contact) -> Verdict:
        """Count a contact."""
        return self._assess(contact, keep=True)

    def _assess(self, contact: Contact, keep: bool) -> Verdict:
        ruling = self._judge.rule(contact)
        tally = self._inside if self._counties or ruling.counties else self._outside
        continued = self._points_once and self._continues(contact, ruling)
        points, bonus_station = 0, False
        new: dict[Multiplier, None] = {}
        credits = []
        for index, line in enumerate(ruling.lines):
            earned = 0 if continued or (index and self._points_once) else self._worth(contact, ruling, line)
            multipliers = multipliers_of(tally.side, self.party.state, line.received, ruling)
            for multiplier in multipliers:
                if multiplier not in tally.multipliers:
                    new[multiplier] = None
            bonus_station = bonus_station or self._station_bonuses.payment(ruling, line) is not None
            points += earned
            credits.append((line, earned, multipliers))
        dupes = sum(problem.kind == "dupe" for problem in ruling.problems) if ruling.problems else 0
        if keep:
            self._record(contact, ruling, dupes)
            self._credit(contact, ruling, tally, credits, continued)
        names = tuple([name for *_, name in new])
        dupe = dupes > 0 and not ruling.lines
        return Verdict(points, len(ruling.lines), dupe, names, bonus_station, tuple(ruling.problems))

    def _worth(self, contact: Contact, ruling: Ruling, line: Line) -> int:
        rules = self.party.rules
        if rules.points.by_suffix and line.received.in_state:
            for suffix in suffixes(contact.call):
                if suffix in rules.points.by_suffix:
                    return rules.points.by_suffix[suffix]
        return rules.points.by_station.get(self.entry.station, rules.modes[ruling.mode].points)

    def _continues(self, contact: Contact, ruling: Ruling) -> bool:
        """Whether this is a further county of the contact before, logged apart but with the line station's serial."""
        if not self._last:
            return False
        last, was = self._last
        if (was.station, was.band, was.mode) != (ruling.station, ruling.band, ruling.mode):
            return False
        theirs = contact.serial_received is not None and contact.serial_received == last.serial_received
        ours = contact.serial_sent is not None and contact.serial_sent == last.serial_sent
        minutes = contact.time.timestamp() // 60 - last.time.timestamp() // 60
        return minutes <= 2 and (theirs if contact.sent == last.sent else ours)

    def _record(self, contact: Contact, ruling: Ruling, dupes: int) -> None:
        self._judge.remember(contact, ruling)
        self.problems += ruling.problems
        self._contacts += 1
        self._lines += ruling.line_count
        self._dupes += dupes
        for place in ruling.counties:
            if place.code not in self._counties:
                self._counties[place.code] = _County(self.party)

    def _credit(
        self,
        contact: Contact,
        ruling: Ruling,
        tally: Tally,
        credits: list[tuple[Line, int, list[Multiplier]]],
        continued: bool,
    ) -> None:
        counted = set(self._last[0].sent) if continued and self._last else set()
        for line, points, multipliers in credits:
            self._band_qsos[ruling.band, ruling.mode] += 1
            self._band_points[ruling.band, ruling.mode] += points
            self._station_bonuses.add(ruling, line)
            tally.points[ruling.mode] += points
            tally.multipliers.update(multipliers)
            if tally is self._outside:
                self._inside.points[ruling.mode] += points
                self._inside.multipliers.update(
                    multipliers_of(self._inside.side, self.party.state, line.received, ruling)
                )
            if line.sent.in_state:
                county = self._counties[line.sent.code]
                county.tally.multipliers.update(multipliers)
                county.station_bonuses.add(ruling, line)
                county.stations.add(ruling.station)
                if not self._points_once or line.sent.code not in counted:
                    counted.add(line.sent.code)
                    county.tally.points[ruling.mode] += points or self._worth(contact, ruling, line)
                    self._county_bonuses.add(line.sent.code, contact)
        if credits:
            self._last = (contact, ruling)

    def progress(self, code: str, position: Position | None = None) -> BonusProgress:
        """How near the bonus is in a county. ``position`` finds a rover's stop."""
        if not self.party.is_county(code):
            return BonusProgress(0, None, False)
        return self._county_bonuses.progress(code, position)

    def needed(self, freq_khz: float | None = None, mode: str = "") -> dict[str, list[str]]:
        """Multipliers not yet worked, by kind; with a frequency and a mode, those that would be new there.

        Countries are too many to list. An empty log is taken as in-state unless the station is fixed.
        """
        inside = self.in_state or (not self._contacts and self.entry.station != "fixed")
        tally, band = self._inside if inside else self._outside, band_of(freq_khz)
        on_band, in_mode = scope_of(tally.side, band.name if band else "", self.party.mode_group(mode) or "")
        worked = {(kind, name) for kind, b, m, name in tally.multipliers if on_band in ("", b) and in_mode in ("", m)}
        every = [(place.kind, place.code) for place in self.party.places.known.values()]
        every += [("dx", "DX"), *(("maritime", region) for region in MARITIME)]
        every += [("state", self.party.state)] * tally.side.home_state
        return {
            kind: sorted(name for of, name in every if of == kind and (kind, name) not in worked)
            for kind in tally.side.kinds
            if kind != "country"
        }

    def score(self) -> Score:
        """The score so far, with its working."""
        tally = self._inside if self.in_state else self._outside
        own = self._own_counties(tally, self._counties)
        counties = tuple(self._county_score(code, county) for code, county in self._counties.items())
        bonuses = [Bonus("county", f"{one.code} ({one.name})", one.bonus) for one in counties if one.bonus]
        bonuses += self._station_bonuses.bonuses()
        declared = {name.strip().lower() for name in self.entry.header.bonuses}
        offered = self.party.rules.declared_bonuses.items()
        bonuses += [Bonus("declared", name, points) for name, points in offered if name.lower() in declared]
        bonus = sum(one.points for one in bonuses)
        total = tally.multiplied(self._power, len(own)) + bonus
        return Score(
            score=total,
            valid_qsos=self._band_qsos.total(),
            qso_points=tally.points.total(),
            multipliers=len(tally.multipliers) + len(own),
            bonus=bonus,
            counties=counties,
            in_state=self.in_state,
            contacts=self._contacts,
            lines=self._lines,
            dupes=self._dupes,
            power_factor=float(self._power),
            formula=_formula(tally.products(len(own)), self._power, bonus, total),
            bands=tuple(
                BandScore(band.name, mode, self._band_qsos[band.name, mode], self._band_points[band.name, mode])
                for band in self.party.bands
                for mode in self.party.rules.modes
                if (band.name, mode) in self._band_qsos
            ),
            worked=_grouped([*tally.multipliers, *own]),
            bonuses=tuple(bonuses),
            words=tuple(self._station_bonuses.words()),
            notes=tuple(self._notes(declared)),
        )

    def _own_counties(self, tally: Tally, codes: Iterable[str]) -> list[Multiplier]:
        """Counties that are multipliers only because they were operated from."""
        rules = self.party.rules.multipliers.own_county
        if not rules or self.entry.station not in rules.stations:
            return []
        worked = {name for kind, _, _, name in tally.multipliers if kind == "county"}
        qsos, by_station = self._county_bonuses.qsos, rules.of == "stations"
        return [
            ("own county", "", "", code)
            for code in codes
            if code not in worked and (len(self._counties[code].stations) if by_station else qsos[code]) >= rules.least
        ]

    def _county_score(self, code: str, county: _County) -> CountyScore:
        tally, bonus = county.tally, self._county_bonuses.points(code)
        own = len(self._own_counties(tally, [code]))
        alone = tally.multiplied(self._power, own) + bonus + sum(b.points for b in county.station_bonuses.bonuses())
        qsos, name = self._county_bonuses.qsos[code], self.party.place_name(code)
        return CountyScore(code, qsos, bonus, name, tally.points.total(), len(tally.multipliers) + own, alone)

    def _notes(self, declared: set[str]) -> Iterable[str]:
        rules = self.party.rules
        bonus = rules.county_bonus
        if bonus and self.in_state and self.entry.station in bonus.stations:
            if not bonus.at_home and not self.party.is_county(self.entry.header.home_county.strip().upper()):
                yield "Your home county earns no bonus, but is not known: set its code as home_county under [header]."
            if bonus.least_counties > max(1, len(self._county_bonuses.qsos)):
                yield f"The county bonus is paid once you have operated from {bonus.least_counties} counties."
        for name in sorted(declared - {name.lower() for name in rules.declared_bonuses}):
            yield f"This party has no bonus called {name!r}; it has {', '.join(rules.declared_bonuses) or 'none'}."


def score_contacts(party: Party, entry: Entry, contacts: Iterable[Contact], practice: bool = False) -> Scorer:
    """A scorer that holds all these contacts, taken in time order."""
    scorer = Scorer(party, entry, practice=practice)
    for contact in sorted(contacts, key=lambda contact: contact.time):
        scorer.add(contact)
    return scorer


def _grouped(multipliers: Iterable[Multiplier]) -> tuple[WorkedMultipliers, ...]:
    groups: dict[tuple[str, str], list[str]] = {}
    for kind, band, mode, name in sorted(multipliers):
        groups.setdefault((kind, f"{band} {mode}".strip()), []).append(name)
    return tuple(WorkedMultipliers(kind, scope, tuple(names)) for (kind, scope), names in groups.items())


def _formula(products: list[tuple[int, int]], power: Fraction, bonus: int, total: int) -> str:
    text = " + ".join(f"{plural(points, 'point')} x {plural(count, 'multiplier')}" for points, count in products)
    if power != 1:
        text = f"{f'({text})' if len(products) > 1 else text} x {float(power):g} for power"
    return f"{text}{f' + {bonus:,} bonus' if bonus else ''} = {total:,}"
