"""The path past a planet and its moons, drawn to scale in the plane of that path."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from scenarios.sky.approaches import NEAR_S, nearest_pass, times_around
from scenarios.sky.bodies import BODIES, FLYBYS, Flyby, body_position_km, from_craft_km
from scenarios.sky.occultation import occultations
from scenarios.sky.times import Times
from scenarios.sky.vectors import unit
from telemetry.arrays import Flags, Reals
from voyager_emulator.report.mission import wording
from voyager_emulator.report.mission.chart import round_levels
from voyager_emulator.report.mission.map_labels import MapLabels
from voyager_emulator.report.mission.sections import ReportedRun, Section
from voyager_emulator.report.mission.time_axis import round_step_s

_HALF_WIDTH, _HALF_HEIGHT = 400, 300
_MIN_REACH_RADII, _MAX_REACH_KM = 8, 2.4e6
_RING_BANDS_KM = {
    "jupiter": [(122_500, 129_100)],
    "saturn": [(74_500, 117_500), (122_200, 136_800)],
    "uranus": [(41_800, 51_200)],
    "neptune": [(53_000, 57_300), (62_000, 63_000)],
}


class Approach(NamedTuple):
    body: str
    utc_s: float
    distance_km: float
    pictures: int


class _Map:
    """Looks down on the plane of the path, with the craft going from left to right."""

    def __init__(self, flyby: Flyby, from_s: float, until_s: float) -> None:
        self._flyby = flyby
        before, after = self.craft_km(flyby.closest_utc_s + np.array([-600.0, 600.0]))
        right, down = after - before, after + before
        self._axes = np.array([right / np.linalg.norm(right), down / np.linalg.norm(down)])
        self.toward_viewer = np.cross(self._axes[1], self._axes[0])
        farthest_km = float(
            np.linalg.norm(self.craft_km(np.array([from_s, until_s])), axis=1).max()
        )
        least_km = max(
            _MIN_REACH_RADII * BODIES[flyby.planet].equatorial_radius_km, 2 * flyby.closest_km
        )
        self.reach_km = min(max(1.15 * farthest_km, least_km), _MAX_REACH_KM)
        self.per_km = _HALF_WIDTH / self.reach_km
        self.origin = np.zeros(2)
        course = self.place(
            self.craft_km(self.times_s(flyby.closest_utc_s - NEAR_S, flyby.closest_utc_s, 200))
        )
        depths = np.append(course[abs(course[:, 0]) < _HALF_WIDTH, 1], 0)
        self.origin[1] = np.clip(
            -(depths.min() + depths.max()) / 2, -_HALF_HEIGHT / 2, _HALF_HEIGHT / 2
        ).round()

    def craft_km(self, utc_s: Times) -> Reals:
        return -from_craft_km(self._flyby.craft, self._flyby.planet, utc_s)

    def body_km(self, name: str, utc_s: Times) -> Reals:
        return body_position_km(name, utc_s) - body_position_km(self._flyby.planet, utc_s)

    def place(self, km: Reals) -> Reals:
        return np.asarray(km @ self._axes.T * self.per_km + self.origin).round(1)

    def line(self, km: Reals) -> str:
        return "M" + "L".join(f"{x:g} {y:g}" for x, y in self.place(km).tolist())

    def path(self, from_s: float, until_s: float) -> str:
        return self.line(self.craft_km(self.times_s(from_s, until_s, 200)))

    def times_s(self, from_s: float, until_s: float, count: int) -> Reals:
        """Return times at which to sample the path. They are densest where it bends."""
        return times_around(self._flyby.closest_utc_s, from_s, until_s, count)


def section(run: ReportedRun) -> Section | None:
    from_s, until_s = run.world.start_s, run.end_s
    near = [each for each in FLYBYS if from_s - NEAR_S < each.closest_utc_s < until_s + NEAR_S]
    flyby = next((each for each in near if each.craft == run.world.craft), None)
    if flyby is None:
        return None
    closest_s, planet = flyby.closest_utc_s, BODIES[flyby.planet]
    from_s, until_s = max(from_s, closest_s - 3 * NEAR_S), min(until_s, closest_s + 3 * NEAR_S)
    chart, map_labels = _Map(flyby, from_s, until_s), MapLabels(_HALF_WIDTH, _HALF_HEIGHT)
    radius = planet.equatorial_radius_km * chart.per_km
    approaches = _approaches(run, flyby)
    moons = {
        each.body: chart.place(chart.body_km(each.body, each.utc_s))
        for each in approaches
        if each.body != planet.name
    }
    moons = {name: place for name, place in moons.items() if _in_frame(place)}
    shutters = chart.place(
        chart.craft_km(np.array([closest_s, *(each.shutter_s for each in run.album.taken)]))
    )[1:]

    map_labels.avoid(
        chart.place(chart.craft_km(chart.times_s(closest_s - NEAR_S, closest_s + NEAR_S, 600)))
    )
    map_labels.avoid(np.array([chart.origin, *moons.values()]))
    rings_radius = _RING_BANDS_KM[planet.name][-1][1] * chart.per_km
    around = np.exp(1j * np.linspace(0, 2 * np.pi, 24))
    map_labels.avoid(chart.origin + rings_radius * np.column_stack([around.real, around.imag]))
    map_labels.add(wording.target(planet.name), (0, chart.origin[1]), rings_radius + 6, "planet")
    for name, (x, y) in moons.items():
        map_labels.add(wording.target(name), (x, y), 8, "moon")
    hours = _mark_hours(chart, map_labels, closest_s)
    scale_km = round_levels(0, chart.reach_km / 5, 1, 1)[1]
    sun_x, sun_y = chart.place(chart.body_km("sun", closest_s))
    return Section.render(
        "flyby",
        f"The path past {wording.target(planet.name)}",
        flyby=flyby,
        planet_y=chart.origin[1],
        radius=round(radius, 1),
        whole_path=chart.path(closest_s - 3 * NEAR_S, closest_s + 3 * NEAR_S),
        flown_path=chart.path(from_s, until_s),
        hidden_paths=[
            chart.path(each.start_s, each.end_s)
            for each in occultations(flyby.craft, from_s, until_s)
        ],
        orbits=[_orbit(chart, name, closest_s) for name in moons],
        rings=_rings(chart, planet.name),
        moons=list(moons.values()),
        hours=hours,
        shutters=np.unique(shutters[_in_frame(shutters)].round(), axis=0).tolist(),
        off_the_map=int(np.count_nonzero(~_in_frame(shutters))),
        labels=map_labels.labels,
        sun_deg=round(float(np.degrees(np.arctan2(sun_y, sun_x)))),
        scale=(scale_km, round(scale_km * chart.per_km, 1)),
        approaches=approaches,
    )


def _in_frame(places: Reals) -> Flags:
    return np.asarray((abs(places) < (_HALF_WIDTH - 6, _HALF_HEIGHT - 6)).all(axis=-1))


def _approaches(run: ReportedRun, flyby: Flyby) -> list[Approach]:
    """Nearest passes to the planet, and to the moons that were passed within two days of it."""
    pictures = Counter(picture.shot.target for picture in run.album.taken)
    approaches = [
        Approach(name, *nearest, pictures[name])
        for name, body in BODIES.items()
        if flyby.planet in (name, body.parent) and (nearest := nearest_pass(flyby, name))
    ]
    return sorted(approaches, key=lambda approach: approach.utc_s)


def _mark_hours(chart: _Map, map_labels: MapLabels, closest_s: float) -> list[tuple[float, float]]:
    times_s = chart.times_s(closest_s, closest_s + 3 * NEAR_S, 200)
    in_frame_s = (
        times_s[_in_frame(chart.place(chart.craft_km(times_s)))].max(initial=closest_s) - closest_s
    )
    step_s = round_step_s(in_frame_s / 5)
    marks = []
    for utc_s in (closest_s // step_s + np.arange(-6, 8)) * step_s:
        if _in_frame(place := chart.place(chart.craft_km(utc_s))):
            marks.append((place[0], place[1]))
            map_labels.add(wording.when(utc_s, with_year=False), marks[-1], 11, "hour")
    return marks


def _orbit(chart: _Map, moon: str, utc_s: float) -> str:
    return chart.line(
        chart.body_km(moon, utc_s + np.linspace(-0.5, 0.5, 90) * BODIES[moon].rotation_period_s)
    )


def _rings(chart: _Map, planet: str) -> list[str]:
    """Each band of the rings as a filled path, in two halves: the far ones, and the near ones."""
    pole = BODIES[planet].pole
    level = unit(np.cross(pole, chart.toward_viewer))
    nearward = np.cross(level, pole)
    halves = []
    for side in (-1, 1):
        angles = np.linspace(0, side * np.pi, 30)[:, None]
        arc = np.cos(angles) * level + np.sin(angles) * nearward
        bands = [
            np.vstack([inner * arc, outer * arc[::-1]]) for inner, outer in _RING_BANDS_KM[planet]
        ]
        halves.append("".join(f"{chart.line(band)}z" for band in bands))
    return halves
