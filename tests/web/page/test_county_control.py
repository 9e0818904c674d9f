"""Holding, overriding and claiming counties, and the alerts of the road."""

from playwright.sync_api import expect

from support.daemon import NEAR_SALINE, PULASKI, SALINE

LISTEN = """
window.heard = [];
speechSynthesis.speak = (utterance) => heard.push(utterance.text);
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (when) { heard.push(this.frequency.value); start.call(this, when); };
"""


def choose(phone, name):
    phone("#sign").tap()
    phone.tap(name)
    expect(phone("#sheet")).to_be_hidden()


def test_a_hold_that_is_left_behind_raises_an_alert(phone, daemon):
    phone.sends("PULA")
    choose(phone, "Hold PULA")
    phone.shows("#source", "held by you")
    daemon.jump(SALINE)
    phone.shows("#alerts", "Sending PULA, but GPS puts you in Saline")
    phone.shows("#aside", "GPS: SALI")
    phone.sends("PULA")
    choose(phone, "Follow GPS")
    phone.sends("SALI")
    expect(phone("#alerts")).not_to_contain_text("Sending PULA")


def test_a_rover_claims_the_zone_in_two_taps(station, phones):
    daemon = station(station="rover")
    phone = phones(daemon).open()
    daemon.jump(NEAR_SALINE)
    phone.shows("#alerts", "you may claim PULA/SALI")
    phone.shows("#aside", "Zone +SALI")
    choose(phone, "Claim PULA/SALI")
    phone.sends("PULA/SALI")
    phone.log("k1aaa ma")
    phone.shows("#bonus", "PULA 1/10")
    phone.shows("#bonus", "SALI 1/10")
    assert daemon.qsos()[0]["sent"] == ["PULA", "SALI"]

    choose(phone, "Follow GPS")
    daemon.jump(PULASKI)
    phone("#alerts").filter(has_text="Left the zone of SALI").wait_for()

    phone.failures_expected = True
    phone("#sign").tap()
    phone.field("Any county, or several with /").fill("pula/sali")
    phone.page.keyboard.press("Enter")
    phone.shows("#sheet form .error", "this party allows 3 miles")
    phone.tap("claim them anyway")
    phone.sends("PULA/SALI")


def test_an_override_applies_to_the_contact_in_hand(station, phones):
    daemon = station(at=NEAR_SALINE)
    phone = phones(daemon).open()
    phone.sends("PULA")
    phone.type("k1aaa ma")
    choose(phone, "SALI Saline")
    phone.sends("SALI")
    phone.field("Exchange").press("Enter")
    phone.shows("#score-note", "1 QSO")
    assert daemon.qsos()[0]["sent"] == ["SALI"]


def test_a_forbidden_claim_is_not_offered_and_the_reason_is(station, phones):
    daemon = station(at=NEAR_SALINE, station="fixed")
    line = daemon.ask("GET", "/api/party")["line"]
    assert not line["allowed"]
    phone = phones(daemon).open()
    phone("#sign").tap()
    phone.shows("#sheet", line["reason"])
    expect(phone("#sheet").get_by_role("button", name="Claim")).to_have_count(0)


def test_with_no_fix_the_page_asks_for_the_county_and_keeps_the_contact(station, phones):
    daemon = station("--practice", at=None)
    phone = phones(daemon).open()
    phone.shows("#sign", "Tap to choose the county")
    phone.log("k1aaa ma")
    phone.shows("#recent", "No county")
    phone("#sign").tap()
    phone("#sheet input").fill("yell")
    phone.page.keyboard.press("Enter")
    phone.sends("YELL")
    phone.shows("#alerts", "1 contact without a county")


def test_the_warning_before_a_line_is_shown_and_spoken(station, phones):
    daemon = station()
    for number in range(7):
        daemon.log(f"K{number}AAA")
    phone = phones(daemon)
    phone.page.add_init_script(LISTEN)
    phone.open().view("Station")
    phone.field("Spoken").check()
    phone.view("Drive")
    daemon.drive(NEAR_SALINE, park=False)
    phone.shows("#alerts", "3 more needed, line in")
    phone.shows("#next", "Next SALI Saline")
    expect(phone("#next")).to_contain_text(" mi · ")
    daemon.drive((34.62, -92.49))
    phone.page.wait_for_function("() => heard.includes('Now in Saline. Send S A L I.')")
    assert len([text for text in phone.page.evaluate("heard") if "3 more needed" in str(text)]) == 1


def test_a_lost_fix_is_shown_and_sounded(phones, daemon):
    phone = phones(daemon)
    phone.page.add_init_script(LISTEN)
    phone.open().type("k1aa")
    daemon.receiver.fault = "silent"
    phone.shows("#source", "No fix · last county")
    phone.shows("#health", "GPS lost")
    phone.shows("#alerts", "Still sending PULA")
    phone.page.wait_for_function("() => heard.length > 0")
    expect(phone.field("Call")).to_be_focused()
    daemon.receiver.fault = None
    phone.shows("#health", "GPS fix")
