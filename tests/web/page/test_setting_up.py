"""Pairing, set-up, switching logs, and the state of the station."""

import os
import socket
from datetime import UTC, datetime
from select import select

from playwright.sync_api import expect

from support import free_port
from support.rigctld import Rigctld


def test_a_stranger_sees_nothing_until_it_pairs(station, phones):
    daemon = station(loopback_pairs=True)
    phone = phones(daemon)
    phone.failures_expected = True
    phone.open().field("Pairing code").fill("0")
    phone.tap("Pair")
    expect(phone("#pair .error")).to_be_visible()
    assert "PULA" not in phone.page.content()
    assert phone.barriers() == []
    phone.field("Pairing code").fill(daemon.pairing_code)
    phone.tap("Pair")
    phone.sends("PULA")

    daemon.restart()
    phone.page.reload()
    phone.log("k1aaa ma")

    scanner = phones(daemon).open(f"#pair={daemon.pairing_code}")
    scanner.shows("#recent", "K1AAA")
    assert scanner.page.url == f"{daemon.url}/"


def test_set_up_from_nothing_then_practice_and_back_in_two_taps(station, phones):
    daemon = station(party=None, call=None, station=None, tuned=False)
    phone = phones(daemon).open()
    expect(phone("[name=party]")).to_have_value("arqp-2015")  # from the place and the date
    phone.field("Your callsign").fill("w5xyz")
    phone("[name=station]").select_option("rover")
    phone.page.get_by_text("Cabrillo header").tap()
    phone.field("Club").fill("Hilltop Radio Club")
    phone.tap("Save and drive")
    phone.sends("PULA")
    phone.type("20m cw\n")
    phone.log("k1aaa ma")
    entry = daemon.ask("GET", "/api/setup")["current"]
    assert (entry["call"], entry["station"], entry["header"]["club"]) == ("W5XYZ", "rover", "Hilltop Radio Club")

    phone.view("Station")
    phone.tap("Set up a party")
    expect(phone.field("Your callsign")).to_have_value("W5XYZ")
    phone("[name=practice]").check()
    phone.tap("Save and drive")
    phone.shows("#ribbon", "Practice log")
    phone.shows("#score-note", "0 QSOs")

    phone.view("Station")
    phone("#logs [aria-pressed=false]").tap()
    expect(phone("#recent")).to_be_visible()
    phone.shows("#recent", "K1AAA")
    expect(phone("#ribbon")).to_be_hidden()


def test_a_party_asks_its_own_questions(station, phones):
    daemon = station(party="arqp-2026", start=datetime(2026, 5, 16, 15, tzinfo=UTC))
    phone = phones(daemon).open("#setup")
    phone("#declared input").first.check()
    expect(phone("#home")).to_be_hidden()
    phone.tap("Save and drive")
    phone.sends(daemon.status()["county"]["code"])
    assert len(daemon.ask("GET", "/api/setup")["current"]["header"]["bonuses"]) == 1

    phone.new_tab().open("#setup")
    expect(phone("#declared input").first).to_be_checked()
    phone("[name=party]").select_option("wiqp-2026")
    expect(phone("#home")).to_be_visible()
    expect(phone("#declared input")).to_have_count(0)


def test_a_failed_rig_is_shown_and_the_band_buttons_take_over(stack, station, phones):
    rig = stack.enter_context(Rigctld())
    rig.tune(14040, "CW")
    port = free_port(socket.SOCK_DGRAM)
    phone = phones(station(f"--listen=n1mm:{port}", rig=rig.spec, tuned=False)).open()
    phone.shows("#health", "Rig 20m CW")
    expect(phone("#radio")).to_be_hidden()
    rig.stop()
    phone.shows("#health", "Rig lost")
    phone.shows("#radio", "Choose band")
    phone("#health").tap()
    phone.shows("#devices", "Rig lost")
    phone.shows("#devices", "not heard yet")
    with socket.socket(type=socket.SOCK_DGRAM) as logger:
        logger.sendto(b"<RadioInfo><app>N1MM</app><Freq>1404000</Freq><Mode>CW</Mode></RadioInfo>", ("127.0.0.1", port))
    phone.shows("#devices", "last heard")
    phone.shows("#devices", "1:500,000")
    expect(phone("#shutdown")).to_be_hidden()


def test_shutdown_asks_first(tmp_path, stack, station, phones):
    power = stack.enter_context(socket.socket(socket.AF_UNIX))
    power.bind(str(tmp_path / "power"))
    power.listen()
    phone = phones(station(env=os.environ | {"COUNTYLINE_POWER_SOCKET": str(tmp_path / "power")})).open("#station")
    phone.tap("Shut the Pi down")
    assert not select([power], [], [], 0)[0]
    phone.tap("Shut down")
    phone.shows("#toast", "Shutting down")
    assert select([power], [], [], 30)[0]


def test_a_restored_log_is_announced_until_the_operator_has_read_it(station, phones):
    daemon = station()
    daemon.log("K1AAA")
    daemon.stop()
    (daemon.data / "logs/arqp-2015/log.sqlite").write_bytes(b"damaged " * 1000)
    daemon.start()
    notice = daemon.alerts()["restored"]
    phone = phones(daemon).open()
    phone("#alerts").tap()
    phone.shows("#sheet", notice)
    phone.tap("I have read this")
    daemon.wait(lambda status: all(alert["kind"] != "restored" for alert in status["alerts"]))
