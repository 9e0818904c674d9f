"""The devices that the settings name."""

import time
from collections.abc import Callable

from msgspec.structs import asdict

from ..device.gps import open_gps
from ..device.health import STARTING, Health
from ..device.keyers import open_keyer
from ..device.panel import Panel
from ..device.rigs import open_rig
from ..geodata.values import Fix
from ..logbook.store.events import Radio
from .settings import Settings

_UNBELIEVED_S = 10  # twice what the tracker takes to believe a real jump
_JUMPING = "The receiver's positions jump about. Give it a clear view of the sky, away from the antenna lead."


class Devices:
    """Each runs in a thread of its own, and none of these calls waits for one."""

    def __init__(
        self,
        settings: Settings,
        on_fix: Callable[[Fix], None],
        on_mark: Callable[[], object],
        on_shutdown: Callable[[], object],
    ) -> None:
        self.gps = open_gps(settings.gps, on_fix)
        self.has_gps = self.gps.health().state != "off"
        self.rig = open_rig(settings.rig)
        self.keyer = open_keyer(settings.keyer, settings.wpm)
        self.panel = Panel(asdict(settings.pins), on_mark, on_shutdown)
        self._parts = self.gps, self.rig, self.keyer, self.panel
        self.wpm = settings.wpm
        self._believed_s: float | None = None

    def start(self) -> None:
        for device in self._parts:
            device.start()

    def stop(self) -> None:
        for device in reversed(self._parts):
            device.stop()

    def believe(self) -> None:
        """The station has just taken a position from the receiver."""
        self._believed_s = time.monotonic()

    def gps_health(self) -> Health:
        """The receiver's health, which is good only while its positions are being taken."""
        health = self.gps.health()
        if health.state != "ok":
            return health
        if self._believed_s is None:
            return STARTING
        age_s = time.monotonic() - self._believed_s
        return Health("stale", _JUMPING, age_s) if self.gps.live and age_s > _UNBELIEVED_S else health

    def has_fix(self) -> bool:
        return self.gps_health().state == "ok"

    def radio(self) -> Radio | None:
        """The rig's frequency and mode, unless they are stale."""
        reading = self.rig.reading()
        return Radio(reading.freq_khz, reading.mode) if reading else None

    def set_speed(self, wpm: int) -> None:
        self.keyer.set_speed(wpm)
        self.wpm = wpm
