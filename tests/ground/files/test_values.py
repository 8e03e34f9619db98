import contextlib
import math
import time
from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.files import values
from telemetry.errors import VoyagerError

PARSERS = (
    values.parse_number,
    values.parse_integer,
    values.parse_utc,
    values.parse_duration_s,
    values.parse_rate_bps,
)
CLOSEST_TO_JUPITER = datetime(1979, 3, 5, 12, 5, 26, tzinfo=UTC)


@pytest.mark.parametrize(
    ("parse", "right", "spellings"),
    [
        (values.parse_number, 2.5, [2.5, " 2.5 ", '"2.5"', "'2,5'", "2,50", "+25E-1", "\u00a02.5"]),
        (values.parse_number, -0.125, ["−0.125", "-0,125", "-.125"]),
        (values.parse_number, 1234.5, ["1,234.5", "1.234,5", "1 234,5", "1'234.5", "1_234.5"]),
        (values.parse_number, 1.234, ["1.234", "1,2340"]),
        (
            values.parse_integer,
            1_000_000,
            [10**6, 1e6, "1e6", "1,000,000", "1.000.000", "1 000 000", " 0xF4240"],
        ),
        (values.parse_integer, 2**64 + 1, [str(2**64 + 1)]),
        (values.parse_integer, 10, ["010", "0b1010", "0o12", "10.0"]),
        (
            values.parse_duration_s,
            5400,
            ["90m", "90 MIN", "1h30m", "1 h 30 min", "1.5 hours", "1,5h", "01:30:00"],
        ),
        (
            values.parse_duration_s,
            5400,
            [5400, "5400", "+5400s", "1 hour and 30 minutes", timedelta(minutes=90)],
        ),
        (values.parse_duration_s, 259_200, ["3d", "3 Days", "72:00:00", "2 days, 24:00:00"]),
        (values.parse_duration_s, 0, [0, "0s"]),
        (values.parse_duration_s, 0.06, ["60ms", 0.06, "6e-2"]),
        (
            values.parse_rate_bps,
            115_200,
            [115_200, "115.2k", "115,2 K", "115.2 kbit/s", "115.2kbps", "0.1152M"],
        ),
        (values.parse_rate_bps, 160, ["160", '"160"', "160 bps", "160 bits per second", "160b/s"]),
        (
            values.parse_utc,
            CLOSEST_TO_JUPITER.replace(hour=0, minute=0, second=0),
            [date(1979, 3, 5), "1979-064"],
        ),
        (
            values.parse_utc,
            datetime(1986, 1, 24, tzinfo=UTC),
            ["24/01/1986", "1/24/86", "1986-01-23 24:00"],
        ),
        (values.parse_utc, datetime(1986, 1, 24, 0, 30, tzinfo=UTC), ["24 Jan 1986 12:30 AM"]),
        (
            values.parse_utc,
            datetime(1979, 12, 31, 23, 59, 59, 999_999, UTC),
            ["1979-12-31T23:59:60Z"],
        ),
    ],
)
def test_spellings(parse, right, spellings):
    assert [parse(spelling) for spelling in spellings] == [right] * len(spellings)


@pytest.mark.parametrize(
    "spelling",
    [
        "1979-03-05T12:05:26Z",
        " 1979-03-05 12:05:26 ",
        "1979-03-05t12:05:26,000z",
        "1979-03-05 12:05:26 UTC",
        "1979-03-05T04:05:26-08:00",
        "1979-03-05 17:35:26 +0530",
        "1979-064T12:05:26",
        "1979/064 12:05:26",
        "1979/3/5 12:05:26",
        "19790305T120526Z",
        "5 March 1979 12:05:26",
        "March 5th, 1979, 12:05:26 PM",
        "Mon, 05 Mar 1979 12:05:26 GMT",
        "1979-Mar-05 12:05:26",
        "05-MAR-79 12:05:26",
        "05.03.1979 12:05:26",
        datetime(1979, 3, 5, 12, 5, 26),
        datetime(1979, 3, 5, 13, 5, 26, tzinfo=timezone(timedelta(hours=1))),
    ],
)
def test_times_are_utc_whatever_the_local_zone(spelling, far_from_greenwich):
    moment = values.parse_utc(spelling)
    assert (moment, moment.utcoffset()) == (CLOSEST_TO_JUPITER, timedelta(0))


