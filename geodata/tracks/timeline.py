"""A recorded track in time order, and where it puts the vehicle at any moment."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from math import hypot
from typing import overload

import numpy as np
from msgspec import Struct

from ...common.geometry import metres_per_degree
from ..atlas.atlas import Atlas
from ..tracking.tracker import Tracker
from ..values import County, Fix
from .track_files import ROLLOVER

GAP_S = 30.0  # between fixes further apart than this, the way that the vehicle took is unknown
TOP_SPEED_MPS = 40.0  # 90 mph: how fast it may have gone meanwhile
_JUMP_MPS = 75.0
_SCATTER_M = 40.0
_JUMP_FIXES = 12  # the tracker has made up its mind about a jump within so many fixes
_SPEED_OVER_S = 10.0
_STILL_M = 15.0
_LOOK_M = 12_000.0


class Timeline(Sequence[Fix]):
    """The timed fixes of any number of tracks, packed in arrays. Week rollovers are mended toward ``near``."""

    def __init__(self, fixes: Iterable[Fix], near: datetime) -> None:
        packed = array("d")
        for fix in fixes:
            if fix.time:
                packed.fromlist([fix.time.timestamp(), fix.lat, fix.lon])
        times, lats, lons = np.frombuffer(packed).reshape(-1, 3).T
        period_s = ROLLOVER.total_seconds()
        times, first = np.unique(times + ((near.timestamp() - times) / period_s).round() * period_s, return_index=True)
        lats, lons = lats[first], lons[first]
        east_m, north_m = metres_per_degree(0)
        steps_m = np.hypot(np.diff(lats) * north_m, np.diff(lons) * east_m * np.cos(np.radians(lats[1:])))
        jumped = steps_m > _SCATTER_M + _JUMP_MPS * np.diff(times)
        self.jumps: list[int] = (np.flatnonzero(jumped) + 1).tolist()  # fixes that no vehicle could have reached
        self.times_s, self.lats, self.lons, self.odometer_m = (
            array("d", column.tobytes()) for column in (times, lats, lons, np.r_[0, (steps_m * ~jumped).cumsum()])
        )

    def __len__(self) -> int:
        return len(self.times_s)

    @overload
    def __getitem__(self, index: int) -> Fix: ...
    @overload
    def __getitem__(self, index: slice) -> list[Fix]: ...
    def __getitem__(self, index: int | slice) -> Fix | list[Fix]:
        if isinstance(index, slice):
            return [self[one] for one in range(len(self))[index]]
        return Fix(self.lats[index], self.lons[index], datetime.fromtimestamp(self.times_s[index], UTC))

    def jumps_between(self, first: int, last: int) -> bool:
        """Whether any fix from the first to the last is a jump from the one before it."""
        return bool(self.jumps) and bisect_left(self.jumps, first) < bisect_right(self.jumps, last)


class Place(Struct, frozen=True, gc=False):
    """Where the vehicle was. In a gap it is the nearer fix that proves the county, and the speed is unknown."""

    lat: float
    lon: float
    county: County | None
    clear_m: float  # the county's edge is at least this far away
    odometer_m: float
    speed_mps: float | None


class TrackLookup:
    """Answers for moments in rising order, with the county that the daemon's tracker would have shown.

    Well inside a county the tracker has only one answer, so it is run only near lines and jumps.
    """

    def __init__(self, atlas: Atlas, timeline: Timeline) -> None:
        self._atlas, self._track = atlas, timeline
        self._margin_m = max(atlas.lines(state).margin_m for state in atlas.states())
        self._tracker = Tracker(atlas, look_ahead=False)
        self._fed = 0  # how many fixes the tracker is past
        # The last survey, which holds good out to the nearest edge.
        self._lat = self._lon = self._east_m = self._north_m = self._edge_m = 0.0
        self._county: County | None = None

    def at(self, at_s: float) -> Place | None:
        """None in a gap of the track during which the vehicle may have left the county."""
        track, times_s = self._track, self._track.times_s
        after = bisect_right(times_s, at_s)
        before = after - 1
        if before >= 0 and times_s[before] == at_s:
            return self._place(before, before, 0.0, at_s)
        if before >= 0 and after < len(times_s) and times_s[after] - times_s[before] <= GAP_S:
            share = (at_s - times_s[before]) / (times_s[after] - times_s[before])
            return self._place(before, after, 0.0 if track.jumps_between(after, after) else share, at_s)
        ends = (index for index in (before, after) if 0 <= index < len(times_s))
        for index in sorted(ends, key=lambda index: abs(times_s[index] - at_s)):
            reach_m = abs(times_s[index] - at_s) * TOP_SPEED_MPS
            lat, lon = track.lats[index], track.lons[index]
            if reach_m < 20 * _LOOK_M and not track.jumps_between(index - 2, index + 3):
                county, clear_m = self._survey(lat, lon, reach_m)
                if county and clear_m > reach_m:
                    return Place(lat, lon, county, clear_m - reach_m, track.odometer_m[index], None)
        return None

    def _place(self, before: int, after: int, share: float, at_s: float) -> Place:
        track = self._track
        lats, lons, odometer_m = track.lats, track.lons, track.odometer_m
        lat, lon = lats[before], lons[before]
        lat, lon = lat + (lats[after] - lat) * share, lon + (lons[after] - lon) * share
        driven_m = odometer_m[before] + (odometer_m[after] - odometer_m[before]) * share
        county, clear_m = self._survey(lat, lon, self._margin_m)
        if county and clear_m > self._margin_m and not track.jumps_between(before - _JUMP_FIXES, before):
            return Place(lat, lon, county, clear_m, driven_m, self._speed_mps(before, after))
        self._catch_up(before)
        here = self._tracker.update(Fix(lat, lon), at_s)
        speed_mps = here.fix.speed_mps
        return Place(here.fix.lat, here.fix.lon, here.county, 0.0, driven_m, speed_mps)

    def _catch_up(self, index: int) -> None:
        """Feed the tracker the fixes before this one, from where it stopped or from a later place clear of lines."""
        track, back = self._track, 2 * _JUMP_FIXES
        while (start := index - back) > self._fed:
            county, clear_m = self._survey(track.lats[start], track.lons[start], self._margin_m)
            if county and clear_m > self._margin_m and not track.jumps_between(start - _JUMP_FIXES, start):
                self._tracker, self._fed = Tracker(self._atlas, look_ahead=False), start
                break
            back *= 2
        for one in range(self._fed, index + 1):
            self._tracker.update(Fix(track.lats[one], track.lons[one]), track.times_s[one])
        self._fed = index + 1

    def _survey(self, lat: float, lon: float, enough_m: float) -> tuple[County | None, float]:
        """The county under a point, and a distance within which it has no edge: exact unless over ``enough_m``."""
        clear_m = self._edge_m - hypot((lon - self._lon) * self._east_m, (lat - self._lat) * self._north_m)
        if clear_m <= enough_m:
            survey = self._atlas.survey(lat, lon, max(_LOOK_M, 1.1 * enough_m))
            self._lat, self._lon, self._county = lat, lon, survey.county
            self._east_m, self._north_m = metres_per_degree(lat)
            self._edge_m = clear_m = 0.99 * survey.edge_m
        return self._county, clear_m

    def _speed_mps(self, before: int, after: int) -> float | None:
        """Measured over some seconds, so that a parked receiver's scatter is not taken for motion."""
        track = self._track
        first = bisect_left(track.times_s, track.times_s[before] - _SPEED_OVER_S, 0, before)
        if first == after:
            return None
        moved_m = hypot(
            (track.lons[after] - track.lons[first]) * self._east_m,
            (track.lats[after] - track.lats[first]) * self._north_m,
        )
        return moved_m / (track.times_s[after] - track.times_s[first]) if moved_m > _STILL_M else 0.0
