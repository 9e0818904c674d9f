"""Running the station until it is told to stop, for ``run`` and ``demo``."""

import ctypes
import http.client
import logging
import os
import signal
import threading
from collections.abc import Callable
from contextlib import closing, suppress

from ..station.core import Station
from ..systemd.notify import notify, watchdog_period_s
from ..web.server import Server

_ANY = ("0.0.0.0", "::", "*")
_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8  # from glibc's malloc.h


def serve(station: Station, ready: Callable[[str, int], None]) -> None:
    """``ready`` is told the address and the port by which the station can reach its own page."""
    stamp = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "
    logging.basicConfig(level=logging.INFO, format=f"{stamp}%(message)s", datefmt="%H:%M:%S")
    _share_memory()
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN or number != signal.SIGHUP:  # leave nohup its effect
            signal.signal(number, lambda *_: stopping.set())
    server = Server(station)
    station.start()
    server.start()
    host = station.settings.host
    address = ("::1" if host == "::" else "127.0.0.1") if host in _ANY else host
    notify("READY=1")
    ready(address, server.port)
    period_s = watchdog_period_s()
    while not stopping.wait(period_s and period_s / 4):
        if station.turning and _answers(address, server.port):
            notify("WATCHDOG=1")
    notify("STOPPING=1")
    station.stop()


def _share_memory() -> None:
    """Have glibc keep one heap for all threads. Otherwise each web thread holds on to the memory of a recount."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_ARENA_MAX, 1)
        mallopt(_M_MMAP_THRESHOLD, 64 * 1024)


def _answers(address: str, port: int) -> bool:
    """Whether the web server still serves. A demand for pairing is an answer too."""
    with suppress(OSError, http.client.HTTPException), closing(http.client.HTTPConnection(address, port, 5)) as link:
        link.request("GET", "/api/health", headers={"Host": "localhost"})
        return link.getresponse().status in (200, 401)
    return False


def url(address: str, port: int) -> str:
    return f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"
