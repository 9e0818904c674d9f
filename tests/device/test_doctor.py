"""``countyline doctor``, as a user runs it."""

import json
import os
import re
import socket
from datetime import UTC, datetime, timedelta

import pytest

from countyline.common.errors import DeviceError
from countyline.device.checkup import serial_ports
from countyline.device.ports import SerialPort
from support import countyline, free_port
from support.daemon import PULASKI, Daemon
from support.gps import Gpsd, Receiver
from support.radios import Ft891, Ts480
from support.rigctld import Rigctld
from support.winkeyer import WinKeyer


def doctor(*options):
    """The report as ``{subject: "result: text"}``. Unless told otherwise it has no GPS, and so leaves gpsd alone."""
    result = countyline("doctor", "--json", "--gps", "none", "--port", free_port(), *options)
    report = json.loads(result.stdout)
    assert result.returncode == (0 if report["ok"] else 1)
    assert report["ok"] == all(check["result"] != "failed" for check in report["checks"])
    found = {}
    for check in report["checks"]:
        found[check["subject"]] = f"{found.get(check['subject'], '')} {check['result']}: {check['text']}".strip()
    return found


def test_a_station_that_works(tmp_path):
    with (
        Receiver(tmp_path / "gps", PULASKI, period_s=0.2) as receiver,
        Ft891(tmp_path / "rig") as radio,
        WinKeyer(tmp_path / "keyer") as keyer,
    ):
        devices = ("--gps", receiver.spec, "--rig", radio.spec, "--keyer", keyer.spec)
        result = countyline("doctor", *devices, "--data", tmp_path / "new")
    assert (result.returncode, result.stderr, keyer.text, radio.changes) == (0, "", "", [])
    for line in ("ok gps Fix at 34.7150, -92.2670", "ok rig 14040.0 kHz CW", "ok keyer", "ok storage", "off pins"):
        assert line in " ".join(result.stdout.split())
    assert "GPS says" in result.stdout
    assert "1:500,000" in result.stdout
    assert not (tmp_path / "new").exists()


def test_everything_missing_or_mistyped(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "settings.toml").write_text(f'backup = "{tmp_path}/stick"\n[pins]\nfix = 17\nline = 17')
    report = doctor(
        *("--gps", f"gpsd:127.0.0.1:{free_port()}", "--rig", f"icom:{tmp_path}/rig", "--keyer", "winkey:/dev/x"),
        *("--data", tmp_path / "file" / "logs", "--config", tmp_path / "settings.toml"),
    )
    for subject, cure in {
        "gps": "failed: Cannot reach gpsd",
        "rig": "Plug it in",
        "keyer": "Did you mean winkeyer?",
        "clock": "warning: GPS gives no time",
        "storage": "failed: Cannot write",
        "backup": "Plug in the backup drive",
        "pins": "failed: GPIO 17",
    }.items():
        assert cure in report[subject]


def test_the_right_baud_rate_of_a_receiver_is_found(tmp_path):
    with Receiver(tmp_path / "gps", PULASKI, baud=9600, period_s=0.2) as receiver:
        assert (
            doctor("--gps", f"{receiver.spec}@4800")["gps"]
            == f"failed: Wrong baud rate. Set gps to {receiver.spec}@9600"
        )


def test_no_sky_and_a_radio_at_another_baud_rate(tmp_path):
    with Receiver(tmp_path / "gps", None) as receiver, Ts480(tmp_path / "rig", baud=57600) as radio:
        report = doctor("--gps", f"{receiver.spec}@9600", "--rig", radio.spec)
    assert "view of the sky" in report["gps"]
    assert "baud rate" in report["rig"]
    assert "tried at 9600 baud" in report["rig"]


def test_gpsd_holding_the_radios_cable_and_a_receiver_with_week_rollover(tmp_path):
    behind = datetime.now(UTC) - timedelta(weeks=1024, minutes=10)
    with Receiver(tmp_path / "gps", PULASKI, start=behind, period_s=0.2) as receiver, Ts480(tmp_path / "rig") as radio:
        with Gpsd(radio):
            report = doctor("--gps", receiver.spec, "--rig", radio.spec)
        assert radio.received == b""
    assert f"failed: gpsd holds {radio.path}" in report["rig"]
    assert 'USBAUTO="false"' in report["rig"]
    assert "rollover is mended" in report["clock"]
    assert "s off" in report["clock"]


