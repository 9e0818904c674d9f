"""The station's parts, wired together, and what they do unasked: at a fix, at the button, and twice a second."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from msgspec.structs import replace

from ..common.errors import CountylineError, DeviceError, StorageError
from ..device.pi import Vitals, vitals
from ..geodata.atlas.atlas import Atlas, PartyAtlas
from ..geodata.values import Fix
from ..logbook.store.folder import LogFolder
from .choices import DeviceChoices
from .clock import Clock
from .contacts.call_lists import CallLists
from .contacts.keying import CwMessages
from .contacts.writer import ContactWriter
from .counties.atlas_keeper import AtlasKeeper
from .counties.navigator import Navigator
from .counties.sending import Sending
from .counties.unsure import UnsureContacts
from .counties.vehicle import Vehicle
from .devices.choosing import DeviceChooser
from .devices.running import Devices
from .heavy import HeavyWork
from .loggers.listeners import LoggerListeners
from .logs.backups import Backups
from .logs.retiming import Retiming
from .logs.station_logs import StationLogs
from .memory import give_back
from .recording.recorder import Recorder
from .requests import NewContact
from .settings import Settings
from .spotting.spotter import Spotter
from .status.alerts import Alerts
from .status.reporter import StatusReporter
from .status.signals import Signals
from .status.status import Status

_TICK_S = 0.5
_HUNG_S = 10
_VOLTAGE_HOLDS_S = 60  # a dip lasts two seconds, which is too short to be read while driving
_SIGN_OFF_S = 1.2
_DOUBLED_PRESS_S = 0.4
_log = logging.getLogger(__name__)


class Parts:
    """Only ``Station`` uses this. The methods here take ``lock``, and it takes that to use a part."""

    def __init__(self, settings: Settings, simulated: bool, power_off: Callable[[], None] | None) -> None:
        self._claim = LogFolder(settings.folder).lock()
        self.messages = CwMessages(settings.messages, settings.folder / "messages.json")
        self.heavy = HeavyWork()
        self.call_lists = CallLists(settings.folder / "calls")
        self.lock = threading.RLock()
        choices = DeviceChoices(settings)
        named = choices.in_force()
        self.devices = Devices(named, self._on_fix, self._on_mark, self._on_long_press)
        replayed = self.devices.replayed
        self.spotter = Spotter(
            settings.spotting, settings.folder / "spotting.json", live=lambda: not (simulated or replayed())
        )
        self.clock = Clock()
        self.recorder = Recorder(settings.record, settings.folder, self.clock, replayed=replayed)
        self.atlas_keeper = AtlasKeeper(settings, self.heavy, self._on_atlas)
        self.logs = StationLogs(settings, self.clock)
        self.vehicle = Vehicle(self.atlas_keeper.atlas, self.clock)
        self._retiming = Retiming(self.logs, self.clock, self.recorder.note)
        self.sending = Sending(
            self.logs, self.vehicle, self.clock, self._retiming, self.devices.has_fix, self.devices.has_gps
        )
        self.unsure = UnsureContacts(self.vehicle)
        self.writer = ContactWriter(
            self.logs, self.sending, self.clock, self._retiming, self.devices.radio, self.unsure
        )
        self.navigator = Navigator(settings.folder, self.atlas)
        self.alerts = Alerts()
        self._loggers = LoggerListeners(named, self.lock, self.logs, self.sending, self.unsure, self.clock, self.alerts)
        self.chooser = DeviceChooser(choices, self.devices.prepare, self._loggers.prepare)
        self._backups = Backups(self.logs, self._tidy)
        self._power_off = power_off
        parts = (
            self.logs,
            self.vehicle,
            self.sending,
            self.unsure,
            self.writer,
            self.navigator,
            self.devices,
            self.clock,
        )
        self._reporter = StatusReporter(*parts, simulated, bool(power_off))
        self._stopping = threading.Event()
        self._ticked_s = time.monotonic()
        self.vitals = Vitals()
        self._low_voltage_until_s = 0.0
        self._next_mark_s = 0.0
        self._signals = Signals(self.devices.panel)
        self.settle()

    def start(self) -> None:
        self.devices.start()
        self._loggers.start()
        self.recorder.start()
        threading.Thread(target=self._loop, name="station", daemon=True).start()
        threading.Thread(target=self.navigator.resume, name="plan", daemon=True).start()

    def stop(self) -> None:
        self._stopping.set()
        self.spotter.stop()
        self._loggers.stop()
        self.recorder.stop()
        self.devices.stop()
        with self.lock:
            if self.logs.open:
                self.logs.open.store.close()
            self._backups.finish()
        os.close(self._claim)

    @property
    def atlas(self) -> PartyAtlas:
        """The lines for the open log's party."""
        return self.vehicle.atlas

    @property
    def turning(self) -> bool:
        """Whether the loop has come round lately."""
        return time.monotonic() - self._ticked_s < _HUNG_S

    def settle(self) -> None:
        """Bring the tracker into line with the open log, after a set-up or a switch."""
        with self.lock:
            if self.logs.open:
                self.vehicle.serve(self.logs.open)
            self.navigator.use(self.atlas)

    def status(self) -> Status:
        with self.lock:
            snapshot, recording = self._reporter.snapshot(self._loggers.status()), self.recorder.status()
            return replace(
                snapshot,
                call_lists=self.call_lists.revision,
                spotting=self.spotter.status(self.logs.open) if self.logs.open else None,
                atlas=self.atlas_keeper.status(),
                recording=recording,
                working=self.heavy.doing,
                alerts=self.alerts.review(snapshot, self._faults(recording.detail)),
            )

    def shut_down(self) -> None:
        """Turn the Pi off."""
        if not self._power_off:
            raise DeviceError("Only the installed service can shut the computer down. Stop this one with Ctrl+C.")
        self._power_off()

    def _tidy(self) -> None:
        """Free the lines of the counties left behind, and what recounts and backups have used."""
        self.atlas.rest(roads=False)
        give_back()

    def _on_atlas(self, atlas: Atlas) -> None:
        with self.lock:
            self.vehicle.use(atlas)
            self.navigator.use(self.atlas)

    def _on_fix(self, fix: Fix) -> None:
        with self.lock:
            if self.devices.gps.live and self.clock.leaps(fix.time):
                return
            at_s = self.clock.hear_gps(fix.time)
            self._follow_clock()  # before any contact or point can go into the wrong year's log
            here = self.vehicle.update(fix, at_s)
            if here.believed:
                self.devices.believe()
                self.navigator.update(here, self.clock.now())
            if self.logs.open:
                self.sending.stamp_now()  # remembered for a contact that begins now and ends across a line

    def _follow_clock(self) -> None:
        log = self.logs.open
        with suppress(CountylineError):  # tried again at the next fix or tick
            self._retiming.review()
        if self.logs.open is not log:
            self.settle()

    def _on_mark(self) -> None:
        with self.lock:
            if time.monotonic() < self._next_mark_s:
                return
            try:
                _, contact, _ = self.writer.add(NewContact(), marked=True)
            except CountylineError as error:
                self.alerts.announce("marked", f"The contact was not marked. {error}")
                self.devices.panel.sound("warning")
            else:
                self._next_mark_s = time.monotonic() + _DOUBLED_PRESS_S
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

    def _faults(self, recording: str) -> dict[str, str]:
        log, low_voltage = self.logs.open, self.clock.uptime_s() < self._low_voltage_until_s
        return {
            "storage": f"Contacts cannot be stored. {log.store.failure}" if log and log.store.failure else "",
            "restored": log.history.notice if log else "",
            "voltage": "The Pi's supply voltage is low. Check its converter and cable." if low_voltage else "",
            "hot": f"The Pi is at {self.vitals.celsius:.0f} °C. Give it shade and air." if self.vitals.hot else "",
            "unsure_county": self.unsure.summary() if log else "",
            "recording": recording and f"Recording: {recording}",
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
        self.atlas_keeper.watch()
        self.vitals = vitals()
        if self.vitals.low_voltage:
            self._low_voltage_until_s = self.clock.uptime_s() + _VOLTAGE_HOLDS_S
        with self.lock:
            with suppress(StorageError):
                self.writer.forget_tuning()
            self._follow_clock()
            self._backups.consider(self.clock.steady_s())
            status = self.status()
            self.spotter.review(self.logs.open, status)
        self._loggers.offer(status.sending)
        self._signals.show(status)
