"""County-line rows joined into contacts, and ids that come from what a contact says."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, product

from msgspec.structs import replace

from ...rules.bands import band_of
from ...rules.calls import base_call
from ...rules.contact import FILE_ID, Contact
from ...rules.modes import cabrillo_mode

_MOST_ROWS = 64  # of one contact: eight counties at each end


def merged(rows: Iterable[Contact]) -> Iterator[Contact]:
    """Contacts from rows in time order. Rows are joined only if the contact gives back exactly those lines.

    Rows whose ids differ stay apart.
    """
    for _, minute in groupby(rows, key=lambda row: row.time.timestamp() // 60):
        alike: dict[tuple[object, ...], list[Contact]] = {}
        for row in minute:
            exchange = (row.serial_sent, row.serial_received, row.report_sent, row.report_received, row.name_received)
            alike.setdefault((row.id, row.call, row.freq_khz, row.mode, row.excluded, exchange), []).append(row)
        for group in alike.values():
            start = 0
            while start < len(group):
                contact, used = _joined(group[start : start + _MOST_ROWS])
                start += used
                yield contact


def _joined(rows: Sequence[Contact]) -> tuple[Contact, int]:
    """The contact that the most leading rows make, and how many they are."""
    best = rows[0], 1
    if len(rows) == 1:
        return best
    lines: dict[tuple[str, str], int] = {}
    for used, row in enumerate(rows, 1):
        pairs = _pairs(row)
        if lines.keys() & pairs:
            break
        lines |= dict.fromkeys(pairs, row.lines[0])
        sent, received = (tuple(dict.fromkeys(side)) for side in zip(*lines, strict=True))
        if any("" in side and len(side) > 1 for side in (sent, received)):
            break
        if len(lines) == len(sent) * len(received):
            numbers = tuple(lines[pair] for pair in product(sent, received))
            known = tuple(filter(None, sent)), tuple(filter(None, received))
            best = replace(rows[0], sent=known[0], received=known[1], lines=numbers), used
    return best


def _pairs(contact: Contact) -> list[tuple[str, str]]:
    return list(product(contact.sent or ("",), contact.received or ("",)))


def _gist(contact: Contact) -> str:
    """What every file format keeps of a contact, its locations aside."""
    band = band_of(contact.freq_khz)
    minute = int(contact.time.timestamp() // 60)
    return f"{minute} {base_call(contact.call)} {band.name if band else ''} {cabrillo_mode(contact.mode)}"


def identified(contacts: Iterable[Contact]) -> list[Contact]:
    """The contacts with ids that a second reading, or the same log in another format, gives again."""
    seen: Counter[str] = Counter()
    named = []
    for contact in contacts:
        content = f"{_gist(contact)} {'/'.join(contact.sent)} {'/'.join(contact.received)}"
        seen[content] += 1
        digest = hashlib.blake2b(f"{content} {seen[content]}".encode(), digest_size=10).hexdigest()
        named.append(replace(contact, id=FILE_ID + digest))
    return named
