"""What recording adds to the daemon, with the real arecord on a device that reads a file."""

import os
import shutil
import sys
import tempfile
import time
import wave
from pathlib import Path
from unittest.mock import patch

from countyline.station.simulation import write_sound

from .figure import Figure
from .underway import underway

_SECONDS = 20


def _cost(*options: str) -> tuple[float, float]:
    """The share of a core in percent, and the memory."""
    with underway(300, *options, recording=False) as daemon:
        time.sleep(2)
        pids = daemon.with_children()

        def used_s() -> float:
            ticks = (sum(map(int, Path(f"/proc/{pid}/stat").read_text().split()[13:15])) for pid in pids)
            return sum(ticks) / os.sysconf("SC_CLK_TCK")

        before_s = used_s()
        time.sleep(_SECONDS)
        percent = 100 * (used_s() - before_s) / _SECONDS
        if options and daemon.request("GET", "/api/status").json["recording"]["level"] == 0:
            raise RuntimeError("Nothing was recorded.")
        return percent, daemon.with_children_mb()


def measure() -> list[Figure]:
    if not shutil.which("arecord"):
        print("Recording is not measured without arecord.", file=sys.stderr)
        return []
    with tempfile.TemporaryDirectory() as scratch, patch.dict(os.environ, HOME=scratch):
        write_sound(Path(scratch, "band.wav"))
        with wave.open(f"{scratch}/band.wav") as band:
            Path(scratch, "band.raw").write_bytes(band.readframes(band.getnframes()))
        Path(scratch, ".asoundrc").write_text(
            f'pcm.radio {{ type file; slave.pcm null; file "/dev/null"; infile "{scratch}/band.raw"; format raw }}'
        )
        (plain_percent, plain_mb), (percent, megabytes) = _cost(), _cost("--record=alsa:radio")
    return [
        Figure("Recording adds, with arecord", percent - plain_percent, "% of a core", 2),
        Figure("Recording adds, in memory", megabytes - plain_mb, "MB", 15),
    ]
