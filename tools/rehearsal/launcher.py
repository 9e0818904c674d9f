"""``countyline``, with a clock that the rehearsal can run ahead and a stopwatch on each contact. Run as a script."""

import mmap
import os
import time
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from countyline.cli.main import main


def _skip_with_the_drive(path: Path) -> None:
    """With no GPS the station counts seconds by itself, and half an hour of them must pass in a moment."""
    from countyline.station import clock

    with path.open("rb") as file:
        skipped_s = memoryview(mmap.mmap(file.fileno(), 8, access=mmap.ACCESS_READ)).cast("d")
    vars(clock)["time"] = SimpleNamespace(monotonic=lambda: time.monotonic() + skipped_s[0])


def _time_contacts(path: Path) -> None:
    """From a request's last byte to its answer's, with any wait for a thread."""
    from waitress.channel import HTTPChannel

    channel: Any = HTTPChannel
    received, service = channel.received, channel.service
    waits = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_CREAT)

    def note_arrival(self: Any, data: bytes) -> Any:
        self.arrived_s = time.monotonic()
        return received(self, data)

    def note_answer(self: Any) -> None:
        request, arrived_s = self.requests[0], self.arrived_s
        service(self)
        if not request.error and (request.command, request.path) == ("POST", "/api/qsos"):
            os.write(waits, b"%.1f\n" % (1000 * (time.monotonic() - arrived_s)))

    channel.received, channel.service = note_arrival, note_answer


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as ``main`` would, before numpy is loaded
    folder = Path(os.environ["REHEARSAL_FOLDER"])
    _skip_with_the_drive(folder / "skipped")
    _time_contacts(folder / "waits")
    main()
