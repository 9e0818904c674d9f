"""The installer in a Debian 12 root: a dry run, an install, an upgrade, a failed upgrade and an uninstall."""

from pathlib import Path

from .host import check, scratch
from .roots import as_user, prepare


def _state(root: Path) -> set[str]:
    """Every name under the folders that the installer touches, with each file's digest."""
    folders = "/etc /opt /media /usr/local/bin /home /var/tmp"
    return set(as_user(root, f"sudo find {folders} -type f -exec md5sum {{}} + -o -print").splitlines())


def _packages(root: Path) -> set[str]:
    return set(as_user(root, "dpkg -l | awk '/^ii/ {print $2}'").split())


def trial(revision: str) -> None:
    """Type what the manual says, as a user with sudo."""
    with scratch() as root:
        root.chmod(0o755)
        prepare(root, revision)
        said = as_user(root, "sudo make install OPTIONS='--no-atlas --hotspot --backup' 2>&1")
        check("Password:" in said and "http://10.42.0.1:8073/" in said, "one command installs on a blank system", said)
        check({"gpsd", "chrony", "dnsmasq-base"} <= _packages(root), "it brings gpsd, chrony and the hotspot's server")
        check("dialout" in as_user(root, "id countyline"), "the service's user may open serial ports")
        as_user(root, "echo > /tmp/lgpio.py; sudo mv /tmp/lgpio.py /usr/lib/python3/dist-packages/")
        seen = as_user(root, "/opt/countyline/current/bin/python -c 'import lgpio; print(lgpio)'")
        check("dist-packages" in seen, "the virtual environment sees a module where python3-lgpio goes", seen)
        chrony = as_user(root, "sudo chronyd -p")
        check("refclock SHM 0" in chrony and chrony.count("makestep") == 1, "chrony takes GPS time at any hour", chrony)
        said = as_user(root, "countyline where 34.7465 -92.2896 --party arqp-2015")
        check("PULA" in said, "the user can run countyline", said)

        as_user(root, "echo 'wpm = 31' | sudo tee -a /etc/countyline/settings.toml /var/lib/countyline/a-log")
        secrets = "sudo cat /etc/countyline/settings.toml /etc/countyline/card.html /var/lib/countyline/a-log"
        before, release = as_user(root, secrets), (root / "opt/countyline/current").readlink()
        as_user(root, "sudo make install OPTIONS=--no-atlas")
        releases = [path.name for path in (root / "opt/countyline").glob("release-*")]
        check(len(releases) == 1 and releases != [release.name], "an upgrade replaces the release", releases)
        check(as_user(root, secrets) == before, "it keeps logs, settings, the password and the pairing code")

        installed = _state(root)
        (root / "srv/wheels").rename(root / "srv/away")
        said = as_user(root, "! sudo make install OPTIONS=--no-atlas 2>&1")
        check("internet" in said and _state(root) == installed, "an upgrade with no internet changes nothing", said)
        (root / "srv/away").rename(root / "srv/wheels")
        said = as_user(root, "make install OPTIONS='--dry-run --no-backup'")
        check("would write" in said and _state(root) == installed, "a dry run changes nothing", said)

        as_user(root, "sudo make uninstall")
        left = [line for line in _state(root) if "countyline" in line and "/home/" not in line]
        mentions = as_user(root, "sudo grep -rli countyline /etc --exclude='*-' || true")
        check(not left and not mentions, "uninstalling leaves no file, line or user of ours", (left, mentions))
        packages = _packages(root)
        check("systemd-timesyncd" in packages and not packages & {"gpsd", "chrony"}, "it puts the packages back")
        changed = as_user(root, "sudo dpkg --verify; grep -c ^makestep /etc/chrony/chrony.conf")
        check(changed.strip() == "1", "dpkg finds every package's files as they came", changed)
        kept = as_user(root, "cat /var/lib/countyline/a-log /var/lib/countyline/settings.toml")
        check(kept.count("wpm = 31") == 2, "it keeps the logs and the settings", kept)
