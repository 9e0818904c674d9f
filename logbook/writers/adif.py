"""ADIF 3.1, with the whole station location in every record, since TQSL carries a missing field over."""

import re
from collections.abc import Sequence
from datetime import UTC
from functools import cache

from ...common.adif import field
from ...geodata.atlas.atlas import Atlas
from ...rules.bands import band_of
from ...rules.grids import grid_square
from ...rules.modes import mode_family
from ..log import Log
from .lines import Line, ascii_line, entry_tags, exchange_name, exchange_number, grid_sent, report, version, word
from .lotw import coordinate, county_field, state_fields

# Modes that ADIF files under another, as a SUBMODE.
_PARENTS = {
    "PSK": r"(Q|8)?PSK\w+",
    "MFSK": r"FT[24]|JS8|Q65|FST4W?|FSQCALL|MFSK\d+L?",
    "DIGITALVOICE": "C4FM|DMR|DSTAR|FREEDV|M17",
    "JT65": r"JT65\w+",
}


def adif(log: Log, lines: Sequence[Line], atlas: Atlas) -> str:
    """A whole file, with a record for each of these lines."""
    header = {"ADIF_VER": "3.1.4", "PROGRAMID": "Countyline", "PROGRAMVERSION": version()}
    title = re.sub("[<>]", "", ascii_line(f"Log of {word(log.entry.call) or 'a station'} in the {log.party.name}"))
    records = _Records(log, atlas)
    return "\r\n".join([title, _joined(header, "<EOH>"), *(_joined(records.of(line), "<EOR>") for line in lines), ""])


def _joined(fields: dict[str, str], end: str) -> str:
    return " ".join([*(field(name, value) for name, value in fields.items() if value), end])


class _Records:
    def __init__(self, log: Log, atlas: Atlas) -> None:
        self._log = log
        self._atlas = atlas
        listed = (row for row in log.party.places.counties if not row.overlaps)  # ADIF has only the older counties
        self._counties = {row.code: found for row in listed if (found := atlas.county(row.fips))}
        self._names = {code: county_field(county) for code, county in self._counties.items()}
        self._middle = cache(self._middle_of)
        tags = {"CATEGORY-STATION": log.entry.station.upper(), "CATEGORY-POWER": log.entry.power.upper()}
        tags |= entry_tags(log.entry.header)
        self._entry = {f"APP_COUNTYLINE_{tag.replace('-', '_')}": value for tag, value in tags.items()}

    def of(self, line: Line) -> dict[str, str]:
        log, contact = self._log, line.contact
        band, time = band_of(contact.freq_khz), contact.time.astimezone(UTC)
        exact = contact.freq_khz and not (band and contact.freq_khz == band.low_khz)
        parent = next((mode for mode, pattern in _PARENTS.items() if re.fullmatch(pattern, contact.mode)), "")
        own, theirs = (exchange_number(log, contact, sent=side) or "" for side in (True, False))
        own_name, name = (exchange_name(log, contact, sent=side) or "" for side in (True, False))
        grid = grid_sent(log, contact)
        return {
            "CALL": word(contact.call),
            "QSO_DATE": f"{time:%Y%m%d}",
            "TIME_ON": f"{time:%H%M%S}",
            "BAND": band.name if band else "",
            "FREQ": f"{(contact.freq_khz or 0) / 1000:.6f}".rstrip("0").rstrip(".") if exact else "",
            "MODE": parent or ("DATA" if mode_family(contact.mode) == "DIGI" else word(contact.mode)),
            "SUBMODE": word(contact.mode) if parent else "",
            "RST_SENT": report(contact, sent=True),
            "RST_RCVD": report(contact, sent=False),
            "STX": own if log.party.uses_serial else "",
            "SRX": theirs if log.party.uses_serial else "",
            "STX_STRING": " ".join(filter(None, [own, own_name, grid or word(line.sent)])),
            "SRX_STRING": " ".join(filter(None, [theirs, name, word(line.received) or "?" * bool(name)])),
            "NAME": name,
            **self._their_place(line),
            "CONTEST_ID": ascii_line(log.party.contest),
            "STATION_CALLSIGN": word(log.entry.call),
            **self._own_place(line),
            **self._entry,
            "APP_COUNTYLINE_SENT_FROM": word(line.sent) if grid else "",
            "APP_COUNTYLINE_CONTACT": str(line.number),
            "APP_COUNTYLINE_CLAIMED": "N" if contact.excluded else "",
        }

    def _their_place(self, line: Line) -> dict[str, str]:
        party = self._log.party
        place = party.places.received(line.received, line.contact.call)
        if place and line.received in self._names:
            pair = self._pair(line.contact.received)
            return {"STATE": place.state, "CNTY": self._names[line.received], "USACA_COUNTIES": pair}
        if place and place.state:
            return {"STATE": place.state}
        if place and place.kind == "grid":
            return {"GRIDSQUARE": place.code}
        if place and place.kind == "section":
            return {"ARRL_SECT": place.code}
        return {"STATE": place.code} if place and place.kind in ("state", "province") and len(place.code) == 2 else {}

    def _own_place(self, line: Line) -> dict[str, str]:
        """The county is the one that was sent. Only where none was, outside the state, does GPS give it."""
        party, position = self._log.party, line.contact.position
        county = self._counties.get(line.sent)
        if not county and position and position.fips and (found := self._atlas.county(position.fips)):
            newer = any(row.overlaps and row.fips == found.fips for row in party.places.counties)
            county = found if line.sent in party.locations_at(found.fips, found.state) and not newer else None
        fields = {}
        if position:
            lon: float | None = position.lon
            fields["MY_GRIDSQUARE"] = grid_square(position.lat, position.lon)
            fields |= {"MY_LAT": coordinate(position.lat, "NS"), "MY_LON": coordinate(position.lon, "EW")}
        elif county:
            lat, lon = self._middle(county.fips)
            fields["MY_GRIDSQUARE"] = grid_square(lat, lon)[:4]
        else:
            lon = None
        if not county:
            own = party.places.county(line.sent)
            return state_fields(own.state if own else line.sent, lon) | fields
        names = {"MY_CNTY": county_field(county), "MY_USACA_COUNTIES": self._pair(line.contact.sent)}
        return state_fields(county.state, lon) | names | fields

    def _pair(self, codes: Sequence[str]) -> str:
        """ADIF has a field for the two counties of a line, but none for three."""
        both = len(codes) == len({self._names.get(code) for code in codes} - {None}) == 2
        return ":".join(self._names[code] for code in codes) if both else ""

    def _middle_of(self, fips: str) -> tuple[float, float]:
        middle = self._atlas.polygon(fips).centroid
        return middle.y, middle.x
