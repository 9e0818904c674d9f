"""The text that names a device, and how a device's health is logged."""

import logging

import pytest

from countyline.common import InputError
from countyline.device import open_gps, open_keyer, open_rig
from countyline.device.health import Monitor
from countyline.device.specs import Spec

OPEN = {"gps": lambda spec: open_gps(spec, print), "rig": open_rig, "keyer": lambda spec: open_keyer(spec, 26)}


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("gpsd", ("127.0.0.1", 7)),
        ("GPSD:2950", ("127.0.0.1", 2950)),
        ("gpsd::2950", ("127.0.0.1", 2950)),
        ("gpsd:pi.local", ("pi.local", 7)),
        (" gpsd: 10.42.0.1:2950 ", ("10.42.0.1", 2950)),
        ("gpsd:[::1]:2950", ("::1", 2950)),
    ],
)
def test_addresses(text, address):
    assert Spec("gps", text).address(7) == address


def test_a_ports_name_may_hold_colons():
    path = "/dev/serial/by-path/platform-3f980000.usb-usb-0:1.2:1.0-port0"
    assert Spec("rig", f"icom:{path}@9600").serial() == (path, 9600)


@pytest.mark.parametrize(
    ("setting", "text", "cure"),
    [
        ("gps", "gspd", "Did you mean gpsd?"),
        ("gps", "/dev/ttyUSB0", "kind of device first"),
        ("gps", "gpsd:pi:99999", "gpsd:HOST:PORT"),
        ("gps", "gpsd:a..b", "gpsd:HOST:PORT"),
        ("gps", "nmea", "Name the port"),
        ("gps", "nmea:/dev/ttyUSB0@fast", "baud rate"),
        ("gps", "replay", "replay:FILE"),
        ("gps", "replay:drive.gpx@0", "speed from"),
        ("gps", "replay:drive.gpx@nan", "speed from"),
        ("rig", "kenwod:/dev/ttyUSB0", "Did you mean kenwood?"),
        ("rig", "icom:/dev/ttyUSB0@9601", "baud rate"),
        ("keyer", "winkey:/dev/ttyUSB0", "Did you mean winkeyer?"),
    ],
)
def test_a_mistake_is_refused_at_once_with_its_cure(setting, text, cure):
    with pytest.raises(InputError) as refusal:
        OPEN[setting](text)
    assert f"{setting} {text!r}" in str(refusal.value)
    assert cure in str(refusal.value)


def test_hours_of_retries_log_each_cause_once(caplog):
    caplog.set_level(logging.INFO)
    monitor = Monitor("Rig", "Silent.", 1000)
    for _ in range(2):
        for _ in range(500):
            monitor.down("Unplugged.")
            monitor.down("Garbled.")
        for _ in range(500):
            monitor.good()
            monitor.doubt("One poll was lost.")
    assert caplog.messages == ["Rig: Unplugged.", "Rig: Garbled.", "Rig is working."] * 2
