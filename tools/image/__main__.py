"""``python3 -m tools.image BASE OUTPUT [INSTALLER'S OPTIONS]``. It runs as root, so it needs only Python itself."""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..borrowed import CHECKOUT
from . import disk, emulated
from .disk import ImageError

_MORE_ROOM = 1024**3
_HOSTNAME = "countyline"
_ARM_64 = re.compile(rb"\x7fELF\x02.{13}\xb7", re.DOTALL)
# What is mounted here ends with the namespace. The checkout is seen, and not copied.
_ENTER = """
root=$1 checkout=$2; shift 2
mount -t proc proc "$root/proc"; mount --rbind /dev "$root/dev"; mount -t tmpfs tmpfs "$root/run"
mkdir "$root/run/checkout"; mount --bind "$checkout" "$root/run/checkout"
exec env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root LANG=C.UTF-8 chroot "$root" sh -ec '
    sh /run/checkout/systemd/install.sh --image "$@"; apt-get clean' sh "$@"
"""


@contextmanager
def _lent(path: Path, text: str | None, mode: int = 0o644) -> Iterator[None]:
    """Let a file say something else for a while, or with None be changed. Then it is as it was."""
    kept = path.with_name(f"{path.name}.countyline")
    if existed := os.path.lexists(path):
        shutil.copy2(path, kept, follow_symlinks=False)
    if text is not None:
        path.unlink(missing_ok=True)
        path.write_text(text)
        path.chmod(mode)
    yield
    path.unlink(missing_ok=True)
    if existed:
        kept.rename(path)


def _install(root: Path, options: list[str]) -> None:
    dpkg = root / "usr/bin/dpkg"
    if not (dpkg.is_file() and _ARM_64.match(dpkg.read_bytes())):
        raise ImageError("That is not a 64-bit system for the Pi. Give Raspberry Pi OS Lite (64-bit).")
    resolver = Path("/etc/resolv.conf")
    with (
        _lent(root / "etc/resolv.conf", resolver.read_text() if resolver.exists() else ""),
        _lent(root / "usr/sbin/policy-rc.d", "#!/bin/sh\nexit 101\n", 0o755),  # no package starts its service
        _lent(root / "etc/machine-id", None),  # each Pi makes its own
    ):
        namespaces = ("unshare", "--mount", "--pid", "--kill-child")
        if subprocess.call([*emulated.COMMAND, *namespaces, "sh", "-ec", _ENTER, "sh", root, CHECKOUT, *options]):
            raise ImageError("The installer failed, for the reason above. No image was made.")
    (root / "etc/hostname").write_text(f"{_HOSTNAME}\n")
    hosts = re.sub(r"(?m)^127\.0\.1\.1\s.*\n?", "", (root / "etc/hosts").read_text())
    (root / "etc/hosts").write_text(f"{hosts.rstrip()}\n127.0.1.1\t{_HOSTNAME}\n")


def _make(base: Path, output: Path, options: list[str]) -> None:
    if not base.is_file():
        raise ImageError(
            "Name the Raspberry Pi OS Lite (64-bit) image, as in: sudo make image BASE=raspios-lite.img.xz"
        )
    if output.exists() and (output.samefile(base) or not output.is_file()):
        raise ImageError(f"{output} would be overwritten. Name a new file with IMAGE=.")
    lacking = [package for program, package in disk.PROGRAMS.items() if not shutil.which(program)]
    if lacking := lacking + ["qemu-user-static"] * emulated.lacks_emulator():
        raise ImageError(f"Some programs are missing. On Debian: sudo apt install {' '.join(lacking)}")
    part = output.with_name(f"{output.name}.part")
    try:
        print(f"Unpacking {base}", flush=True)
        disk.unpack(base, part)
        if os.geteuid() != 0:
            raise ImageError("Making an image needs root. Put sudo before the command.")
        root = Path(tempfile.mkdtemp(prefix="countyline-image-"))
        try:
            with disk.grown_root(part, _MORE_ROOM, root):
                _install(root, options)
        finally:
            root.rmdir()
        sample = (CHECKOUT / "systemd/data/countyline.toml").read_text()
        disk.on_boot(part, "mcopy", "-ot", "-", "::countyline.toml", feed=sample)
        os.chown(part, int(os.environ.get("SUDO_UID", 0)), int(os.environ.get("SUDO_GID", 0)))
        part.replace(output)
    finally:
        part.unlink(missing_ok=True)
    print(f"\n{output} is ready. Write it to a card with Raspberry Pi Imager, under Use custom.")


def main() -> None:
    if not sys.argv[2:]:
        sys.exit("Error: Name two files, as in: sudo make image BASE=raspios-lite.img.xz IMAGE=countyline.img")
    base, output, *options = sys.argv[1:]
    os.environ["PATH"] += ":/usr/sbin:/sbin"
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _make(Path(base).expanduser(), Path(output).expanduser(), options)
    except ImageError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error.filename or output}: {error.strerror}. The image needs about 5 GB of room.")
    except KeyboardInterrupt:
        sys.exit("Stopped. No image was made.")


if __name__ == "__main__":
    main()
