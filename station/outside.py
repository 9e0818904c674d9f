"""Contacts from the operator's own logger."""

import threading

from .alerts import Alerts
from .clock import Clock
from .sending import Sending
from .settings import Settings
from .shelf import Shelf
from .status import Logger


class Outside:
    def __init__(
        self, settings: Settings, lock: "threading.RLock", shelf: Shelf, sending: Sending, clock: Clock, alerts: Alerts
    ) -> None:
        pass

    def start(self) -> None:
        pass

    def stop(self) -> None:
        pass

    def status(self) -> tuple[Logger, ...]:
        """Called with the lock held, on every poll."""
        return ()

    def offer(self, sending: tuple[str, ...]) -> None:
        """Called twice a second from the station's loop, without the lock. It must not block."""
