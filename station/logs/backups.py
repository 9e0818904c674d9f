"""When the rolling backups are made. They have a thread of their own, since a USB stick can hang."""

import logging
import os
import threading
from collections.abc import Callable
from pathlib import Path

from ...common.errors import StorageError
from ...logbook.store.backup import snapshot
from .open_log import OpenLog
from .station_logs import StationLogs

_EVERY_S = 900
_ON_CARD_EVERY_S = 3600  # the card has the journal too, and is to be spared
_FIRST_S = 120  # a Pi that loses power at every stop may never run for long
_log = logging.getLogger(__name__)


class Backups:
    """Snapshots of the open log, beside it and on the backup drive, when it has changed. ``tidy`` follows each turn."""

    def __init__(self, logs: StationLogs, tidy: Callable[[], None]) -> None:
        self.failure = ""
        self._logs, self._tidy = logs, tidy
        self._due_s = float(_FIRST_S)
        self._card_due_s = 0.0
        self._card_failure = ""
        self._saved: dict[Path, int] = {}  # the last change in each folder's newest snapshot
        self._watched: OpenLog | None = None
        self._thread = threading.Thread()

    def consider(self, now_s: float) -> None:
        """Begin a backup if one is due, or if the log that was open has been left."""
        left = self._watched if self._watched is not self._logs.open else None
        if not self._thread.is_alive() and (left or now_s >= self._due_s):
            self._due_s = now_s + _EVERY_S
            on_card = bool(left) or now_s >= self._card_due_s
            if on_card:
                self._card_due_s = now_s + _ON_CARD_EVERY_S
            self._begin(left or self._logs.open, on_card)
            self._watched = self._logs.open
        self._watched = self._watched or self._logs.open

    def finish(self, within_s: float = 5) -> None:
        """Make the day's last backup."""
        if not self._thread.is_alive():
            self._begin(self._logs.open, on_card=True)
        if self._thread.is_alive():
            self._thread.join(within_s)

    def _begin(self, log: OpenLog | None, on_card: bool) -> None:
        if log:
            args = log, log.history.seq, on_card
            self._thread = threading.Thread(target=self._copy, args=args, name="backup", daemon=True)
            self._thread.start()

    def _copy(self, log: OpenLog, seq: int, on_card: bool) -> None:
        if on_card or self._card_failure:
            self._card_failure = self._try(log, seq, log.store.folder)
        failure = self._card_failure
        if (spare := self._logs.spare_of(log.name)) and self._saved.get(spare) != seq:
            drive = spare.parent.parent
            absent = f"{drive} is not there, or cannot be written. Plug in the backup drive."
            failure = (self._try(log, seq, spare) if os.access(drive, os.W_OK) else absent) or failure
        failure = failure and f"No backup was made: {failure}"
        if failure and not self.failure:
            _log.warning("%s", failure)
        self.failure = failure
        self._tidy()

    def _try(self, log: OpenLog, seq: int, folder: Path) -> str:
        try:
            if self._saved.get(folder) != seq:
                snapshot(log.store.path, folder)
                self._saved[folder] = seq
        except (StorageError, OSError) as error:
            return str(error)
        return ""
