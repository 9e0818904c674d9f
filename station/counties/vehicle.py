"""Where the vehicle is, has been and is heading."""

from collections import deque
from contextlib import suppress
from datetime import datetime
from math import inf

from ...common.errors import StorageError
from ...common.geometry import distance_m, wrap_deg
from ...geodata.atlas.atlas import Atlas, Nearby
from ...geodata.roads.words import in_words
from ...geodata.tracking.ahead import MOVING_MPS
from ...geodata.tracking.tracker import Tracker, Whereabouts
from ...geodata.tracks.evidence import TrackLookup
from ...geodata.tracks.timeline import Timeline
from ...geodata.values import County, Fix
from ...logbook.store import database
from ...logbook.store.events import TrackPoint
from ...logbook.store.folder import fixes_of
from ...rules.contact import Position
from ..clock import Clock
from ..logs.open_log import OpenLog

_POINT_EVERY_S = 30  # the longest gap in the track while there is a fix
_POINT_EVERY_M = 100
_FLUSH_EVERY_S = 60
_BROKEN_S = 5
_NEIGHBOURS_M = 8000
_SURVEY_EVERY_M = 150
_ODOMETER_STEP_M = 30  # more than a parked receiver wanders
_TURN_DEG = 30
_EASY_DRIVE_M = 250_000


