import os
import socket

import pytest

from countyline.common.errors import DeviceError
from countyline.systemd.notify import notify, watchdog_period_s
from countyline.systemd.power import can_power_off, power_off


@pytest.fixture(autouse=True)
def _outside_systemd(monkeypatch, tmp_path):
    for name in ("NOTIFY_SOCKET", "WATCHDOG_USEC", "WATCHDOG_PID", "COUNTYLINE_POWER_SOCKET"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)  # a socket's path must be short


@pytest.mark.parametrize("address", ["notify", f"@countyline-test-{os.getpid()}"], ids=["file", "abstract"])
def test_a_state_reaches_the_manager_even_after_it_has_fallen_behind(monkeypatch, address):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(address.replace("@", "\0"))
        monkeypatch.setenv("NOTIFY_SOCKET", address)
        notify("READY=1")
        for _ in range(2000):  # more than its queue holds, and none may block
            notify("WATCHDOG=1")
        assert [manager.recv(100), manager.recv(100)] == [b"READY=1", b"WATCHDOG=1"]


@pytest.mark.parametrize(
    ("microseconds", "pid", "period_s"),
    [("30000000", "ours", 30), ("500000", None, 0.5), ("30000000", "1", None), ("0", None, None), ("x", None, None)],
)
def test_the_watchdogs_period_counts_only_for_the_watched_process(monkeypatch, microseconds, pid, period_s):
    monkeypatch.setenv("WATCHDOG_USEC", microseconds)
    if pid:
        monkeypatch.setenv("WATCHDOG_PID", pid.replace("ours", str(os.getpid())))
    assert watchdog_period_s() == period_s


def test_only_the_installed_service_may_shut_down():
    assert not can_power_off()
    with pytest.raises(DeviceError, match="sudo poweroff"):
        power_off()


def test_a_shutdown_is_one_connection_to_the_named_socket(monkeypatch):
    monkeypatch.setenv("COUNTYLINE_POWER_SOCKET", "power")
    with pytest.raises(DeviceError, match="run the installer again"):
        power_off()
    with socket.socket(socket.AF_UNIX) as manager:
        manager.bind("power")
        manager.listen()
        manager.settimeout(30)
        power_off()
        with manager.accept()[0] as request:
            assert request.recv(100) == b""
