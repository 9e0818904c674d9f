"""Where the vehicle is, has been and is heading."""

from collections import deque
from contextlib import suppress

from ...common.errors import StorageError
from ...common.geometry import distance_m
from ...geodata.atlas.atlas import Atlas, Nearby
from ...geodata.tracking.tracker import Tracker, Whereabouts
from ...geodata.values import County, Fix
from ...logbook.store import database
from ...logbook.store.events import TrackPoint
from ...rules.contact import Position
from ..clock import Clock
from ..logs.open_log import OpenLog

POINT_EVERY_S = 30  # the longest gap in the track while there is a fix
_POINT_EVERY_M = 100
_FLUSH_EVERY_S = 60
_NEIGHBOURS_M = 8000
_SURVEY_EVERY_M = 150
_ODOMETER_STEP_M = 30  # more than a parked receiver wanders


class Vehicle:
    """Runs the county tracker, and records the track in the open log."""

    def __init__(self, atlas: Atlas, clock: Clock) -> None:
        self.atlas = atlas
        self.county: County | None = None
        self.here: Whereabouts | None = None
        self._here_s = 0.0
        self._clock = clock
        self._log: OpenLog | None = None
        self._zone_m = 0.0
        self._tracker = Tracker(atlas)
        self._last: TrackPoint | None = None
        self._seconds: deque[TrackPoint] = deque(maxlen=2)  # the latest fix, and the last of an earlier second
        self._point_s = self._flush_s = -float("inf")
        self._odometer_m = 0.0
        self._odometer_at: tuple[float, float] | None = None
        self._survey: tuple[Fix, tuple[Nearby, ...]] | None = None

    def serve(self, log: OpenLog) -> None:
        """Work for this log and its party's zone. After a restart, its last county stands until there is a fix."""
        if log is not self._log:
            self._log, self._last = log, None
            self._seconds.clear()
            with suppress(StorageError), database.reading(log.store.path) as reader:
                self._last = reader.last_point()
            self._odometer_m = self._last.odometer_m if self._last else 0.0
            self._odometer_at = (self._last.lat, self._last.lon) if self._last else None
            if not self.county and self._last and self._last.fips:
                self.county = self.atlas.county(self._last.fips)
                self._tracker = Tracker(self.atlas, self._zone_m, self.county)
        rights = log.party.line_rights(log.entry.station)
        zone_m = rights.distance_m if rights.allowed else 0.0
        if zone_m != self._zone_m:
            self._zone_m = zone_m
            self._tracker = Tracker(self.atlas, zone_m, self.county)
            if self.here:
                self.here = self._tracker.update(self.here.fix, self._here_s)

    def update(self, fix: Fix, at_s: float) -> Whereabouts:
        """Take a new fix, made at that moment of the steady clock."""
        self.here = self._tracker.update(fix, at_s)
        self.county = self.here.county
        self._here_s = at_s if self.here.believed else self._here_s
        if self.here.believed and self._log:
            self._drive_to(fix)
            self._record(self._log, at_s)
        return self.here

    def position(self) -> Position | None:
        """The last believed position."""
        if not self.here:
            return None
        fix = self.here.fix
        speed_mps = None if fix.speed_mps is None else round(fix.speed_mps, 1)
        fips = self.county.fips if self.county else None
        return Position(round(fix.lat, 6), round(fix.lon, 6), fips, speed_mps, float(round(self._odometer_m)))

    def neighbours(self) -> list[Nearby]:
        """The counties that the operator might be in or claim, nearest first. Far ones are measured now and then."""
        if not self.here:
            return []
        fix = self.here.fix
        if not self._survey or distance_m(self._survey[0].lat, self._survey[0].lon, fix.lat, fix.lon) > _SURVEY_EVERY_M:
            self._survey = fix, self.atlas.nearby(fix.lat, fix.lon, _NEIGHBOURS_M)
        near = {found.county for found in self.here.nearby}
        return [*self.here.nearby, *(found for found in self._survey[1] if found.county not in near)]

    def _drive_to(self, fix: Fix) -> None:
        step_m = distance_m(*self._odometer_at, fix.lat, fix.lon) if self._odometer_at else 0.0
        if step_m >= _ODOMETER_STEP_M or not self._odometer_at:
            self._odometer_m += step_m
            self._odometer_at = (fix.lat, fix.lon)

    def _record(self, log: OpenLog, at_s: float) -> None:
        if not (at := self.position()):
            return
        time_s = float(int(self._clock.now().timestamp()))
        last, point = self._last, TrackPoint(time_s, at.lat, at.lon, at.fips, at.speed_mps, at.odometer_m or 0.0)
        if self._seconds and self._seconds[-1].time_s == time_s:
            self._seconds.pop()
        self._seconds.append(point)
        crossed = not last or last.fips != point.fips
        if crossed and last and last.time_s < self._seconds[0].time_s < time_s:
            log.store.add_point(self._seconds[0])  # with a point on each side, a crossing is told from a lost fix
        moved = last and self._odometer_m - last.odometer_m >= _POINT_EVERY_M
        if crossed or moved or at_s - self._point_s >= POINT_EVERY_S:
            self._last, self._point_s = point, at_s
            log.store.add_point(point)
        if crossed or at_s - self._flush_s >= _FLUSH_EVERY_S:
            self._flush_s = at_s
            log.store.flush()
