"""What each filter makes of a colour, and how much light it lets through."""

from typing import Any

# Parts of red, green and blue. They sum to 1, so grey stays grey; a negative one reaches beyond the
# blue.
_PARTS = {
    "clear": (0.2, 0.45, 0.35),
    "uv": (0.0, -0.4, 1.4),
    "violet": (0.0, -0.15, 1.15),
    "blue": (0.0, 0.0, 1.0),
    "green": (0.0, 1.0, 0.0),
    "methane-u": (0.0, 1.0, 0.0),
    "sodium-d": (0.7, 0.3, 0.0),
    "orange": (1.0, 0.0, 0.0),
    "methane-jst": (1.0, 0.0, 0.0),
}
_METHANE_DIMMING = {"jupiter": 0.85, "saturn": 0.8, "titan": 0.85, "uranus": 0.6, "neptune": 0.6}
# Chosen so that the usual exposures of Uranus and Neptune in the archive's index give usable
# pictures.
_SPEEDS = {
    "narrow": {"clear": 1.0, "violet": 0.28, "blue": 0.34, "green": 0.27, "orange": 0.19, "uv": 0.09},
    "wide": {"clear": 4.2, "violet": 0.82, "blue": 2.8, "green": 1.3, "orange": 0.48, "methane-u": 0.17,
             "methane-jst": 0.11, "sodium-d": 0.05},
}  # fmt: skip
_CLEAR_DN_PER_S = 60_000


def through_filter(colour: Any, filter_name: str, body: str = "") -> Any:
    """The reflectance of a (red, green, blue) colour through a filter. It may be numbers or planes.

    >>> through_filter((0.6, 0.5, 0.4), "blue")
    0.4
    """
    return sum(
        channel * weight
        for channel, weight in zip(colour, channel_weights(filter_name, body), strict=True)
    )


def channel_weights(filter_name: str, body: str) -> list[float]:
    dimming = _METHANE_DIMMING.get(body, 1.0) if filter_name.startswith("methane") else 1.0
    return [part * dimming for part in _PARTS[filter_name]]


def dn_per_second(camera: str, filter_name: str) -> float:
    """The signal from a white surface that faces the Sun at 1 AU."""
    return _CLEAR_DN_PER_S * _SPEEDS[camera][filter_name]
