"""Which way up the cameras are: a two-axis gimbal on a craft that faces Earth and holds a star.

Directions are unit vectors along the last axis, in any one right-handed frame.
"""

import math

import numpy as np

from telemetry.arrays import Reals

GUIDE_STARS = {
    "canopus": (95.98796, -52.69566),
    "arcturus": (213.91530, 19.18241),
    "achernar": (24.42852, -57.23675),
    "aldebaran": (68.98016, 16.50930),
    "alkaid": (206.88516, 49.31327),
    "altair": (297.69583, 8.86832),
    "antares": (247.35192, -26.43200),
    "capella": (79.17233, 45.99799),
    "deneb": (310.35798, 45.28034),
    "fomalhaut": (344.41269, -29.62224),
    "miaplacidus": (138.29991, -69.71721),
    "procyon": (114.82550, 5.22499),
    "regulus": (152.09296, 11.96721),
    "rigel": (78.63447, -8.20164),
    "sirius": (101.28716, -16.71612),
    "spica": (201.29825, -11.16132),
    "vega": (279.23473, 38.78369),
}
"""Right ascension and declination in degrees, J2000. Commands name a star by its place here."""
USUAL_STAR = "canopus"

# Where the azimuth axis is fixed in the craft. Both were fitted to Voyager 1's pointing at Jupiter.
_TILT_FROM_ANTENNA_RAD = math.radians(6.88)
_TURN_FROM_STAR_RAD = math.radians(32.3)


def star_name(place: int) -> str:
    """The star that a command or a word of memory names, even if that word is damaged."""
    return list(GUIDE_STARS)[place % len(GUIDE_STARS)]


def azimuth_axis(to_earth: Reals, to_star: Reals) -> Reals:
    """The axis about which the platform turns, while the craft holds Earth and the star."""
    starward = _across(to_star, to_earth)
    sideways = np.cross(to_earth, starward)
    lean = starward * math.cos(_TURN_FROM_STAR_RAD) + sideways * math.sin(_TURN_FROM_STAR_RAD)
    return to_earth * math.cos(_TILT_FROM_ANTENNA_RAD) + lean * math.sin(_TILT_FROM_ANTENNA_RAD)


def platform_axes(axis: Reals, sight: Reals) -> Reals:
    """The right, down and ahead of a picture that is taken along `sight`, as rows.

    >>> platform_axes(np.array([0.0, 0.6, 0.8]), np.array([0.0, 0.0, 1.0])) + 0
    array([[ 0., -1.,  0.],
           [ 1.,  0.,  0.],
           [ 0.,  0.,  1.]])
    """
    right = -_across(axis, sight)
    return np.stack([right, np.cross(sight, right), sight], axis=-2)


def _across(vector: Reals, axis: Reals) -> Reals:
    """The direction of the part of `vector` that is at right angles to `axis`."""
    part = vector - np.sum(vector * axis, axis=-1, keepdims=True) * axis
    return np.asarray(part / np.sqrt(np.sum(part * part, axis=-1, keepdims=True)))
