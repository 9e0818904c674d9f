"""One service's thread, which holds only the newest spot."""

import threading
import time
from datetime import UTC, datetime

from ...common.errors import DeviceError
from ...device.spotting.service import SelfSpot, Service, UnreachableError

_RETRY_S, _REFUSED_RETRY_S = 3, 300


class Sender:
    """``state`` is a word and a detail for the page. A thread runs only while a spot is being sent."""

    def __init__(self, service: Service) -> None:
        self.service = service
        self.state = "ok", ""
        self._spot: SelfSpot | None = None
        self._last: SelfSpot | None = None
        self._thread: threading.Thread | None = None
        self._not_before_s = 0.0

    @property
    def last_sent(self) -> tuple[datetime | None, str]:
        """When the last spot went out, and what it said."""
        if not (last := self._last):
            return None, ""
        return datetime.fromtimestamp(int(last.at_s), UTC), "/".join(
            last.codes
        ) + f" {last.freq_khz or 0:g} kHz" * bool(last.freq_khz)

    def offer(self, spot: SelfSpot | None) -> None:
        """Take the spot of this moment, or with None withdraw it."""
        self._spot = spot
        if not spot and self.state[0] == "failed":  # the operator may have mended it
            self._not_before_s = 0
        idle = not (self._thread and self._thread.is_alive()) and time.monotonic() >= self._not_before_s
        if spot and idle and self.service.is_due(spot, self._last):
            self._thread = threading.Thread(target=self._send, name="spotting", daemon=True)
            self._thread.start()

    def _send(self) -> None:
        try:
            self._last = self.service.send(lambda: self._spot) or self._last
        except UnreachableError:
            self.state, self._not_before_s = ("offline", "It cannot be reached."), time.monotonic() + _RETRY_S
        except DeviceError as error:
            self.state, self._not_before_s = ("failed", str(error)), time.monotonic() + _REFUSED_RETRY_S
        else:
            self.state = "ok", ""
