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
    for _, minute in groupby(rows, key=_minute):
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
    lines: dict[tuple[str, str], Contact] = {}
    for used, row in enumerate(rows, 1):
        pairs = _pairs(row)
        if lines.keys() & pairs:
            break
        lines |= dict.fromkeys(pairs, row)
        sent, received = (tuple(dict.fromkeys(side)) for side in zip(*lines, strict=True))
        if any("" in side and len(side) > 1 for side in (sent, received)):
            break
        if len(lines) == len(sent) * len(received):
            each = [lines[pair] for pair in product(sent, received)]
            numbers, adif = tuple(one.lines[0] for one in each), tuple(one.adif[0] for one in each if one.adif)
            known = tuple(filter(None, sent)), tuple(filter(None, received))
            best = replace(rows[0], sent=known[0], received=known[1], lines=numbers, adif=adif), used
    return best


def _pairs(contact: Contact) -> list[tuple[str, str]]:
    return list(product(contact.sent or ("",), contact.received or ("",)))


def _gist(contact: Contact) -> str:
    """What every file format keeps of a contact, its locations aside."""
    band = band_of(contact.freq_khz)
    return f"{_minute(contact)} {base_call(contact.call)} {band.name if band else ''} {cabrillo_mode(contact.mode)}"


def identified(contacts: Iterable[Contact]) -> Iterator[Contact]:
    """Contacts in time order, with ids that a second reading, or the same log in another format, gives again."""
    for _, minute in groupby(contacts, key=_minute):
        seen: Counter[str] = Counter()
        for contact in minute:
            content = f"{_gist(contact)} {'/'.join(contact.sent)} {'/'.join(contact.received)}"
            seen[content] += 1
            digest = hashlib.blake2b(f"{content} {seen[content]}".encode(), digest_size=10).hexdigest()
            yield replace(contact, id=FILE_ID + digest)


def _minute(contact: Contact) -> int:
    return int(contact.time.timestamp() // 60)
