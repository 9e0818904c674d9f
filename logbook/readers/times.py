"""Dates and times as people and spreadsheets spell them. What cannot be read raises ``ValueError``."""

import re
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_ZONE_HOURS = {"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "ZULU": 0}
_ZONE_HOURS |= {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_ZONE = re.compile(rf"(?<![A-Z])({'|'.join(_ZONE_HOURS)})(?![A-Z])(?:\s?([+-]\d\d?)(?::?(\d\d))?)?")
_CLOCK = re.compile(
    r"(?:(?P<hour>\d\d?)[:.H](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?|(?P<digits>\d{1,6})(?:[.,]0)?)"
    r"\s?(?:(?P<half>[AP])\.?M\.?)?\s?(?P<zone>[A-Z]{1,4})?\s?(?:(?P<hours>[+-]\d\d?):?(?P<minutes>\d\d)?)?"
)
_DATE_AND_CLOCK = re.compile(r"(.{6,}?)(?:T|,? (?:AT )?|_)(\d\d?[:.]\d\d.*|\d{4}(?:\d\d)?(?: ?[A-Z+-].*)?)")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_YEARS = range(1930, 2100)


@lru_cache(maxsize=512)
def read_dates(text: str) -> tuple[date, ...]:
    """The date, and after it the other one if day and month could be either way round."""
    plain = re.sub(r"\b(MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*|(?<=\d)(ST|ND|RD|TH)\b", " ", text[:60].upper())
    if re.fullmatch(r"[3-6]\d{4}([.,]0+)?", plain):
        return (_SPREADSHEET_EPOCH + timedelta(days=int(plain[:5])),)
    found = []
    for year, month, day in _orders(re.findall(r"\d+|[A-Z]+", plain), day_first="." in plain):
        try:
            found.append(date(_full_year(year), _month(month), int(day)))
        except (ValueError, OverflowError):
            continue
    if not found:
        raise ValueError(f"{text[:30]!r} is not a date such as 2026-05-16")
    return tuple(dict.fromkeys(found))


@lru_cache(maxsize=64)
def read_clock(text: str, zone: timedelta = timedelta()) -> timedelta:
    """The time since the date's midnight in UTC. ``zone`` applies unless the text names its own."""
    plain = text.strip().upper()
    if re.fullmatch(r"0?[.,]\d{3,20}", plain):  # a spreadsheet's fraction of a day
        return timedelta(seconds=round(float(plain.replace(",", ".")) * 86400)) - zone
    found = _CLOCK.fullmatch(plain)
    if found and (not found["zone"] or found["zone"] in _ZONE_HOURS):
        digits = (found["digits"] or "").zfill(4 if len(found["digits"] or "") < 5 else 6)  # spreadsheets drop zeros
        parts = (digits[:2], digits[2:4], digits[4:]) if found["digits"] else found.group("hour", "minute", "second")
        hour, minute, second = (int(part or 0) for part in parts)
        if found["half"] and found["digits"] and len(found["digits"]) < 3:
            hour, minute = minute, 0
        if found["half"] and 1 <= hour <= 12:
            hour = hour % 12 + (12 if found["half"] == "P" else 0)
        if found["zone"] or found["hours"]:
            zone = _offset(found["zone"], found["hours"], found["minutes"])
        if (hour < 24 or (hour, minute, second) == (24, 0, 0)) and minute < 60 and second < 60:
            return timedelta(hours=hour, minutes=minute, seconds=second) - zone
    raise ValueError(f"{text[:30]!r} is not a time such as 1405")


@lru_cache(maxsize=64)
def at(day: date, clock: timedelta) -> datetime:
    """The moment that a date and what ``read_clock`` gave make together."""
    return datetime.combine(day, time(), UTC) + clock


@lru_cache(maxsize=64)
def split_moment(text: str) -> tuple[str, str] | None:
    """The date and the time of a cell that holds both, or None."""
    if len(text) <= len("14:05:30") and ":" in text:
        return None
    plain = " ".join(text[:80].upper().split())
    if re.fullmatch(r"[12]\d{9}(\d{3}|\.\d+)?", plain):  # Unix time
        moment = datetime.fromtimestamp(int(plain[:10]), UTC)
        return f"{moment:%Y-%m-%d}", f"{moment:%H:%M:%SZ}"
    if found := re.fullmatch(r"([3-6]\d{4})([.,]\d+)", plain):  # a spreadsheet's count of days
        return found[1], "0" + found[2].ljust(4, "0")
    if found := re.fullmatch(r"(\d{8})(\d{4}|\d{6})Z?", plain) or _DATE_AND_CLOCK.fullmatch(plain):
        try:
            read_dates(found[1])
        except ValueError:
            return None  # what looked like a time is the year, as in 16 May 2026
        return found[1], found[2]
    return None


def zone_in(heading: str) -> timedelta | None:
    """The zone that a heading such as ``Time (CDT)`` names."""
    found = _ZONE.search(heading.upper())
    return _offset(*found.groups()) if found else None


def _offset(name: str | None, hours: str | None, minutes: str | None) -> timedelta:
    if not hours:
        return timedelta(hours=_ZONE_HOURS[name or "Z"])
    return timedelta(hours=int(hours), minutes=int(hours[0] + (minutes or "0")))


def _orders(parts: list[str], *, day_first: bool) -> list[tuple[str, str, str]]:
    """Every way to take these as year, month and day, the usual one first."""
    if len(parts) == 1 and len(parts[0]) == 8:
        return [(parts[0][:4], parts[0][4:6], parts[0][6:])]
    if len(parts) != 3:
        return []
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        return [(first, second, third)]
    orders = [(third, first, second), (third, second, first)]
    return orders[::-1] if day_first else orders


def _full_year(text: str) -> int:
    year = int(text) + (2000 if len(text) == 2 else 0)
    if year not in _YEARS:
        raise ValueError(text)
    return year


def _month(text: str) -> int:
    return int(text) if text.isdigit() else _MONTHS.index(text[:3]) + 1
