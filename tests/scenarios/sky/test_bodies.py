import astronomy
import numpy as np
import pytest

from scenarios.sky.bodies import BODIES, FLYBYS, body_axes, body_position_km, from_craft_km
from scenarios.sky.ephemeris import AU_KM, GALILEAN_MOONS, galilean_position_km
from scenarios.sky.occultation import hidden_by, occultations
from scenarios.sky.times import flat, posix_s
from scenarios.sky.vectors import to_equatorial
from telemetry.errors import VoyagerError

norm = np.linalg.norm
FLYBY = {(flyby.craft, flyby.planet): flyby for flyby in FLYBYS}


@pytest.mark.parametrize(
    ("craft", "moon", "utc", "distance_km"),
    [
        (1, "io", "1979-03-05T15:14", 20_570),
        (1, "ganymede", "1979-03-06T02:15", 114_710),
        (1, "callisto", "1979-03-06T17:08", 126_400),
        (2, "callisto", "1979-07-08T12:21", 214_930),
        (2, "ganymede", "1979-07-09T07:14", 62_130),
        (2, "europa", "1979-07-09T17:53", 205_720),
        (2, "amalthea", "1979-07-09T20:01", 558_370),
        (1, "titan", "1980-11-12T05:41", 6_490),
        (1, "mimas", "1980-11-13T01:43", 88_440),
        (1, "rhea", "1980-11-13T06:21", 73_980),
        (2, "iapetus", "1981-08-23T01:26", 908_680),
        (2, "hyperion", "1981-08-25T01:25", 431_370),
        (2, "dione", "1981-08-26T01:04", 502_310),
        (2, "enceladus", "1981-08-26T03:45", 87_010),
        (2, "tethys", "1981-08-26T06:12", 93_010),
        (2, "titania", "1986-01-24T15:10", 365_200),
        (2, "oberon", "1986-01-24T16:12", 470_600),
        (2, "ariel", "1986-01-24T16:21", 127_000),
        (2, "miranda", "1986-01-24T17:04", 28_260),
        (2, "umbriel", "1986-01-24T20:52", 325_000),
        (2, "triton", "1989-08-25T09:10", 39_790),
    ],
)
def test_moons_are_passed_as_published(craft, moon, utc, distance_km):
    offsets_s = np.arange(-7200.0, 7200.0, 10)
    ranges_km = norm(from_craft_km(craft, moon, posix_s(utc) + offsets_s), axis=1)
    # The ellipses were fitted to these figures. The theory of Jupiter's moons never saw them.
    slack_s, slack = (60, 0.003) if BODIES[moon].orbit else (120, 0.005)
    assert abs(offsets_s[ranges_km.argmin()]) <= slack_s
    assert ranges_km.min() == pytest.approx(distance_km, rel=slack)


def test_moons_obey_keplers_third_law():
    gm_km3_s2 = {
        "jupiter": 126_686_534,
        "saturn": 37_931_207,
        "uranus": 5_793_951,
        "neptune": 6_835_100,
    }
    moons = [body for body in BODIES.values() if body.orbit]
    assert len(moons) == 19
    for moon in moons:
        semimajor_km = moon.orbit.periapsis_km / (1 - moon.orbit.eccentricity)
        period_s = 2 * np.pi * np.sqrt(semimajor_km**3 / gm_km3_s2[moon.parent])
        assert moon.rotation_period_s == pytest.approx(period_s, rel=0.005), moon.name


def test_only_triton_and_phoebe_go_round_backwards():
    backwards = {
        name
        for name, body in BODIES.items()
        if body.parent not in (None, "sun") and body.pole @ BODIES[body.parent].pole < 0
    }
    assert backwards == {"triton", "phoebe"}


@pytest.mark.parametrize("name", BODIES)
def test_axes_are_a_rotation_about_the_pole_once_a_period(name):
    body, utc_s = BODIES[name], posix_s("1986-01-24")
    now, soon, later = body_axes(name, utc_s + body.rotation_period_s * np.array([0, 0.001, 1]))
    assert now @ now.T == pytest.approx(np.eye(3), abs=1e-12)
    assert np.linalg.det(now) == pytest.approx(1)
    assert now @ body.pole == pytest.approx([0, 0, 1], abs=1e-12)
    assert soon[0] @ now[1] > 0
    assert later == pytest.approx(now, abs=1e-5)
    assert np.array_equal(now, body_axes(name, utc_s))


def test_a_moon_faces_its_planet():
    toward_km = body_position_km("saturn", 3e8) - body_position_km("rhea", 3e8)
    assert body_axes("rhea", 3e8) @ toward_km == pytest.approx([norm(toward_km), 0, 0], abs=1e-3)


