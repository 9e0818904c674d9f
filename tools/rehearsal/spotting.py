"""Spotting, turned on and aimed at stand-ins on loopback."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from ..borrowed import support


@contextmanager
def spotting_on(folder: Path, now: Callable[[], datetime]) -> Iterator[Callable[[], int]]:
    """Writes the settings of the daemon in ``folder``. What it yields counts the spots that have come."""
    services = support("spotting")
    with services.AprsIs() as aprs, services.PartyHub(now) as hub:
        addresses = f'hub_url = "http://127.0.0.1:{hub.port}"\naprs_server = "127.0.0.1:{aprs.port}"'
        (folder / "settings.toml").write_text(f"[spotting]\nhub = true\naprs = true\n{addresses}\n")
        yield lambda: len(aprs.packets) + len(hub.rows)
