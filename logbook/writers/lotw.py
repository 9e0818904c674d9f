"""Counties, zones, coordinates and modes as ADIF and Logbook of The World spell them."""

import re
import tomllib
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

from ...geodata.values import County
from ...rules.modes import mode_family

_FIRST_CITY = 510  # independent cities have the county codes from here up
_ENTITIES = {"AK": "6", "HI": "110"}
_UNITED_STATES = "291"
_EAST_EDGES = {"1": -141, "6": -110, "7": -90}  # of ITU zones
_ZONE_TABLES = ("cq_zones", "itu_zones")
_PARENTS = {  # modes that ADIF files under another
    "PSK": r"[BQ8]?PSK(?!2K|HELL)\w+|FSK31|SIM31",
    "MFSK": r"FT[24]|JS8\w*|Q65\w*|FST4W?|FSQ\w*|MFSK\w+",
    "DIGITALVOICE": "C4FM|DMR|DSTAR|FREEDV|M17",
    "HELL": r"\w+HELL|HELL\w+|HFSK",
    "DOMINO": r"DOM\w*",
    "CLO": "CLOVER",
    "PAC": r"PAC(\d|TOR\d?)",
    "THRB": r"THRO?B\w*",
    "TOR": r"AMTOR\w*|GTOR",
    "DYNAMIC": r"VARA\w*",
    "JT4": "JT4[A-G]",
} | {mode: rf"{mode}\w+" for mode in "CHIP CONTESTI ISCAT JT65 JT9 MT63 OLIVIA OPERA PAX QRA64 ROS THOR".split()}  # noqa: SIM905
_SUBMODES = (  # a contact's mode has only letters and digits
    (r"OLIVIA(4|8|16|32)(125|250|500|1000)", r"OLIVIA \1/\2"),
    (r"(ISCAT|OPERA|ROS|JT9(?=\d))(\w+)", r"\1-\2"),
    (r"(JT9[A-H])FAST", r"\1 FAST"),
    (r"VARA(HF|SATELLITE)", r"VARA \1"),
    (r"(CONTESTI|MT63|CLOVER|PACTOR|THROB|VARA|AMTOR$)\w*", ""),
)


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


def mode_fields(mode: str, *, for_lotw: bool) -> dict[str, str]:
    """MODE and SUBMODE. ADIF has no word for a digital mode that is not named, and LoTW's is DATA."""
    parent = next((name for name, pattern in _PARENTS.items() if name != mode and re.fullmatch(pattern, mode)), "")
    if mode_family(mode) == "DIGI" or (for_lotw and (parent or mode) not in _tables()["modes"].split()):
        return {"MODE": "DATA" if mode_family(mode) or parent else "", "SUBMODE": ""}
    spelt = (re.sub(pattern, spelling, mode) for pattern, spelling in _SUBMODES if re.fullmatch(pattern, mode))
    return {"MODE": parent or mode, "SUBMODE": next(spelt, mode) if parent else ""}
