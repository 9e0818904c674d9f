"""A place as ADIF and Logbook of The World spell it: county, zones and coordinates."""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

from ...geodata.values import County

_FIRST_CITY = 510  # independent cities have the county codes from here up
_ENTITIES = {"AK": "6", "HI": "110"}
_UNITED_STATES = "291"
_EAST_EDGES = {"1": -141, "6": -110, "7": -90}  # of ITU zones
_ZONE_TABLES = ("cq_zones", "itu_zones")


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent.with_name("data") / "lotw.toml").read_text(encoding="utf-8"))


def county_field(county: County) -> str:
    """``AR,Saint Francis`` for St. Francis County."""
    name = unicodedata.normalize("NFKD", county.name).encode("ascii", "ignore").decode().replace("'", "")
    name = re.sub(r"^St(e?)\. ", r"Saint\1 ", name)
    if int(county.fips[2:]) >= _FIRST_CITY:
        name = re.sub(" [Cc]ity$", "", name) + " City"
    return f"{county.state},{_tables()['names'].get(county.fips, name)}"


def state_fields(state: str, lon: float | None) -> dict[str, str]:
    """The fields that follow from a US state. A state that lies in two ITU zones needs the longitude."""
    cq, itu = ([zone for zone, states in _tables()[key].items() if state in states.split()] for key in _ZONE_TABLES)
    if not cq:
        return {}
    if len(itu) > 1:
        itu = [] if lon is None else [itu[lon > _EAST_EDGES[itu[0]]]]
    fields = {"MY_STATE": state, "MY_DXCC": _ENTITIES.get(state, _UNITED_STATES), "MY_CQ_ZONE": cq[0]}
    return fields | ({"MY_ITU_ZONE": itu[0]} if itu else {})


def coordinate(degrees: float, signs: str) -> str:
    """``N034 44.790``; ``signs`` is ``NS`` or ``EW``. Rounding carries into the degrees."""
    whole, thousandths = divmod(round(abs(degrees) * 60_000), 60_000)
    return f"{signs[degrees < 0]}{whole:03d} {thousandths / 1000:06.3f}"
