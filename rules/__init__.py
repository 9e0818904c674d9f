"""What counts: each party's rules as data, and the score that they give a log."""

from .contact import Contact
from .editions import coming_party, find_party, list_parties, load_party
from .entry import Entry
from .party import Party
from .results import Score
from .scorer import Scorer, score_contacts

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
