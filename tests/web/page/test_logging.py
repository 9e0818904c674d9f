"""Typing contacts, and correcting them."""

from playwright.sync_api import expect

from support.daemon import NEAR_SALINE, SALINE


def logged(daemon, *keys):
    return [tuple(contact[key] for key in keys) for contact in daemon.qsos()]


def test_a_pile_up_is_logged_without_waiting_between_contacts(phone, daemon):
    phone.sends("PULA")
    phone.type("k1aaa ma\nw5bbb 5nn pula/sali\nn8ccc 579 oh\n")
    phone.shows("#score-note", "3 QSOs")
    assert logged(daemon, "call", "received", "sent") == [
        ("K1AAA", ["MA"], ["PULA"]),
        ("W5BBB", ["PULA", "SALI"], ["PULA"]),
        ("N8CCC", ["OH"], ["PULA"]),
    ]
    expect(phone.field("Call")).to_be_focused()
    expect(phone.field("Call")).to_have_value("")


def test_the_page_keeps_up_with_the_station_while_keys_come_without_a_pause(phone, daemon):
    phone.sends("PULA")
    phone.page.evaluate("setInterval(() => document.body.dispatchEvent(new KeyboardEvent('keydown')), 50)")
    daemon.log("K1AAA")
    phone.shows("#score-note", "1 QSO")
    daemon.jump(SALINE)
    phone.sends("SALI")


def test_a_soft_keyboard_needs_no_key_events(phone, daemon):
    phone.field("Call").tap()
    for text in ("k1aaa", " ", "ma"):
        phone.page.keyboard.insert_text(text)
    phone("#entry").get_by_role("button", name="Log").tap()
    phone.shows("#score-note", "1 QSO")
    expect(phone.field("Call")).to_be_focused()
    phone.page.keyboard.insert_text("k2bbb 599 ny")  # pasted
    expect(phone.field("Exchange")).to_have_value("599 ny")
    assert logged(daemon, "call", "received") == [("K1AAA", ["MA"])]


def test_hints_while_typing(phone, daemon):
    daemon.log("K1AAA", "MA")
    phone.type("1aa")
    phone("#offers").get_by_role("button", name="K1AAA MA").tap()
    phone.shows("#verdict", "Dupe")
    expect(phone.field("Exchange")).to_be_focused()
    phone.page.keyboard.press("Escape")

    phone.type("k2bbb ny")
    phone.shows("#verdict", "New mult NY")
    phone.page.keyboard.press("Escape")
    phone.type("k5ne bent")
    phone.shows("#verdict", "Bonus station")
    phone.page.keyboard.press("Escape")

    daemon.jump(SALINE)
    phone.sends("SALI")
    phone.type("k1aaa ")
    phone.shows("#verdict", "gave MA before")
    expect(phone("#verdict")).not_to_contain_text("Dupe")
    phone.type("\n")
    phone.shows("#score-note", "2 QSOs")
    assert logged(daemon, "received", "sent", "dupe")[-1] == (["MA"], ["SALI"], False)


def test_a_wrong_code_suggests_the_right_one_and_can_be_kept(phone, daemon):
    phone.type("w5bbb 599 puls")
    phone.shows("#verdict", "Unknown: PULS")
    phone.tap("Use PULA")
    phone.type("\nw5ccc puls\nw5ddd\n\n")
    phone.shows("#verdict", "No exchange yet")
    phone.type("\n")
    phone.shows("#score-note", "3 QSOs")
    assert logged(daemon, "received") == [(["PULA"],), (["PULS"],), ([],)]


def test_band_and_mode_are_chosen_by_hand_without_a_rig(station, phones):
    daemon = station(tuned=False)
    phone = phones(daemon).open()
    phone.tap("Choose band")
    phone.tap("40m")
    expect(phone("#sheet [aria-pressed=true]")).to_have_text("40m")
    phone.tap("RTTY")
    expect(phone("#sheet")).to_be_hidden()
    phone.log("k1aaa ma")
    phone.tap("SSB")
    expect(phone("#radio [aria-pressed=true]")).to_have_text("SSB")
    phone.log("k2bbb ny")
    assert logged(daemon, "band", "mode") == [("40m", "RTTY"), ("40m", "SSB")]


