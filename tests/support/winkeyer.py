"""A simulated WinKeyer."""

from .cable import Cable

ARGUMENTS = {0x00: 1, 0x02: 1, 0x0A: 0, 0x13: 0, 0x15: 0}  # admin, speed, clear, null, status


class WinKeyer(Cable):
    """``text`` is all that it was told to key, ``wpm`` its speed, ``clears`` how often its buffer was emptied."""

    def __init__(self, path, **cable):
        self.text, self.wpm, self.clears, self.host_mode = "", None, 0, False
        self.unknown = []
        self._pending = b""
        super().__init__(path, baud=1200, **cable)

    @property
    def spec(self):
        return f"winkeyer:{self.path}"

    def plug(self):
        self.host_mode, self.wpm = False, None
        super().plug()

    def hear(self, data):
        self._pending += data
        while self._pending and len(self._pending) >= (size := 1 + ARGUMENTS.get(self._pending[0], 0)):
            command, self._pending = self._pending[:size], self._pending[size:]
            self._obey(command)

    def _obey(self, command):
        if command == b"\x00\x02":
            self.host_mode = True
            self.write(bytes([23]))
        elif command == b"\x00\x03":
            self.host_mode = False
        elif not self.host_mode or command == b"\x13":
            pass
        elif command[0] == 0x02:
            self.wpm = command[1]
        elif command == b"\x0a":
            self.clears += 1
        elif command == b"\x15":
            self.write(b"\xc0")
        elif 0x20 <= command[0] < 0x60:
            self.text += command.decode()
        else:
            self.unknown.append(command)