def test_rigctld_holding_the_cable_and_one_port_named_twice(tmp_path):
    with Ts480(tmp_path / "rig") as radio, Rigctld(radio.hamlib_model, "-r", radio.path):
        report = doctor("--rig", radio.spec, "--keyer", f"winkeyer:{radio.path.resolve()}")
    assert "Set rig to rigctld" in report["rig"]
    assert "also the port of the rig" in report["keyer"]


def test_servers_are_checked_without_changing_the_radio(tmp_path):
    with Receiver(tmp_path / "gps", PULASKI, period_s=0.2) as receiver, Gpsd(receiver) as gpsd, Rigctld() as hamlib:
        hamlib.ask("L KEYSPD 33")
        report = doctor("--gps", gpsd.spec, "--rig", hamlib.spec, "--keyer", hamlib.spec)
        assert "33" in hamlib.ask("l KEYSPD")
    assert [report[subject][:3] for subject in ("gps", "rig", "keyer")] == ["ok:"] * 3


def test_our_own_daemon_is_asked_about_the_ports_that_it_holds(tmp_path):
    with Ft891(tmp_path / "rig") as radio, WinKeyer(tmp_path / "keyer") as keyer:
        keyer.fault = "silent"
        env = os.environ | {"GPIOZERO_PIN_FACTORY": "mock"}
        devices = {"rig": radio.spec, "keyer": keyer.spec}
        settings = f'listen = "n1mm:{free_port(socket.SOCK_DGRAM)}"\n[pins]\nfix = 17'
        with Daemon(tmp_path, at=PULASKI, settings=settings, env=env, **devices) as daemon:
            daemon.log("K1AAA")
            daemon.wait(lambda status: status["rig"]["state"] == "ok" and "not answer" in status["keyer"]["detail"])
            report = doctor(
                *("--gps", daemon.receiver.spec, "--rig", radio.spec, "--keyer", keyer.spec),
                *("--data", daemon.data, "--config", daemon.config),
            )
    for subject in ("gps", "rig", "pins"):
        assert report[subject] == f"ok: In use by the running station (process {daemon.process.pid}), and working."
    assert report["keyer"].startswith("failed: The WinKeyer does not answer")
    assert report["clock"].startswith("ok")
    assert report["logger"].startswith("ok")
    assert "in the running station" in report["logger"]
    assert report["log"] == "ok: arqp-2015 holds 1 contact."


def test_listeners_that_are_ready_taken_absent_and_mistyped():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 0))
        for spec, expected in {
            f"n1mm:{free_port(socket.SOCK_DGRAM)}": r"ok: .* is ready",
            f"wsjtx:{taken.getsockname()[1]}": rf"failed: .*\(process {os.getpid()}\) has that port",
            f"n3fjp:127.0.0.1:{free_port()}": "failed: Cannot reach",
            "n1m": "failed: .*Did you mean n1mm",
        }.items():
            assert re.match(expected, doctor("--listen", spec)["logger"])


def test_imported_county_lines_are_named(tmp_path):
    ring = [[-92.5, 34.5], [-92.1, 34.5], [-92.1, 35.0], [-92.5, 35.0], [-92.5, 34.5]]
    county = {"type": "Feature", "properties": {"GEOID": "05119", "NAME": "Pulaski"}}
    features = [county | {"geometry": {"type": "Polygon", "coordinates": [ring]}}]
    (tmp_path / "survey.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    result = countyline("atlas", "import", tmp_path / "survey.geojson")
    assert result.returncode == 0, result.stderr
    assert "ok: AR: imported from survey.geojson. ok: Elsewhere: " in doctor()["lines"]


def test_ports_are_listed_by_their_stable_names(tmp_path):
    (tmp_path / "by-id").mkdir()
    (tmp_path / "by-path").mkdir()
    with Ts480(tmp_path / "by-id" / "usb-Silicon_Labs_CP2102-port0") as radio:
        (tmp_path / "by-path" / "platform-usb-0:1.2").symlink_to(radio.path.resolve())
        names = [port.name for port in serial_ports(tmp_path) if port.device == str(radio.path.resolve())]
    assert names == [str(radio.path)]


def test_a_port_that_we_may_not_open_names_the_dialout_group(tmp_path):
    with Ts480(tmp_path / "rig") as radio:
        device, user = radio.path.resolve(), os.geteuid()
        device.chmod(0)
        os.seteuid(user or 65534)  # root may open anything
        try:
            with pytest.raises(DeviceError, match="usermod -aG dialout"):
                SerialPort(str(device), 9600).open()
        finally:
            os.seteuid(user)
