import pytest
from geographiclib.geodesic import Geodesic
from hypothesis import given
from hypothesis import strategies as st

from countyline.common import InputError
from countyline.common.geometry import bearing_deg, distance_m, moved, wrap_deg
from countyline.geodata.coordinates import parse_pair
from support.counties import apart_m, go

places = st.tuples(st.floats(-15, 72), st.floats(-180, 180))
headings = st.floats(0, 360)


@given(places, headings, st.floats(1, 100_000))
def test_distance_is_the_geodesic(start, heading, metres):
    assert distance_m(*start, *go(start, heading, metres)) == pytest.approx(metres, rel=1e-4)


@given(places, headings, st.floats(10, 5000))
def test_bearing_is_the_geodesic_at_its_middle(start, heading, metres):
    halfway = Geodesic.WGS84.Direct(*start, heading, metres / 2)["azi2"]
    assert wrap_deg(bearing_deg(*start, *go(start, heading, metres)) - halfway) == pytest.approx(0, abs=0.01)


@given(places, headings, st.floats(0, 1000))
def test_moving_ends_where_the_geodesic_does(start, heading, metres):
    assert apart_m(moved(*start, heading, metres), go(start, heading, metres)) < 0.3


@pytest.mark.parametrize(
    "text",
    [
        "34.66 -92.42",
        "34.66,-92.42",
        "(34.66, \u221292.42)",
        "34,66; -92,42",
        "34,66 -92,42",
        "34.66 92.42-",
        "34.66N 92.42W",
        "34.66\u00b0 N, 92.42\u00b0 W",
        "n34 39.6 w092 25.2",
        "34\u00b039'36\"N 92\u00b025'12\"W",
        "34 39 36 N 92 25 12 W",
        "+3.466E1 -9.242e+01",
    ],
)
def test_points_as_people_type_them(text):
    assert parse_pair(text) == pytest.approx((34.66, -92.42))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "34.66",
        "nan nan",
        "inf 0",
        "-92.42 34.66",
        "34.66 -192",
        "34.66W 92.42N",
        "-34.66N 92W",
        "34 61; -92",
        "1 2 3",
    ],
)
def test_what_is_no_point_is_refused(text):
    with pytest.raises(InputError):
        parse_pair(text)
