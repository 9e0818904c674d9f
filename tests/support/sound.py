"""Tones to record, and mpg123 to hear them again."""

import shutil
import subprocess
import wave

import numpy as np
import pytest

RATE = 16_000


def needs(*programs):
    lacking = [name for name in programs if not shutil.which(name)]
    return pytest.mark.skipif(bool(lacking), reason=f"{', '.join(lacking)} is not installed")


def tone(hertz, seconds, rate=RATE):
    return (9000 * np.sin(np.arange(round(seconds * rate)) * 2 * np.pi * hertz / rate)).astype("<i2").tobytes()


def wav(path, samples, rate=RATE, channels=1):
    with wave.open(str(path), "wb") as file:
        file.setparams((channels, 2, rate, 0, "NONE", ""))
        file.writeframes(np.frombuffer(samples, "<i2").repeat(channels).tobytes())
    return path


def decoded(mp3):
    played = subprocess.run(["mpg123", "-q", "-s", "-m", "-r", str(RATE), "-"], input=mp3, capture_output=True)
    assert played.returncode == 0, played.stderr
    return np.frombuffer(played.stdout, "<i2").astype(float)


def heard_at(mp3, hertz):
    """The times, to a twentieth of a second, at which that tone sounds."""
    samples, size = decoded(mp3), RATE // 20
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    strength = np.abs(blocks @ np.exp(2j * np.pi * hertz * np.arange(size) / RATE)) * 2 / size
    return np.flatnonzero(strength > 4000) / 20
