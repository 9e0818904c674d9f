"""A track from a phone or a GPS unit, which fills the gaps in the station's own."""

from bisect import bisect_left
from collections.abc import Sequence

from ...common.errors import InputError
from ...common.geometry import distance_m
from ...geodata.atlas.atlas import Atlas
from ...geodata.tracks.evidence import GAP_S
from ...geodata.tracks.timeline import Timeline
from ...geodata.tracks.track_files import read_track
from ...logbook.log import Log
from ...logbook.store.events import TrackPoint
from ..requests import Upload

_AROUND_S = 3600  # so much is kept before the first contact and after the last
_EVERY_S, _EVERY_M = 20, 100
_SAME_ROAD_M = 1000


def points_in_gaps(files: Sequence[Upload], log: Log, atlas: Atlas, notes: list[str]) -> list[TrackPoint]:
    """The points that the log's track lacks, thinned as its own are. Refuses the track of another vehicle or day."""
    if not log.contacts:
        raise InputError("The log has no contacts for a track to settle. Add it after the drive.")
    near = log.contacts[len(log.contacts) // 2].time
    theirs = Timeline((fix for file in files for fix in read_track(*file, notes.append)), near)
    own = Timeline(log.track, near)
    start_s, end_s = log.contacts[0].time.timestamp() - _AROUND_S, log.contacts[-1].time.timestamp() + _AROUND_S
    indexes = range(bisect_left(theirs.times_s, start_s), bisect_left(theirs.times_s, end_s))
    if not indexes:
        raise InputError("The track covers none of this log's hours. Check that it is the right day's, and has times.")
    points: list[TrackPoint] = []
    agreeing = []
    for index in indexes:
        at_s, lat, lon = theirs.times_s[index], theirs.lats[index], theirs.lons[index]
        after = bisect_left(own.times_s, at_s)
        if 0 < after < len(own) and own.times_s[after] - own.times_s[after - 1] <= GAP_S:
            agreeing.append(distance_m(lat, lon, own.lats[after], own.lons[after]) <= _SAME_ROAD_M)
        elif not theirs.jumps_between(index, index + 1) and _is_due(points, theirs, index):
            county, odometer_m = atlas.county_at(lat, lon), own.odometer_m[max(after - 1, 0)] if own else 0.0
            points.append(TrackPoint(at_s, lat, lon, county.fips if county else None, None, odometer_m))
    if 2 * sum(agreeing) < len(agreeing):
        raise InputError("That track is not where this station was at the same times. Check the file, and its clock.")
    return points


def _is_due(points: list[TrackPoint], track: Timeline, index: int) -> bool:
    if not points or index + 1 == len(track):
        return True
    last = points[-1]
    moved_m = distance_m(last.lat, last.lon, track.lats[index], track.lons[index])
    return moved_m >= _EVERY_M or track.times_s[index + 1] - last.time_s > _EVERY_S
