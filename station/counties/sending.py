"""What to send: GPS proposes, and the operator may hold, override or claim more."""

import re
from collections import deque
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from ...common.errors import InputError
from ...common.geometry import MILE_M
from ...geodata.values import County
from ...logbook.log import Log
from ...logbook.store.events import Hold
from ...logbook.store.folder import fixes_of
from ...rules.contact import Contact, CountySource, Position
from ...rules.parties.party import NEAR_LINE_M, distance_text
from ..clock import Clock
from ..logs.open_log import OpenLog
from ..logs.retiming import Retiming
from ..logs.station_logs import StationLogs
from .vehicle import POINT_EVERY_S, Vehicle

Source = Literal["gps", "last", "held", "manual", "none"]
_BEGUN_WITHIN_S = 180
_MOST_CODES = 8
_NO_NEIGHBOUR_M = 40_000  # where a party gives no distance, a county this far off is still not on the line


class Stamp(NamedTuple):
    """What a contact gets from the vehicle."""

    sent: tuple[str, ...]
    position: Position | None
    source: CountySource


def tidy_codes(typed: Iterable[str]) -> tuple[str, ...]:
    """``["pula/sali"]`` as ``("PULA", "SALI")``."""
    codes = tuple(dict.fromkeys(code for text in typed for code in re.split(r"[\s/,]+", text.upper()) if code))
    if len(codes) > _MOST_CODES or not all(re.fullmatch(r"[A-Z0-9]{1,12}", code) for code in codes):
        raise InputError(f"Give up to {_MOST_CODES} location codes, each of letters and digits, such as PULA.")
    return codes


