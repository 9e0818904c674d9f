"""Two thousand kills of the daemon while it logs, edits, imports, backs up and records."""

import itertools
import random
import sqlite3
import subprocess
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ..rehearsal import uploads
from ..rehearsal.cables import Receiver
from ..rehearsal.daemon import NO_ANSWER, Daemon
from ..rehearsal.sound import record_option
from .drive import PLACES, STATES, contact
from .host import check, running, scratch

KILLS = 2000
_KILLS_A_LOG = 100
_IMPORTED = 30
_START = datetime(2015, 9, 12, 14, tzinfo=UTC)
_AIMS = {"logging": 6, "start": 1, "import": 1.5, "backup": 1.5}

_Change = dict[str, str | None]  # each call's location, or None for no such contact


class _Log:
    """One log, and what the daemon has said of it."""

    def __init__(self, folder: Path, env: dict[str, str], seeded: random.Random, tally: Counter[str]) -> None:
        (folder / "stick").mkdir(parents=True)
        (folder / "settings.toml").write_text(f'backup = "{folder / "stick"}"\n')
        self._folder, self._seeded, self._tally = folder, seeded, tally
        self._receiver = Receiver(folder / "gps")
        entry = ("--party=arqp-2015", "--call=W5AAA", "--practice")
        self._daemon = Daemon(folder, *entry, self._receiver.option, record_option(folder), env=env)
        self._numbers, self._minutes = itertools.count(), itertools.count()
        self._stands: _Change = {}
        self._unanswered: dict[str, _Change] = {}  # by the kind of request
        self._ids: dict[str, str] = {}
        self._refusals: list[object] = []
        self._start_s, self._import_s, self._sound = 1.0, 1.0, 0

    def live_once(self) -> None:
        """Start the daemon, see that it has all that it acknowledged, put it to work and kill it."""
        aim = self._seeded.choices(list(_AIMS), list(_AIMS.values()))[0]
        if aim == "start":
            self._daemon.launch()
            time.sleep(self._start_s * self._seeded.uniform(0.5, 1))  # the first half is Python's imports
            self._daemon.kill()
            self._tally["during the start"] += 1
            return
        self._start_and_compare()
        jobs: list[Callable[[], None]] = [self._log, self._edit, self._drive, *[self._import] * (aim == "import")]
        threads = [threading.Thread(target=self._until_killed, args=(job,)) for job in jobs]
        for thread in threads:
            thread.start()
        if aim == "backup":
            deadline_s = time.monotonic() + 3
            while not self._backing_up() and time.monotonic() < deadline_s:
                time.sleep(0.001)
        else:
            time.sleep(
                self._import_s * self._seeded.uniform(0.8, 1.1) if aim == "import" else self._seeded.random() / 2
            )
        self._daemon.kill()
        for thread in threads:
            thread.join()
        self._tally["during a backup"] += self._backing_up()
        self._tally["after new sound was written"] += (sound := self._sound_bytes()) > self._sound
        self._tally.update(f"during {kind}" for kind in self._unanswered)
        self._sound = sound
        for part in self._folder.rglob(".backup-*.part"):  # so that the next is seen to be new
            part.unlink()

    def finish(self) -> None:
        self._start_and_compare()
        self._daemon.kill()
        self._receiver.unplug()
        for backup in self._folder.rglob("backup-*.sqlite"):
            with closing(sqlite3.connect(backup)) as copy:
                _require(
                    copy.execute("PRAGMA integrity_check").fetchall() == [("ok",)], "every backup is sound", backup
                )
        for sound in self._daemon.data.glob("audio/*.mp3"):
            played = sound.stat().st_size < 1000 or subprocess.run(["mpg123", "-qs", sound], capture_output=True).stdout
            _require(played, "mpg123 plays every recording", sound)
        output = self._daemon.output.read_text()
        _require("Traceback" not in output, "the daemon prints no traceback", output[-3000:])

    def _start_and_compare(self) -> None:
        began_s = time.monotonic()
        self._daemon.start()
        self._start_s = time.monotonic() - began_s
        qsos = self._daemon.request("GET", "/api/qsos").json["qsos"]
        stored: _Change = {qso["call"]: qso["exchange"] for qso in qsos}
        _require(len(stored) == len(qsos), "no contact is there twice")
        for kind, change in self._unanswered.items():  # it was made whole, or not at all
            if made := all(stored.get(call) == location for call, location in change.items()):
                self._stands |= change
            self._tally[f"during {kind}, which was stored all the same"] += made
            if kind == "an import" and not made:  # aim later, nearer to where it is stored
                self._import_s *= 1.05
        self._unanswered = {}
        expected = {call: location for call, location in self._stands.items() if location}
        _require(stored == expected, "the log is as acknowledged", sorted(stored.items() ^ expected.items())[:10])
        _require(not self._refusals, "every request is taken", self._refusals)
        alerts = [alert["kind"] for alert in self._daemon.request("GET", "/api/status").json["alerts"]]
        _require("restored" not in alerts, "no backup is needed", alerts)
        _require(self._sound_bytes() >= self._sound, "no sound is lost")

    def _until_killed(self, job: Callable[[], None]) -> None:
        with suppress(*NO_ANSWER):
            while self._daemon.alive:
                job()
                time.sleep(0.02)

    def _change(self, kind: str, change: _Change, method: str, path: str, body: object = None) -> None:
        self._unanswered[kind] = change
        if (answer := self._daemon.request(method, path, body)).status >= 300:
            self._refusals.append((method, path, answer))
        self._stands |= self._unanswered.pop(kind)
        self._tally["acknowledged"] += 1

    def _log(self) -> None:
        new = contact(next(self._numbers)) | {"sent": ["PULA"]}
        self._change("a contact", {str(new["call"]): str(new["exchange"])}, "POST", "/api/qsos", new)
        self._ids[str(new["call"])] = str(new["id"])

    def _edit(self) -> None:
        if not (calls := [call for call in list(self._ids) if self._stands[call]]):
            return
        call = random.choice(calls)
        location = random.choice([None, *(state for state in STATES if state != self._stands[call])])
        method, body = ("PATCH", {"exchange": location}) if location else ("DELETE", None)
        self._change("an edit", {call: location}, method, f"/api/qsos/{self._ids[call]}", body)

    def _import(self) -> None:
        made = [contact(next(self._numbers)) for _ in range(_IMPORTED)]
        same = {"QSO_DATE": f"{_START:%Y%m%d}", "TIME_ON": f"{_START:%H%M%S}", "FREQ": "7.040", "MODE": "CW"}
        file = uploads.adif(same | {"CALL": one["call"], "SRX_STRING": one["exchange"]} for one in made)
        change: _Change = {str(one["call"]): str(one["exchange"]) for one in made}
        began_s = time.monotonic()
        self._change("an import", change, "POST", "/api/import", uploads.form("log", "log.adi", file))
        self._import_s = time.monotonic() - began_s

    def _drive(self) -> None:
        """A minute passes at each fix, so that a backup falls due at once."""
        now = _START + timedelta(minutes=next(self._minutes))
        self._receiver.write(self._receiver.report(*PLACES["PULA"], now))

    def _backing_up(self) -> bool:
        folders: Iterator[Path] = itertools.chain(self._daemon.data.glob("logs/*"), self._folder.glob("stick/*/*"))
        return any(any(folder.glob(".backup-*.part")) for folder in folders if folder.is_dir())

    def _sound_bytes(self) -> int:
        while True:
            with suppress(FileNotFoundError):  # a file is renamed when GPS gives the time
                return sum(path.stat().st_size for path in self._daemon.data.glob("audio/*.mp3"))


def _require(holds: object, claim: str, evidence: object = "") -> None:
    if not holds:
        check(False, claim, evidence)


def trial(revision: str) -> None:
    """After each kill the log must hold just what was acknowledged, and all or none of what was on its way."""
    seeded, tally = random.Random(73), Counter[str]()
    with scratch() as folder:
        env = running(folder / "source", revision)
        for done in range(_KILLS_A_LOG, KILLS + 1, _KILLS_A_LOG):
            log = _Log(folder / str(done), env, seeded, tally)
            try:
                for _ in range(_KILLS_A_LOG):
                    log.live_once()
            finally:
                log.finish()
            print(f"ok  {done:,} kills: all {tally['acknowledged']:,} acknowledged changes are there", flush=True)
    del tally["acknowledged"]
    aimed_at = ("during a contact", "during an edit", "during an import", "during a backup")
    for when in sorted({*+tally, *aimed_at}):
        check(tally[when], f"{tally[when]:,} fell {when}")
