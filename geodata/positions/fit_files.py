"""Garmin's FIT."""

import warnings
from collections.abc import Iterator
from datetime import datetime
from typing import BinaryIO

import fitdecode

from ...common.errors import InputError
from ..values import Fix
from .points import Piece, Warn, degrees, pieces_of, point

_SEMICIRCLE_DEG = 180 / 2**31


def read_fit(source: BinaryIO, name: str, warn: Warn) -> Iterator[Piece]:
    """An activity's or a course's records."""
    return pieces_of("track", _points(source, name, warn))


def _points(source: BinaryIO, name: str, warn: Warn) -> Iterator[Fix | None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            for frame in fitdecode.FitReader(source, check_crc=fitdecode.CrcCheck.RAISE):
                if frame.frame_type == fitdecode.FIT_FRAME_DATA and frame.name == "record":
                    lat, lon, time = (
                        frame.get_value(key, fallback=None) for key in ("position_lat", "position_long", "timestamp")
                    )
                    time = time if isinstance(time, datetime) else None
                    yield point(degrees(lat) * _SEMICIRCLE_DEG, degrees(lon) * _SEMICIRCLE_DEG, time)
    except (InputError, MemoryError):
        raise
    except Exception:  # the library lets all manner of errors through
        warn(f"{name} is cut off or damaged. The points before that are used.")
