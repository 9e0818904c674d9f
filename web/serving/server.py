"""waitress, set up so that a body over its limit is refused before it is received."""

import copy
import errno
import logging
import os
import socket
import threading
from typing import Any

import msgspec
from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import TcpWSGIServer
from waitress.utilities import RequestEntityTooLarge

from ...common.errors import InputError
from ...common.files import MB
from ...station.pairing import Pairing
from ...station.station import Station
from ..app import create_app
from ..guard import BODY_LIMIT, Guard
from ..multipart import LIMITS, Scanner

_OVERSHOOT = 41 * MB  # so much of a refused upload is still received, though not kept
_THREADS = 6
_WRITE_OUT_EVERY = 2 * MB
# A body this small is received and then refused, because a client that is cut off mid-send never reads the answer.
_POLITE_LIMIT = 2 * MB
_TOO_LARGE = (
    f"The request is too large. The limit is {BODY_LIMIT // 1024} KB, or for an upload 10 MB a log, "
    "50 MB a route and 500 MB a track."
)


class _TooLarge(RequestEntityTooLarge):
    def to_response(self, ident: str | None = None) -> Any:
        return (
            "413 Content Too Large",
            [("Content-Type", "application/json")],
            msgspec.json.encode({"error": _TOO_LARGE}),
        )


class _Upload(OverflowableBuffer):
    """Keeps nothing more once a file has passed its limit. The route then finds the same, and says which."""

    def __init__(self, overflow: int, scanner: Scanner) -> None:
        super().__init__(overflow)
        self._scanner = scanner
        self.refused_at: int | None = None
        self._written_out = 0

    def _write_out(self) -> None:
        """Start the file on its way to the disk as it grows. Piled up, it would all go ahead of a contact's sync."""
        if len(self) - self._written_out >= _WRITE_OUT_EVERY and hasattr(os, "posix_fadvise"):
            self._written_out, file = len(self), self.getfile()
            file.flush()
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

    def append(self, s: bytes) -> None:
        if self.refused_at is None:
            super().append(s)
            self._write_out()
            try:
                self._scanner.feed(s)
            except InputError:
                self.refused_at = len(self)


class _Parser(HTTPRequestParser):
    """Allows a large body only to an upload from a client that may upload."""

    path: str

    def __init__(self, adj: Any, guard: Guard, client: str) -> None:
        super().__init__(adj)
        self._guard, self._client = guard, client
        self._limit = BODY_LIMIT
        self._upload: _Upload | None = None

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        upload = self.path in LIMITS and self.headers.get("X_COUNTYLINE")
        if upload and self._guard.admits(self._client, self.headers.get("COOKIE", ""), self.adj.url_scheme):
            self.adj = copy.copy(self.adj)
            self.adj.max_request_body_size = self._limit = sum(LIMITS[self.path].values()) + _OVERSHOOT
            if self.body_rcv is not None:
                scanner = Scanner(self.path, self.headers.get("CONTENT_TYPE", ""))
                self.body_rcv.buf = self._upload = _Upload(self.adj.inbuf_overflow, scanner)

    def received(self, data: bytes) -> int:
        consumed = super().received(data)
        refused_at = self._upload.refused_at if self._upload is not None else None
        if refused_at is not None and max(self.content_length, self.body_bytes_received) > refused_at + _OVERSHOOT:
            self.error, self.completed = _TooLarge(""), True
        if isinstance(self.error, RequestEntityTooLarge) or (self.completed and self.body_bytes_received > self._limit):
            self.error = _TooLarge("")
        return consumed


class Server:
    """The page and its routes, on the settings' address."""

    def __init__(self, station: Station) -> None:
        settings = station.settings
        guard = Guard(Pairing(settings.folder), settings.hostnames, settings.trust_loopback)

        class Channel(HTTPChannel):
            def parser_class(self, adj: Any) -> _Parser:  # type: ignore[override]
                return _Parser(adj, guard, self.addr[0])

        class Listener(TcpWSGIServer):
            channel_class = Channel
            effective_host: str
            effective_port: str

        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        app = create_app(station, guard)
        try:
            self._listener = Listener(
                app,
                host=settings.host,
                port=settings.port,
                threads=_THREADS,
                ident="Countyline",
                max_request_body_size=_POLITE_LIMIT,
                max_request_header_size=16 * 1024,
                recv_bytes=64 * 1024,
                channel_timeout=30,  # a phone that has left the Wi-Fi does not close its connections
            )
        except (OSError, ValueError) as error:
            raise _cannot_serve(settings.host, settings.port, "--port", error) from error
        self.port = int(self._listener.effective_port)
        self._tls = None
        if settings.https_port is not None:
            from .certificate import Certificate
            from .tls import TlsRelay

            try:
                address = self._listener.effective_host, settings.https_port
                door = socket.create_server(address, family=self._listener.family, backlog=128)
            except OSError as error:
                raise _cannot_serve(settings.host, settings.https_port, "--https-port", error) from error
            self._tls = TlsRelay(door, Certificate(station), self._adopt)
        self.https_port = app.config["HTTPS_PORT"] = self._tls.port if self._tls else None

    def _adopt(self, link: socket.socket, client: tuple[str, int]) -> None:
        """Serve a connection that came by TLS, under its client's true address."""
        listener: Any = self._listener
        secure = copy.copy(listener.adj)
        secure.url_scheme = "https"
        listener.trigger.pull_trigger(lambda: listener.channel_class(listener, link, client, secure, listener._map))

    def start(self) -> None:
        """Serve until the process ends."""
        threading.Thread(target=self._listener.run, name="web", daemon=True).start()
        if self._tls:
            threading.Thread(target=self._tls.run, name="tls", daemon=True).start()


def _cannot_serve(host: str, port: int, option: str, error: Exception) -> InputError:
    taken = getattr(error, "errno", None) == errno.EADDRINUSE
    cause = "another program has that port" if taken else getattr(error, "strerror", None) or "no such address"
    return InputError(f"Cannot serve on {host} port {port}: {cause}. Choose another with {option} or --host.")
