"""When the rolling backups are made. They have a thread of their own, since a USB stick can hang."""

import logging
import os
import threading
from pathlib import Path

from ..common.errors import StorageError
from ..logbook.backup import snapshot
from .book import Book
from .shelf import Shelf

EVERY_S = 900
_FIRST_S = 120  # a Pi that loses power at every stop may never run for long
_log = logging.getLogger(__name__)


class Backups:
    """Snapshots of the open log, beside it and on the backup drive, when it has changed."""

    def __init__(self, shelf: Shelf) -> None:
        self.failure = ""
        self._shelf = shelf
        self._due_s = float(_FIRST_S)
        self._saved: tuple[str, int] | None = None
        self._book: Book | None = None
        self._thread = threading.Thread()

    def consider(self, now_s: float) -> None:
        """Begin a backup if one is due, or if the log that was open has been left."""
        left = self._book if self._book is not self._shelf.open else None
        if not self._thread.is_alive() and (left or now_s >= self._due_s):
            self._due_s = now_s + EVERY_S
            self._begin(left or self._shelf.open)
            self._book = self._shelf.open
        self._book = self._book or self._shelf.open

    def finish(self, within_s: float = 5) -> None:
        """Make the day's last backup."""
        if not self._thread.is_alive():
            self._begin(self._shelf.open)
        if self._thread.is_alive():
            self._thread.join(within_s)

    def _begin(self, book: Book | None) -> None:
        if book and (self.failure or self._saved != (book.name, book.history.seq)):
            self._saved = book.name, book.history.seq
            self._thread = threading.Thread(target=self._copy, args=(book,), name="backup", daemon=True)
            self._thread.start()

    def _copy(self, book: Book) -> None:
        failure = _try(book.store.path, book.store.folder)
        if spare := self._shelf.spare_of(book.name):
            drive = spare.parent.parent
            absent = f"{drive} is not there, or cannot be written. Plug in the backup drive."
            failure = (_try(book.store.path, spare) if os.access(drive, os.W_OK) else absent) or failure
        failure = failure and f"No backup was made: {failure}"
        if failure and not self.failure:
            _log.warning("%s", failure)
        self.failure = failure


def _try(source: Path, folder: Path) -> str:
    try:
        snapshot(source, folder)
    except (StorageError, OSError) as error:
        return str(error)
    return ""
