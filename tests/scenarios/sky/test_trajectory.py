import csv
import gzip
import warnings

import erfa
import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline

from scenarios.sky import trajectory
from scenarios.sky.bodies import FLYBYS, body_position_km, from_craft_km
from scenarios.sky.conics import conic_through
from scenarios.sky.times import flat, posix_s, tdb_s
from scenarios.sky.trajectory import (
    check_date,
    craft_position_km,
    light_time_s,
    range_km,
    uplink_light_time_s,
)
from telemetry.errors import VoyagerError

C_KM_S = 299_792.458
DAY_S = 86_400
norm = np.linalg.norm


def rows_of(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def columns(rows, *names):
    return np.array([[float(row[name]) for name in names] for row in rows])


def earth_km(tdb):
    to_ecliptic = erfa.rx(erfa.obl80(erfa.DJ00, 0), np.eye(3))
    return erfa.rxp(to_ecliptic, erfa.epv00(erfa.DJ00, tdb / DAY_S)[0]["p"]) * erfa.DAU / 1000


@pytest.mark.parametrize("craft", [1, 2])
def test_light_times_match_jpls_table_from_launch_to_2049(reference, craft):
    rows = rows_of(reference(f"trajectory/voyager{craft}.csv.gz"))
    utc_s, tdb = np.array([posix_s(row["utc"]) for row in rows]), columns(rows, "tdb_s")[:, 0]
    table_km = columns(rows, "x_km", "y_km", "z_km")
    assert abs(tdb_s(utc_s) - tdb).max() < 0.003
    assert norm(craft_position_km(craft, utc_s) - table_km, axis=1).max() < 80_000

    down_s = light_time_s(craft, utc_s)
    assert abs(norm(table_km - earth_km(tdb + down_s), axis=1) / C_KM_S - down_s).max() < 0.3

    table = CubicHermiteSpline(tdb, table_km, columns(rows, "vx_km_s", "vy_km_s", "vz_km_s"))
    up_s = uplink_light_time_s(craft, utc_s[::10])
    assert (
        abs(norm(table(tdb[::10] + up_s) - earth_km(tdb[::10]), axis=1) / C_KM_S - up_s).max() < 0.3
    )


def test_closest_approaches_match_jpls(reference):
    rows = sorted(
        rows_of(reference("trajectory/closest_approach.csv")), key=lambda row: row["closest_utc"]
    )
    for flyby, row in zip(FLYBYS, rows, strict=True):
        assert (flyby.craft, flyby.planet) == (int(row["craft"]), row["planet"])
        assert flyby.closest_utc_s == pytest.approx(posix_s(row["closest_utc"]), abs=20)
        assert flyby.closest_km == pytest.approx(float(row["range_km"]), rel=0.0005)


@pytest.mark.parametrize("flyby", FLYBYS, ids=lambda flyby: f"{flyby.planet}-{flyby.craft}")
def test_the_planet_is_placed_well_through_the_whole_encounter(reference, flyby):
    rows = rows_of(reference("trajectory/flybys_planet_centred.csv.gz"))
    rows = [
        row for row in rows if (int(row["craft"]), row["planet"]) == (flyby.craft, flyby.planet)
    ]
    table_km = columns(rows, "x_km", "y_km", "z_km")
    ours_km = -from_craft_km(
        flyby.craft, flyby.planet, np.array([posix_s(row["utc"]) for row in rows])
    )
    assert (norm(ours_km - table_km, axis=1) / norm(table_km, axis=1)).max() < 0.002


@pytest.mark.parametrize("flyby", FLYBYS, ids=lambda flyby: f"{flyby.planet}-{flyby.craft}")
def test_a_flyby_is_where_the_path_comes_closest(flyby):
    offsets_s = np.arange(-600.0, 601.0)
    ranges_km = norm(
        from_craft_km(flyby.craft, flyby.planet, flyby.closest_utc_s + offsets_s), axis=1
    )
    assert offsets_s[ranges_km.argmin()] == 0
    assert ranges_km.min() == pytest.approx(flyby.closest_km)


def test_light_time_explains_when_the_uranus_pictures_arrived(reference):
    rows = [
        row for row in rows_of(reference("logs/vg2_uranus.csv.gz")) if row["utc"] and row["ert"]
    ]
    shutter_s, received_s = np.array([[posix_s(row["utc"]), posix_s(row["ert"])] for row in rows]).T
    late_s = received_s - shutter_s - light_time_s(2, shutter_s)
    live_s = late_s[abs(late_s) < 30]
    assert len(live_s) > 3000
    assert 2 < np.median(live_s) < 3.5


def test_voyager_1_is_a_light_day_away_on_18_november_2026():
    # NASA's 10:16 UTC. The range grows by a light-second in about three hours.
    assert range_km(1, posix_s("2026-11-18T10:16")) / C_KM_S == pytest.approx(DAY_S, abs=0.3)
    assert range_km(1, posix_s("2026-11-18")) < DAY_S * C_KM_S < range_km(1, posix_s("2026-11-19"))


def test_the_pale_blue_dot_is_taken_from_above_the_ecliptic():
    earth = from_craft_km(1, "earth", posix_s("1990-02-14T04:48"))
    assert norm(earth) == pytest.approx(6.055e9, rel=0.001)
    assert np.degrees(np.arcsin(-earth[2] / norm(earth))) == pytest.approx(32, abs=0.7)


@pytest.mark.parametrize("craft", [1, 2])
def test_the_path_has_no_jumps_where_legs_join(craft):
    joins_s = np.array(
        [
            *(leg.from_tdb_s for leg in trajectory.legs(craft)[1:]),
            *trajectory._fade_edges_tdb_s(craft),
        ]
    )
    before, at, after = (
        trajectory.position_at_tdb_km(craft, joins_s + shift_s) for shift_s in (-1, 0, 1)
    )
    assert norm(before - 2 * at + after, axis=1).max() < 0.02


def test_the_interpolated_earth_is_erfas():
    utc_s = np.random.default_rng(1).uniform(posix_s("1977-08-20"), posix_s("2050-01-01"), 300)
    assert norm(body_position_km("earth", utc_s) - earth_km(tdb_s(utc_s)), axis=1).max() < 2


@pytest.mark.parametrize("speed_km_s", [5.0, 7.6, 10.0, 12.0, 25.0])
def test_a_conic_obeys_newtons_law(speed_km_s):
    gm, position = 398_600.0, np.array([7000.0, 100.0, -300.0])
    velocity = speed_km_s * np.array([0.28, 0.768, 0.576])
    conic = conic_through(position, velocity, 50.0, gm)
    before, at, after = conic.position_km(np.array([49.9, 50.0, 50.1]))
    assert at == pytest.approx(position)
    assert (after - before) / 0.2 == pytest.approx(velocity)
    before, at, after = conic.position_km(np.array([2999.0, 3000.0, 3001.0]))
    assert before - 2 * at + after == pytest.approx(-gm * at / norm(at) ** 3, rel=1e-3)


@pytest.mark.parametrize(
    "function", [craft_position_km, range_km, light_time_s, uplink_light_time_s]
)
def test_an_answer_does_not_depend_on_the_other_times_in_the_call(function):
    rng = np.random.default_rng(2)
    utc_s = np.concatenate(
        [rng.uniform(2.5e8, 2.5e9, 40), FLYBYS[-1].closest_utc_s + rng.normal(0, 1e5, 40)]
    )
    together = function(2, utc_s)
    assert np.array_equal(together, [function(2, time_s) for time_s in utc_s])
    assert np.array_equal(together[::-3], function(2, utc_s[::-3]))
    assert np.array_equal(together.ravel(), function(2, utc_s.reshape(8, 10)).ravel())
    assert len(function(2, flat([]))) == 0


def test_changing_an_answer_does_not_change_the_next():
    first = craft_position_km(1, 1e9)
    first[:] = 0
    assert norm(craft_position_km(1, 1e9)) > 1e10


def test_dates_just_past_the_end_work_without_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert 30 * 3600 < light_time_s(1, posix_s("2050-01-10")) < 40 * 3600
        assert norm(body_position_km("neptune", posix_s("2050-01-10"))) == pytest.approx(
            4.46e9, rel=0.01
        )


@pytest.mark.parametrize(
    ("craft", "utc_s", "message"),
    [
        (1, posix_s("1977-09-01"), "before Voyager 1 was launched"),
        (2, posix_s("2050-01-01"), "end of 2049"),
        (2, float("nan"), "not a number"),
        (3, 1e9, "1 or 2"),
    ],
)
def test_impossible_dates_are_refused(craft, utc_s, message):
    check_date(2, np.array([posix_s("1977-09-01"), posix_s("2049-12-31T23:59:59")]))
    with pytest.raises(VoyagerError, match=message):
        check_date(craft, utc_s)


@pytest.mark.parametrize("utc_s", [float("nan"), float("inf"), 0.0, 1e12])
def test_times_outside_the_ephemeris_are_refused(utc_s):
    with pytest.raises(VoyagerError, match="1977 to 2049"):
        light_time_s(1, utc_s)


def test_a_datetime64_is_converted_by_posix_s_and_never_taken_for_seconds():
    assert posix_s(np.datetime64("1970-01-02T00:00:00.5", "ns")) == 86_400.5
    with pytest.raises(VoyagerError, match="Convert it with posix_s"):
        trajectory.light_time_s(1, np.array(["1979-03-05"], "datetime64[D]"))
