"""The login console that Raspberry Pi OS puts on the GPIO serial port."""

import os
import re

_CONSOLE = re.compile(r"\bconsole=(serial\d|ttyAMA\d+|ttyS\d)\b")
_FIRST = {"serial0", "ttyAMA0", "ttyS0"}  # one port, by the Pi's model


def console_warning(path: str, kernel_options: str) -> str:
    """The cause and the cure, if the kernel's command line puts a console on this port."""
    names = {name.removeprefix("/dev/") for name in (path, os.path.realpath(path))}
    consoles = set(_CONSOLE.findall(kernel_options))
    if not (names & consoles or ("serial0" in names | consoles and names & _FIRST and consoles & _FIRST)):
        return ""
    return (
        f"{path} is also the login console, which would garble it. In sudo raspi-config, under Interface Options, "
        "Serial Port, answer No and then Yes, and restart."
    )
