"""Vectors along the last axis, in the ecliptic frame of J2000.

Sums are written out, because matrix products round differently according to how many rows they are
given.
"""

import math

import numpy as np

from telemetry.arrays import Reals

OBLIQUITY_RAD = math.radians(84_381.448 / 3600)


def dot(a: Reals, b: Reals) -> Reals:
    products = a * b
    return products[..., 0] + products[..., 1] + products[..., 2]


def length(vector: Reals) -> Reals:
    return np.sqrt(dot(vector, vector))


def unit(vector: Reals) -> Reals:
    return vector / length(vector)[..., None]


def cross(a: Reals, b: Reals) -> Reals:
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


def _turn_about_x(vector: Reals, angle_rad: float) -> Reals:
    cosine, sine = math.cos(angle_rad), math.sin(angle_rad)
    return vector * (1.0, cosine, cosine) + vector[..., [0, 2, 1]] * (0.0, sine, -sine)


def to_ecliptic(equatorial: Reals) -> Reals:
    return _turn_about_x(equatorial, OBLIQUITY_RAD)


def to_equatorial(ecliptic: Reals) -> Reals:
    return _turn_about_x(ecliptic, -OBLIQUITY_RAD)


def direction(right_ascension_deg: float, declination_deg: float) -> Reals:
    """The unit vector toward a place on the sky.

    >>> direction(270, 66.56).round(3).tolist()[2]  # the pole of the ecliptic
    1.0
    """
    alpha, delta = math.radians(right_ascension_deg), math.radians(declination_deg)
    across = math.cos(delta)
    return to_ecliptic(
        np.array([across * math.cos(alpha), across * math.sin(alpha), math.sin(delta)])
    )