@pytest.mark.parametrize("moon", GALILEAN_MOONS)
def test_the_iau_s_rotation_keeps_a_large_moon_facing_jupiter_along_the_theory_s_orbit(moon):
    times_s = posix_s("1979-01-01") + 86_400 * np.arange(0, 220, 1.7)
    toward_km = body_position_km("jupiter", times_s) - body_position_km(moon, times_s)
    facing = np.sum(body_axes(moon, times_s)[:, 0] * toward_km, axis=1) / norm(toward_km, axis=1)
    # The meridians are defined by craters, and the orbits are not quite circles.
    assert np.degrees(np.arccos(facing)).max() < 3


def test_europa_is_where_jpl_has_it():
    # From USGS's ALE test data: Voyager 2 as seen from Europa, J2000 equatorial.
    craft_km = -to_equatorial(from_craft_km(2, "europa", posix_s("1979-07-09T15:11:56.92")))
    assert norm(craft_km - (133_425.5, 184_605.1, -3_162.2)) < 400


def test_the_table_of_the_large_moons_follows_their_theory():
    for days in np.random.default_rng(1).uniform(-8000, 18_000, 40):
        theory = astronomy.JupiterMoons(astronomy.Time(days, tt=days))
        for name in GALILEAN_MOONS:
            moon, ours_km = getattr(theory, name), galilean_position_km(name, flat(days * 86_400))
            assert norm(to_equatorial(ours_km) - np.array([moon.x, moon.y, moon.z]) * AU_KM) < 10


def test_the_sun_stands_over_greenwich_at_noon_and_near_the_pole_of_uranus_in_1986():
    def sun_from(name, utc):
        x, y, z = body_axes(name, posix_s(utc)) @ -body_position_km(name, posix_s(utc))
        return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])

    assert sun_from("earth", "1990-06-21T12:00") == pytest.approx([0.4, 23.4], abs=0.5)
    assert sun_from("uranus", "1986-01-24")[1] == pytest.approx(82, abs=1)


@pytest.mark.parametrize(
    ("craft", "planet", "utc"),
    [
        (1, "saturn", "1980-11-13T04:19"),
        (2, "saturn", "1981-08-26T04:18"),
        (2, "uranus", "1986-01-24T17:15"),
        (2, "neptune", "1989-08-25T02:53"),
        (2, "neptune", "1989-08-25T05:15"),
    ],
)
def test_ring_planes_are_crossed_on_time(craft, planet, utc):
    before, after = (
        from_craft_km(craft, planet, posix_s(utc) + np.array([-180.0, 180.0])) @ BODIES[planet].pole
    )
    assert before * after < 0


def test_a_misspelt_body_gets_a_suggestion():
    assert np.array_equal(body_position_km("Titan", 3e8), body_position_km("titan", 3e8))
    with pytest.raises(VoyagerError, match="Did you mean ganymede"):
        from_craft_km(1, "ganimede", 3e8)


@pytest.mark.parametrize(
    ("craft", "planet", "day", "start", "end"),
    [
        (1, "jupiter", "1979-03-05", "15:45", "17:42"),
        (2, "jupiter", "1979-07-10", "20:28", "22:16"),
        (1, "saturn", "1980-11-13", "01:41", "03:10"),
        (2, "saturn", "1981-08-26", "04:00", "05:34"),
        (2, "uranus", "1986-01-24", "20:37", "21:59"),
        (2, "neptune", "1989-08-25", "04:02", "04:51"),
    ],
)
def test_each_planet_hides_the_craft_once(craft, planet, day, start, end):
    closest_s = FLYBY[craft, planet].closest_utc_s
    (found,) = (
        each
        for each in occultations(craft, closest_s - 1e6, closest_s + 1e6)
        if each.body == planet
    )
    assert found.start_s == pytest.approx(posix_s(f"{day}T{start}"), abs=90)
    assert found.end_s == pytest.approx(posix_s(f"{day}T{end}"), abs=90)
    edges_s = np.array([found.start_s - 1, found.start_s, found.end_s - 1, found.end_s])
    assert hidden_by(craft, edges_s).tolist() == ["", planet, planet, ""]


@pytest.mark.parametrize(
    ("craft", "day", "body", "minutes"),
    [
        (1, "1980-11-12", "titan", (10, 13)),
        (2, "1989-08-25T06", "triton", (2.5, 3.5)),
        (2, "1985-12-09T12", "sun", (600, 900)),
    ],
)
def test_two_moons_and_the_sun_hide_a_craft_too(craft, day, body, minutes):
    (found,) = occultations(craft, posix_s(day), posix_s(day) + 86_400)
    assert found.body == body
    assert minutes[0] < (found.end_s - found.start_s) / 60 < minutes[1]


def test_occultations_are_cut_to_the_window():
    start_s = posix_s("1989-08-25T04:10")
    (found,) = occultations(2, start_s, start_s + 0.5)
    assert (found.start_s, found.end_s) == (start_s, start_s + 0.5)
    assert occultations(2, start_s, start_s) == occultations(1, start_s, start_s + 3600) == []
