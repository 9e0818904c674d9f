"""Something for the station to record."""

import math
import struct
import wave
from pathlib import Path

_RATE = 16_000


def record_option(folder: Path) -> str:
    """The option that records a steady tone."""
    path = folder / "tone.wav"
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, _RATE, 0, "NONE", ""))
        file.writeframes(
            b"".join(struct.pack("<h", round(9000 * math.sin(n * math.pi / 10))) for n in range(5 * _RATE))
        )
    return f"--record=replay:{path}"
