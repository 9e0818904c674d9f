"""The real daemon, with a 1 Hz receiver and a radio: logging, polling, starting and idling."""

import http.client
import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import timedelta
from itertools import count
from pathlib import Path

from countyline.logbook.store import database
from countyline.logbook.store.events import Change, Record, Setup
from countyline.logbook.store.folder import LogFolder
from countyline.logbook.store.store import DATABASE
from countyline.rules import Contact, Entry, load_party
from countyline.rules.contact import Position

from ..rehearsal.cables import Radio, Receiver
from ..rehearsal.daemon import Daemon, free_port
from .figure import Figure, best_seconds

_PARTY = load_party("arqp-2015")
_PLACE = (34.66, -92.42)
_LOGGED_S = 11 * 3600
_STATES = [code for code, place in _PARTY.places.known.items() if place.kind == "state"]
_NUMBERS = count(100_000)
_IDLE_S = 60


def _call(number: int) -> str:
    return f"K{number % 10}" + "".join(chr(65 + number // 10 // 26**place % 26) for place in range(3))


def _write_log(data: Path, contacts: int) -> None:
    """Eleven hours of a party, through 30 counties."""
    counties = list(_PARTY.counties.items())[:30]
    records = [Record.of(1, Setup(_PARTY.id, Entry(call="W5AAA")))]
    for number in range(contacts):
        fips, code = counties[number * len(counties) // contacts]
        contact = Contact(
            id=f"earlier-{number}",
            time=_PARTY.periods[0][0] + timedelta(seconds=number * _LOGGED_S // contacts),
            call=_call(number),
            freq_khz=14040,
            mode="CW",
            sent=(code,),
            received=(_STATES[number % len(_STATES)],),
            position=Position(*_PLACE, fips, 25.0, number * 100.0),
            county_source="gps",
            time_source="gps",
        )
        records.append(Record.of(number + 2, Change("logged", {contact.id: contact})))
    folder = LogFolder(data).folder_of(_PARTY.id)
    folder.mkdir(parents=True)
    database.create(folder / DATABASE, records)


@contextmanager
def _station(contacts: int) -> Iterator[Daemon]:
    """A daemon in the last hour of that party, on the move, with a fix and a frequency."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, stopping = Path(scratch), threading.Event()
        receiver, radio = Receiver(folder / "gps"), Radio(folder / "rig")

        def report() -> None:
            for second in count():
                now = _PARTY.periods[0][0] + timedelta(seconds=_LOGGED_S + second)
                receiver.write(receiver.report(_PLACE[0] + second * 25 / 111_000, _PLACE[1], now, 25, 0))
                if stopping.wait(1):
                    return

        daemon = Daemon(folder, receiver.option, radio.option)
        _write_log(daemon.data, contacts)
        threading.Thread(target=report, daemon=True).start()
        try:
            daemon.start()
            while not ((status := daemon.request("GET", "/api/status").json)["sending"] and status["radio"]["mode"]):
                time.sleep(0.1)
            yield daemon
        finally:
            stopping.set()
            daemon.kill()
            radio.unplug()
            receiver.unplug()


def _ask(link: http.client.HTTPConnection, method: str, path: str, body: object, expected: int) -> None:
    link.request(method, path, json.dumps(body).encode() if body else None, {"Content-Type": "application/json"})
    response = link.getresponse()
    if (answer := response.read()) and response.status != expected:
        raise RuntimeError(f"{method} {path} answered {response.status}: {answer!r}")


def _log(link: http.client.HTTPConnection) -> None:
    number = next(_NUMBERS)
    _ask(link, "POST", "/api/qsos", {"id": str(number), "call": _call(number), "exchange": "MA"}, 201)


def _poll(link: http.client.HTTPConnection) -> None:
    _ask(link, "GET", "/api/status", None, 200)


def _medians_ms(*jobs: Callable[[], object], rounds: int) -> list[float]:
    """The jobs take turns, so that a busy moment slows them alike."""
    runs = [best_seconds(*jobs, rounds=1) for _ in range(rounds)]
    return [1000 * statistics.median(seconds) for seconds in zip(*runs, strict=True)]


def _logging() -> Figure:
    port = free_port()
    with _station(3000) as daemon, closing(daemon.connect()) as ours:
        command = [sys.executable, "-m", f"{__package__}.bare_server", str(daemon.data / "bare.sqlite"), str(port)]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as server:
            try:
                with closing(_connect_when_up(port)) as bare:
                    ours_ms, bare_ms = _medians_ms(lambda: _log(ours), lambda: _log(bare), rounds=500)
            finally:
                server.kill()
    return Figure("Logging a contact over HTTP, against a bare route with one synced insert", ours_ms, "ms", 2, bare_ms)


def _connect_when_up(port: int) -> http.client.HTTPConnection:
    link = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    for _ in range(300):
        with suppress(ConnectionRefusedError):
            link.connect()
            break
        time.sleep(0.1)
    return link


def _growth() -> list[Figure]:
    with _station(30_000) as big, _station(300) as small, closing(big.connect()) as a, closing(small.connect()) as b:
        costs = _medians_ms(lambda: _log(a), lambda: _poll(a), lambda: _log(b), lambda: _poll(b), rounds=150)
    return [
        Figure("Logging with 30,000 contacts, against 300", costs[0], "ms", 1.5, costs[2]),
        Figure("The status after it with 30,000 contacts, against 300", costs[1], "ms", 1.5, costs[3]),
    ]


def _start() -> Figure:
    with _station(3000) as daemon:

        def restart() -> None:
            daemon.kill()
            daemon.start()
            daemon.request("GET", "/api/status")

        imports = [sys.executable, "-c", "import flask, shapely, waitress"]
        ours_s, bare_s = best_seconds(restart, lambda: subprocess.run(imports, check=True), rounds=7)
    return Figure("Start to first status with 3,000 contacts, against the three imports", ours_s, "s", 3, bare_s)


def _idle() -> Figure:
    with _station(3000) as daemon, closing(daemon.connect()) as driver, closing(daemon.connect()) as operator:
        stat = Path(f"/proc/{daemon.process and daemon.process.pid}/stat")

        def used_s() -> float:
            return sum(map(int, stat.read_text().split()[13:15])) / os.sysconf("SC_CLK_TCK")

        before_s, began_s = used_s(), time.monotonic()
        for phone in (driver, operator) * _IDLE_S:
            _poll(phone)
            time.sleep(0.5)
        percent = 100 * (used_s() - before_s) / (time.monotonic() - began_s)
    return Figure("Idle CPU with a 1 Hz GPS, a rig and two phones", percent, "% of a core", 2)


def measure() -> list[Figure]:
    return [_logging(), *_growth(), _start(), _idle()]
