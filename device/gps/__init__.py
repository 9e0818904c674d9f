"""Sources of position: gpsd, a receiver on a serial port, a phone, or a recorded track."""

from ..specs import Spec
from .source import Gps, OnFix

KINDS = ("gpsd", "nmea", "phone", "replay", "none")


def open_gps(spec: str, on_fix: OnFix) -> Gps:
    """The source for ``gpsd[:HOST:PORT]``, ``nmea:DEVICE[@BAUD]``, ``phone``, ``replay:FILE[@SPEED]`` or ``none``.

    Once started, it calls ``on_fix`` from another thread, once for each new fix.
    """
    named = Spec("gps", spec)
    if named.kind == "gpsd":
        from .gpsd import Gpsd

        return Gpsd(named.address(2947), on_fix)
    if named.kind == "nmea":
        from .receiver import Receiver

        return Receiver(*named.serial(), on_fix)
    if named.kind == "phone":
        from .phone import PhoneGps

        if named.rest:
            raise named.error("Write only phone.")
        return PhoneGps(on_fix)
    if named.kind == "replay":
        from .replay import open_replay

        return open_replay(named, on_fix)
    if named.kind == "none":
        return Gps()
    raise named.unknown(KINDS)
