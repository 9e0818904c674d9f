"""Any radio that Hamlib knows, through a running rigctld."""

from ..hamlib import HUNG, NO_RADIO, UNSUPPORTED, Hamlib
from ..specs import Address
from .radio import NoReadingError, PolledRig, RigReading, checked_reading


class Rigctld(PolledRig):
    """Sends only commands that read."""

    def __init__(self, address: Address) -> None:
        super().__init__(HUNG)
        self._address = address

    def session(self) -> None:
        with Hamlib(self._address, lambda: self.running) as hamlib:
            self.follow(lambda: poll(hamlib))


def poll(hamlib: Hamlib) -> RigReading:
    """One reading. Many radios cannot tell their PTT or their split, and a few not their mode."""
    freq = hamlib.ask("get_freq")[1].get("Frequency")
    if freq is None:  # also what a radio that is switched off gives, with the code for success
        raise NoReadingError(NO_RADIO)
    code, values = hamlib.ask("get_mode")
    if "Mode" not in values and code not in UNSUPPORTED:
        raise NoReadingError(NO_RADIO)
    mode = values.get("Mode", "").removeprefix("None")
    transmitting = hamlib.ask("get_ptt")[1].get("PTT") in ("1", "2", "3")
    if hamlib.ask("get_split_vfo")[1].get("Split") == "1":
        code, values = hamlib.ask("get_split_freq")
        if code and code not in UNSUPPORTED:
            raise NoReadingError(NO_RADIO)
        freq = freq if values.get("TX Frequency", "0") == "0" else values["TX Frequency"]
    try:
        return checked_reading(float(freq), mode, transmitting)
    except ValueError as error:
        raise NoReadingError(NO_RADIO) from error
