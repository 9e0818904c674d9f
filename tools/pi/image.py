"""``make image``, and the first start of two cards that are written from its image, on an emulated Pi 3."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from ..image import disk
from .host import TrialError, check, run, scratch, snapshot
from .lite import lite_image, lite_root

_PATIENCE_S = 1800
_FILE = (
    '\ufeffCall = \u201cw5aaa\u201d\r\nwifi_country = "ca"\r\nwifi_pasword = "misspelt"\r\n'
    'home_network = "Bob\u2019s house"\r\nhome_password = "back\\slash "\r\n'
)
# The trial's eyes inside the Pi, which has no network: it leaves a report on the boot partition, and powers off.
_REPORT = """\
exec > /boot/firmware/report.txt 2>&1
ask() { python3 -c "import ssl, urllib.request as u
print(u.urlopen('$1', context=ssl._create_unverified_context(), timeout=120).read().decode())"; }
for _ in $(seq 120); do [ -e /var/lib/countyline/https.pem ] && break; sleep 5; done
echo "setup: $(ask http://127.0.0.1:8073/api/setup)"
echo "wifi: $(ask http://127.0.0.1:8073/api/wifi)"
echo "secure: $(ask https://127.0.0.1:8443/ | grep '<title>')"
echo "home password: [$(nmcli -s -e no -g 802-11-wireless-security.psk connection show countyline-home)]"
echo "wifi switch: $(nmcli radio wifi)"
echo "country: $(iw reg get | sed -n 's/^country \\(..\\):.*/\\1/p' | head -n1)"
echo "units:" $(systemctl is-active countyline-boot countyline)
echo "restarts: $(systemctl show --value --property NRestarts countyline)"
echo "machine id: $(cat /etc/machine-id)"
echo "pairing: $(cat /var/lib/countyline/pairing)"
echo "key: $(sed -n '/BEGIN PRIVATE/{n;n;p}' /var/lib/countyline/https.pem)"
journalctl --boot --unit 'countyline*' --output short-monotonic
"""
_EXTRA = {
    "srv/report.sh": _REPORT,
    "etc/systemd/system/trial.service": (
        "[Unit]\nAfter=countyline.service NetworkManager.service\nSuccessAction=poweroff\nFailureAction=poweroff\n"
        "[Service]\nExecStart=/bin/sh /srv/report.sh\n"
    ),
}
_SECRETS = (
    *("/var/lib/countyline/pairing", "/var/lib/countyline/https.pem", "/etc/countyline/card.html"),
    "/etc/NetworkManager/system-connections/countyline.nmconnection",
)


def trial(revision: str) -> None:
    """The image is made with no network, from stand-ins inside the base, and the cards start with none."""
    with scratch() as folder:
        source, image = snapshot(folder / "source", revision), folder / "countyline.img"
        base = lite_image(folder, source, _EXTRA)
        options = (f"BASE={base}", f"IMAGE={image}", f"PYTHON={sys.executable}", "OPTIONS=--no-atlas")
        run("unshare", "--net", "make", "-C", source, "image", *options)
        check('call = ""' in disk.on_boot(image, "mtype", "::countyline.toml"), "the image has a countyline.toml")
        check(json.loads(_read(image, "/etc/countyline/installed.json"))["wifi"] is None, "it holds no password")
        check(not any(_read(image, name) for name in (*_SECRETS, "/etc/machine-id")), "nor any code, key or id")
        _two_cards(folder, image)


def _two_cards(folder: Path, image: Path) -> None:
    cards = [folder / "filled-in.img", folder / "untouched.img"]
    for card in cards:
        run("cp", "--sparse=always", image, card)
        os.truncate(card, 4 * 1024**3)
    (folder / "file").write_text(_FILE, newline="")
    disk.on_boot(cards[0], "mcopy", "-o", folder / "file", "::countyline.toml")
    _judge(*map(_first_start, cards))


def _read(image: Path, name: str) -> str:
    return run("debugfs", "-R", f"cat {name}", f"{image}?offset={disk.partitions(image)[1].start}")


def _first_start(card: Path) -> dict[str, str]:
    """What the report and the card say, by label."""
    root, console = lite_root(), card.with_suffix(".console")
    words = "root=LABEL=rootfs rootwait console=ttyS1 panic=-1 systemd.wants=trial.service"
    command: list[str | Path] = ["qemu-system-aarch64", "-M", "raspi3b", "-display", "none", "-no-reboot"]
    command += ["-kernel", next(root.glob("boot/vmlinuz-*")), "-initrd", next(root.glob("boot/initrd.img-*"))]
    command += ["-dtb", next(root.rglob("bcm2837-rpi-3-b.dtb")), "-drive", f"if=sd,format=raw,file={card}"]
    # The Pi's time is counted in instructions, a nanosecond each, so a busy computer trips none of its time limits.
    command += ["-icount", "shift=0,sleep=off", "-append", words, "-serial", "null"]
    try:
        subprocess.run([*command, "-serial", f"file:{console}"], stdin=subprocess.DEVNULL, timeout=_PATIENCE_S)
        report = disk.on_boot(card, "mtype", "::report.txt")
        page = disk.on_boot(card, "mtype", "::countyline-card.html")
    except (subprocess.TimeoutExpired, disk.ImageError) as error:
        raise TrialError(f"FAILED: {error}\n{console.read_text(errors='replace')[-4000:]}") from error
    said = dict(re.findall(r"(?m)^([a-z ]+): (.*)$", report)) | dict(re.findall(r"<p>([\w ]+): <b>(.*?)</b>", page))
    listed = disk.on_boot(card, "mdir", "-b", "::")
    mistakes = disk.on_boot(card, "mtype", "::countyline-mistakes.txt") if "mistakes" in listed else ""
    return said | {"mistakes": mistakes, "report": report}


def _judge(filled: dict[str, str], untouched: dict[str, str]) -> None:
    report = filled["report"]
    for name, card in (("filled-in", filled), ("untouched", untouched)):
        started = card["setup"].startswith("{") and (card["units"], card["restarts"]) == ("active active", "0")
        check(started, f"the station starts on the card whose file is {name}", card["report"])
        check(card["Pairing code"].replace(" ", "") == card["pairing"][:8], "the card beside the file has its code")
        check("Countyline" in card["secure"], "it serves the page over TLS too", card["report"])
        check(card["wifi switch"] == "enabled", "Wi-Fi is switched on", card["report"])
    check(json.loads(filled["setup"])["call"] == "W5AAA", "the page is offered the file's call", report)
    countries = filled["country"], untouched["country"]
    check(countries == ("CA", "US"), "the kernel's Wi-Fi country is the file's, or US", countries)
    wifi = json.loads(filled["wifi"])["wifi"]
    check(wifi and wifi["hotspot"] == filled["Network"], "NetworkManager has the card's hotspot", report)
    home = wifi["home"], filled["home password"]
    check(home == ("Bob\u2019s house", "[back\\slash ]"), "and the home network, letter for letter", report)
    told = "Line 3" in filled["mistakes"] and "wifi_password" in filled["mistakes"] and not untouched["mistakes"]
    check(told, "the misspelt line is named beside the file", filled["mistakes"])
    labels = ("Password", "Pairing code", "pairing", "key", "machine id")
    shared = [label for label in labels if not filled[label] or filled[label][-20:] == untouched[label][-20:]]
    check(not shared, "the two cards share no password, code, token, key or machine id", shared)
