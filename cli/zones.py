"""Whose county-line rights ``where`` and ``spots`` apply."""

from typing import get_args

from ..rules import Party, load_party
from ..rules.entry import StationKind
from ..station.settings import Settings


def party_and_station(settings: Settings, name: str) -> tuple[Party, StationKind]:
    """A party, and the kind of station that is set, or else the one that may claim the most there."""
    party = load_party(name)
    kinds: tuple[StationKind, ...] = get_args(StationKind)
    return party, settings.station or max(kinds, key=lambda kind: party.line_rights(kind).distance_m)
