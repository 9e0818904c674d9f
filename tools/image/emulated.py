"""Run a command that starts ARM programs: ``python emulated.py COMMAND...``

Where the computer cannot run them already, QEMU is registered in a namespace that ends with the command. That needs
Linux 6.7.
"""

import os
import platform
import subprocess
import sys
from pathlib import Path

_RULE = Path("/usr/lib/binfmt.d/qemu-aarch64.conf")
_REGISTERED = Path("/proc/sys/fs/binfmt_misc/qemu-aarch64")
_ANNOUNCE_AND_WAIT = 'echo >"/proc/self/fd/$0"; read -r _ <"/proc/self/fd/$1"; shift; exec "$@"'
_REGISTER = (
    "mount -t binfmt_misc none /proc/sys/fs/binfmt_misc 2>/dev/null || "
    "{ echo 'This Linux cannot emulate ARM privately. Use: sudo systemctl restart systemd-binfmt' >&2; exit 1; }; "
    'grep "^:" "$0" > /proc/sys/fs/binfmt_misc/register && exec "$@"'
)

COMMAND = (sys.executable, "-I", __file__)


def lacks_emulator() -> bool:
    """Whether qemu-user-static is needed and not there."""
    return not (_runs_arm() or _RULE.exists())


def _runs_arm() -> bool:
    return platform.machine() == "aarch64" or _REGISTERED.exists()


def _run(command: list[str]) -> int:
    if _runs_arm():
        return subprocess.call(command)
    (heard, announce), (wait, release) = os.pipe(), os.pipe()
    child = subprocess.Popen(
        [
            *("unshare", "--user", "sh", "-c", _ANNOUNCE_AND_WAIT, str(announce), str(wait)),
            *("unshare", "--mount", "sh", "-c", _REGISTER, str(_RULE), *command),
        ],
        pass_fds=(announce, wait),
    )
    os.close(announce)
    if os.read(heard, 1):
        for name in ("uid_map", "gid_map"):  # every user is the same inside
            Path(f"/proc/{child.pid}/{name}").write_text("0 0 65536\n")
        os.write(release, b"\n")
    return child.wait()


if __name__ == "__main__":
    sys.exit(_run(sys.argv[1:]))
