"""The viewing geometry of a picture, as geometry.csv gives it."""

from typing import NamedTuple


class Geometry(NamedTuple):
    """What does not apply is None. A portrait is staged, so it has no place on the sky."""

    exposure_s: float | None = None
    ra_deg: float | None = None
    dec_deg: float | None = None
    north_deg: float | None = None
    """The angle of celestial north, clockwise from up."""
    range_km: float | None = None
    """To the centre of the target, or of the planet whose rings it is."""
    km_per_pixel: float | None = None
    phase_deg: float | None = None
    target_x: float | None = None
    """From the frame's left edge, so that its middle is at 400. None if it is behind the camera."""
    target_y: float | None = None
    maps: str = ""
    """The names of the user's maps that show in the picture."""
