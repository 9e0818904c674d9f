"""A GPS receiver and a radio, each on a pseudo-terminal that can be unplugged."""

import functools
import operator
import os
import select
import threading
import tty
from contextlib import suppress
from datetime import datetime
from pathlib import Path

_KNOT_MPS = 1852 / 3600


class Cable:
    """``path`` is there only while it is plugged in."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.plugged = False
        self._lock = threading.Lock()
        self.plug()

    def plug(self) -> None:
        with self._lock:
            self._master, self._slave = os.openpty()
            tty.setraw(self._slave)
            os.set_blocking(self._master, False)
            self.path.symlink_to(os.ttyname(self._slave))
            self.plugged = True

    def unplug(self) -> None:
        with self._lock:
            if self.plugged:
                self.plugged = False
                self.path.unlink()
                os.close(self._master)
                os.close(self._slave)

    def write(self, data: bytes) -> None:
        """What the computer does not read in time is lost, as on a real line. It holds about 4 KB."""
        with self._lock, suppress(BlockingIOError):
            if self.plugged:
                os.write(self._master, data)


class Receiver(Cable):
    """Says only what it is told to."""

    @property
    def option(self) -> str:
        return f"--gps=nmea:{self.path}@9600"

    @staticmethod
    def report(lat: float, lon: float, time: datetime, speed_mps: float = 0, heading_deg: float = 0) -> bytes:
        """The sentences of one fix, north of the equator and west of Greenwich."""
        place = f"{_minutes(lat, 2)},N,{_minutes(-lon, 3)},W"
        clock = f"{time:%H%M%S}.{time.microsecond // 10_000:02}"
        bodies = (
            f"GPRMC,{clock},A,{place},{speed_mps / _KNOT_MPS:.2f},{heading_deg:.1f},{time:%d%m%y},,,A",
            f"GPGGA,{clock},{place},1,08,1.0,100.0,M,-28.0,M,,",
        )
        return "".join(f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n" for body in bodies).encode()


def _minutes(degrees: float, width: int) -> str:
    whole, minutes = divmod(round(degrees * 6_000_000), 6_000_000)
    return f"{whole:0{width}d}{minutes / 100_000:08.5f}"


class Radio(Cable):
    """A Kenwood on ``dial``: kHz, and CW or SSB."""

    dial = (14040, "CW")

    @property
    def option(self) -> str:
        return f"--rig=kenwood:{self.path}"

    def plug(self) -> None:
        super().plug()
        self._thread = threading.Thread(target=self._answer, daemon=True)
        self._thread.start()

    def unplug(self) -> None:
        super().unplug()
        self._thread.join()

    def _answer(self) -> None:
        while self.plugged:
            asked = b""
            with suppress(OSError):
                select.select([self._master], [], [], 0.1)
                with self._lock:
                    asked = os.read(self._master, 256) if self.plugged else b""
            for command in asked.split(b";")[:-1]:
                khz, mode = self.dial
                status = f"IF{khz * 1000:011d}     +0000000000{3 if mode == 'CW' else 2}0000000;"
                self.write(status.encode() if command == b"IF" else b"?;")
