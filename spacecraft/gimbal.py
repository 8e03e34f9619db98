"""Which way up the cameras are: a two-axis gimbal on a craft that faces Earth and holds a star.

Directions are unit vectors along the last axis, in any one right-handed frame.
"""

import math
from collections.abc import Sequence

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


def platform_angles_deg(to_earth: Reals, to_star: Reals, sight: Reals) -> Reals:
    """The azimuth and the elevation at which the platform looks along `sight`, as two rows."""
    x, y, z = (np.sum(sight * axis, axis=-1) for axis in _gimbal_axes(to_earth, to_star))
    return np.asarray(np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))


def pointing_error_deg(
    ordered_deg: Sequence[float], actual_deg: Sequence[float], attitude_deg: Sequence[float]
) -> tuple[float, float]:
    """How far right of and above its ordered direction the camera looks.

    The first two are the platform's azimuth and elevation, and the last is the craft's pitch, yaw
    and roll. Elevation lies along a picture's rows:

    >>> [round(angle, 6) + 0 for angle in pointing_error_deg([30, 10], [30, 12], [0, 0, 0])]
    [-2.0, 0.0]
    """
    if ordered_deg == actual_deg and not any(attitude_deg):
        return 0.0, 0.0
    star, _, earth = craft_axes = np.eye(3)
    gimbal = np.array(_gimbal_axes(earth, star))
    sight = _camera_axes(actual_deg)[2] @ gimbal
    for axis, angle in zip(craft_axes, np.radians(attitude_deg), strict=True):
        along = axis * (axis @ sight)
        sight = along + (sight - along) * math.cos(angle) + np.cross(axis, sight) * math.sin(angle)
    right, down, ahead = (_camera_axes(ordered_deg) @ gimbal @ sight).tolist()
    angle_deg, bearing = (
        math.degrees(math.atan2(math.hypot(right, down), ahead)),
        math.atan2(-down, right),
    )
    return angle_deg * math.cos(bearing), angle_deg * math.sin(bearing)


def _gimbal_axes(to_earth: Reals, to_star: Reals) -> tuple[Reals, Reals, Reals]:
    """The directions of azimuth 0, of azimuth 90°, and of the azimuth axis."""
    axis = azimuth_axis(to_earth, to_star)
    zero = _across(_across(to_star, to_earth), axis)
    return zero, np.cross(axis, zero), axis


def _camera_axes(angles_deg: Sequence[float]) -> Reals:
    """The `platform_axes` at an azimuth and an elevation, in the gimbal's own frame."""
    (cos_az, cos_el), (sin_az, sin_el) = (
        np.cos(np.radians(angles_deg)),
        np.sin(np.radians(angles_deg)),
    )
    right, down = [sin_el * cos_az, sin_el * sin_az, -cos_el], [-sin_az, cos_az, 0]
    return np.array([right, down, [cos_el * cos_az, cos_el * sin_az, sin_el]])


def _across(vector: Reals, axis: Reals) -> Reals:
    """The direction of the part of `vector` that is at right angles to `axis`."""
    part = vector - np.sum(vector * axis, axis=-1, keepdims=True) * axis
    return np.asarray(part / np.sqrt(np.sum(part * part, axis=-1, keepdims=True)))
