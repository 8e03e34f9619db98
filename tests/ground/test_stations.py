from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.stations import COMPLEXES, STATIONS, find_array
from telemetry.errors import VoyagerError


@pytest.mark.parametrize("name", ["DSS-43", "dss43", " Dss 43 ", "dss_43", "43", "CANBERRA"])
def test_a_station_may_be_written_in_many_ways(name):
    assert find_array(name) == (STATIONS["DSS-43"],)


@pytest.mark.parametrize(
    ("year", "antenna"), [(1979, "64m"), (1986, "64m"), (1989, "70m"), (2049, "70m")]
)
def test_the_large_dishes_grew_between_uranus_and_neptune(year, antenna):
    utc_s = datetime(year, 1, 1, tzinfo=UTC).timestamp()
    assert {station.antenna_at(utc_s).name for station in COMPLEXES.values()} == {antenna}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("DSS-43+parks", "Did you mean Parkes"),
        ("canberra+DSS-43", "more than once"),
        ("DSS-43+", "Unknown station"),
        ("+".join(STATIONS), "12 dishes at most"),
    ],
)
def test_a_bad_array_is_refused(name, message):
    with pytest.raises(VoyagerError, match=message):
        find_array(name)


@given(st.lists(st.text() | st.sampled_from(list(STATIONS)), max_size=3).map("+".join))
def test_any_text_is_an_array_or_our_own_error(name):
    try:
        assert len(find_array(name)) == name.count("+") + 1
    except VoyagerError as error:
        assert "Choose from" in str(error) or "more than once" in str(error)
