"""An exchange as an operator types it: ``MA``, ``579 pula/sali``, ``12 OH``."""

import re
from collections.abc import Mapping

from msgspec import Struct

from ..calls import suffixes
from .places import Places

LONGEST_EXCHANGE = 200
_WORD = re.compile(r"(?<![A-Z0-9])[-+]\d\d?\b|[A-Z0-9]+")
_REPORT = re.compile(r"[1-5][1-9]|[1-5E][1-9N][1-9N]|[-+]\d\d?")
_NUMBER = re.compile(r"(?=.*\d)[0-9TNO]{1,6}")
_NUMBER_AND_CODE = re.compile(r"(5NN|\d+)([A-Z]{2,})")
_CUT_NUMBERS = str.maketrans("TONE", "0095")


class Exchange(Struct, frozen=True):
    """What was received. ``unknown`` has each location that the party does not know, with the nearest that it does."""

    call: str
    locations: tuple[str, ...]
    report: str
    serial: int | None
    unknown: Mapping[str, str | None]


def parse_exchange(places: Places, text: str, call: str, *, uses_serial: bool) -> Exchange:
    """Sort the words of an exchange. With no location typed, a call's /county or its country gives one."""
    call = call.strip().upper()
    signed = [suffix for suffix in suffixes(call) if places.county(suffix)]
    if signed:
        call = "/".join(part for part in call.split("/") if part not in signed)
    numbers: list[str] = []
    codes: list[str] = []
    for word in _WORD.findall(text[:LONGEST_EXCHANGE].upper()):
        if word == "5NN" or not places.received(word, call):
            if _REPORT.fullmatch(word) or _NUMBER.fullmatch(word):
                numbers.append(word.translate(_CUT_NUMBERS))
                continue
            joined = _NUMBER_AND_CODE.fullmatch(word)
            if joined and _NUMBER.fullmatch(joined[1]) and places.received(joined[2], call):
                numbers.append(joined[1].translate(_CUT_NUMBERS))
                word = joined[2]
        codes.append(word)
    if not codes:
        usual = None if signed else places.usual_for(call)
        codes = [usual] if usual else signed

    serial = int(numbers.pop()) if uses_serial and numbers and numbers[-1].isdigit() else None
    report = next(filter(_REPORT.fullmatch, numbers), "")
    listed: dict[str, None] = {}
    unknown = {}
    for code in codes:
        place = places.received(code, call)
        listed[place.code if place and place.kind != "country" else code] = None
        if not place:
            unknown[code] = places.nearest(code, call)
    return Exchange(call, tuple(listed), report, serial, unknown)