def test_a_contact_keeps_the_county_of_its_first_keystroke(station, phones):
    daemon = station(at=NEAR_SALINE)
    phone = phones(daemon).open()
    phone.sends("PULA")
    phone.type("k1a")
    daemon.drive((34.62, -92.49))
    phone.shows("#aside", "SALI waiting")
    phone.shows("#alerts", "Finish this contact as PULA")
    phone.sends("PULA")
    phone.type("aa ma\n")  # The alerts took neither the focus nor the text.
    phone.sends("SALI")
    phone.log("k2bbb ny")
    assert logged(daemon, "call", "sent", "flags") == [("K1AAA", ["PULA"], []), ("K2BBB", ["SALI"], [])]


def test_an_entry_left_idle_for_a_minute_lets_go(phones, daemon):
    phone = phones(daemon)
    phone.page.clock.install()
    phone.open().sends("PULA")
    phone.type("k1aaa")
    daemon.jump(SALINE)
    phone.shows("#aside", "SALI waiting")
    phone.page.clock.fast_forward(60_000)
    phone.sends("SALI")
    expect(phone.field("Call")).to_have_value("k1aaa")


def test_edit_delete_and_undo(phone, daemon):
    phone.log("k1aaa ma")
    phone.tap("K1AAA")
    phone.field("Callsign").fill("k1aab")
    phone.field("County sent").fill("nowhere")
    phone.failures_expected = True
    phone.tap("Save")
    phone.shows("#sheet .error", "NOWHERE")
    phone.field("County sent").fill("sali")
    phone.tap("Save")
    phone.shows("#toast", "Saved K1AAB")
    assert logged(daemon, "call", "sent", "time_source") == [("K1AAB", ["SALI"], "gps")]

    phone.view("Contacts")
    phone("#contacts").get_by_role("button", name="K1AAB").tap()
    phone.tap("Delete")
    phone.shows("#contacts", "No contacts yet")
    phone("#toast").get_by_role("button", name="Undo").tap()
    phone.shows("#contacts", "K1AAB")
    phone.shows("#undo", "K1AAB edited")
    phone("#undo").tap()
    phone.shows("#contacts", "K1AAA")
    assert logged(daemon, "call", "sent") == [("K1AAA", ["PULA"])]


def test_a_run_of_contacts_moves_to_another_county(phone, daemon):
    for number in range(5):
        daemon.log(f"K{number}AAA")
    phone.view("Contacts")
    phone.shows("#contacts", "K4AAA")
    phone.tap("Move a run")
    phone.tap("K3AAA")
    phone.tap("K1AAA")
    phone.shows("#run-note", "3 contacts chosen")
    phone.field("County sent").fill("sali")
    phone.page.keyboard.press("Enter")
    phone.shows("#toast", "Moved 3 contacts to SALI")
    assert [sent for ((sent,),) in logged(daemon, "sent")] == ["PULA", "SALI", "SALI", "SALI", "PULA"]

    phone("#log-filter select").select_option("county:PULA")
    expect(phone("#contacts li")).to_have_count(2)
    phone.field("Find").fill("k4")
    expect(phone("#contacts li")).to_have_count(1)


def test_a_paper_contact_is_stamped_from_the_track(phone, daemon):
    daemon.drive(SALINE)  # from 15:00, for some 20 minutes, the first ten in Pulaski
    phone.sends("SALI")
    phone.view("Contacts")
    phone.tap("From paper")
    phone.field("Time, UTC").fill("2575")
    phone.field("Callsign").fill("k1aaa")
    phone.field("Received").fill("ma")
    phone.tap("Add contact")
    phone.shows("#sheet .error", "as 1403 or 14:03")
    phone.field("Time, UTC").fill("1507")
    phone.tap("Add contact")
    phone.shows("#sheet", "Added K1AAA at 15:07 from PULA.")
    assert logged(daemon, "time", "sent", "county_source") == [("2015-09-12T15:07:00Z", ["PULA"], "track")]


def test_a_marked_contact_is_completed_later(phone, daemon):
    daemon.ask("POST", "/api/marks", {"id": "button/1"})
    phone.shows("#recent", "Marked")
    phone("#alerts").tap()
    phone.tap("Complete")
    phone("#contacts button").tap()
    phone.page.keyboard.type("k1aaa ma\n")
    phone.shows("#contacts", "No contact matches")
    assert logged(daemon, "call", "sent", "points") == [("K1AAA", ["PULA"], 2)]


def test_typed_markup_stays_text(phone):
    phone.type("<img/src=x> <b>ma</b>\n")
    phone.shows("#verdict", "<IMG/SRC=X> is not a call")
    assert phone("#app img").count() == 0
