"""What a picture is of, and where the camera must point to take it.

Nothing here is slow to import.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from ground.files.values import choose
from scenarios.sky.bodies import BODIES, from_craft_km
from scenarios.sky.times import Times
from scenarios.sky.trajectory import check_date
from spacecraft.gimbal import GUIDE_STARS
from telemetry.arrays import Reals
from telemetry.errors import VoyagerError

SIDE_PIXELS = 800
FIELD_DEG = {"narrow": 0.424, "wide": 3.169}
FILTERS = {
    "narrow": ("clear", "violet", "blue", "orange", "green", "uv"),
    "wide": ("clear", "violet", "blue", "orange", "green", "methane-jst", "methane-u", "sodium-d"),
}
MAX_EXPOSURE_S = 86_400.0
# The planet, the radius that the camera aims at, and the radius of the outer edge, in km.
RING_TARGETS = {
    "jupiter-rings": ("jupiter", 120_000.0, 129_100.0),
    "saturn-rings": ("saturn", 112_000.0, 140_400.0),
    "uranus-rings": ("uranus", 47_500.0, 51_200.0),
    "neptune-rings": ("neptune", 59_000.0, 63_000.0),
}
TARGETS = (*BODIES, *RING_TARGETS, "sky", "dark")
SKY_DIRECTION = np.array([0.4988, 0.8639, 0.0698])
"""Toward the Pleiades."""

_LOG_TARGETS = {
    **{f"{name[0]}-rings": name for name in RING_TARGETS},
    **dict.fromkeys(("cal-lamps", "plaque"), "dark"),
    # Moons too small to be modelled, which were looked for in the rings.
    **dict.fromkeys(("metis", "adrastea"), "jupiter-rings"),
    **dict.fromkeys(("atlas", "prometheus", "pandora", "janus", "epimetheus"), "saturn-rings"),
}
_LOG_FILTERS = {"": "clear", "ch4-js": "methane-jst", "ch4-u": "methane-u", "sodium": "sodium-d"}


@dataclass(frozen=True)
class GlobalMap:
    """A user's equirectangular map of a body, with north up and east to the right."""

    body: str
    name: str
    left_edge_deg: float
    """The longitude of the left edge, in degrees east."""
    digest: str
    content: bytes = field(compare=False, repr=False)
    """A PNG or JPEG file. It travels with the view, so that a worker needs no shared disk."""


@dataclass(frozen=True)
class View:
    """Describes one picture to render.

    With neither `star` nor `pointing`, the top of the frame is toward the north of the ecliptic.

    Args:
        craft: Voyager 1 or 2.
        utc_s: The shutter time, in POSIX seconds.
        target: A body, a ring system such as "saturn-rings", "sky" or "dark".
        camera: "narrow" or "wide".
        filter: One of that camera's filters, such as "clear", "green" or "orange".
        exposure_s: The exposure time. By default it is chosen to suit the target.
        aim_deg: How far right and up from the target's centre the camera is aimed.
        pointing_error_deg: How far right and up a fault moves the camera from that aim.
        portrait: Whether to stage a close-up of the target, ignoring the craft and the date.
        seed: Changes the camera's noise, and nothing else.
        star: The star that the craft holds, such as "canopus". The frame is then twisted as the
            scan platform twists it.
        pointing: The right ascension and declination of the line of sight, and the angle of
            celestial north clockwise from up, in degrees. It replaces `star` and `aim_deg`.
        track: Whether the camera follows the target during the exposure. By default it does so
            only if the exposure is automatic.
        maps: Global maps to draw in place of the painted ones.

    Examples:
        >>> View(2, 6.2e8, "Triton", filter="GREEN").target
        'triton'
    """

    craft: int
    utc_s: float
    target: str
    camera: str = "narrow"
    filter: str = "clear"
    exposure_s: float | None = None
    aim_deg: tuple[float, float] = (0.0, 0.0)
    pointing_error_deg: tuple[float, float] = (0.0, 0.0)
    portrait: bool = False
    seed: int = 0
    star: str | None = None
    pointing: tuple[float, float, float] | None = None
    track: bool | None = None
    maps: tuple[GlobalMap, ...] = ()

    def __post_init__(self) -> None:
        self._choose("target", TARGETS, "target")
        self._choose("camera", FIELD_DEG, "camera")
        self._choose("filter", FILTERS[self.camera], f"{self.camera}-angle filter")
        if self.exposure_s is not None and not 0 <= self.exposure_s <= MAX_EXPOSURE_S:
            raise VoyagerError(
                f"the exposure is {self.exposure_s} s. Give one from 0 to {MAX_EXPOSURE_S:.0f} s."
            )
        for name in ("aim_deg", "pointing_error_deg"):
            angles = tuple(map(float, getattr(self, name)))
            if len(angles) != 2 or not (abs(angles[0]) <= 360 and abs(angles[1]) <= 360):
                raise VoyagerError(
                    f"{name} is {angles}. Give two angles, right and up, from -360 to 360."
                )
            object.__setattr__(self, name, angles)
        if self.star is not None:
            self._choose("star", GUIDE_STARS, "guide star")
        if self.pointing is not None:
            angles = tuple(map(float, self.pointing))
            if len(angles) != 3 or abs(angles[1]) > 90 or not all(abs(a) <= 360 for a in angles):
                raise VoyagerError(
                    f"pointing is {angles}. Give a right ascension, a declination and the angle of "
                    "north, in degrees."
                )
            object.__setattr__(self, "pointing", angles)
        if not self.portrait:
            check_date(self.craft, self.utc_s)

    def _choose(self, name: str, choices: Collection[str], what: str) -> None:
        given = getattr(self, name)
        if type(given) is not str or given not in choices:
            object.__setattr__(self, name, choose(given, choices, what))


