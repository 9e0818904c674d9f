"""Pennsylvania's rovers must travel five miles between stops. Places are laid out with GeographicLib."""

from datetime import timedelta

import pytest
from geographiclib.geodesic import Geodesic

from countyline.rules import Contact, Entry, Scorer, load_party
from countyline.rules.contact import Position

MILE = 1609.344


def at(metres, odometer_m=None, speed_mps=0):
    point = Geodesic.WGS84.Direct(40.8, -77.9, 60, metres)
    return Position(point["lat2"], point["lon2"], speed_mps=speed_mps, odometer_m=odometer_m)


def drive(*visits, party="paqp-2016", station="rover"):
    """Each visit is a position, a number of contacts, and optionally a county."""
    scorer = Scorer(load_party(party), Entry(station=station))
    number = 0
    for position, count, *county in visits:
        for _ in range(count):
            number += 1
            time = scorer.party.periods[0][0] + timedelta(minutes=number)
            fields = {"freq_khz": 7040, "mode": "CW", "sent": tuple(county or ["CEN"]), "received": ("OH",)}
            scorer.add(Contact(id=str(number), time=time, call=f"K{number}A", position=position, **fields))
    return scorer


@pytest.mark.parametrize(
    ("visits", "stops"),
    [
        pytest.param([(at(0), 25)], 1, id="one stop pays once"),
        pytest.param([(at(0), 10), (at(5 * MILE + 5), 10)], 2, id="two in one county"),
        pytest.param([(at(0), 10), (at(5 * MILE - 5), 10, "CLI")], 1, id="too near, even in a new county"),
        pytest.param([(at(0, 0), 10), (at(3 * MILE, 5.1 * MILE), 10)], 2, id="far enough by road"),
        pytest.param([(at(0, 0), 10), (at(6 * MILE, MILE), 10)], 2, id="a gap in the track"),
        pytest.param([(at(0), 5), (at(495), 5)], 1, id="within 500 m is one stop"),
        pytest.param([(at(0), 5), (at(505), 5)], 0, id="beyond it is another"),
        pytest.param([(at(0), 5), (at(9 * MILE), 3), (at(100), 5)], 1, id="a return visit adds up"),
        pytest.param([(at(0), 10), (at(9 * MILE), 10), (at(100), 10)], 2, id="and pays no second time"),
        pytest.param([(at(0), 10), (at(3 * MILE), 1), (at(6 * MILE), 10)], 1, id="measured from the stop before"),
        pytest.param([(at(0), 10), (at(3 * MILE, None, 20), 1), (at(6 * MILE), 10)], 2, id="under way is no stop"),
        pytest.param([(at(0), 10), (at(MILE), 10), (at(20 * MILE), 1), (at(MILE), 1)], 2, id="reached again from afar"),
        pytest.param([(None, 25), (None, 10, "CLI"), (None, 9, "LYC")], 2, id="no positions: once a county"),
        pytest.param([(None, 3), (at(0), 4), (None, 3), (at(0), 10)], 1, id="a fix that comes and goes"),
    ],
)
def test_a_2016_rover_is_paid_by_the_stop(visits, stops):
    assert drive(*visits).score().bonus == 500 * stops


def test_a_mobile_is_paid_by_the_county_however_it_moves():
    visits = (at(0), 10), (at(9 * MILE), 10), (at(9.1 * MILE), 10, "CLI")
    assert [county.bonus for county in drive(*visits, station="mobile").score().counties] == [500, 500]


def test_progress_is_that_of_the_stop_with_the_travel_still_due():
    scorer = drive((at(0), 10))
    here, near, far = (scorer.progress("CEN", at(metres)) for metres in (50, 2 * MILE, 6 * MILE))
    assert (here.qsos, here.needed, here.earned, here.short_m) == (10, 0, True, None)
    assert (near.qsos, near.needed, near.earned, near.short_m) == (0, 10, False, pytest.approx(3 * MILE, abs=1))
    assert (far.needed, far.short_m) == (10, None)


@pytest.mark.parametrize(
    ("visits", "bonus"),
    [
        ([(at(0), 10), (at(9 * MILE), 10)], 500),
        ([(at(0), 5), (at(9 * MILE), 5)], 500),
        ([(at(0), 10), (at(2 * MILE), 10, "CLI")], 500),
        ([(at(0), 10), (at(6 * MILE), 10, "CLI")], 1000),
    ],
)
def test_todays_rover_is_paid_by_the_county_and_must_still_travel(visits, bonus):
    assert drive(*visits, party="paqp-2026").score().bonus == bonus
