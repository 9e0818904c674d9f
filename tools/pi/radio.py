"""A radio at the far end of an emulated cable."""

import socket
import threading
from contextlib import suppress


class Ft817:
    """Answers the five-byte commands that read. It is receiving CW on ``freq_khz``, until its cable is closed."""

    HAMLIB_MODEL = 1020

    def __init__(self, cable: socket.socket, freq_khz: int) -> None:
        self.freq_khz = freq_khz
        threading.Thread(target=self._serve, args=(cable,), daemon=True).start()

    def _serve(self, cable: socket.socket) -> None:
        heard = b""
        with suppress(OSError):
            while more := cable.recv(64):
                heard += more
                while len(heard) >= 5:
                    answer = self._answer(heard[4])
                    heard = heard[5 if answer else 1 :]  # a byte at a time through what was meant for another radio
                    cable.sendall(answer)

    def _answer(self, command: int) -> bytes:
        frequency_and_mode = bytes.fromhex(f"{self.freq_khz * 100:08}02")
        return {0x03: frequency_and_mode, 0xBB: b"\0\0", 0xE7: b"\0", 0xF7: b"\xff"}.get(command, b"")
