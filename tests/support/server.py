"""A real server program on a free port of the loopback address, which a test can kill, hang and start again."""

import signal
import socket
import subprocess
from abc import ABC, abstractmethod

from . import free_port, wait_for


class Server(ABC):
    kind = ""

    def __init__(self, *, started=True):
        self.port = free_port()
        self.spec = f"{self.kind}:127.0.0.1:{self.port}"
        self.process = None
        if started:
            self.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    @abstractmethod
    def command(self):
        """The program and its arguments."""

    def start(self):
        self.process = subprocess.Popen(self.command(), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            wait_for(self._listening, what=f"{self.kind} to listen")
        except BaseException:
            self.stop()
            raise

    def stop(self):
        if self.process:
            self.process.kill()
            self.process.wait()
            self.process = None

    def hang(self):
        self.process.send_signal(signal.SIGSTOP)

    def resume(self):
        self.process.send_signal(signal.SIGCONT)

    def _listening(self):
        """Found without connecting: rigctld 4.6 can abort when one client comes just as another goes."""
        assert self.process.poll() is None, f"{self.command()} ended with {self.process.returncode}"
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # so that only a listener stands in the way
            try:
                probe.bind(("127.0.0.1", self.port))
            except OSError:
                return True
        return False
