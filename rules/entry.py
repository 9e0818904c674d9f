"""Who is entering a party, and in which category."""

import re
import unicodedata
from typing import Annotated, Literal

from msgspec import Meta, Struct

StationKind = Literal["mobile", "rover", "portable", "expedition", "fixed"]
Power = Literal["qrp", "low", "high"]
EnteredMode = Literal["mixed", "cw", "ssb", "fm", "rtty", "digi"]
_Line = Annotated[str, Meta(max_length=75)]


class Header(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """What a Cabrillo header says besides the call, the kind of station and the power."""

    operator: Literal["single-op", "multi-op", "checklog"] = "single-op"
    mode: EnteredMode = "mixed"
    transmitter: Literal["one", "two", "limited", "unlimited"] = "one"
    assisted: bool = False
    driver: bool = False  # someone else drives
    category: _Line = ""  # the sponsor's own category, where the fields above do not settle it
    location: _Line = ""  # the LOCATION tag, where the party's usual one is wrong
    home_county: _Line = ""  # its code, for a party that pays no bonus at home
    bonuses: tuple[_Line, ...] = ()  # bonuses that only the operator can vouch for, such as live streaming
    name: _Line = ""
    sent_name: _Line = ""  # in a party that exchanges names, if not the first word of ``name``
    email: _Line = ""
    address: Annotated[str, Meta(max_length=280)] = ""  # up to six lines
    club: _Line = ""
    operators: Annotated[str, Meta(max_length=300)] = ""
    soapbox: Annotated[str, Meta(max_length=2000)] = ""


class Entry(Struct, frozen=True, kw_only=True):
    """A station's entry in a party."""

    call: str = ""
    station: StationKind = "mobile"
    power: Power = "low"
    header: Header = Header()


def name_on_air(header: Header) -> str:
    """The name that is sent, where a party asks for one: a single word in capitals."""
    plain = unicodedata.normalize("NFKD", header.sent_name or header.name).upper()
    return re.sub("[^A-Z]", "", "".join(plain.split()[:1]))
