"""Fit the orbits of the moons that have no theory here to the published flybys.

fit_trajectories.py runs this. A moon keeps one face to its planet, so the IAU's model of its
rotation also says where it is in its orbit. That is the first guess. The fit then changes the
longitude, the eccentricity and the tilt as little as it can.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from scenarios.sky.conics import Conic
from scenarios.sky.ephemeris import centre_position_km
from scenarios.sky.times import DAY_S, flat, posix_s, tdb_s
from scenarios.sky.trajectory import path_to_earth_km, position_at_tdb_km
from scenarios.sky.vectors import cross, direction, dot, length, unit
from telemetry.arrays import Reals


@dataclass(frozen=True)
class Guess:
    planet: str
    semimajor_km: float
    pole_deg: tuple[float, float]
    """Right ascension and declination."""
    meridian_deg: float
    """The prime meridian at J2000. It faces the planet."""
    spin_deg_day: float
    eccentricity: float
    """The size of the eccentricity. The fit chooses its direction."""
    tilt_deg: float
    """How far the orbit's pole may be from `pole_deg`."""
    slack_deg: float = 1.0
    """How far the longitude may be from the rotation model's."""


JUPITER, SATURN, URANUS = (268.06, 64.50), (40.59, 83.54), (257.43, -15.10)
GUESSES = {
    "amalthea": Guess("jupiter", 181_400, JUPITER, 231.67, 722.6314560, 0.003, 0.4, 3),
    "mimas": Guess("saturn", 185_540, SATURN, 333.46, 381.9945550, 0.02, 1.6, 45),
    "enceladus": Guess("saturn", 238_040, SATURN, 6.32, 262.7318996, 0.005, 0.02, 5),
    "tethys": Guess("saturn", 294_670, SATURN, 8.95, 190.6979085, 0.0002, 1.1, 3),
    "dione": Guess("saturn", 377_420, SATURN, 357.6, 131.5349316, 0.002, 0.03),
    "rhea": Guess("saturn", 527_070, (40.38, 83.55), 235.16, 79.6900478, 0.001, 0.35),
    "titan": Guess("saturn", 1_221_870, (39.48, 83.43), 186.5855, 22.5769768, 0.029, 0.4, 3),
    "hyperion": Guess("saturn", 1_481_000, SATURN, 0.0, 16.9199514, 0.1, 0.6, 360),
    "iapetus": Guess("saturn", 3_560_840, (318.16, 75.03), 355.2, 4.5379572, 0.028, 0.3, 3),
    "puck": Guess("uranus", 86_004, URANUS, 91.24, -472.5450690, 0.0001, 0.3),
    "miranda": Guess("uranus", 129_900, URANUS, 30.70, -254.6906892, 0.001, 4.3, 2),
    "ariel": Guess("uranus", 190_900, URANUS, 156.22, -142.8356681, 0.001, 0.1),
    "umbriel": Guess("uranus", 266_000, URANUS, 108.05, -86.8688923, 0.004, 0.1),
    "titania": Guess("uranus", 436_300, URANUS, 77.74, -41.3514316, 0.001, 0.1),
    "oberon": Guess("uranus", 583_500, URANUS, 6.77, -26.7394932, 0.001, 0.1),
    "proteus": Guess("neptune", 117_646, (299.27, 42.40), 93.38, 320.7654228, 0.0005, 0.1),
    # Triton's pole goes round in 688 years. This is where it was in 1989.
    "triton": Guess("neptune", 354_759, (296.8, 20.4), 298.2, -61.2572637, 0.0001, 0.5, 2),
}

# These two spin freely and were passed at millions of km, so they keep approximate mean elements,
# unfitted.
DISTANT_MOONS = {
    "phoebe": ("saturn", Conic(10_830_000, 0.1635, 173.1, 262.0, 3.0, -7_005_000, 0.6541824)),
    "nereid": ("neptune", Conic(1_375_000, 0.7507, 5.05, 319.5, 296.7, 12_386_000, 0.9996276)),
}

# Craft, moon, time of closest approach, and distance from the centre in km. No sound times are
# known for Uranus.
PUBLISHED = (
    (1, "amalthea", "1979-03-05T06:54", 420_200),
    (2, "amalthea", "1979-07-09T20:01", 558_370),
    (1, "titan", "1980-11-12T05:41", 6_490),
    (1, "tethys", "1980-11-12T22:16", 415_670),
    (1, "mimas", "1980-11-13T01:43", 88_440),
    (1, "enceladus", "1980-11-13T01:51", 202_040),
    (1, "rhea", "1980-11-13T06:21", 73_980),
    (1, "hyperion", "1980-11-13T16:44", 880_440),
    (2, "iapetus", "1981-08-23T01:26", 908_680),
    (2, "hyperion", "1981-08-25T01:25", 431_370),
    (2, "titan", "1981-08-25T09:37", 666_190),
    (2, "dione", "1981-08-26T01:04", 502_310),
    (2, "mimas", "1981-08-26T02:24", 309_930),
    (2, "enceladus", "1981-08-26T03:45", 87_010),
    (2, "tethys", "1981-08-26T06:12", 93_010),
    (2, "rhea", "1981-08-26T06:28", 645_260),
    (2, "titania", "1986-01-24T15:10", 365_200),
    (2, "oberon", "1986-01-24T16:12", 470_600),
    (2, "ariel", "1986-01-24T16:21", 127_000),
    (2, "miranda", "1986-01-24T17:04", 28_260),
    (2, "umbriel", "1986-01-24T20:52", 325_000),
    (2, "triton", "1989-08-25T09:10", 39_790),
)
# The craft that was steered behind each of these, so that its radio signal would probe the
# atmosphere.
OCCULTED = {"titan": 1, "triton": 2}
OCCULTATION_SLACK_KM = 300.0
TIME_SLACK_S = 60.0
DISTANCE_SLACK = 0.003
SEARCH_S = np.arange(-6 * 3600, 6 * 3600, 30.0)


