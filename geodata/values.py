"""The plain values that the rest of Countyline passes around to say where something is."""

from datetime import datetime

from msgspec import Struct


class Fix(Struct, frozen=True, gc=False):
    """A position in WGS 84 degrees. ``time`` is UTC as the source gave it; ``heading_deg`` is from true north."""

    lat: float
    lon: float
    time: datetime | None = None
    speed_mps: float | None = None
    heading_deg: float | None = None


class County(Struct, frozen=True):
    """A county, parish or independent city: ``County("05119", "Pulaski", "AR")``."""

    fips: str
    name: str
    state: str
