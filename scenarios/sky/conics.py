"""Two-body orbits, and the files of fitted elements."""

import csv
import math
from dataclasses import dataclass, fields
from functools import cached_property
from importlib.resources import files

import numpy as np

from scenarios.sky.times import DAY_S
from scenarios.sky.vectors import cross, dot, length, unit
from telemetry.arrays import Reals

# The count is fixed, with no test of convergence, so that an answer never depends on the other
# times in the call.
NEWTON_STEPS = 7


@dataclass(frozen=True)
class Conic:
    """An ellipse, or a hyperbola if the eccentricity is over 1. Angles are in the ecliptic frame of
    J2000.

    >>> circle = Conic(1000, 0, 0, 0, 0, periapsis_tdb_s=0, mean_motion_deg_day=90)
    >>> circle.position_km(np.array([86_400.0])).round().tolist()
    [[0.0, 1000.0, 0.0]]
    """

    periapsis_km: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    argument_deg: float
    periapsis_tdb_s: float
    mean_motion_deg_day: float

    @classmethod
    def from_row(cls, row: dict[str, str]) -> "Conic":
        return cls(*(float(row[field.name]) for field in fields(cls)))

    @cached_property
    def axes(self) -> Reals:
        """Three rows: toward periapsis, along the motion there, and the orbit's pole."""
        tilt, node, argument = map(
            math.radians, (self.inclination_deg, self.node_deg, self.argument_deg)
        )
        pole = np.array(
            [math.sin(tilt) * math.sin(node), -math.sin(tilt) * math.cos(node), math.cos(tilt)]
        )
        ascending = np.array([math.cos(node), math.sin(node), 0.0])
        periapsis = math.cos(argument) * ascending + math.sin(argument) * cross(pole, ascending)
        return np.array([periapsis, cross(pole, periapsis), pole])

    def position_km(self, tdb_s: Reals) -> Reals:
        e = self.eccentricity
        mean_anomaly = (tdb_s - self.periapsis_tdb_s) * (
            math.radians(self.mean_motion_deg_day) / DAY_S
        )
        cosine, sine = (
            _solve_hyperbola(mean_anomaly, e) if e > 1 else _solve_ellipse(mean_anomaly, e)
        )
        semimajor_km = self.periapsis_km / (1 - e)
        along_km = semimajor_km * (cosine - e)
        across_km = abs(semimajor_km) * math.sqrt(abs(1 - e * e)) * sine
        position_km: Reals = along_km[:, None] * self.axes[0] + across_km[:, None] * self.axes[1]
        return position_km


def conic_through(
    position_km: Reals, velocity_km_s: Reals, tdb_s: float, gm_km3_s2: float
) -> Conic:
    """The orbit that has this position and velocity at this time."""
    momentum = cross(position_km, velocity_km_s)
    pole = unit(momentum)
    toward_periapsis = cross(velocity_km_s, momentum) / gm_km3_s2 - unit(position_km)
    e = float(length(toward_periapsis))
    periapsis_km = float(dot(momentum, momentum)) / gm_km3_s2 / (1 + e)
    node = math.atan2(pole[0], -pole[1])
    ascending = np.array([math.cos(node), math.sin(node), 0.0])
    argument = math.atan2(
        dot(cross(ascending, toward_periapsis), pole), dot(ascending, toward_periapsis)
    )

    size_km = abs(periapsis_km / (1 - e))
    e_sine = float(dot(position_km, velocity_km_s)) / math.sqrt(gm_km3_s2 * size_km)
    if e > 1:
        mean_anomaly = e_sine - math.asinh(e_sine / e)
    else:
        mean_anomaly = math.atan2(e_sine, 1 - length(position_km) / size_km) - e_sine
    motion_rad_s = math.sqrt(gm_km3_s2 / size_km**3)
    tilt, node, argument, motion_deg_s = map(
        math.degrees, (math.acos(pole[2]), node, argument, motion_rad_s)
    )
    return Conic(
        periapsis_km,
        e,
        tilt,
        node,
        argument,
        tdb_s - mean_anomaly / motion_rad_s,
        motion_deg_s * DAY_S,
    )


def _solve_ellipse(mean_anomaly: Reals, e: float) -> tuple[Reals, Reals]:
    """cos E and sin E, where M = E - e sin E."""
    anomaly = mean_anomaly + 0.85 * e * np.sign(np.sin(mean_anomaly))
    for _ in range(NEWTON_STEPS if e > 0.05 else 2):
        anomaly = anomaly - (anomaly - e * np.sin(anomaly) - mean_anomaly) / (
            1 - e * np.cos(anomaly)
        )
    return np.cos(anomaly), np.sin(anomaly)


def _solve_hyperbola(mean_anomaly: Reals, e: float) -> tuple[Reals, Reals]:
    """cosh H and sinh H, where M = e sinh H - H."""
    anomaly = np.arcsinh((mean_anomaly + np.cbrt(6 * mean_anomaly)) / e)
    for _ in range(NEWTON_STEPS):
        anomaly = anomaly - (e * np.sinh(anomaly) - anomaly - mean_anomaly) / (
            e * np.cosh(anomaly) - 1
        )
    return np.cosh(anomaly), np.sinh(anomaly)


def read_elements(name: str) -> list[dict[str, str]]:
    """The rows of one of the files that tools/fit_trajectories.py writes."""
    text = (files("scenarios.sky") / "elements" / f"{name}.csv").read_text(encoding="utf-8")
    return list(csv.DictReader(text.splitlines()))
