"""The real rigctld: on Hamlib's dummy radio, or on a simulated one."""

import socket
from contextlib import suppress

from . import program
from .server import Server


class Rigctld(Server):
    """``Rigctld()`` is the dummy, on 145 MHz FM. ``Rigctld(3073, "-r", path)`` drives a radio of that model."""

    kind = "rigctld"

    def __init__(self, model=1, *options, build="rigctld", **server):
        self._build = build
        self._options = ["-m", str(model), "-P", "RIG", *map(str, options)]
        super().__init__(**server)

    def command(self):
        return [program(self._build), *self._options, "-T", "127.0.0.1", "-t", str(self.port)]

    def ask(self, *commands):
        """Run commands such as ``F 14040000`` or ``f``, each of which must succeed. Returns values by their labels."""
        for _ in range(4):  # rigctld 4.5 now and then resets a connection that follows closely on another
            with suppress(ConnectionError):
                return self._ask(commands)
        return self._ask(commands)

    def _ask(self, commands):
        values = {}
        with socket.create_connection(("127.0.0.1", self.port), timeout=30) as link, link.makefile("rw") as stream:
            for command in commands:
                print(f"+{command}", file=stream, flush=True)
                while (line := stream.readline()) and not line.startswith("RPRT"):
                    label, _, value = line.strip().partition(":")
                    values[label] = value.strip()
                if not line:
                    raise ConnectionResetError(f"rigctld hung up at {command}")
                assert line.strip() == "RPRT 0", f"{command}: {line}"
        return values

    def tune(self, freq_khz, mode="CW"):
        """``mode`` is Hamlib's word: CW, USB, LSB, FM, RTTY, PKTUSB."""
        self.ask(f"F {round(freq_khz * 1000)}", f"M {mode} 0")