@pytest.fixture
def far_from_greenwich():
    set_zone = getattr(time, "tzset", lambda: None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "NZST-12")
        set_zone()
        yield
    set_zone()


@pytest.mark.parametrize(
    ("parse", "value", "cause"),
    [
        (values.parse_number, True, "not a number"),
        (values.parse_number, "1,234", "ambiguous"),
        (values.parse_number, "1,2,3", "not a number"),
        (values.parse_number, "NaN", "NaN"),
        (values.parse_number, -math.inf, "infinite"),
        (values.parse_number, "1e999", "infinite"),
        pytest.param(values.parse_number, 10**5000, "infinite", id="huge"),
        pytest.param(values.parse_integer, "9" * 5000, "not a number", id="long"),
        (values.parse_integer, "2.5", "fraction"),
        (values.parse_duration_s, "-5m", "negative"),
        (values.parse_duration_s, -1, "negative"),
        (values.parse_duration_s, math.nan, "NaN"),
        (values.parse_duration_s, "1e308y", "infinite"),
        (values.parse_duration_s, "1:30", "ambiguous"),
        (values.parse_duration_s, "1h30", "1h30m"),
        (values.parse_duration_s, "3 months", "1h30m"),
        (values.parse_rate_bps, "-160", "negative"),
        (values.parse_rate_bps, 0, "zero"),
        (values.parse_rate_bps, "inf", "infinite"),
        (values.parse_rate_bps, "115,200", "ambiguous"),
        (values.parse_utc, "03/05/1979", "day or the month"),
        (values.parse_utc, "1979-02-29", "February 1979 has no day 29"),
        (values.parse_utc, "1979-366", "no day 366"),
        (values.parse_utc, "1979-13-01", "no month 13"),
        (values.parse_utc, "1979-03-05 25:00", "no day has the time"),
        (values.parse_utc, "1979-03-05 04:05 PST", "time zone"),
        (values.parse_utc, "28919.5", "spreadsheet"),
        (values.parse_utc, "0001-01-01T00:00+05:00", "out of range"),
    ],
)
def test_refusals_name_the_cause(parse, value, cause):
    with pytest.raises(VoyagerError, match=cause):
        parse(value)


def test_choice_ignores_case_and_separators_and_suggests():
    assert values.choose(" Take_Picture", ["flip-bit", "take-picture"], "action") == "take-picture"
    with pytest.raises(VoyagerError, match=r"Did you mean golay\? Choose from: none, golay, rs"):
        values.choose("golai", ["none", "golay", "rs"], "code")
    assert values.nearest("zebra", ["none", "golay"]) is None


@given(st.datetimes(), st.datetimes())
def test_written_times_sort_as_times_and_read_back(a, b):
    early, late = (values.format_utc(moment) for moment in sorted([a, b]))
    assert early <= late and len(early) == len(late) == 24
    assert abs(values.parse_utc(values.format_utc(a)) - a.replace(tzinfo=UTC)) < timedelta(
        milliseconds=1
    )


FRAGMENTS = st.sampled_from(
    [*"0159-+.,:/ _TZehmk²٣", "1979", "03", "0x", "mar", "pm", "inf", "1979-03-05 "]
)


@pytest.mark.parametrize("parse", PARSERS)
@given(
    st.lists(
        st.lists(FRAGMENTS).map("".join) | st.text() | st.floats() | st.integers() | st.none(),
        min_size=5,
    )
)
def test_anything_gives_a_finite_value_or_our_error(parse, anything):
    for x in anything:
        with contextlib.suppress(VoyagerError):
            value = parse(x)
            assert value.tzinfo == UTC if isinstance(value, datetime) else abs(value) < math.inf
