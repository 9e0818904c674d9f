"""An image, and what each card that is written from it does as it starts."""

import configparser
import re
import shutil
import socket
import subprocess
import sys

import pytest

from countyline.station.pairing import pairing_code
from countyline.station.settings import load_settings
from countyline.systemd.boot.boot_file import read_boot_file
from countyline.systemd.wifi import ServiceWifi
from support import ROOT, countyline
from support.installer import fake_program, install, tree

SAMPLE = (ROOT / "systemd/data/countyline.toml").read_text()
FILLED = SAMPLE.replace('call = ""', 'call = "w5aaa"').replace('home_network = ""', 'home_network = "Café"')
PROFILES = "etc/NetworkManager/system-connections"


@pytest.fixture
def image(root):
    install(root, "--image")
    (root / "boot/firmware").mkdir(parents=True)
    return root


def boot(root, text=None):
    """What the card then says, by label."""
    if text is not None:
        (root / "boot/firmware/countyline.toml").write_text(text)
    result = countyline("boot", "--root", root)
    assert result.returncode == 0, result.stderr
    card = (root / "boot/firmware/countyline-card.html").read_text()
    return dict(reversed(re.findall(r"<p>([\w ]+): <b>(.*?)</b>", card)))


def profile(root, name):
    parsed = configparser.ConfigParser(interpolation=None)
    parsed.read(root / PROFILES / f"{name}.nmconnection")
    return parsed


def test_the_image_has_no_secret_and_each_card_makes_and_keeps_its_own(image, tmp_path):
    assert not [name for name in tree(image) if re.search("pairing|card|nmconnection|pem", name)]
    assert (image / "etc/systemd/system/multi-user.target.wants/countyline-boot.service").is_symlink()
    other = shutil.copytree(image, tmp_path / "other", symlinks=True)
    card, others = boot(image, SAMPLE), boot(other)
    assert card["Password"] == profile(image, "countyline")["wifi-security"]["psk"] != others["Password"]
    assert card["Pairing code"] == pairing_code(image / "var/lib/countyline") != others["Pairing code"]
    settings = load_settings(image / "etc/countyline/settings.toml")
    assert (settings.call, settings.hotspot, settings.https_port) == (None, "10.42.0.0/24", 8443)
    before = tree(image)
    assert boot(image) == card
    install(image)  # an upgrade
    assert tree(image) == before


def test_a_system_that_has_secrets_makes_no_image(root):
    install(root, "--hotspot")
    assert "never installed" in countyline("install", "--image", "--root", root).stderr
    assert "make image" in countyline("boot", "--root", root).stderr


def test_the_file_is_acted_on_when_it_changes_and_a_mistake_costs_only_its_line(image):
    settings, mistakes = image / "etc/countyline/settings.toml", image / "boot/firmware/countyline-mistakes.txt"
    card = boot(image, FILLED + "wifi_password = my own words\nhome_password = ' a\\b secret'")
    assert (card["Password"], load_settings(settings).call, mistakes.exists()) == ("my own words", "w5aaa", False)
    home = profile(image, "countyline-home")
    assert (home["wifi"]["ssid"], home["wifi-security"]["psk"]) == ("67;97;102;195;169;", r"\sa\\b secret")
    assert int(home["connection"]["autoconnect-priority"]) > 100

    settings.write_text(settings.read_text().replace("W5AAA", "K5BBB"))
    spoilt = FILLED.replace('"US"', '"ca"') + 'wifi_password = "hush"\nhome_password = "unclosed secret\nbakup = yes'
    assert boot(image, spoilt) == card
    assert (load_settings(settings).call, profile(image, "countyline-home")) == ("k5bbb", home)
    assert "regdom=CA" in (image / "etc/modprobe.d/countyline.conf").read_text()
    told = mistakes.read_text()
    assert all(words in told for words in ("8 to 63", "quote at each end", "Did you mean backup?"))
    assert "hush" not in told and "secret" not in told

    assert boot(image, SAMPLE) == card
    assert not mistakes.exists() and not (image / PROFILES / "countyline-home.nmconnection").exists()


def rich(text):
    body = text.replace("é", r"\'e9").replace('"w5aaa"', r"\'93w5aaa\'94").replace("\n", "\\\n")
    head = r"{\rtf1\ansi\ansicpg1252\cocoartf2761{\fonttbl\f0\fswiss\fcharset0 Helvetica;}"
    return f"{head}\n\\f0\\fs24 \\cf0 {body}}}".encode()


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("countyline.toml", FILLED.replace("\n", "\r\n").encode("utf-8-sig")),
        ("countyline.toml.txt", FILLED.encode("utf-16")),
        ("COUNTYLINE.TOML", FILLED.replace("\n", "\r").encode("cp1252")),
        ("countyline.toml", FILLED.replace('"w5aaa"', '"w5aaa\u201d # me').replace("home_n", "Home n").encode()),
        ("countyline.toml", FILLED.replace('"', "").replace(" = ", "\u00a0=\t").encode()),
        ("countyline.toml.rtf", rich(FILLED)),
    ],
)
def test_the_file_reads_alike_however_it_was_saved(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    (tmp_path / "._countyline.toml").write_bytes(b"\0\5\26\7")  # a Mac leaves these
    blank = dict.fromkeys(("wifi_password", "home_password", "backup"), "")
    assert read_boot_file(tmp_path) == ({"call": "W5AAA", "wifi_country": "US", "home_network": "Café"} | blank, [])


@pytest.mark.parametrize(
    "data", [bytes(range(256)) * 50, b"x" * 2_000_000, b"call = " + b"[" * 400, b'call = "a\\nb = 1"']
)
def test_junk_is_a_mistake_and_no_setting(tmp_path, data):
    (tmp_path / "countyline.toml").write_bytes(data)
    values, mistakes = read_boot_file(tmp_path)
    assert not values and 0 < len(mistakes) <= 20


def test_the_station_sees_both_networks_and_asks_for_one_in_a_word(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path), ":")
    answers = '*device) echo wifi:connected:countyline-home;; *-home) echo "Our: house";; *) echo Countyline-1A2B;;'
    fake_program(tmp_path, "nmcli", f'case "$*" in {answers} esac')
    wifi = ServiceWifi("wifi")
    assert (wifi.status().on, wifi.status().home, wifi.status().hotspot) == ("home", "Our: house", "Countyline-1A2B")
    with socket.create_server("wifi", family=socket.AF_UNIX) as manager:
        wifi.switch("hotspot")
        with manager.accept()[0] as request:
            assert request.recv(100) == b"hotspot\n"
    fake_program(tmp_path, "nmcli", "exit 10")
    assert wifi.status() is None


def test_make_image_with_no_base_says_what_to_give(tmp_path):
    command = ["make", "-sC", ROOT, "image", f"PYTHON={sys.executable}", f"IMAGE={tmp_path}/out.img"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode and "BASE=raspios-lite.img.xz" in result.stderr and not list(tmp_path.iterdir())
