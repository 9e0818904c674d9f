"""Which fixes to believe, and the speed and heading that they show."""

from math import atan2, degrees, hypot

from ...common.geometry import distance_m, metres_per_degree, offset_m
from ..values import Fix

_SCATTER_M = 40.0  # how far a good fix may lie from where it should
_TOP_SPEED_MPS = 75.0
_SPEEDING_UP_MPS2 = 5.0
_COASTING_S = 20.0
_CONVINCING_FIXES = 3  # a jump is believed once so many fixes, over so many seconds, agree on it
_CONVINCING_S = 5.0

_MARK_EVERY_M = 45.0
_MARK_EVERY_S = 10.0
_STILL_M = 15.0

_Seen = tuple[Fix, float]  # a fix and its time


class Motion:
    """Follows a vehicle's fixes, and passes over those that it cannot have reached.

    Speed and heading are measured from ``behind``, a fix far enough back for the receiver's scatter not to matter.
    """

    def __init__(self, first: Fix, at_s: float) -> None:
        self.fix = first
        self._at_s = at_s
        self._pace_mps = _TOP_SPEED_MPS if first.speed_mps is None else first.speed_mps
        self._doubted: list[_Seen] = []
        self.behind, self._behind_s = self._mark, self._mark_s = first, at_s
        self._scale_at(first.lat)

    def believe(self, fix: Fix, at_s: float) -> bool:
        """Take the next fix. If it is believed it becomes ``fix``, with any missing speed and heading filled in."""
        lat, lon, last = fix.lat, fix.lon, self.fix
        step_m = hypot((lon - last.lon) * self._east_m, (lat - last.lat) * self._north_m)
        if step_m > _SCATTER_M and not _within_reach((last, self._at_s), (fix, at_s), self._pace_mps):
            if not self._convinced_by(fix, at_s):
                return False
            self.behind, self._behind_s = self._mark, self._mark_s = self._doubted[-2]
        if self._doubted:
            self._doubted = []

        mark = self._mark
        from_mark_m = hypot((lon - mark.lon) * self._east_m, (lat - mark.lat) * self._north_m)
        if from_mark_m >= _MARK_EVERY_M or not 0 <= at_s - self._mark_s < _MARK_EVERY_S:
            self.behind, self._behind_s, self._mark, self._mark_s = mark, self._mark_s, fix, at_s
            if abs(lat - self._scaled_lat) > 0.1:
                self._scale_at(lat)

        speed_mps, heading_deg, behind = fix.speed_mps, fix.heading_deg, self.behind
        east_m, north_m = ((lon - behind.lon + 180) % 360 - 180) * self._east_m, (lat - behind.lat) * self._north_m
        moved_m, elapsed_s = hypot(east_m, north_m), at_s - self._behind_s
        if elapsed_s > 0:
            self._pace_mps = moved_m / elapsed_s
        if speed_mps is None or heading_deg is None:
            if speed_mps is None and elapsed_s > 0:
                speed_mps = self._pace_mps if moved_m > _STILL_M else 0.0
            if heading_deg is None and moved_m > _STILL_M:
                heading_deg = degrees(atan2(east_m, north_m)) % 360
            fix = Fix(lat, lon, fix.time, speed_mps, heading_deg)
        self.fix, self._at_s = fix, at_s
        return True

    def _scale_at(self, lat: float) -> None:
        self._scaled_lat = lat
        self._east_m, self._north_m = metres_per_degree(lat)

    def _convinced_by(self, fix: Fix, at_s: float) -> bool:
        """Whether the fixes since the jump have agreed with each other for long enough."""
        doubted, seen = self._doubted, (fix, at_s)
        if doubted and not _within_reach(doubted[-1], seen, _TOP_SPEED_MPS):
            if len(doubted) > 1 and not _in_step(doubted[-2][0], doubted[-1][0], fix):
                del doubted[:-1]
        elif len(doubted) > 1 and not _within_reach(doubted[-2], doubted[-1], _TOP_SPEED_MPS):
            del doubted[:-1]
        doubted.append(seen)
        if fix.speed_mps is None and len(doubted) > 1:
            # A phone that has lost the sky coasts straight on for a while, then snaps back to the road.
            snap_m = distance_m(self.fix.lat, self.fix.lon, doubted[0][0].lat, doubted[0][0].lon)
            if snap_m < _COASTING_S * self._pace_mps and _within_reach(doubted[-2], seen, self._pace_mps):
                return True
        return len(doubted) >= _CONVINCING_FIXES and _elapsed_s(doubted[0], seen) >= _CONVINCING_S


def _elapsed_s(before: _Seen, after: _Seen) -> float:
    """The time between two fixes. Their own times count if they came in a burst, as after a stall or in a replay."""
    start, end = before[0].time, after[0].time
    stated_s = (end - start).total_seconds() if start and end else 0.0
    return max(after[1] - before[1], stated_s if stated_s < 600 else 0.0)


def _within_reach(before: _Seen, after: _Seen, pace_mps: float) -> bool:
    start, end = before[0], after[0]
    elapsed_s = max(_elapsed_s(before, after), 1.0)
    known_mps = max(pace_mps, start.speed_mps or 0.0, min(end.speed_mps or 0.0, _TOP_SPEED_MPS))
    most_mps = min(known_mps + _SPEEDING_UP_MPS2 * elapsed_s, max(_TOP_SPEED_MPS, 1.5 * pace_mps))
    return distance_m(start.lat, start.lon, end.lat, end.lon) <= _SCATTER_M + most_mps * elapsed_s


def _in_step(first: Fix, second: Fix, third: Fix) -> bool:
    """Whether three fixes make a steady course, however fast."""
    east1, north1 = offset_m(first.lat, first.lon, second.lat, second.lon)
    east2, north2 = offset_m(second.lat, second.lon, third.lat, third.lon)
    return hypot(east2 - east1, north2 - north1) < hypot(east1, north1) / 2
