"""NMEA 0183 sentences turned into fixes: one for each position report, and none without a checksum and a fix."""

import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import pynmea2

from ..values import Fix

KNOT_MPS = 1852 / 3600
# Found anywhere in a line, because binary messages and loggers' own time stamps share lines with sentences.
_SENTENCE = re.compile(r"\$[A-OQ-Z][A-Z](RMC|GGA|GLL|GNS|ZDA),[ -#%-)+-~]{0,160}\*[0-9A-Fa-f]{2}")
_DEGREES_AND_MINUTES = re.compile(r"(\d{1,3})([0-5]\d(?:\.\d*)?)")
_NUMBER = re.compile(r"\d{1,4}(?:\.\d*)?")
_FIX_QUALITIES = frozenset("1234589")  # of GGA: 0 is no fix, 6 a guess from the last speed, 7 a typed position
_DATE_CARRIES = timedelta(hours=1)  # after a longer break the day is unknown until the receiver gives it again


class NmeaReader:
    """Reads one receiver's lines in order, from any talker.

    A receiver describes each position in several sentences. RMC is preferred, for its date, speed and heading;
    GGA, GNS and GLL serve when RMC does not come with every report.

    ``sentences`` counts the intact sentences of those kinds, with a fix or without. While it rises and no fix
    comes, the receiver cannot see the sky; while lines come and it does not rise, they are not NMEA.
    """

    def __init__(self) -> None:
        self.sentences = 0
        self._clock: time | None = None  # the time of day of the report being read
        self._given = False
        self._has_rmc = False
        self._rmc_run = 0  # how many reports in a row, before this one, had an RMC
        self._dated: datetime | None = None
        self._waiting: tuple[str, Any, time] | None = None  # a sentence passed over for the RMC that should follow

    def feed(self, line: str) -> Fix | None:
        """The fix that this line completes, if any. No line is an error."""
        found = _SENTENCE.search(line)
        if not found:
            return None
        try:
            sentence = pynmea2.parse(found[0], check=True)
        except pynmea2.ParseError:
            return None
        self.sentences += 1
        kind, clock = found[1], sentence.timestamp
        if not isinstance(clock, time):
            return None
        if kind == "ZDA":
            self._dated = _zda_time(sentence, clock) or self._dated
            return None
        if clock != self._clock:
            self._rmc_run = self._rmc_run + 1 if self._has_rmc else 0
            self._clock, self._given, self._has_rmc, self._waiting = clock, False, False, None
        if kind == "RMC":
            self._has_rmc = True
            day = sentence.datestamp
            self._dated = datetime.combine(day, clock, UTC) if isinstance(day, date) else self._dated
        elif self._rmc_run >= 2:
            self._waiting = kind, sentence, clock
            return None
        return None if self._given else self._fix(kind, sentence, clock)

    def finish(self) -> Fix | None:
        """At the end of a recording, the last fix if its RMC was cut off."""
        return self._fix(*self._waiting) if self._waiting and not (self._has_rmc or self._given) else None

    def _fix(self, kind: str, sentence: Any, clock: time) -> Fix | None:
        lat = _degrees(sentence.lat, sentence.lat_dir, ("N", "S"), 90)
        lon = _degrees(sentence.lon, sentence.lon_dir, ("E", "W"), 180)
        if lat is None or lon is None or lat == lon == 0 or not _has_fix(kind, sentence):
            return None
        self._given = True
        if kind != "RMC":
            return Fix(lat, lon, self._time_at(clock))
        knots, heading = (float(text) if _NUMBER.fullmatch(text) else None for text in [*sentence.data, "", ""][6:8])
        return Fix(
            lat,
            lon,
            self._time_at(clock),
            None if knots is None else knots * KNOT_MPS,
            None if heading is None or heading > 360 else heading % 360,
        )

    def _time_at(self, clock: time) -> datetime | None:
        """That time of day on the day last given, or across midnight from it."""
        if self._dated:
            for days in (0, 1, -1):
                moment = datetime.combine(self._dated.date() + timedelta(days), clock, UTC)
                if abs(moment - self._dated) <= _DATE_CARRIES:
                    self._dated = moment
                    return moment
        return None


def _has_fix(kind: str, sentence: Any) -> bool:
    if kind == "GGA":
        return str(sentence.gps_qual) in _FIX_QUALITIES
    if kind == "GNS":  # a letter for each constellation
        return bool(set(sentence.mode_indicator) - set("NEM"))
    mode = sentence.mode_indicator if kind == "RMC" else sentence.faa_mode
    return bool(sentence.status in ("A", "D") and mode not in ("N", "M", "E"))  # Unicore's D is a differential fix


def _degrees(text: str, side: str, sides: tuple[str, str], most: int) -> float | None:
    found = _DEGREES_AND_MINUTES.fullmatch(text)
    if not found or side not in sides:
        return None
    degrees = int(found[1]) + float(found[2]) / 60
    if degrees > most:
        return None
    return degrees if side == sides[0] else -degrees


def _zda_time(sentence: Any, clock: time) -> datetime | None:
    try:
        day = date(sentence.year, sentence.month, sentence.day)
    except (TypeError, ValueError, OverflowError):
        return None
    return datetime.combine(day, clock, UTC) if 1980 <= day.year < 2200 else None
