"""The rehearsal's own account, kept apart from the station's."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any


@dataclass
class Acknowledged:
    """A contact that the station said it had. All but ``id`` and ``serial`` is what the script knows to be true."""

    id: str
    time: datetime
    call: str
    location: str
    dial: tuple[int, str]
    serial: int
    county: str
    near: set[str]  # the counties within the margin, its own among them
    deleted: bool = False


@dataclass
class Outcome:
    """What was acknowledged, what the station had at the end, and what happened on the way."""

    counties: frozenset[str]  # the party's codes
    acknowledged: list[Acknowledged] = field(default_factory=list)
    serials: list[int] = field(default_factory=list)  # every one that was handed out, used or not
    faults: list[str] = field(default_factory=list)  # seen on the way
    tally: Counter[str] = field(default_factory=Counter)
    qsos: list[dict[str, Any]] = field(default_factory=list)
    cabrillo: str = ""
    live_score: int = 0
    rescored: int = 0  # by ``countyline score`` from the file
    first_hour_mb: float = 0
    resident_mb: float = 0
    written_mb: float = 0  # since the last start
