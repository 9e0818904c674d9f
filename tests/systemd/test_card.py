import re
import subprocess

from countyline.systemd import card
from support import program
from support.installer import install, printed

_HALVES = {"█": (1, 1), "▀": (1, 0), "▄": (0, 1), " ": (0, 0)}  # light or dark, above and below


def scan(picture):
    """What ZBar, a reader that shares no code with our writer, finds in a picture."""
    found = subprocess.run([program("zbarimg"), "--quiet", "--raw", picture], capture_output=True, text=True)
    return set(found.stdout.splitlines())


def expected(output):
    return {
        f"WIFI:T:WPA;S:{printed(output, 'Network')};P:{printed(output, 'Password')};;",
        f"http://10.42.0.1:8073/#pair={printed(output, 'Pairing code').replace(' ', '')}",
    }


def test_the_terminals_codes_scan(root, tmp_path):
    output = install(root, "--hotspot")
    found = set()
    for block in re.findall(r"(?m)(?:^[█▀▄][█▀▄ ]+\n)+", output):
        rows = [[_HALVES[char][half] for char in line] for line in block.splitlines() for half in (0, 1)]
        pixels = b"".join(b"".join(bytes([255 * light]) * 6 for light in row) * 6 for row in rows)
        (tmp_path / "code.pgm").write_bytes(b"P5 %d %d 255\n" % (len(rows[0]) * 6, len(rows) * 6) + pixels)
        found |= scan(tmp_path / "code.pgm")
    assert found == expected(output)


def test_the_printed_cards_codes_scan(browser, root, tmp_path):
    output = install(root, "--hotspot")
    with browser.new_page(device_scale_factor=2) as page:
        page.emulate_media(media="print")
        page.goto((root / "etc/countyline/card.html").as_uri())
        page.locator("main").screenshot(path=tmp_path / "card.png")
        text = page.inner_text("main")
    assert scan(tmp_path / "card.png") == expected(output)
    assert all(printed(output, label) in text for label in ("Network", "Password", "Address", "Pairing code"))


def test_a_host_name_stays_text_on_the_card():
    page = card.as_html(card.joining_steps(None, "<i>rover</i>.local", 8073, "1234 5678"))
    assert "http://&lt;i&gt;rover&lt;/i&gt;.local:8073/" in page
