"""Small logs, in memory and as files, and other people's readers of what we write."""

import io
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count

import adif_io
from cabrillo.parser import parse_log_text

from countyline.geodata import Atlas
from countyline.logbook import Log, export, read_log
from countyline.rules import Contact, Entry, load_party, score_contacts
from countyline.rules.entry import Header

START = datetime(2015, 9, 12, 15, tzinfo=UTC)
FULL_HEADER = Header(name="Test Operator", email="w5aaa@example.com", address="1 Main Street\nLittle Rock AR 72201")
OWN_TAGS = {"ncqp", "okqp", "wiqp"}  # ARRL-SECTION, and CATEGORY
OWN_CATEGORIES = {"flqp", "ncqp"}  # the overlay NO-DRIVER, and the operator MOBILE
atlas = cache(Atlas)
_ids = count(1)


def contact(call="K1AAA", received="MA", sent="PULA", minute=0, start=START, **fields):
    """A contact on 20 m CW in the 2015 Arkansas party. Several locations are joined by a slash."""
    sent, received = (tuple(filter(None, codes.split("/"))) for codes in (sent, received))
    fields = {"id": f"c{next(_ids)}", "freq_khz": 14040, "mode": "CW"} | fields
    return Contact(time=start + timedelta(minutes=minute), call=call, sent=sent, received=received, **fields)


def run_of(length, sent="PULA", minute=0, **fields):
    """Contacts with so many different stations in Massachusetts, a minute apart."""
    return [
        contact(f"K1A{chr(65 + n // 26)}{chr(65 + n % 26)}", "MA", sent, minute + n, **fields) for n in range(length)
    ]


def log_of(*contacts, party="arqp-2015", track=(), **entry):
    return Log(load_party(party), Entry(**{"call": "W5AAA", "header": FULL_HEADER} | entry), contacts, track)


def text_of(log, format, county=None):
    return export(log, format, atlas(), county).data.decode()


def parsed(party, text):
    """A file as PyPI's cabrillo reads it. That knows only Cabrillo 3's words, and some sponsors want their own."""
    return parse_log_text(
        text, ignore_unknown_key=party.family in OWN_TAGS, check_categories=party.family not in OWN_CATEGORIES
    )


def cabrillo_of(log, county=None):
    return parsed(log.party, text_of(log, "cabrillo", county))


def adif_of(log, county=None):
    """Our ADIF records as adif-io reads them."""
    return adif_io.read_from_string(text_of(log, "adif", county))[0]


def read(content, name="log.txt", **options):
    return read_log(io.BytesIO(content.encode() if isinstance(content, str) else content), name, **options)


def score_of(log):
    return score_contacts(log.party, log.entry, log.contacts).score()


def gist(log):
    """Each contact in a few words: ``1500 K1AAA 14040 CW PULA MA``."""
    return [
        f"{c.time:%H%M} {c.call or '-'} {c.freq_khz or 0:g} {c.mode or '-'} "
        f"{'/'.join(c.sent) or '-'} {'/'.join(c.received) or '-'}"
        for c in log.contacts
    ]
