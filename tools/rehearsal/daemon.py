"""The real daemon in a process of its own, on a free port of the loopback address."""

import http.client
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, NamedTuple

from . import uploads

COMMAND = str(Path(sys.executable).with_name("countyline"))
NO_ANSWER = (OSError, http.client.HTTPException)


class RehearsalError(Exception):
    """The rehearsal could not go on."""


class Answer(NamedTuple):
    status: int
    data: bytes
    date: str  # by the daemon's system clock

    @property
    def json(self) -> Any:
        return json.loads(self.data)


def free_port(kind: socket.SocketKind = socket.SOCK_STREAM) -> int:
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Daemon:
    """``countyline run`` with these options. Its log, settings and output are in ``folder``."""

    def __init__(
        self, folder: Path, *options: str, env: Mapping[str, str] | None = None, command: Sequence[str] = (COMMAND,)
    ) -> None:
        self.port, self.data, self.output = free_port(), folder / "data", folder / "output.txt"
        settings = folder / "settings.toml"
        settings.touch()
        self._command = [
            *command,
            "run",
            f"--data={self.data}",
            f"--port={self.port}",
            f"--config={settings}",
            *options,
        ]
        self._env = {**os.environ, "XDG_DATA_HOME": str(folder / "home"), **(env or {})}
        self.process: subprocess.Popen[bytes] | None = None

    def launch(self) -> None:
        """Start it, without waiting."""
        with self.output.open("ab") as output:
            self.process = subprocess.Popen(self._command, stdout=output, stderr=output, env=self._env, process_group=0)

    def start(self) -> None:
        """Start it, and wait for its first answer."""
        self.launch()
        deadline_s = time.monotonic() + 120
        while self.alive and time.monotonic() < deadline_s:
            try:
                self.request("GET", "/api/health")
                return
            except NO_ANSWER:
                time.sleep(0.005)
        raise RehearsalError(f"The daemon did not start:\n{self.output.read_text()[-2000:]}")

    @property
    def alive(self) -> bool:
        return bool(self.process and self.process.poll() is None)

    def kill(self) -> None:
        """``kill -9``, and its children too."""
        if self.process and self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def request(self, method: str, path: str, body: object = None) -> Answer:
        """Raises one of ``NO_ANSWER`` if the daemon is not there, or dies meanwhile. Bytes go as an upload."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        headers = uploads.HEADERS if isinstance(body, bytes) else {"Content-Type": "application/json"}
        with closing(self.connect()) as link:
            link.request(method, path, data, headers)
            response = link.getresponse()
            return Answer(response.status, response.read(), response.headers["Date"])

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port, timeout=600)

    def resident_mb(self) -> float:
        return self._figure("status", "VmRSS") * 1024 / 1e6

    def with_children(self) -> list[str]:
        """Its process id, and those of all that it has started."""
        pids = [str(self.process and self.process.pid)]
        for pid in pids:
            with suppress(OSError):
                for task in Path(f"/proc/{pid}/task").glob("*/children"):
                    with suppress(OSError):
                        pids += task.read_text().split()
        return pids

    def with_children_mb(self) -> float:
        """Their resident memory. It is nothing while the daemon is dead."""
        total_kb = 0
        for pid in self.with_children():
            with suppress(OSError, IndexError):
                total_kb += int(Path(f"/proc/{pid}/status").read_text().split("VmRSS:")[1].split()[0])
        return total_kb * 1024 / 1e6

    def written_mb(self) -> float:
        """The greater of what it has asked to write and what that has cost the disk, in whole pages."""
        return max(self._figure("io", "wchar"), self._figure("io", "write_bytes")) / 1e6

    def _figure(self, file: str, name: str) -> int:
        text = Path(f"/proc/{self.process and self.process.pid}/{file}").read_text()
        return int(re.findall(rf"^{name}:\s*(\d+)", text, re.MULTILINE)[0])
