"""What the check reports, and how it names contacts."""

from collections.abc import Iterable, Sequence

from msgspec import Struct

from ..rules.contact import Contact
from .writers.lines import describe

NAMED = 3  # contacts that a message names


class Finding(Struct, frozen=True):
    """``field`` is what mends it: a field of the contacts, or with no contacts a field of the entry or its header."""

    kind: str
    message: str
    contact_ids: tuple[str, ...] = ()
    county: str | None = None
    field: str | None = None
    sent: tuple[str, ...] = ()  # of a county in doubt: what the contacts have, and what they could be moved to
    could_be: tuple[str, ...] = ()


def named(contacts: Sequence[Contact], most: int = NAMED) -> str:
    """The first few contacts by call and time, and how many more there are."""
    more = f" and {len(contacts) - most:,} more" if len(contacts) > most else ""
    return ", ".join(map(describe, contacts[:most])) + more


def ids_of(contacts: Iterable[Contact]) -> tuple[str, ...]:
    return tuple(contact.id for contact in contacts)
