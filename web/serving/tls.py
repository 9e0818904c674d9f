"""TLS in front of waitress, which has none. Each connection has a thread, so a silent one holds up no other."""

import logging
import select
import socket
import ssl
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ...common.errors import CountylineError
from .certificate import Certificate

_PATIENCE_S = 30
_MOST = 40  # of the connections that have yet to ask anything, and again of the others; the oldest gives way
_CHUNK = 64 * 1024
_HANDSHAKE = b"\x16"
_NOT_PLAIN = b"HTTP/1.0 400 Bad Request\r\nContent-Type: text/plain\r\n\r\nBegin this address with https://\n"
_log = logging.getLogger(__name__)


class _Crowd:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._links: list[socket.socket] = []

    @contextmanager
    def holding(self, link: socket.socket) -> Iterator[None]:
        with self._lock:
            self._links.append(link)
            if len(self._links) > _MOST:
                with suppress(OSError):
                    self._links.pop(0).shutdown(socket.SHUT_RDWR)
        try:
            yield
        finally:
            with self._lock, suppress(ValueError):
                self._links.remove(link)


class TlsRelay:
    """``adopt`` is given the plain end of each connection that has asked something, and its client's address."""

    def __init__(
        self, door: socket.socket, certificate: Certificate, adopt: Callable[[socket.socket, tuple[str, int]], None]
    ) -> None:
        self._door, self._certificate, self._adopt = door, certificate, adopt
        self._silent, self._talking = _Crowd(), _Crowd()
        self.port: int = door.getsockname()[1]

    def run(self) -> None:
        told = ""
        while True:
            try:
                self._certificate.context()
                link, client = self._door.accept()
                arguments = link, client[:2], self._certificate.context()
                threading.Thread(target=self._serve, args=arguments, name="tls client", daemon=True).start()
            except (CountylineError, OSError, RuntimeError) as error:
                if told != (told := str(error)):
                    _log.warning("HTTPS: %s", error)
                time.sleep(5)

    def _serve(self, link: socket.socket, client: tuple[str, int], context: ssl.SSLContext) -> None:
        with suppress(OSError), link:
            link.settimeout(_PATIENCE_S)
            link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with context.wrap_socket(link.dup(), server_side=True, do_handshake_on_connect=False) as secure:
                with self._silent.holding(link):
                    if link.recv(1, socket.MSG_PEEK) != _HANDSHAKE:
                        link.recv(_CHUNK)
                        link.sendall(_NOT_PLAIN)
                        return
                    secure.do_handshake()
                    if not (first := secure.recv(_CHUNK)):
                        return
                ours, theirs = socket.socketpair()
                with ours, self._talking.holding(link):
                    self._adopt(theirs, client)
                    ours.settimeout(_PATIENCE_S)
                    ours.sendall(first)
                    _relay(secure, ours)


def _relay(secure: ssl.SSLSocket, plain: socket.socket) -> None:
    """Until either end closes. waitress closes its own when it has been idle."""
    while True:
        ready: list[socket.socket] = [secure] if secure.pending() else select.select([plain, secure], [], [])[0]
        source, sink = (plain, secure) if plain in ready else (secure, plain)
        if not (data := source.recv(_CHUNK)):
            return
        try:
            sink.sendall(data)
        except BrokenPipeError:
            if sink is secure:  # else the answer, a refusal, is waiting to be read
                raise
