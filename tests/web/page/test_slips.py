"""A hurried hand: a missed or held Enter, a double tap, and typing on after a tap."""

from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect


def tap_twice(phone, selector, between):
    """The page's timers stand still meanwhile, so that a slow machine taps as fast as a thumb."""
    expect(phone(".shield")).to_have_count(0)
    box = phone(selector).bounding_box()
    place = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    phone.page.evaluate("() => { window.realTimer = setTimeout; window.setTimeout = () => 0; }")
    phone.page.touchscreen.tap(*place)
    between()
    phone.page.touchscreen.tap(*place)
    phone.page.evaluate("() => { window.setTimeout = realTimer; }")
    phone.page.reload()


def test_a_missed_enter_is_questioned(phone, daemon):
    phone.type("k3aaa ohn4xx ga\n")
    phone.shows("#verdict", "Two contacts?")
    phone.press("Escape")
    phone.log("k1aaa ma fn42ab 100w")
    assert daemon.rows("call", "received") == [("K1AAA", "MA")]


def test_a_held_enter_answers_no_question(phone, daemon):
    phone.type("k6aaa ca k6bbb az")
    for _ in range(4):
        phone.page.keyboard.down("Enter")
    phone.page.keyboard.up("Enter")
    phone.shows("#verdict", "Two contacts?")
    expect(phone.field("Call")).to_have_value("k6aaa")


def test_typing_after_undo_undoes_no_more(phone, daemon):
    for call in ("K1AAA", "K2AAA", "K3AAA"):
        daemon.log(call)
    phone.view("Contacts")
    phone.shows("#undo", "K3AAA")
    phone("#undo").tap()
    phone.shows("#toast", "Undone: K3AAA")
    phone.page.keyboard.type("n0ee ca\n")
    phone.view("Drive")
    phone.log("k4aaa ga")
    assert daemon.rows("call") == [("K1AAA",), ("K2AAA",), ("K4AAA",)]


def test_a_double_tap_on_undo_undoes_once(phone, daemon):
    for call in ("K1AAA", "K2AAA"):
        daemon.log(call)
    phone.view("Contacts")
    phone.shows("#undo", "K2AAA")
    tap_twice(phone, "#undo", lambda: phone.shows("#undo", "K1AAA"))
    phone.shows("#contacts", "K1AAA")
    assert daemon.rows("call") == [("K1AAA",)]


def test_a_double_tap_on_save_presses_nothing_behind_the_sheet(phone, daemon):
    phone.log("k1aaa ma")
    phone.tap("K1AAA")
    phone.page.evaluate("document.querySelector('#app').addEventListener('click', () => localStorage.behind = 1)")
    tap_twice(phone, "#sheet .primary", lambda: expect(phone("#sheet")).to_be_hidden())
    assert phone.page.evaluate("localStorage.behind") is None


@pytest.mark.parametrize(("before", "after"), [("k1aaa", " ma\n"), ("k1aaa ", "ma\n")])
@pytest.mark.parametrize("taps", [("Change", "Hold PULA"), ("Map", "Drive")])
def test_typing_goes_on_where_it_was_after_a_tap(phone, daemon, before, after, taps):
    phone.sends("PULA")
    phone.type(before)
    phone.tap(taps[0])
    phone.tap(taps[1])
    expect(phone("#sheet")).to_be_hidden()
    phone.type(after)
    phone.shows("#score-note", "1 QSO")
    assert daemon.rows("call", "received") == [("K1AAA", "MA")]


def test_what_is_typed_after_a_stored_exchange_corrects_it(station, phones):
    daemon = station(party="paqp-2016", at=(40.79, -77.86), start=datetime(2016, 10, 8, 18, tzinfo=UTC))
    phone = phones(daemon).open()
    for call, more, read in [
        ("K3AA", "cum", "44 CUM"),
        ("K3BB", "/cum", "44 DAU/CUM, 2 lines"),
        ("K3CC", "73", "73 DAU"),
    ]:
        phone.log(f"{call} 44 dau")
        phone.press("ArrowUp", "Tab")
        phone.type(more)
        phone.shows("#sheet", f"Read as {call} {read}")
        phone.press("Enter")
    phone.log("k3dd 1 dau")
    assert daemon.rows("exchange")[:3] == [("44 CUM",), ("44 DAU/CUM",), ("73 DAU",)]


def test_a_county_line_with_a_report_for_each_is_offered(phone, daemon):
    phone.type("w5bbb 5nn pope 5nn yell")
    phone.shows("#verdict", "Doubtful")
    phone.press("ArrowDown", "Enter")
    phone.shows("#score-note", "1 QSO")
    assert sorted(daemon.qsos()[0]["received"]) == ["POPE", "YELL"]