class Vehicle:
    """Runs the county tracker, and records the track in the open log."""

    def __init__(self, atlas: Atlas, clock: Clock) -> None:
        self._newest, self.atlas = atlas, atlas.keeping(())
        self.county: County | None = None
        self.here: Whereabouts | None = None
        self._here_s = 0.0
        self._clock = clock
        self._log: OpenLog | None = None
        self._zone_m = 0.0
        self._tracker = Tracker(atlas)
        self._last: TrackPoint | None = None
        self._seconds: deque[TrackPoint] = deque(maxlen=2)  # the latest fix, and the last of an earlier second
        self._point_s = self._flush_s = -inf
        self._odometer_m = 0.0
        self._odometer_at: tuple[float, float] | None = None
        self._flushed_m = 0.0  # the odometer at the last point that is on the card
        self._track: tuple[Timeline, TrackLookup] | None = None  # read when first needed
        self._added: list[int] = []  # the added tracks that are in it
        self.points = self.readings = 0  # how often the track has grown at its end, and has been filled in
        self.off_s = inf  # for how long this log's track had been broken when the first fix came
        self._survey: tuple[Fix, tuple[Nearby, ...]] | None = None
        self._words: tuple[Fix, float | None, str] | None = None  # with the fix and heading that they were made for

    def serve(self, log: OpenLog) -> None:
        """Work for this log and its party's zone. After a restart, its last county stands until there is a fix."""
        if log is not self._log:
            self._log, self._last, self._track, self.off_s = log, None, None, inf
            self._seconds.clear()
            with suppress(StorageError), database.reading(log.store.path) as reader:
                self._last = reader.last_point()
            self._odometer_m = self._last.odometer_m if self._last else 0.0
            self._odometer_at = (self._last.lat, self._last.lon) if self._last else None
            if not self.county and self._last and self._last.fips:
                self.county = self.atlas.county_ever(self._last.fips)
                self._tracker = Tracker(self.atlas, self._zone_m, self.county)
        rights = log.party.line_rights(log.entry.station)
        zone_m = rights.distance_m if rights.allowed else 0.0
        if zone_m != self._zone_m or self._newest.keeping(log.party.counties) is not self.atlas:
            self._zone_m = zone_m
            self.use(self._newest)

    def use(self, atlas: Atlas) -> None:
        """Go on with other county lines. What was judged by the old ones is judged again."""
        before, self._newest = self.atlas, atlas
        self.atlas = atlas.keeping(self._log.party.counties if self._log else ())
        self._tracker = Tracker(self.atlas, self._zone_m, self.county)
        if self.here:
            self.here = self._tracker.update(self.here.fix, self._here_s)
        if self.atlas is not before:
            self.county = self.here.county if self.here else self.county and self.atlas.county_ever(self.county.fips)
            self._track = self._survey = self._words = None
            self.readings += 1

    def reread(self, log: OpenLog) -> None:
        """Work for this log, whose track has been added to."""
        self._log = None
        self.serve(log)
        self.readings += 1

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

    @property
    def until_s(self) -> float:
        """When the track ends."""
        return self._last.time_s if self._last else -inf

    def lookup(self, log: OpenLog, time: datetime) -> TrackLookup | None:
        """A log's track, or None if it has none. The latest fix joins it if it is the one that tells of ``time``."""
        if log is not self._log:
            timeline = _timeline(log)
            return TrackLookup(self.atlas, timeline) if timeline else None
        if self.until_s < time.timestamp():
            self.keep_latest()
        if self._added != (added := [seq for seq, _ in log.history.added_tracks]):
            self._added, self._track = added, None
        if not self._track and (self._last or added):
            timeline = _timeline(log)
            self._track = timeline, TrackLookup(self.atlas, timeline)
        return self._track[1] if self._track else None

    def keep_latest(self) -> None:
        """Make the latest fix a point of the track, so that no time before it is taken for a gap."""
        if self._log and self._seconds and self.until_s < self._seconds[-1].time_s:
            self._add_point(self._log, self._seconds[-1])

    def states_near(self) -> set[str]:
        """The states within an easy drive."""
        if here := self.here:
            return self.atlas.states_near(here.fix.lat, here.fix.lon, _EASY_DRIVE_M)
        return {self.county.state} if self.county else set()

    def neighbours(self) -> list[Nearby]:
        """The counties that the operator might be in or claim, nearest first. Far ones are measured now and then."""
        if not self.here:
            return []
        fix = self.here.fix
        if not self._survey or distance_m(self._survey[0].lat, self._survey[0].lon, fix.lat, fix.lon) > _SURVEY_EVERY_M:
            self._survey = fix, self.atlas.nearby(fix.lat, fix.lon, _NEIGHBOURS_M)
        near = {found.county for found in self.here.nearby}
        return [*self.here.nearby, *(found for found in self._survey[1] if found.county not in near)]

    def in_words(self, here: Whereabouts) -> str:
        """Where the vehicle is, as it would be said on the air."""
        fix = here.fix
        heading_deg = fix.heading_deg if (fix.speed_mps or 0) >= MOVING_MPS else None
        if self._words:
            then, was_deg, words = self._words
            turned = (
                was_deg != heading_deg
                if was_deg is None or heading_deg is None
                else abs(wrap_deg(heading_deg - was_deg)) > _TURN_DEG
            )
            if not turned and distance_m(then.lat, then.lon, fix.lat, fix.lon) < _SURVEY_EVERY_M:
                return words
        words = in_words(self.atlas.roads, fix.lat, fix.lon, heading_deg, here.county.state if here.county else None)
        self._words = fix, heading_deg, words
        return words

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
        if last and not self._seconds:
            self.off_s = time_s - last.time_s
        if self._seconds and self._seconds[-1].time_s == time_s:
            self._seconds.pop()
        self._seconds.append(point)
        crossed = not last or last.fips != point.fips
        # With a point on each side, a crossing is told from a lost fix, and a lost fix from a stop.
        before = self._seconds[0]
        if last and last.time_s < before.time_s < time_s and (crossed or time_s - before.time_s > _BROKEN_S):
            self._add_point(log, before)
        moved = last and self._odometer_m - last.odometer_m >= _POINT_EVERY_M
        # The power goes when the vehicle has stopped, and the track must show where that was.
        stopped = (at.speed_mps or 0) < MOVING_MPS and abs(self._odometer_m - self._flushed_m) >= _POINT_EVERY_M
        if crossed or moved or stopped or at_s - self._point_s >= _POINT_EVERY_S:
            self._point_s = at_s
            self._add_point(log, point)
        if crossed or stopped or at_s - self._flush_s >= _FLUSH_EVERY_S:
            self._flush_s, self._flushed_m = at_s, self._odometer_m
            log.store.flush()

    def _add_point(self, log: OpenLog, point: TrackPoint) -> None:
        self._last, self.points = point, self.points + 1
        log.store.add_point(point)
        timeline = self._track[0] if self._track else None
        if timeline and point.time_s > timeline.times_s[-1]:
            timeline.append(point.time_s, point.lat, point.lon)
        elif not timeline or point.time_s < timeline.times_s[-1]:
            self._track = None


def _timeline(log: OpenLog) -> Timeline:
    fixes = fixes_of(log.track())
    return Timeline(fixes, (fixes and fixes[-1].time) or log.party.periods[0][0])
