"""The DXCC entity of a call, offline. The country file is read on first use."""

import re
from functools import cache
from pathlib import Path

import msgspec
from msgspec import Struct

from ..calls import base_call, home_call, suffixes

FILE = Path(__file__).parent.with_name("data") / "dxcc.json"
_PREFIX = re.compile(r"(\d?[A-Z]{1,2}|[A-Z]\d)(\d[A-Z]?)?")
_CALL_AREA = re.compile(r"\d(?=[A-Z]*$)")
_US_CALL = re.compile("[KNW]|A[A-L]")
_NOT_PLACES = frozenset(("A", "B", "D", "E", "J", "LH", "M", "P", "R"))  # suffixes, though some are also prefixes


class Entity(Struct, frozen=True):
    """A DXCC entity: ``Entity("DL", "Fed. Rep. of Germany")``."""

    prefix: str
    name: str


class _Row(Struct):
    prefix: str
    name: str
    matches: str  # prefixes, and whole calls marked with =


@cache
def _table() -> dict[str, Entity]:
    table: dict[str, Entity] = {}
    for row in msgspec.json.decode(FILE.read_bytes(), type=list[_Row]):
        table |= dict.fromkeys(row.matches.split(), Entity(row.prefix, row.name))
    return table


def _longest_match(text: str) -> Entity | None:
    table = _table()
    return next((table[text[:end]] for end in range(min(len(text), 6), 0, -1) if text[:end] in table), None)


def entity_of_prefix(prefix: str) -> Entity | None:
    """The entity of a prefix as it is sent in an exchange, such as DL, EA8 or 9A."""
    if _PREFIX.fullmatch(prefix):
        return _longest_match(prefix) or _longest_match(prefix + "1")
    return _table().get(prefix)


def at_sea(call: str) -> bool:
    """Whether the call is signed maritime or aeronautical mobile, which is in no entity."""
    return not {"MM", "AM"}.isdisjoint(suffixes(call))


def entity_of(call: str) -> Entity | None:
    """Where a call operates from: K1AAA/KH6 is Hawaii, VE3/K1AAA Canada, W5AAA/M the United States."""
    if at_sea(call):
        return None
    table = _table()
    if exact := table.get("=" + call):
        return exact
    home = home_call(call)
    parts = call.split("/")
    for part in [*parts[: parts.index(home)], *(part for part in suffixes(call) if part not in _NOT_PLACES)]:
        if elsewhere := entity_of_prefix(part):
            return elsewhere
    if area := next((part for part in suffixes(call) if len(part) == 1 and part.isdigit()), None):
        return table["K"] if _US_CALL.match(home) else _longest_match(_CALL_AREA.sub(area, home))
    if exact := table.get("=" + base_call(call)):
        return exact
    if home.startswith("KG4") and len(home) != len("KG4AA"):  # only two-letter suffixes are Guantanamo Bay
        return table["K"]
    return _longest_match(home)
