"""Latitudes and longitudes as people type them."""

import re

from ..common.errors import InputError

_PLAIN = str.maketrans("\u2212\u2013\u00ba\u2032\u2019\u2033\u201d,", "--\u00b0''\"\".")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_AS_ACCOUNTS = re.compile(rf"^(?:\(({_NUMBER})\)|({_NUMBER})-)$")  # a spreadsheet's (92.42) and 92.42-
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW+-]?)\s*
    (?: (?P<degrees>{_NUMBER}(?:E[+-]?\d{{1,2}})?) \s*\u00b0?
      | (?P<whole>\d+) [\s\u00b0:]+
        (?: (?P<minutes>{_NUMBER}) \s*'? | (?P<whole_minutes>\d+) [\s':]+ (?P<seconds>{_NUMBER}) \s*(?:"|'')? ) )
    \s*(?P<after>[NSEW]?)""",
    re.VERBOSE | re.ASCII,
)


def parse_point(lat: str, lon: str) -> tuple[float, float]:
    """Degrees from ``34.66``, ``34,66``, ``34.66N``, ``N34 39.6`` or degrees, minutes and seconds."""
    return _degrees(lat, "latitude", "NS", 90, "34.66"), _degrees(lon, "longitude", "EW", 180, "-92.42")


def parse_pair(text: str) -> tuple[float, float]:
    """Both in one text, as map sites copy them: ``34.66, -92.42``."""
    text = text.strip("()[] ")
    for separator in (r"\s*;\s*", r",\s+", r"\s*,\s*", r"(?<=[NSns])\s+(?=[\d-])", r"\s+(?=[EWew])", r"\s+"):
        if len(parts := re.split(separator, text[:200])) == 2:
            return parse_point(*parts)
    raise InputError(f"{text[:60]!r} is not a point. Give a latitude and a longitude, such as 34.66 -92.42.")


def _degrees(text: str, what: str, sides: str, most: int, example: str) -> float:
    plain = " ".join(text.split()).upper().translate(_PLAIN)
    found = _ANGLE.fullmatch(_AS_ACCOUNTS.sub(r"-\1\2", plain)) if len(plain) < 60 else None
    if not found or (found["before"] and found["after"]):
        raise InputError(f"{text[:40]!r} is not a {what}. Write it like {example}.")
    side = found["before"] or found["after"]
    minutes, seconds = float(found["minutes"] or found["whole_minutes"] or 0), float(found["seconds"] or 0)
    degrees = float(found["degrees"] or found["whole"]) + minutes / 60 + seconds / 3600
    if minutes >= 60 or seconds >= 60:
        raise InputError(f"{text!r} has 60 or more minutes or seconds. Write the {what} like {example}.")
    if degrees > most or side not in ("", "+", "-", *sides):
        raise InputError(f"{text!r} cannot be a {what}. Give the latitude first, then the longitude, in degrees.")
    return -degrees if side in ("-", sides[1]) else degrees
