"""What the daemon tells systemd: that it is ready, alive or stopping. Without systemd, nothing."""

import contextlib
import os
import socket


def notify(message: str) -> None:
    """Send a state such as ``READY=1`` or ``WATCHDOG=1``. Never blocks and never fails."""
    address = os.environ.get("NOTIFY_SOCKET")
    if not address:
        return
    if address.startswith("@"):  # the abstract namespace
        address = "\0" + address[1:]
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.sendto(message.encode(), socket.MSG_DONTWAIT, address)


def watchdog_period_s() -> float | None:
    """The silence after which systemd restarts this process, if it watches. Send ``WATCHDOG=1`` well within it."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    ours = os.environ.get("WATCHDOG_PID") in (None, str(os.getpid()))
    if not (ours and microseconds.isdecimal()):
        return None
    return int(microseconds) / 1e6 or None
