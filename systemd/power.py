"""Shutting the Pi down, which is the service's one privilege.

The service cannot run anything as root. It may connect to one socket, and systemd answers that by powering off.
Only the service's unit names the socket, so a demo or a daemon started by hand never shuts a computer down.
"""

import os
import socket

from ..common.errors import DeviceError

SOCKET_VARIABLE = "COUNTYLINE_POWER_SOCKET"
_TIMEOUT_S = 5


def can_power_off() -> bool:
    """Whether this process was given the means to shut down."""
    return bool(os.environ.get(SOCKET_VARIABLE))


def power_off() -> None:
    """Ask for an orderly shutdown, in which systemd stops the daemon as usual. Returns at once."""
    if not can_power_off():
        raise DeviceError("Only the installed service may shut the computer down. Use: sudo poweroff")
    try:
        with socket.socket(socket.AF_UNIX, socket.SOCK_STREAM) as channel:
            channel.settimeout(_TIMEOUT_S)
            channel.connect(os.environ[SOCKET_VARIABLE])
    except OSError as error:
        raise DeviceError(
            f"Cannot ask for a shutdown: {error.strerror or error}. Use sudo poweroff, and run the installer again."
        ) from error
