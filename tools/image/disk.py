"""A card's image with Raspberry Pi OS's two partitions: FAT for booting, then ext4."""

import json
import lzma
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

PROGRAMS = {"sfdisk": "fdisk", "mcopy": "mtools", "resize2fs": "e2fsprogs", "losetup": "mount"}
_SECTOR = 512
_XZ = b"\xfd7zXZ\0"
_NOT_AN_IMAGE = "{} is not an image of Raspberry Pi OS. Give the .img.xz file of Raspberry Pi OS Lite (64-bit)."


class ImageError(Exception):
    """The message gives the cause and the cure."""


class Partition(NamedTuple):
    start: int
    size: int


def run(*command: str | Path, feed: str = "", fine: tuple[int, ...] = (0,)) -> str:
    done = subprocess.run(command, input=feed, capture_output=True, text=True, errors="replace")
    if done.returncode not in fine:
        raise ImageError(f"{' '.join(map(str, command))} failed: {done.stderr.strip()[-1000:]}")
    return done.stdout


def unpack(base: Path, image: Path) -> None:
    """Copy an image, compressed or not."""
    try:
        with base.open("rb") as file:
            packed = file.read(len(_XZ)) == _XZ
        with lzma.open(base) if packed else base.open("rb") as source, image.open("wb") as copy:
            copy.write(first := source.read(_SECTOR))
            if first[510:] != b"\x55\xaa":
                raise ImageError(_NOT_AN_IMAGE.format(base))
            shutil.copyfileobj(source, copy, 1 << 20)
    except (lzma.LZMAError, EOFError) as error:
        raise ImageError(f"{base} is damaged or cut short. Download it again.") from error
    table = json.loads(run("sfdisk", "--json", image, fine=(0, 1)) or "{}").get("partitiontable", {})
    if [one["type"] for one in table.get("partitions", ())] not in (["c", "83"], ["e", "83"], ["b", "83"]):
        raise ImageError(_NOT_AN_IMAGE.format(base))
    if sum(partitions(image)[1]) > image.stat().st_size:
        raise ImageError(f"{base} is cut short. Download it again.")


def partitions(image: Path) -> list[Partition]:
    listed = json.loads(run("sfdisk", "--json", image))["partitiontable"]["partitions"]
    return [Partition(one["start"] * _SECTOR, one["size"] * _SECTOR) for one in listed]


def on_boot(image: Path, tool: str, *arguments: str | Path, feed: str = "") -> str:
    """Run one of mtools on the boot partition."""
    return run(tool, "-i", f"{image}@@{partitions(image)[0].start}", *arguments, feed=feed)


@contextmanager
def grown_root(image: Path, more: int, folder: Path) -> Iterator[None]:
    """Make the system's partition larger, and have it mounted on that folder."""
    os.truncate(image, image.stat().st_size + more)
    run("sfdisk", "--no-reread", "--no-tell-kernel", "-N", "2", image, feed=", +\n")
    start, size = partitions(image)[1]
    device = run("losetup", "--find", "--show", f"--offset={start}", f"--sizelimit={size}", image).strip()
    try:
        run("e2fsck", "-fp", device, fine=(0, 1))
        run("resize2fs", device)
        run("mount", device, folder)
        try:
            yield
        finally:
            run("umount", folder)
    finally:
        run("losetup", "--detach", device)
