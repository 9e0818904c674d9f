"""Taking the status snapshot from the parts of the station."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ...geodata.tracking.ahead import MOVING_MPS
from ...geodata.tracking.tracker import Whereabouts
from ...geodata.values import County
from ...rules.bands import band_of
from ..clock import Clock
from ..contacts.writer import Desk
from ..counties.navigator import Navigator
from ..counties.sending import Sending
from ..counties.vehicle import Locator
from ..devices import Devices
from ..logs.open_log import Book
from ..logs.station_logs import Shelf
from . import status

_MOST_CHOICES = 8
_GPS_STATES = {"ok": "fix", "stale": "stale"}


@dataclass
class Reporter:
    """Its cost does not grow with the log. The caller holds the station's lock."""

    shelf: Shelf
    locator: Locator
    sending: Sending
    desk: Desk
    navigator: Navigator
    devices: Devices
    clock: Clock
    simulated: bool
    can_shut_down: bool

    def snapshot(self, loggers: tuple[status.Logger, ...]) -> status.Status:
        """Everything but the alerts, which are drawn from it."""
        book, county, here, devices = self.shelf.open, self.locator.county, self.locator.here, self.devices
        now = self.clock.now()
        gps = devices.gps_health()
        rig, keyer, panel = (part.health() for part in (devices.rig, devices.keyer, devices.panel))
        reading = devices.rig.reading()
        radio, source = self.desk.radio()
        band = band_of(radio.freq_khz)
        state = county.state if county else book and book.party.state
        lines = self.locator.atlas.lines(state) if state else None
        return status.Status(
            county=status.CountyStatus(county.fips, county.name, county.state, self.code_of(county))
            if county
            else None,
            next=self._next() if gps.state == "ok" else None,
            plan=self._plan(gps.state == "ok"),
            position=_position(here) if here else None,
            gps=status.Device(_GPS_STATES.get(gps.state, "none"), gps.detail),
            rig=status.Rig(rig.state, rig.detail, bool(reading and reading.transmitting)),
            radio=status.RadioStatus(radio.freq_khz, band.name if band else None, radio.mode or None, source),
            keyer=status.Keyer(keyer.state, keyer.detail, devices.wpm),
            panel=status.Device(panel.state, panel.detail),
            loggers=loggers,
            clock=status.ClockStatus(now, self.clock.source, round(self.clock.uptime_s(), 2), *_phase(book, now)),
            lines=status.LinesStatus(lines.name, lines.imported) if lines else None,
            simulated=self.simulated,
            can_shut_down=self.can_shut_down,
            **(self._party_fields(book, now) if book else {}),
        )

    def code_of(self, county: County) -> str | None:
        """What is sent from a county, where that is one thing."""
        codes = self.shelf.open.party.locations_at(county.fips, county.state) if self.shelf.open else ()
        return codes[0] if len(codes) == 1 else None

    def _party_fields(self, book: Book, now: datetime) -> dict[str, Any]:
        sending, source = self.sending.now()
        zone, position = self.sending.zone(), self.locator.position()
        progress = {code: book.scorer.progress(code, position) for code in sending}
        counted = next((progress[code] for code in (*self.sending.own(), *sending) if code in progress), None)
        offer = book.party.county_bonus(book.entry)
        points, target = (offer.points, offer.qsos) if offer else (None, None)
        latest = book.history.latest_change()
        return {
            "zone": zone,
            "sending": sending,
            "source": source,
            "places": tuple(
                status.Place(code, book.party.place_name(code), made.qsos, made.needed, made.earned)
                for code, made in progress.items()
            ),
            "bonus": status.Bonus(counted.qsos, counted.needed, counted.earned, points, target, counted.short_m)
            if counted
            else status.Bonus(0, target, False, points, target),
            "choices": self._choices(book, zone),
            "score": book.score_json,
            "rate": book.rate(now),
            "log": status.LogStatus(
                book.name,
                book.party.id,
                book.party.name,
                book.entry.call,
                book.entry.station,
                book.practice,
                len(book.contacts),
                book.revision,
                book.setup_revision,
                book.without_county,
                book.without_call,
            ),
            "undo": status.Undo(*latest) if latest else None,
        }

    def _choices(self, book: Book, zone: tuple[str, ...]) -> tuple[status.Choice, ...]:
        county, party = self.locator.county, book.party
        places = [(county, 0.0)] if county else []
        places += [(near.county, near.distance_m) for near in self.locator.neighbours()]
        choices: dict[str, status.Choice] = {}
        for place, distance_m in places:
            for code in party.locations_at(place.fips, place.state):
                known = place.fips in party.counties
                choice = status.Choice(code, party.place_name(code), round(distance_m), code in zone, known)
                choices.setdefault(code, choice)
        return tuple(choices.values())[: max(_MOST_CHOICES, len(self.sending.own()))]

    def _next(self) -> status.Next | None:
        here, progress = self.locator.here, self.navigator.progress
        ahead = progress.ahead if progress else here and here.ahead
        if not (here and ahead):
            return None
        speed_mps, county = here.fix.speed_mps or 0, ahead.county
        minutes = round(ahead.distance_m / speed_mps / 60, 1) if speed_mps >= MOVING_MPS else None
        return status.Next(
            self.code_of(county),
            county.name,
            county.state,
            round(ahead.distance_m),
            minutes,
            "route" if progress else "heading",
        )

    def _plan(self, has_fix: bool) -> status.PlanStatus | None:
        if not self.navigator.follower:
            return None
        progress = self.navigator.progress if has_fix else None
        late_s = progress.late_s if progress else None
        return status.PlanStatus(bool(progress), None if late_s is None else round(late_s / 60, 1))


def _position(here: Whereabouts) -> status.PositionStatus:
    fix = here.fix
    return status.PositionStatus(fix.lat, fix.lon, fix.speed_mps, fix.heading_deg, here.inside)


def _phase(book: Book | None, now: datetime) -> tuple[status.Phase | None, int | None]:
    """How the party stands, and for how many more seconds."""
    if not book or book.practice:
        return "practice" if book else None, None
    for index, (start, end) in enumerate(book.party.periods):
        if now < start:
            return "break" if index else "before", int((start - now).total_seconds())
        if now < end:
            return "on", int((end - now).total_seconds())
    return "over", None
