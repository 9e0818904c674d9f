"""The outside world: GPS, radios, keyers, GPIO and other loggers.

Each device runs in a thread of its own, reconnects by itself and reports its ``Health``. A mistake in the text that
names one is an ``InputError`` at once; a device that is missing never is.
"""

from .gps import open_gps
from .health import Health
from .keyers import open_keyer
from .panel import Panel
from .rigs import open_rig
from .rigs.radio import RigReading

__all__ = ["Health", "Panel", "RigReading", "open_gps", "open_keyer", "open_rig"]
