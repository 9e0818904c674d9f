"""A stand-in for Raspberry Pi OS Lite, made of Debian's arm64 packages and laid out like it."""

import os
from pathlib import Path

from ..image import emulated
from .host import CACHE, building, run
from .roots import stock

_MB = 1024 * 1024
_PACKAGES = (
    "systemd-sysv,systemd-timesyncd,udev,dbus,kmod,linux-image-arm64,initramfs-tools,network-manager,wpasupplicant,"
    "dnsmasq-base,iw,iproute2,sudo,python3,python3-venv,procps,e2fsprogs,dosfstools,busybox,wireless-regdb"
)
# The random number generator comes first. Without it, every start that is timed by instructions gets one machine id.
_SMALL_INITRD = (
    'mkdir -p "$1/etc/initramfs-tools/conf.d"; echo MODULES=list > "$1/etc/initramfs-tools/conf.d/small";'
    r'printf "bcm2835-rng\nbcm2835\nmmc_block\nsdhci-iproc\ncrc32c_generic\next4\n" > "$1/etc/initramfs-tools/modules"'
)


def lite_root() -> Path:
    """Debian 12 for a Pi 3, which has never seen Countyline. Made once; copy it before use."""
    root = CACHE / "lite"
    if not root.exists():
        print("Making an arm64 Debian 12 root, once", flush=True)
        with building(root) as part:
            options = ("--mode=root", "--variant=minbase", "--architectures=arm64", "--skip=check/qemu")
            hooks = (f"--setup-hook={_SMALL_INITRD}", "--dpkgopt=force-confold")
            run(*emulated.COMMAND, "mmdebstrap", *options, *hooks, f"--include={_PACKAGES}", "bookworm", part)
    return root


def lite_image(folder: Path, source: Path, extra: dict[str, str]) -> Path:
    """That root as an .img.xz, with stand-ins for Debian's archive and PyPI, and these further files."""
    root, image = folder / "root", folder / "lite.img"
    run("cp", "--archive", lite_root(), root)
    stock(root, lite_root(), source, "aarch64")
    files = {
        "etc/fstab": "LABEL=bootfs /boot/firmware vfat defaults 0 2\nLABEL=rootfs / ext4 defaults,noatime 0 1\n",
        "etc/machine-id": "",
        "var/lib/NetworkManager/NetworkManager.state": "[main]\nWirelessEnabled=false\n",
    }
    for name, text in (files | extra).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    (root / "boot/firmware").mkdir(exist_ok=True)
    (root / "var/lib/dbus/machine-id").unlink(missing_ok=True)
    image.touch()
    os.truncate(image, 1536 * _MB)
    table = 'printf "start=4MiB,size=124MiB,type=c\\nstart=128MiB,type=83\\n" | sfdisk --quiet "$0"'
    run("sh", "-c", table, image)
    run("mkfs.vfat", "-F32", "-s1", "-n", "bootfs", f"--offset={4 * _MB // 512}", image, str(124 * 1024))
    run("mke2fs", "-qF", "-t", "ext4", "-L", "rootfs", "-d", root, "-E", f"offset={128 * _MB}", image, "1408M")
    run("rm", "-rf", root)
    run("xz", "-0", "--threads=0", image)
    return image.with_suffix(".img.xz")
