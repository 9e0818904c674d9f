"""What was released stays. Each file in released/ lists a kind of promise, and lines are only ever added to it."""

import sys
import typing
from pathlib import Path

import pytest

from countyline.logbook.store.events import Event
from countyline.rules.schema import Rules
from countyline.station.settings import Settings
from countyline.station.station import Station
from countyline.web.app import create_app
from countyline.web.guard import Guard
from support import interface
from support.daemon import Daemon

RELEASED = Path(__file__).with_name("released")


def routes(folder):
    return interface.routes(create_app(Station(Settings(data=str(folder), gps="none")), Guard(None, (), True)))


def events(_):
    for kind in typing.get_args(Event):
        config = kind.__struct_config__
        yield from interface.keys_of(kind, f"{config.tag_field}={config.tag}")


OFFERED = {
    "python": lambda _: interface.python_names(),
    "commands": lambda _: interface.commands(),
    "settings": lambda _: interface.keys_of(Settings, "settings"),
    "party-files": lambda _: interface.keys_of(Rules, "party"),
    "stored-events": events,
    "routes": routes,
    "json": interface.json_keys,
}


@pytest.mark.parametrize("kind", OFFERED)
def test_nothing_that_was_released_has_gone(kind, tmp_path):
    promised = set((RELEASED / f"{kind}.txt").read_text().splitlines())
    assert len(promised) > 20
    assert sorted(promised - set(OFFERED[kind](tmp_path))) == []


class Installed(Daemon):
    """Started as the released unit does it, through the entry point that the released launcher names."""

    @property
    def command(self):
        launcher = "import sys; from countyline.cli.main import main; sys.exit(main())"
        return [sys.executable, "-c", launcher, *super().command[1:]]


def test_the_released_unit_starts_this_release_with_the_settings_that_its_installer_wrote(tmp_path):
    settings = (RELEASED / "installed-settings.toml").read_text()
    with Installed(tmp_path, settings=settings, host="127.0.0.1", gps="none") as daemon:
        assert daemon.status()["log"]["call"] == "W5AAA"
