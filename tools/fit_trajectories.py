"""Fit the orbital elements in scenarios/sky/elements/ to JPL's tables of the two trajectories.

    python tools/fit_trajectories.py REFERENCE_FOLDER

The folder holds trajectory/voyager1.csv.gz, voyager2.csv.gz, flybys_planet_centred.csv.gz and
closest_approach.csv. Each leg is the longest conic that stays within a tolerance of the table.
Needs scipy.
"""

import argparse
import csv
import gzip
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

import numpy as np
from fit_moons import fit_moons
from scipy.interpolate import CubicHermiteSpline
from scipy.optimize import least_squares

from scenarios.sky.conics import Conic, conic_through
from scenarios.sky.ephemeris import centre_position_km, series_position_km
from scenarios.sky.times import DAY_S, flat, posix_s, tdb_s
from scenarios.sky.trajectory import Leg
from scenarios.sky.vectors import length
from telemetry.arrays import Reals

ELEMENTS = Path(__file__).resolve().parents[1] / "scenarios" / "sky" / "elements"
GM_KM3_S2 = {
    "sun": 1.32712440018e11,
    "barycentre": 1.32890518666e11,
    "earth": 398_600.4,
    "jupiter": 126_712_764.0,
    "saturn": 37_940_585.0,
    "uranus": 5_794_549.0,
    "neptune": 6_836_527.0,
}
CRUISE_TOLERANCE_KM = 80_000.0
FLYBY_TOLERANCE = 0.0005
"""The largest error in a flyby, as a fraction of the distance from the planet."""
DEPARTURE_S = 10 * DAY_S
FLYBY_S = 40 * DAY_S
"""Legs are planet-centred for this long on each side of closest approach."""
SAMPLES = 120

Track = Callable[[Reals], Reals]


