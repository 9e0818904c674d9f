"""A station that copied the wrong county may be worked again. The new contact then replaces the one that was moved."""

from collections.abc import Iterable

from msgspec.structs import replace

from ...rules import Party
from ...rules.bands import band_of
from ...rules.calls import base_call
from ...rules.contact import Contact


class Rework:
    """Takes contacts in time order. ``waiting`` has the moved ones whose stations have not been worked again."""

    def __init__(self, party: Party) -> None:
        self._party = party
        self.waiting: dict[str, Contact] = {}

    def replaced_by(self, contact: Contact) -> list[Contact]:
        """The moved contacts that this one would replace."""
        if not self.waiting or contact.sent_on_air or contact.excluded or not contact.received:
            return []
        return [moved for moved in self.waiting.values() if self._repeats(contact, moved)]

    def settle(self, contacts: Iterable[Contact]) -> list[Contact]:
        """The contacts, with each that has been replaced no longer claimed."""
        settled: dict[str, Contact] = {}
        for contact in contacts:
            for moved in self.replaced_by(contact):
                settled[moved.id] = replace(self.waiting.pop(moved.id), excluded=True)
            if contact.sent_on_air and not contact.excluded:
                self.waiting[contact.id] = contact
            settled[contact.id] = contact
        return list(settled.values())

    def _repeats(self, contact: Contact, moved: Contact) -> bool:
        party = self._party
        return (
            base_call(contact.call) == base_call(moved.call)
            and band_of(contact.freq_khz) == band_of(moved.freq_khz)
            and party.mode_group(contact.mode) == party.mode_group(moved.mode)
            and set(moved.sent) <= set(contact.sent)
            and set(filter(party.is_county, moved.received)) <= set(contact.received)
            and all(party.places.received(code, contact.call) for code in contact.received)
            and party.is_on(contact.time) >= party.is_on(moved.time)
        )
