"""What to send: GPS proposes, and the operator may hold, override or claim more."""

import re
from collections import deque
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from math import inf
from typing import Literal, NamedTuple

from ...common.errors import InputError
from ...common.geometry import MILE_M
from ...geodata.tracks.evidence import REST_OF_MINUTE_S
from ...geodata.values import County
from ...logbook.doubts import distance_to, position_of
from ...logbook.store.events import Hold
from ...rules.contact import CountySource, Position
from ...rules.parties.party import NEAR_LINE_M, distance_text
from ..clock import Clock
from ..logs.open_log import OpenLog
from ..logs.retiming import Retiming
from ..logs.station_logs import StationLogs
from .vehicle import Vehicle

Source = Literal["gps", "last", "held", "manual", "none"]
_BEGUN_WITHIN_S = 180
_SHORT_STOP_S = 1800  # after this long with the power off, even a hold that GPS agrees with is asked about
_MOST_CODES = 8
_NO_NEIGHBOUR_M = 40_000  # where a party gives no distance, a county this far off is still not on the line


class Stamp(NamedTuple):
    """What a contact gets from the vehicle."""

    sent: tuple[str, ...]
    position: Position | None
    source: CountySource
    confirmed: bool = False  # by an operator who has no GPS, and so chooses every county


def tidy_codes(typed: Iterable[str]) -> tuple[str, ...]:
    """``["pula/sali"]`` as ``("PULA", "SALI")``."""
    codes = tuple(dict.fromkeys(code for text in typed for code in re.split(r"[\s/,]+", text.upper()) if code))
    if len(codes) > _MOST_CODES or not all(re.fullmatch(r"[A-Z0-9]{1,12}", code) for code in codes):
        raise InputError(f"Give up to {_MOST_CODES} location codes, each of letters and digits, such as PULA.")
    return codes


class Sending:
    """The locations that a contact gets, now or at an earlier time."""

    def __init__(
        self,
        logs: StationLogs,
        vehicle: Vehicle,
        clock: Clock,
        retiming: Retiming,
        has_fix: Callable[[], bool],
        has_gps: Callable[[], bool],
    ) -> None:
        self.has_fix, self.has_gps = has_fix, has_gps
        self._chosen: tuple[str, ...] = ()  # the hold that is known to be meant since the start
        self._logs = logs
        self._vehicle = vehicle
        self._clock = clock
        self._retiming = retiming
        self._recent: deque[tuple[float, Stamp]] = deque(maxlen=8)  # each choice of codes, as last seen

    def _locations(self, county: County | None) -> tuple[str, ...]:
        return self._logs.current.party.locations_at(county.fips, county.state) if county else ()

    def own(self) -> tuple[str, ...]:
        """What is sent from GPS's county. With several, as in a county of many districts, the operator must choose."""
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

    def is_old_hold(self) -> bool:
        """Whether the hold is from before a restart, and the operator has yet to say that it stands."""
        held = self._logs.current.history.held
        if held and held != self._chosen and self._vehicle.off_s <= _SHORT_STOP_S and self.now()[1] == "held":
            self._chosen = held
        return bool(held) and held != self._chosen

    def is_unsure(self) -> bool:
        """Whether the vehicle may have left what is being sent, with no fix to tell."""
        codes, source = self.now()
        if self.has_fix() or not codes or not (self._vehicle.county if self.has_gps() else source == "last"):
            return False
        log, now = self._logs.current, self._clock.now()
        if not self._vehicle.here or not (lookup := self._vehicle.lookup(log, now)):
            return True
        evidence = lookup.at(now.timestamp())
        return not evidence.complete or any(set(codes).isdisjoint(self._locations(one)) for one in evidence.counties)

    def position(self) -> Position | None:
        """Where the vehicle is, if that is known this moment."""
        return self._vehicle.position() if self.has_fix() else None

    def stamp_now(self) -> Stamp:
        """For a contact made this moment."""
        codes, source = self.now()
        stamp = Stamp(codes, self.position(), "gps" if source == "last" else source, self._is_by_hand(codes))
        if self._recent and self._recent[-1][1].sent == codes:
            self._recent.pop()
        self._recent.append((self._clock.uptime_s(), stamp))
        return stamp

    def _is_by_hand(self, codes: tuple[str, ...]) -> bool:
        return not self.has_gps() and bool(codes) and codes == self._chosen

    def stamp_begun(self, sent: tuple[str, ...]) -> Stamp:
        """For a contact that ends now and began while ``sent`` was showing, perhaps before a crossing."""
        current = self.stamp_now()
        since_s = self._clock.uptime_s() - _BEGUN_WITHIN_S
        shown = (stamp for at_s, stamp in reversed(self._recent) if at_s >= since_s and stamp.sent == sent)
        return next(shown, Stamp(sent, current.position, "manual"))

    def stamp_at(
        self, time: datetime, log: OpenLog, sent: tuple[str, ...] = (), begun: datetime | None = None
    ) -> Stamp:
        """For an earlier contact, from the track and from what the operator was holding then.

        What is known to have been ``sent`` stays. It gets no position that the track only supposes. If the vehicle had
        left that county, the contact is placed where it was ``begun``.
        """
        stamp = self._by_track(time, log, sent)
        if stamp.source == "manual" and sent and begun and 0 < (time - begun).total_seconds() <= _BEGUN_WITHIN_S:
            first = self._by_track(begun, log, sent)
            return first if first.source != "manual" and first.position else stamp
        return stamp

    def stamp_written(self, time: datetime, log: OpenLog) -> Stamp:
        """For a time that the operator wrote down. One without seconds gets no county in the minute of a change."""
        stamp = self.stamp_at(time, log)
        later = () if time.second else self.stamp_at(time + timedelta(seconds=REST_OF_MINUTE_S), log).sent
        return Stamp((), None, "none") if stamp.sent and later and later != stamp.sent else stamp

    def _by_track(self, time: datetime, log: OpenLog, sent: tuple[str, ...]) -> Stamp:
        lookup = self._vehicle.lookup(log, time)
        evidence = lookup.at(time.timestamp()) if lookup else None
        stamp = self.stamp_from(position_of(evidence.place) if evidence and evidence.place else None, time, log)
        if not sent:
            return stamp
        if sent != stamp.sent:
            stamp = Stamp(sent, stamp.position, "manual")
        known = evidence and (evidence.followed or (len(evidence.counties) == 1 and stamp.source == "track"))
        return stamp._replace(position=stamp.position if known else None, confirmed=self._is_by_hand(sent))

    def stamp_from(self, position: Position | None, time: datetime, log: OpenLog) -> Stamp:
        """For an earlier contact whose position is already known."""
        county = self._vehicle.atlas.county_ever(position.fips) if position and position.fips else None
        own = log.party.locations_at(county.fips, county.state) if county else ()
        if held := log.history.held_at(time):
            return Stamp(held, position, "held" if set(own) & set(held) else "manual", self._is_by_hand(held))
        return Stamp(own, position, "track") if len(own) == 1 else Stamp((), position, "none")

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
        self._chosen = codes
        return warning

    def _doubt(self, codes: tuple[str, ...], force: bool) -> str:
        log, here, atlas = self._logs.current, self._vehicle.here, self._vehicle.atlas
        far = [code for code in codes if code not in self.defensible()]
        if not (far and here and self.has_fix()):
            return ""
        away = [(off_m, code) for code in far if (off_m := distance_to(log.party, atlas, code, here.fix)) < inf]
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
