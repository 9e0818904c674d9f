"""The radio's own keyer, through rigctld."""

from ..hamlib import HUNG, NO_RADIO, PATIENCE_S, UNSUPPORTED, Hamlib
from ..specs import Address
from .keyer import LinkedKeyer, RefusedError

_HURRY_S = 1.0


class RigctldKeyer(LinkedKeyer[Hamlib]):
    """It has a connection of its own, apart from the one that reads the radio."""

    def __init__(self, address: Address, wpm: int) -> None:
        super().__init__(HUNG, wpm)
        self._address = address
        self._told_wpm: int | None = None

    def connect(self) -> Hamlib:
        self._told_wpm = None
        return Hamlib(self._address, lambda: self.running)

    def check(self, link: Hamlib, *, hurry: bool) -> str:
        wait_s = _HURRY_S if hurry else PATIENCE_S
        if "Frequency" not in link.ask("get_freq", wait_s=wait_s)[1]:
            self._told_wpm = None
            return NO_RADIO
        if self._told_wpm != (wpm := self.wpm):
            link.ask("set_level", f"KEYSPD {wpm}", wait_s)  # a radio that refuses sends at its own speed
            self._told_wpm = wpm
        return ""

    def key(self, link: Hamlib, text: str) -> None:
        code, _ = link.ask("send_morse", text)
        if code in UNSUPPORTED:
            raise RefusedError("Not sent. This radio cannot send CW through rigctld. Use a WinKeyer.")
        if code:
            raise RefusedError(f"The radio refused the message (Hamlib error {code}). Check that it is in CW mode.")

    def clear(self, link: Hamlib) -> bool:
        return link.ask("stop_morse", wait_s=_HURRY_S)[0] == 0
