"""Sending CW, through a WinKeyer or rigctld. Nothing else in Countyline can transmit."""

from .. import hamlib
from ..specs import Spec
from .keyer import Keyer

KINDS = ("winkeyer", "rigctld", "none")


def open_keyer(spec: str, wpm: int) -> Keyer:
    """The keyer for ``winkeyer:DEVICE[@BAUD]``, ``rigctld[:HOST:PORT]`` or ``none``."""
    named = Spec("keyer", spec)
    if named.kind == "winkeyer":
        from .winkeyer import WinKeyer

        return WinKeyer(*named.serial(), wpm)
    if named.kind == "rigctld":
        from .rigctld import RigctldKeyer

        return RigctldKeyer(named.address(hamlib.PORT), wpm)
    if named.kind == "none":
        return Keyer()
    raise named.unknown(KINDS)


def keys_own_rigctld(rig: str, keyer: str) -> bool:
    """Whether the keyer is the rigctld that the station starts for that radio."""
    named = Spec("keyer", keyer)
    return named.kind == "rigctld" and not named.rest and Spec("rig", rig).kind.startswith("hamlib")