@dataclass(frozen=True)
class Stretch:
    """A part of the table, seen from one centre."""

    centre: str
    position_km: Track
    table_times_s: Reals
    """The table's times, which are closer together where the path bends sharply."""

    def fit(self, from_s: float, until_s: float) -> tuple[Leg, float]:
        """The best conic, and its worst error as a multiple of the tolerance."""
        inside = self.table_times_s[(self.table_times_s > from_s) & (self.table_times_s < until_s)]
        times = np.union1d(
            np.linspace(from_s, until_s, SAMPLES), inside[:: len(inside) // SAMPLES + 1]
        )
        wanted_km = self.position_km(times)
        tolerance_km = np.full(len(times), CRUISE_TOLERANCE_KM)
        if self.centre not in ("sun", "barycentre", "earth"):
            tolerance_km = np.minimum(tolerance_km, FLYBY_TOLERANCE * length(wanted_km))
        epoch_s = (from_s + until_s) / 2
        before, at, after = self.position_km(epoch_s + np.array([-1.0, 0.0, 1.0]))
        start = np.concatenate([at, (after - before) / 2])
        scale = np.repeat([length(at), length(start[3:])], 3)

        def conic(change: Reals) -> Conic:
            state = start + change * scale
            return conic_through(state[:3], state[3:], epoch_s, GM_KM3_S2[self.centre])

        def errors(change: Reals) -> Reals:
            return ((conic(change).position_km(times) - wanted_km) / tolerance_km[:, None]).ravel()

        best = least_squares(errors, np.zeros(6), method="lm", max_nfev=200)
        return Leg(self.centre, from_s, until_s, conic(best.x)), float(
            length(best.fun.reshape(-1, 3)).max()
        )

    def longest(self, window: Callable[[float], tuple[float, float]], most_s: float) -> Leg:
        """The leg over the largest `window(size)` that meets the tolerance."""
        leg, error = self.fit(*window(most_s))
        if error <= 1:
            return leg
        low, high = 600.0, most_s
        while high > low * 1.05:
            middle = round(math.sqrt(low * high))
            low, high = (middle, high) if self.fit(*window(middle))[1] <= 1 else (low, middle)
        # A sliver left over at the end would be joined by an abrupt fade.
        return self.fit(*window(min(low, round(0.7 * most_s))))[0]

    def cover(self, from_s: float, to_s: float) -> list[Leg]:
        """Legs in order of time, found by working from `from_s` forwards or backwards."""
        if from_s == to_s:
            return []
        if from_s < to_s:
            leg = self.longest(lambda size: (from_s, from_s + size), to_s - from_s)
            return [leg, *self.cover(leg.until_tdb_s, to_s)]
        leg = self.longest(lambda size: (from_s - size, from_s), from_s - to_s)
        return [*self.cover(leg.from_tdb_s, to_s), leg]

    def cover_flyby(self, closest_s: float) -> list[Leg]:
        middle = self.longest(lambda size: (closest_s - size, closest_s + size), FLYBY_S)
        inbound = self.cover(middle.from_tdb_s, closest_s - FLYBY_S)
        return [*inbound, middle, *self.cover(middle.until_tdb_s, closest_s + FLYBY_S)]


def read_rows(path: Path) -> list[dict[str, str]]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def spline(rows: Iterable[dict[str, str]]) -> CubicHermiteSpline:
    columns = ("tdb_s", "x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
    table = np.array([[float(row[column]) for column in columns] for row in rows])
    return CubicHermiteSpline(table[:, 0], table[:, 1:4], table[:, 4:])


def write_elements(name: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [
        ",".join(f"{cell:.12g}" if isinstance(cell, float) else str(cell) for cell in row)
        for row in rows
    ]
    ELEMENTS.mkdir(exist_ok=True)
    (ELEMENTS / f"{name}.csv").write_text(
        "\n".join([",".join(headings), *lines, ""]), encoding="utf-8"
    )
    print(f"{name}.csv: {len(lines)} rows")


def fit_craft(table: CubicHermiteSpline, flybys: list[tuple[Stretch, float]]) -> list[Leg]:
    def about(centre: str) -> Stretch:
        return Stretch(
            centre, lambda times: table(times) - centre_position_km(centre, times), table.x
        )

    launch_s = math.ceil(table.x[0])
    legs = [about("earth").fit(launch_s, launch_s + DEPARTURE_S)[0]]
    for stretch, closest_s in flybys:
        # Beyond Jupiter the Sun's own wobble, five light-seconds wide, is best taken out.
        cruise = about("sun" if len(legs) == 1 else "barycentre")
        legs += cruise.cover(legs[-1].until_tdb_s, closest_s - FLYBY_S) + stretch.cover_flyby(
            closest_s
        )
    return legs + about("barycentre").cover(legs[-1].until_tdb_s, math.floor(table.x[-1]))


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Fit the elements in scenarios/sky/elements/ to JPL's tables."
    )
    parser.add_argument("reference", type=Path, help="the folder that holds trajectory/")
    folder = parser.parse_args().reference / "trajectory"
    if not folder.is_dir():
        parser.error(f"{folder} is not a folder")

    tables = {craft: spline(read_rows(folder / f"voyager{craft}.csv.gz")) for craft in (1, 2)}
    planet_centred = read_rows(folder / "flybys_planet_centred.csv.gz")
    flybys: dict[int, list[tuple[Stretch, float]]] = {1: [], 2: []}
    corrections = []
    for row in read_rows(folder / "closest_approach.csv"):
        craft = int(row["craft"])
        planet = row["planet"]
        closest = tdb_s(flat(posix_s(row["closest_utc"]))).round()
        track = spline(
            near
            for near in planet_centred
            if (near["craft"], near["planet"]) == (row["craft"], planet)
        )
        flybys[craft].append((Stretch(planet, track, track.x), float(closest[0])))
        correction_km = (
            tables[craft](closest) - track(closest) - series_position_km(planet, closest)
        )
        corrections.append((planet, float(closest[0]), *correction_km[0].round()))
    write_elements(
        "planets",
        ("planet", "tdb_s", "x_km", "y_km", "z_km"),
        sorted(corrections, key=lambda row: row[1]),
    )

    elements = [field.name for field in fields(Conic)]
    legs = [
        (craft, leg.centre, leg.from_tdb_s, leg.until_tdb_s, *astuple(leg.conic))
        for craft, table in tables.items()
        for leg in fit_craft(table, flybys[craft])
    ]
    write_elements("legs", ("craft", "centre", "from_tdb_s", "until_tdb_s", *elements), legs)
    moons = [(name, planet, *astuple(orbit)) for name, planet, orbit in fit_moons()]
    write_elements("moons", ("moon", "planet", *elements), moons)


if __name__ == "__main__":
    main()
