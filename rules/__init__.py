"""What counts: each party's rules as data, and the score that they give a log."""

from .contact import Contact
from .entry import Entry
from .parties.editions import coming_party, find_party, list_parties, load_party
from .parties.party import Party
from .scoring.results import Score
from .scoring.scorer import Scorer, score_contacts

__all__ = [
    "Contact",
    "Entry",
    "Party",
    "Score",
    "Scorer",
    "coming_party",
    "find_party",
    "list_parties",
    "load_party",
    "score_contacts",
]
