"""The daemon's parts, wired together under one lock, and the loop that keeps them turning."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from msgspec.structs import replace

from ..common.errors import CountylineError, DeviceError, StorageError
from ..device.pi import Vitals, vitals
from ..geodata.atlas.atlas import Atlas
from ..geodata.values import Fix
from ..logbook.log import Log
from ..logbook.store import database
from ..logbook.store.folder import LogFolder, fixes_of
from .clock import Clock
from .contacts.keying import check_messages, fill
from .contacts.writer import Desk
from .counties.navigator import Navigator
from .counties.sending import Sending
from .counties.vehicle import Locator
from .devices import Devices
from .loggers.listeners import Outside
from .logs.backups import Backups
from .logs.retiming import Retiming
from .logs.station_logs import Shelf
from .requests import Keying
from .settings import Settings
from .status.alerts import Alerts
from .status.reporter import Reporter
from .status.status import Status

_TICK_S = 0.5
_HUNG_S = 10
_VOLTAGE_HOLDS_S = 60  # a dip lasts two seconds, which is too short to be read while driving
_KEY_PRESS_S = 2
_SIGN_OFF_S = 1.2
_log = logging.getLogger(__name__)


class Station:
    """Hold ``lock`` to use ``shelf``, ``desk``, ``sending``, ``locator`` or ``alerts``. The methods here take it."""

    def __init__(
        self, settings: Settings, *, simulated: bool = False, power_off: Callable[[], None] | None = None
    ) -> None:
        check_messages(settings.messages)
        self.settings = settings
        self.lock = threading.RLock()
        self.devices = Devices(settings, self._on_fix, self._on_mark, self._on_long_press)
        self._claim = LogFolder(settings.folder).lock()
        self.atlas = Atlas(settings.atlas_folders)
        self.clock = Clock()
        self.shelf = Shelf(settings, self.clock)
        self.locator = Locator(self.atlas, self.clock)
        self._retiming = Retiming(self.shelf, self.clock)
        self.sending = Sending(self.shelf, self.locator, self.clock, self._retiming, self.devices.has_fix)
        self.desk = Desk(self.shelf, self.sending, self.clock, self._retiming, self.devices.radio)
        self.navigator = Navigator(settings.folder, self.atlas)
        self.alerts = Alerts()
        self._outside = Outside(settings, self.lock, self.shelf, self.sending, self.clock, self.alerts)
        self._backups = Backups(self.shelf)
        self._power_off = power_off
        parts = self.shelf, self.locator, self.sending, self.desk, self.navigator, self.devices, self.clock
        self._reporter = Reporter(*parts, simulated, bool(power_off))
        self._stopping = threading.Event()
        self._ticked_s = time.monotonic()
        self._vitals = Vitals()
        self._low_voltage_until_s = 0.0
        self._sounded: dict[str, str] = {}  # the latest id of each kind
        self.settle()

    def start(self) -> None:
        self.devices.start()
        self._outside.start()
        threading.Thread(target=self._loop, name="station", daemon=True).start()
        threading.Thread(target=self.navigator.resume, name="plan", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()
        self._outside.stop()
        self.devices.stop()
        with self.lock:
            if self.shelf.open:
                self.shelf.open.store.close()
            self._backups.finish()
        os.close(self._claim)

    @property
    def turning(self) -> bool:
        """Whether the loop has come round lately."""
        return time.monotonic() - self._ticked_s < _HUNG_S

    def settle(self) -> None:
        """Bring the tracker into line with the open log, after a set-up or a switch."""
        with self.lock:
            if self.shelf.open:
                self.locator.serve(self.shelf.open)

    def status(self) -> Status:
        with self.lock:
            snapshot = self._reporter.snapshot(self._outside.status())
            return replace(snapshot, alerts=self.alerts.review(snapshot, self._faults()))

    def log(self, name: str | None = None) -> Log:
        """A whole log with its track, by default the open one."""
        with self.lock:
            book = self.shelf.book
            book.store.flush()
            contacts = list(book.contacts)
        if name and name != book.name:
            return self.shelf.folder.read(name)
        track = []
        with suppress(StorageError, OSError), database.reading(book.store.path) as reader:
            track = fixes_of(reader.track())  # with a failed card, the contacts in memory can still be downloaded
        return Log(book.party, book.entry, contacts, track, book.practice)

    def key(self, keying: Keying) -> str:
        """Send a CW message now or not at all."""
        with self.lock:
            template = getattr(self.settings.messages, keying.message)
            text = fill(template, self.desk.draft(keying), self.shelf.book)
        if keying.uptime_s is not None and abs(self.clock.uptime_s() - keying.uptime_s) > _KEY_PRESS_S:
            raise DeviceError("Nothing was sent, because the key press took too long to arrive. Press it again.")
        self.devices.keyer.send(text)
        return text

    def shut_down(self) -> None:
        """Turn the Pi off."""
        if not self._power_off:
            raise DeviceError("Only the installed service can shut the computer down. Stop this one with Ctrl+C.")
        self._power_off()

    def _on_fix(self, fix: Fix) -> None:
        with self.lock:
            if self.devices.gps.live and self.clock.leaps(fix.time):
                return
            at_s = self.clock.hear_gps(fix.time)
            self._follow_clock()  # before any contact or point can go into the wrong year's log
            here = self.locator.update(fix, at_s)
            if here.believed:
                self.devices.believe()
                self.navigator.update(here, self.clock.now())
            if self.shelf.open:
                self.sending.stamp_now()  # remembered for a contact that begins now and ends across a line

    def _follow_clock(self) -> None:
        book = self.shelf.open
        with suppress(CountylineError):  # tried again at the next fix or tick
            self._retiming.review()
        if self.shelf.open is not book:
            self.settle()

    def _on_mark(self) -> None:
        with self.lock:
            try:
                contact, _ = self.desk.mark()
            except CountylineError as error:
                self.alerts.announce("marked", f"The contact was not marked. {error}")
                self.devices.panel.sound("warning")
            else:
                self.alerts.announce("marked", f"Contact marked at {contact.time:%H:%M}Z. Fill in its call later.")
                self.devices.panel.sound("mark")

    def _on_long_press(self) -> None:
        try:
            if self._power_off:
                self.devices.panel.morse("SK")
                self._stopping.wait(_SIGN_OFF_S)
            self.shut_down()
        except DeviceError as error:
            _log.warning("%s", error)

    def _faults(self) -> dict[str, str]:
        book, low_voltage = self.shelf.open, self.clock.uptime_s() < self._low_voltage_until_s
        return {
            "storage": f"Contacts cannot be stored. {book.store.failure}" if book and book.store.failure else "",
            "restored": book.history.notice if book else "",
            "voltage": "The Pi's supply voltage is low. Check its converter and cable." if low_voltage else "",
            "hot": f"The Pi is at {self._vitals.celsius:.0f} °C. Give it shade and air." if self._vitals.hot else "",
            "backup": self._backups.failure,
            "atlas": " ".join(self.atlas.problems),
        }

    def _loop(self) -> None:
        traced = False
        while not self._stopping.wait(_TICK_S):
            try:
                self._tick()
            except Exception:  # logging goes on, and the watchdog restarts a loop that keeps failing
                if not traced:
                    _log.exception("The station's loop failed.")
                traced = True
            else:
                self._ticked_s = time.monotonic()

    def _tick(self) -> None:
        self._vitals = vitals()
        if self._vitals.low_voltage:
            self._low_voltage_until_s = self.clock.uptime_s() + _VOLTAGE_HOLDS_S
        with self.lock:
            with suppress(StorageError):
                self.desk.forget_tuning()
            self._follow_clock()
            self._backups.consider(self.clock.steady_s())
            status = self.status()
        self._outside.offer(status.sending)
        self._signal(status)

    def _signal(self, status: Status) -> None:
        """Lights and buzzer, for eyes on the road."""
        panel, kinds = self.devices.panel, {alert.kind for alert in status.alerts}
        panel.show(status.gps.state == "fix", len(status.zone) > 1 or "near_line" in kinds, status.bonus.earned)
        for alert in (alert for alert in status.alerts if alert.id != self._sounded.get(alert.kind)):
            self._sounded[alert.kind] = alert.id
            if alert.kind == "county" and status.county:
                panel.morse(status.county.code or status.county.state)
            elif alert.kind == "bonus":
                panel.sound("bonus")
            elif alert.kind == "leaving":
                panel.sound("warning")
