"""CW messages from the page, through a simulated WinKeyer."""

import pytest
from playwright.sync_api import expect

from support import wait_for
from support.daemon import SALINE
from support.winkeyer import WinKeyer


@pytest.fixture
def keyer(tmp_path, stack):
    return stack.enter_context(WinKeyer(tmp_path / "keyer"))


@pytest.fixture
def daemon(station, keyer):
    daemon = station(keyer=keyer.spec)
    daemon.wait(lambda status: status["keyer"]["state"] == "ok")
    return daemon


def keyed(keyer, text):
    """Wait for this text, and nothing else, since the last call."""
    wait_for(lambda: keyer.text.strip() == text, what=f"{text!r} to be keyed")
    keyer.text = ""


def test_buttons_and_function_keys_send_the_county_that_is_logged(phone, daemon, keyer):
    phone.tap("CQ")
    keyed(keyer, "CQ W5AAA/PULA")
    phone.type("k1aaa")
    daemon.jump(SALINE)
    phone.shows("#aside", "SALI waiting")
    phone.page.keyboard.press("F2")
    keyed(keyer, "K1AAA 5NN PULA")
    phone.type(" ma\n")
    phone.shows("#recent", "from PULA")
    phone.page.keyboard.press("F1")
    keyed(keyer, "CQ W5AAA/SALI")


def test_enter_sends_the_message_and_escape_stops_it(phone, daemon, keyer):
    phone.tap("wpm")
    phone.field("Enter sends the message").check()
    phone.tap("Faster")
    wait_for(lambda: keyer.wpm == 28)
    phone.tap("Close")
    phone.field("Call").press("Enter")
    keyed(keyer, "CQ W5AAA/PULA")
    phone.type("k1aaa\n")
    keyed(keyer, "K1AAA 5NN PULA")
    clears = keyer.clears
    phone.page.keyboard.press("Escape")
    wait_for(lambda: keyer.clears > clears)
    phone.type("ma\n")
    keyed(keyer, "TU W5AAA")
    phone.shows("#score-note", "1 QSO")
    assert daemon.qsos()[0]["call"] == "K1AAA"


def test_a_message_that_cannot_go_now_never_goes(phone, keyer):
    phone.sends("PULA")
    phone.lose_wifi()
    phone.tap("CQ")
    phone.shows("#verdict", "Not sent: out of touch")
    phone.find_wifi()
    keyer.unplug()
    phone.shows("#health", "CW lost")
    phone.tap("CQ")
    phone.shows("#verdict", "Not sent")
    keyer.plug()
    expect(phone("#health")).not_to_contain_text("CW lost")
    phone.tap("TU")
    keyed(keyer, "TU W5AAA")
