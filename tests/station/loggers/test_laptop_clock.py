"""Telling a wrong clock from a late contact. Times are seconds by GPS."""

import pytest

from countyline.station.loggers.laptop_clock import ContactTimes, LaptopClock, LaptopClocks


def placed(*contacts, clock=None):
    """The time that each (logged, arrived[, prompt]) has in the end."""
    clock, times = clock or LaptopClock(), {}
    for index, (logged_s, arrived_s, *prompt) in enumerate(contacts):
        sighting = ContactTimes(str(index), logged_s, arrived_s, *(prompt or [True]))
        times |= clock.learn(sighting)
        times[sighting.id] = clock.made_s(sighting)
    return list(times.values())


def live(slow_s, *times):
    return [(at - slow_s, at) for at in times]


@pytest.mark.parametrize("slow_s", [0, 420, -420, 5 * 3600, -5 * 3600, 400 * 86400, -400 * 86400])
def test_a_steady_error_moves_nothing(slow_s):
    assert placed(*live(slow_s, 0, 30, 90, 100, 500)) == [0, 30, 90, 100, 500]


@pytest.mark.parametrize("slow_s", [0, 420, -420, 5 * 3600])
@pytest.mark.parametrize("before", [[0], [0, 60, 120]])
def test_a_late_contact_has_its_own_time(slow_s, before):
    contacts = [*live(slow_s, *before), (200 - slow_s, 900), *live(slow_s, 960)]
    assert placed(*contacts) == [*before, 200, 960]


@pytest.mark.parametrize("slow_s", [420, -420])
@pytest.mark.parametrize("before", [[0], [0, 60, 120]])
def test_the_operator_puts_the_clock_right(slow_s, before):
    assert placed(*live(slow_s, *before), *live(0, 300, 330)) == [*before, 300, 330]


@pytest.mark.parametrize("slow_s", [3600, -3600])
def test_a_clock_that_goes_wrong_is_found_out_by_the_third_contact(slow_s):
    assert placed(*live(0, 0, 60), *live(slow_s, 200, 260, 320, 380)) == [0, 60, 200, 260, 320, 380]


def test_one_mistyped_time_does_not_move_the_next():
    assert placed((0, 0), (4000, 60), (120, 120)) == [0, 60, 120]


def test_a_log_sent_again_in_a_burst_keeps_its_times():
    assert placed(*((at, 5000 + at / 1000) for at in range(0, 1000, 100))) == list(range(0, 1000, 100))


def test_paper_typed_in_first_is_mended_by_the_first_live_contact():
    assert placed((0, 3000), (300, 3020), (700, 3040), (3200, 3200)) == [0, 300, 700, 3200]


def test_contacts_found_in_a_log_follow_what_is_learnt_later():
    assert placed((-420, 900, False), (-120, 900, False), *live(420, 1000)) == [0, 300, 1000]


def test_relayed_contacts_alone_prove_an_error():
    assert placed(*((at - 420, at, False) for at in (0, 60, 120))) == [0, 60, 120]


def test_a_time_without_seconds_gives_way_to_the_arrival():
    assert placed((0, 50, True, True), (60, 61, True, True), (120, 900, True, True))[:2] == [50, 61]


def test_a_proved_error_outlasts_a_restart_but_not_a_night(tmp_path):
    clocks = LaptopClocks(tmp_path / "clocks.json")
    placed(*live(420, 0, 60, 120), clock=clocks.of("laptop", 0))
    clocks.keep("laptop", 120)
    assert placed((-220, 900), clock=LaptopClocks(tmp_path / "clocks.json").of("laptop", 900)) == [200]
    assert not LaptopClocks(tmp_path / "clocks.json").of("laptop", 40_000).proved


def test_contacts_from_paper_at_a_steady_lag_get_their_own_times_once_the_clock_is_seen_unchanged():
    paper = [(made, made + 900) for made in (200, 260, 320, 380)]
    assert placed(*live(0, 0, 60), *paper, *live(0, 1400)) == [0, 60, 200, 260, 320, 380, 1400]


def test_a_clock_set_back_in_a_pile_up_and_put_right_is_not_taken_for_paper():
    assert placed(*live(0, 0, 60), *live(900, 200, 260, 320), *live(0, 400)) == [0, 60, 200, 260, 320, 400]