def target_from_log(name: str) -> str:
    """The target to render for a name in the archive's index. Stars, and whatever is not modelled,
    are "sky".

    >>> [target_from_log(name) for name in ("IO", "S RINGS", "PLAQUE", "VEGA", "")]
    ['io', 'saturn-rings', 'dark', 'sky', 'sky']
    """
    word = _hyphenated(name)
    return word if word in TARGETS else _LOG_TARGETS.get(word, "sky")


def filter_from_log(name: str) -> str:
    """The filter that a name in the archive's index stands for.

    >>> [filter_from_log(name) for name in ("CH4_JS", "ORANGE", "")]
    ['methane-jst', 'orange', 'clear']
    """
    word = _hyphenated(name)
    return _LOG_FILTERS.get(word) or choose(
        word, sorted({*FILTERS["narrow"], *FILTERS["wide"]}), "filter"
    )


def pixel_rad(camera: str) -> float:
    return 2 * math.tan(math.radians(FIELD_DEG[camera] / 2)) / SIDE_PIXELS


def system_of(name: str) -> str:
    """The planet that a moon or a ring target belongs to; anything else is its own system."""
    if name in RING_TARGETS:
        return RING_TARGETS[name][0]
    parent = BODIES[name].parent if name in BODIES else None
    return parent if parent and parent != "sun" else name


def body_of(target: str) -> str | None:
    """The body at the centre of a target. "sky" and "dark" have none."""
    return target if target in BODIES else system_of(target) if target in RING_TARGETS else None


def apparent_diameter_pixels(craft: int, target: str, camera: str, utc_s: Times) -> Reals:
    """Find how wide a body's equator, or a whole ring system, looks to a camera.

    Args:
        craft: Voyager 1 or 2.
        target: The name of a body or a ring system, in lower case.
        camera: "narrow" or "wide".
        utc_s: One time or an array of them, in POSIX seconds.

    Returns:
        The width in pixels, in the same shape as `utc_s`. It is 0 for "sky" and "dark".

    Examples:
        >>> from scenarios.sky.times import posix_s
        >>> utc_s = posix_s("1989-08-17T12:00:00")
        >>> round(float(apparent_diameter_pixels(2, "neptune", "narrow", utc_s)), -1)
        480.0
    """
    if target in ("sky", "dark"):
        return np.zeros(np.shape(utc_s))
    body, _, radius_km = RING_TARGETS.get(target) or (
        target,
        0,
        BODIES[target].equatorial_radius_km,
    )
    sine = radius_km / np.linalg.norm(from_craft_km(craft, body, utc_s), axis=-1)
    return np.asarray(2 * np.arcsin(np.minimum(sine, 1)) / pixel_rad(camera))


def _hyphenated(name: str) -> str:
    return "-".join(name.lower().replace("_", " ").split())