class Sending:
    """The locations that a contact gets, now or at an earlier time."""

    def __init__(
        self, logs: StationLogs, vehicle: Vehicle, clock: Clock, retiming: Retiming, has_fix: Callable[[], bool]
    ) -> None:
        self.has_fix = has_fix
        self._logs = logs
        self._vehicle = vehicle
        self._clock = clock
        self._retiming = retiming
        self._recent: deque[tuple[float, Stamp]] = deque(maxlen=8)  # each choice of codes, as last seen

    def _locations(self, county: County | None) -> tuple[str, ...]:
        return self._logs.current.party.locations_at(county.fips, county.state) if county else ()

    def own(self) -> tuple[str, ...]:
        """What is sent from GPS's county. With several, as in a state of many sections, the operator must choose."""
        return self._locations(self._vehicle.county)

    def zone(self) -> tuple[str, ...]:
        """The counties that may be claimed here."""
        log, county, here = self._logs.current, self._vehicle.county, self._vehicle.here
        nearby = [(near.county.fips, near.distance_m) for near in here.nearby] if here else []
        return log.party.zone(log.entry.station, county.fips, nearby) if county else ()

    def defensible(self) -> set[str]:
        """Every location that GPS cannot call wrong here."""
        here = self._vehicle.here
        near = [n.county for n in here.nearby if n.distance_m <= NEAR_LINE_M] if here else []
        return {*self.own(), *self.zone(), *(code for county in near for code in self._locations(county))}

    def now(self) -> tuple[tuple[str, ...], Source]:
        """The locations, and why."""
        own, has_fix = self.own(), self.has_fix()
        if held := self._logs.current.history.held:
            return held, "held" if has_fix and self.defensible().issuperset(held) else "manual"
        if len(own) != 1:
            return (), "none"
        return own, "gps" if has_fix else "last"

    def position(self) -> Position | None:
        """Where the vehicle is, if that is known this moment."""
        return self._vehicle.position() if self.has_fix() else None

    def stamp_now(self) -> Stamp:
        """For a contact made this moment."""
        codes, source = self.now()
        stamp = Stamp(codes, self.position(), "gps" if source == "last" else source)
        if self._recent and self._recent[-1][1].sent == codes:
            self._recent.pop()
        self._recent.append((self._clock.uptime_s(), stamp))
        return stamp

    def stamp_begun(self, sent: tuple[str, ...]) -> Stamp:
        """For a contact that ends now and began while ``sent`` was showing, perhaps before a crossing."""
        current = self.stamp_now()
        since_s = self._clock.uptime_s() - _BEGUN_WITHIN_S
        shown = (stamp for at_s, stamp in reversed(self._recent) if at_s >= since_s and stamp.sent == sent)
        return next(shown, Stamp(sent, current.position, "manual"))

    def stamp_at(self, time: datetime, log: OpenLog) -> Stamp:
        """For an earlier contact, from the track and from what the operator was holding then."""
        return self.stamp_from(self._position_at(time, log), time, log)

    def stamp_from(self, position: Position | None, time: datetime, log: OpenLog) -> Stamp:
        """For an earlier contact whose position is already known."""
        county = self._vehicle.atlas.county(position.fips) if position and position.fips else None
        own = log.party.locations_at(county.fips, county.state) if county else ()
        if held := log.history.held_at(time):
            return Stamp(held, position, "held" if set(own) & set(held) else "manual")
        return Stamp(own, position, "track") if len(own) == 1 else Stamp((), position, "none")

    def _position_at(self, time: datetime, log: OpenLog) -> Position | None:
        time_s = time.timestamp()
        points = log.store.around(time_s)
        if points and points[0].time_s <= time_s:
            # A point is recorded at each change of county, so the one before is right for as long as the fix lasted.
            before, after = points[0], points[-1]
            fix_until_s = self._clock.now().timestamp() if self.has_fix() else float("inf")
            until_s = max(fix_until_s, time_s) if after is before else after.time_s
            if until_s - before.time_s <= (POINT_EVERY_S + 10 if after.fips == before.fips else 2):
                return before.position
        if not points:
            return None
        from ...logbook.stamp import stamp  # it knows when a vehicle cannot have left a county during a gap

        probe = Log(log.party, log.entry, [Contact(id="", time=time.astimezone(UTC), call="")], practice=True)
        return stamp(probe, fixes_of(points), self._vehicle.atlas).log.contacts[0].position

    def choose(self, typed: Iterable[str], force: bool = False) -> str:
        """Hold these locations, or with none follow GPS again. Returns a warning, if one is due."""
        log, codes = self._logs.current, tidy_codes(typed)
        warning = ""
        if codes:
            log.party.check_sent(log.entry.station, codes)
            warning = self._doubt(codes, force)
        if codes != log.history.held:
            self.stamp_now()
            # A clock that has not been set must not date the hold before contacts that were made without it.
            times = [self._clock.now().replace(microsecond=0), *(last.time for last in log.contacts[-1:])]
            hold = Hold(times[0] if self._clock.source == "gps" else max(times), codes)
            log.store.append(hold)
            self._retiming.note(hold)
        return warning

    def _doubt(self, codes: tuple[str, ...], force: bool) -> str:
        log, here, atlas = self._logs.current, self._vehicle.here, self._vehicle.atlas
        far = [code for code in codes if code not in self.defensible()]
        if not (far and here and self.has_fix()):
            return ""
        counties = ((fips, code) for fips, code in log.party.counties.items() if code in far)
        away = [(atlas.distance_m(fips, here.fix.lat, here.fix.lon), code) for fips, code in counties]
        if not away:
            return f"GPS does not put you in {far[0]}. Go by the road sign."
        away_m, farthest = max(away)
        doubt = f"GPS puts {farthest} {driver_units(away_m)} away"
        if len(codes) > 1 and not force:
            rights = log.party.line_rights(log.entry.station)
            if rights.stated and away_m > rights.distance_m + atlas.lines(log.party.state).margin_m:
                allowed = distance_text(rights.distance_m)
                raise InputError(f"{doubt}, and this party allows {allowed}. Move closer to it.")
            if away_m > _NO_NEIGHBOUR_M:
                raise InputError(f"{doubt}, so you are not on its line. Check the code.")
        return f"{doubt}. Go by the road sign."


def driver_units(metres: float) -> str:
    """A distance as a US driver reads it."""
    return f"{round(metres / 0.3048, -1):.0f} feet" if metres < 300 else f"{metres / MILE_M:.1f} miles"
