"""The station in its vehicle: the drive's time, the cables and the power."""

import random
import signal
import socket
import struct
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Self, TypeVar

from .cables import Radio, Receiver
from .daemon import NO_ANSWER, Answer, Daemon, RehearsalError, free_port
from .record import Outcome
from .road import as_received
from .script import Script
from .sound import record_option
from .system_clock import SystemClock

_FIXES_AT_ONCE = 24  # as many as a terminal's buffer holds
_SAMPLE_EVERY_S = 0.05
_PATIENCE_S = 120
_BOOT_AGE = timedelta(days=400)  # a Pi wakes at the time of its last shutdown
T = TypeVar("T")


class Vehicle:
    """The drive goes as fast as the daemon reads its fixes, and stands still while a contact is entered."""

    def __init__(
        self, folder: Path, script: Script, outcome: Outcome, env: Mapping[str, str], prefix: Sequence[str]
    ) -> None:
        """The daemon is started with ``env``, by the command ``prefix``."""
        self.script, self.outcome = script, outcome
        self.second = 0
        self.off = False
        self.status: dict[str, Any] = {}
        self.kills_at_start = 0
        self.system_clock = SystemClock(folder) if script.size.clock_jumps else None
        self.receiver, self.radio = Receiver(folder / "gps"), Radio(folder / "radio")
        self.logger_port = free_port(socket.SOCK_DGRAM)
        options = (f"--party={script.party.id}", "--call=W3QP", "--station=mobile", "--power=low")
        devices = (self.receiver.option, self.radio.option, f"--listen=n1mm:{self.logger_port}", record_option(folder))
        env = {**env, **(self.system_clock.env if self.system_clock else {}), "REHEARSAL_FOLDER": str(folder)}
        command = (*prefix, sys.executable, "-P", str(Path(__file__).with_name("launcher.py")))
        self.daemon = Daemon(folder, *options, *devices, env=env, command=command)
        self._skipped, self._skipped_s = folder / "skipped", 0.0
        self._in_step = 0.0  # the station's count of seconds less the drive's, when it was last given the time
        self._skipped.write_bytes(bytes(8))
        self._fixes = [as_received(place, script.seeded) for place in script.places]
        self.chance = random.Random(0)  # for draws that a kill may repeat, which must not shift the script's own
        self._start_s = 0.0
        self._cut: threading.Timer | None = None
        self._over = threading.Event()
        self._talking = threading.Lock()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self.await_cut()
        self._kill()
        self._watcher.join()
        self.receiver.unplug()
        self.radio.unplug()

    def time_at(self, second: int) -> datetime:
        return self.script.party.periods[0][0] + timedelta(seconds=second + 60)

    @property
    def phone_time(self) -> str:
        return f"{self.time_at(self.second):%FT%TZ}"

    def cut_power(self, after_s: float) -> None:
        """``kill -9`` the daemon a moment from now, whatever it is doing then."""
        self.await_cut()
        self.revive()
        self._cut = threading.Timer(after_s, self.daemon.kill)
        self._cut.start()

    def await_cut(self) -> None:
        if self._cut:
            self._cut.join()

    def switch_off(self) -> None:
        self.await_cut()
        self.receiver.unplug()
        self.daemon.kill()
        self.off = True

    def switch_on(self) -> None:
        """The receiver stays silent until it is plugged in."""
        self.off = False
        self.look()
        self._note_in_step()

    def revive(self) -> None:
        """Start the daemon if it is dead."""
        if self.off:
            raise RehearsalError(f"The script needs the station at {self.phone_time}, while it is off.")
        if self.daemon.alive:
            return
        if process := self.daemon.process:
            if process.returncode != -signal.SIGKILL:
                raise RehearsalError(f"The daemon ended by itself:\n{self.daemon.output.read_text()[-2000:]}")
            self.await_cut()
            self._kill()
            self.outcome.tally["kills"] += 1
        if self.system_clock:
            self.system_clock.set(self.time_at(0) - _BOOT_AGE)
        while self.kills_at_start and self._start_s:
            self.kills_at_start -= 1
            self.daemon.launch()
            time.sleep(self._start_s * self.chance.uniform(0.5, 1))  # the first half is Python's imports
            self._kill()
            self.outcome.tally.update(("kills", "kills while starting"))
        began_s = time.monotonic()
        self.daemon.start()
        self._start_s = time.monotonic() - began_s

    def _kill(self) -> None:
        self.daemon.kill()
        if self.system_clock and self.daemon.process:
            self.system_clock.tidy_after(self.daemon.process.pid)

    def until(self, what: str, attempt: Callable[[], T | None]) -> T:
        """Try until there is a result, starting the daemon again whenever it has been killed."""
        deadline_s = time.monotonic() + _PATIENCE_S
        while time.monotonic() < deadline_s:
            self.revive()
            with suppress(*NO_ANSWER):
                if result := attempt():
                    return result
            time.sleep(0.002)
        raise RehearsalError(f"Waited in vain at {self.phone_time} for {what}. The status was {self.status}")

    def ask(self, method: str, path: str, body: object = None, *, also: int = 200) -> Answer:
        """The answer to a request, which is sent again until there is one."""
        answer = self.until(f"{method} {path}", lambda: self.daemon.request(method, path, body))
        if answer.status >= 300 and answer.status != also:
            raise RehearsalError(f"{method} {path} {body} was answered with {answer.status}: {answer.data!r}")
        return answer

    def look(self) -> dict[str, Any]:
        self.status = dict(self.ask("GET", f"/api/status?phone_time={self.phone_time}").json)
        return self.status

    def drive_to(self, second: int) -> None:
        """Give a fix for every second up to that one, and wait until the station has the last. Or drive on unseen."""
        if not self.receiver.plugged:
            self._skipped_s, self.second = max(self._skipped_s, self._in_step + second - time.monotonic()), second
            with self._skipped.open("r+b") as file:
                file.write(struct.pack("d", self._skipped_s))
            return
        while True:
            with self._talking:
                start, self.second = self.second, min(second, self.second + _FIXES_AT_ONCE)
                self.receiver.write(b"".join(map(self._report, range(start + 1, self.second + 1))))
                self._note_in_step()
            self.outcome.tally["fixes"] += self.second - start
            self.until("a fix to be read", self._has_the_fix)
            if self.second == second:
                return

    def _note_in_step(self) -> None:
        self._in_step = time.monotonic() + self._skipped_s - self.second

    def _report(self, second: int, hundredths: int = 0) -> bytes:
        lat, lon, *motion = self._fixes[second]
        return self.receiver.report(lat, lon, self.time_at(second) + timedelta(seconds=hundredths / 100), *motion)

    def _has_the_fix(self) -> bool:
        status, last = self.look(), self._fixes[self.second]
        at = status["gps"]["state"] == "fix" and status["position"]
        return bool(at) and abs(at["lat"] - last.lat) + abs(at["lon"] - last.lon) < 2e-6

    def _watch(self) -> None:
        """Sample the memory, and repeat the last fix a hair later, so that it stays fresh while the drive waits."""
        samples = 0
        while not self._over.wait(_SAMPLE_EVERY_S):
            self.outcome.peak_mb = max(self.outcome.peak_mb, self.daemon.with_children_mb())
            if (samples := samples + 1) % 6 == 0:
                with self._talking:
                    self.receiver.write(b"\r\n" + self._report(self.second, samples // 6 % 99 + 1))
                    if self.receiver.plugged:
                        self._note_in_step()
