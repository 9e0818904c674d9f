"""The devices that the settings name."""

from collections.abc import Callable

from msgspec.structs import asdict

from ..device.gps import open_gps
from ..device.keyers import open_keyer
from ..device.panel import Panel
from ..device.rigs import open_rig
from ..geodata.values import Fix
from ..logbook.events import Radio
from .settings import Settings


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
        self.rig = open_rig(settings.rig)
        self.keyer = open_keyer(settings.keyer, settings.wpm)
        self.panel = Panel(asdict(settings.pins), on_mark, on_shutdown)
        self.parts = self.gps, self.rig, self.keyer, self.panel
        self.wpm = settings.wpm

    def start(self) -> None:
        for device in self.parts:
            device.start()

    def stop(self) -> None:
        for device in reversed(self.parts):
            device.stop()

    def has_fix(self) -> bool:
        return self.gps.health().state == "ok"

    def radio(self) -> Radio | None:
        """The rig's frequency and mode, unless they are stale."""
        reading = self.rig.reading()
        return Radio(reading.freq_khz, reading.mode) if reading else None

    def set_speed(self, wpm: int) -> None:
        self.keyer.set_speed(wpm)
        self.wpm = wpm
