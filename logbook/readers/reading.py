"""Anyone's Cabrillo, ADIF or CSV log, read into contacts. A line that cannot be read is reported and the rest kept."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import PurePath
from typing import BinaryIO

from ...common.errors import InputError
from ...common.files import MB, check_size
from ...common.text import borrowed_text, one_line
from ...rules import Party, find_party, load_party
from ...rules.calls import clean_call
from ...rules.contact import Contact
from ...rules.entry import Power, StationKind
from ...rules.scoring.results import Problem
from ..log import Log
from .adif import read_adif
from .cabrillo import read_cabrillo
from .exchanges import Exchanges
from .header import read_entry
from .merging import identified, merged
from .rows import LogFile
from .spreadsheet import read_spreadsheet

LOG_LIMIT = 50 * MB
_PIECE = 1 << 18
_CABRILLO = re.compile(r"^[ \t>\ufeff]{0,20}(START-OF-LOG|(X-)?QSO\s{0,9}:\s*\S+\s+\S+\s+\d)", re.I | re.M)
_ADIF = re.compile(r"<(EO[HR]|(CALL|QSO_DATE|ADIF_VER):\d+(:\w)?)>", re.I)
_OTHER_FILES = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0|\x1f\x8b": "a workbook, a document or an archive. Save or unpack the log as text",
    rb"%PDF": "a PDF file. Give the log as your logger writes it",
    rb"\{\\rtf": "in rich text format. Save it as plain text",
    rb"SQLite format|\x00\x01\x00\x00Standard": "a logger's database. Export the log from it as Cabrillo or ADIF",
    rb"(?is).{0,200}<ADX": "ADIF in its XML form. Export the log as ADI",
    rb"(?is).{0,200}(<gpx|\$G[A-Z]{4},)": "a track, not a log. Check the order of the files",
}


@dataclass(frozen=True)
class Reading:
    """A log, with what was wrong with lines of its file and what had to be assumed about the whole."""

    log: Log
    problems: list[Problem]
    notes: list[str]
    claimed_score: int | None = None


def read_log(
    source: BinaryIO,
    name: str,
    *,
    party: Party | str | None = None,
    call: str | None = None,
    station: StationKind | None = None,
    power: Power | None = None,
    progress: Callable[[int], object] = lambda _: None,
) -> Reading:
    """Read a seekable stream, whose format is told by its content. The options win over its header.

    A ``party`` given by name is the edition that fits the log's dates; with none, it is found from the log.
    ``progress`` hears now and then what percentage is done.
    """
    size = source.seek(0, io.SEEK_END)
    check_size(size, LOG_LIMIT, name)
    own_call = clean_call(call) if call else None
    file = LogFile(name, on_row=lambda: progress(50 * source.tell() // size))
    _fill(file, source)
    if file.unreadable and not file.rows:
        raise file.refusal()
    chosen = _party_and_dates(file, party)
    file.rows.sort(key=lambda row: row.time)
    contacts = identified(merged(_contacts(file, chosen, progress)))
    entry = read_entry(file, chosen, contacts, own_call, station, power)
    problems = [Problem("", line, "unreadable", message) for line, message in file.unreadable]
    problems += [Problem("", line, "doubtful", message, warning=True) for line, message in file.doubtful]
    problems.sort(key=lambda problem: problem.line or 0)
    claimed = re.fullmatch("[0-9]{1,12}", file.tag("CLAIMED-SCORE").replace(",", ""))
    return Reading(Log(chosen, entry, contacts), problems, file.notes, int(claimed[0]) if claimed else None)


def _fill(file: LogFile, source: BinaryIO) -> None:
    source.seek(0)
    start = source.read(300)
    for pattern, what in _OTHER_FILES.items():
        if re.match(pattern, start):
            raise InputError(f"{file.name} is {what}.")
    with borrowed_text(source) as text:
        head = text.read(_PIECE)
        cabrillo, adif = _CABRILLO.search(head), _ADIF.search(head)
        text.seek(0)
        if cabrillo and not (adif and adif.start() < cabrillo.start()):
            return read_cabrillo(text, file)
        if adif:
            return read_adif(iter(partial(text.read, _PIECE), ""), file)
    try:
        read_spreadsheet(source, file)
    except InputError as error:
        if "no column headed" not in str(error) or PurePath(file.name).suffix.lower() in (".csv", ".tsv"):
            raise
        raise InputError(
            f'{file.name} is not a log: it has no Cabrillo "QSO:" lines, no ADIF fields and no CSV column headed '
            '"call". Check that it is the right file.'
        ) from None


def _contacts(file: LogFile, party: Party, progress: Callable[[int], object]) -> Iterator[Contact]:
    exchanges = Exchanges(party, file, origin=PurePath(file.name).name)
    for index, row in enumerate(file.rows):
        if index % 1000 == 0:
            progress(50 + 50 * index // len(file.rows))
        try:
            yield exchanges.contact(row)
        except ValueError as error:
            file.leave_out(row.line, str(error))


def _party_and_dates(file: LogFile, named: Party | str | None) -> Party:
    """The party. A date such as 05/06/2026 is turned round if that brings more of the log into the party's hours."""
    party = _party(file, named, _usual_day(row.time.date() for row in file.rows))
    doubtful = [row for row in file.rows if row.swapped_time]
    if doubtful:
        other = _party(file, named, _usual_day((row.swapped_time or row.time).date() for row in file.rows))
        as_read = sum(party.is_on(row.time) for row in doubtful) if party else 0
        if other and sum(other.is_on(row.swapped_time or row.time) for row in doubtful) > as_read:
            party = other
            for row in doubtful:
                row.time = row.swapped_time or row.time
        elif not as_read:
            file.notes.append(
                f"The date at line {doubtful[0].line} was read as {doubtful[0].time:%d %B %Y}, but day and month "
                "could be the other way round. If they are, write dates as in 2026-05-16."
            )
    contest = one_line(file.tag("CONTEST"))[:40]
    if not party:
        cause = f"is for {contest}, which Countyline has no rules for" if contest else "does not say which party it is"
        raise InputError(f"{file.name} {cause}. Name the party, or a party file, with --party.")
    if named is None and contest and (tagged := find_party(contest, None)) and tagged.family != party.family:
        file.notes.append(f"The header says {contest}, but the counties are those of the {party.name}.")
    return party


def _usual_day(days: Iterable[date]) -> date | None:
    return next((day for day, _ in Counter(days).most_common(1)), None)


def _party(file: LogFile, named: Party | str | None, day: date | None) -> Party | None:
    if named is not None:
        return load_party(named, day) if isinstance(named, str) else named
    sides = {side.exchange for row in file.rows[:5000] for side in (row.sent, row.received)}
    words = {word for exchange in sides for word in re.findall("[A-Z0-9]+", exchange.upper())}
    return find_party(file.tag("CONTEST"), day, words)