def orbit(guess: Guess, epoch_s: float, changes: Reals) -> Conic:
    """Return the guessed orbit with six changes, each in units of its allowed slack.

    They are the longitude, its drift in a year, two components of eccentricity and two of tilt.
    """
    longitude, drift, e_along, e_across, tilt_along, tilt_across = changes
    north = direction(*guess.pole_deg)
    node = direction(guess.pole_deg[0] + 90, 0)
    angle = math.radians(
        guess.meridian_deg
        + 180
        + guess.spin_deg_day * epoch_s / DAY_S
        + longitude * guess.slack_deg
    )
    place = math.cos(angle) * node + math.sin(angle) * cross(north, node)
    lean = math.radians(guess.tilt_deg) * (tilt_along * node + tilt_across * cross(north, node))
    pole = unit(north + lean) * math.copysign(1, guess.spin_deg_day)

    node_rad = math.atan2(pole[0], -pole[1])
    ascending = np.array([math.cos(node_rad), math.sin(node_rad), 0.0])
    from_node_deg = math.degrees(
        math.atan2(dot(cross(ascending, place), pole), dot(ascending, place))
    )
    argument_deg = math.degrees(math.atan2(e_across, e_along))
    e = min(guess.eccentricity * math.hypot(e_along, e_across), 0.5)
    motion_deg_day = abs(guess.spin_deg_day) + drift * min(guess.slack_deg, 60) / 5 / 365.25
    periapsis_s = epoch_s - (from_node_deg - argument_deg) / motion_deg_day * DAY_S
    tilt_deg, node_deg = math.degrees(math.acos(pole[2])), math.degrees(node_rad)
    return Conic(
        guess.semimajor_km * (1 - e),
        e,
        tilt_deg,
        node_deg,
        argument_deg,
        periapsis_s,
        motion_deg_day,
    )


def closest(conic: Conic, times: Reals, craft_km: Reals) -> tuple[float, float]:
    """The time and distance of the least range, from a parabola through the squares."""
    squares = length(conic.position_km(times) - craft_km) ** 2
    least = int(np.clip(squares.argmin(), 1, len(times) - 2))
    before, at, after = squares[least - 1 : least + 2]
    shift = float(np.clip((before - after) / (2 * (before - 2 * at + after)), -1, 1))
    return times[least] + shift * (times[1] - times[0]), math.sqrt(
        max(at - (before - after) * shift / 4, 0)
    )


def occultation_miss_km(conic: Conic, times: Reals, craft_km: Reals, to_earth: Reals) -> float:
    """How far to one side of the moon's centre the craft passes, as the Earth sees it."""
    moon_km = conic.position_km(times) - craft_km
    nearest = int(length(cross(moon_km, to_earth)).argmin())
    side = unit(cross(moon_km[nearest] - moon_km[nearest - 1], to_earth))
    return float(dot(moon_km[nearest], side))


def fit_moon(name: str, guess: Guess) -> Conic:
    flybys, occultations = [], []
    for craft, moon, utc, distance_km in PUBLISHED:
        if moon == name:
            time_s = float(tdb_s(flat(posix_s(utc)))[0])
            times = time_s + SEARCH_S
            craft_km = position_at_tdb_km(craft, times) - centre_position_km(guess.planet, times)
            flybys.append((time_s, distance_km, times, craft_km))
            if OCCULTED.get(name) == craft:
                to_earth = unit(
                    path_to_earth_km(position_at_tdb_km(craft, flat(time_s)), flat(time_s))[0]
                )
                occultations.append((times, craft_km, to_earth))
    if not flybys:
        return orbit(guess, 0.0, np.zeros(6))
    epoch_s = float(np.mean([flyby[0] for flyby in flybys]))

    def misses(changes: Reals) -> list[float]:
        conic, found = orbit(guess, epoch_s, changes), []
        for time_s, distance_km, times, craft_km in flybys:
            when_s, how_near_km = closest(conic, times, craft_km)
            found += [
                (when_s - time_s) / TIME_SLACK_S,
                (how_near_km / distance_km - 1) / DISTANCE_SLACK,
            ]
        return found

    def costs(changes: Reals) -> Reals:
        conic = orbit(guess, epoch_s, changes)
        aside = [occultation_miss_km(conic, *seen) / OCCULTATION_SLACK_KM for seen in occultations]
        # Some published figures are misprints, so a large miss costs little more than a small one.
        return np.concatenate([np.arcsinh(misses(changes)) * 2, aside, changes])

    starts = [
        np.array([longitude, 0, e, 0.1, 0, 0])
        for longitude in np.linspace(-1, 1, 9)
        for e in (-1, 1)
    ]
    best = min(
        (least_squares(costs, start, max_nfev=60) for start in starts),
        key=lambda result: result.cost,
    )
    report = np.reshape(misses(best.x), (-1, 2)) * (TIME_SLACK_S / 60, DISTANCE_SLACK * 100)
    print(f"{name:10}", *(f"{minutes:+6.1f} min {percent:+6.2f}%" for minutes, percent in report))
    return orbit(guess, epoch_s, best.x)


def fit_moons() -> Iterator[tuple[str, str, Conic]]:
    for name, guess in GUESSES.items():
        yield name, guess.planet, fit_moon(name, guess)
    for name, (planet, conic) in DISTANT_MOONS.items():
        yield name, planet, conic
