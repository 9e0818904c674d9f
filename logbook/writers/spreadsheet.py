"""The log as CSV: a row for each Cabrillo line, safe to open in a spreadsheet."""

from collections.abc import Sequence
from datetime import UTC

from ...common.text import one_line
from ...rules.bands import band_of
from ..log import Log
from ..readers.table import csv_row
from .lines import Line, report, scoring_tags

_HEADINGS = (
    "date time_utc freq_khz band mode call sent_report sent_serial sent_location received_report received_serial "
    "received_location claimed county_source lat lon contact_number my_call contest category_station category_power"
)
_SCORING = {"X-HOME-COUNTY": "home_county", "X-BONUSES": "declared_bonuses"}


def spreadsheet(log: Log, lines: Sequence[Line]) -> str:
    """A whole file of these lines."""
    entry = log.entry
    scoring = {_SCORING[tag]: value for tag, value in scoring_tags(entry.header).items() if tag in _SCORING}
    same = [one_line(entry.call), log.party.contest, entry.station, entry.power, *scoring.values()]
    return csv_row([*_HEADINGS.split(), *scoring]) + "".join(csv_row([*_cells(line), *same]) for line in lines)


def _cells(line: Line) -> list[object]:
    contact, position = line.contact, line.contact.position
    band, time = band_of(contact.freq_khz), contact.time.astimezone(UTC)
    frequency = contact.freq_khz and f"{contact.freq_khz:.12g}{'' if band else ' kHz'}"  # or it might be taken for MHz
    return [
        *(f"{time:%Y-%m-%d}", f"{time:%H:%M:%S}"),
        *(frequency, band and band.name, contact.mode, contact.call),
        *(report(contact, sent=True), contact.serial_sent, line.sent),
        *(report(contact, sent=False), contact.serial_received, line.received),
        *("no" if contact.excluded else "yes", contact.county_source),
        *(position and f"{position.lat:.6f}", position and f"{position.lon:.6f}", line.number),
    ]
