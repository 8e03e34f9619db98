"""One colour picture from three frames taken through different filters."""

from collections.abc import Mapping, Sequence

import numpy as np

from scenarios.sky.scenes.raster import Plane, halved, smoothstep
from scenarios.sky.scenes.registration import blurred, registered, similarity
from scenarios.sky.scenes.vidicon import dark_level, faceplate
from scenarios.sky.scenes.view import SIDE_PIXELS
from telemetry.arrays import Pixels
from telemetry.errors import VoyagerError

_WAVELENGTHS_NM = {
    "uv": 325, "violet": 400, "blue": 480, "clear": 500, "methane-u": 541, "green": 565, "sodium-d": 589,
    "orange": 615, "methane-jst": 619,
}  # fmt: skip
_GREEN_NM, _BLUE_NM = 565, 421
_SATURATED_DN = 240


def combine_colour(
    frames: Mapping[str, Pixels], gains: Mapping[str, float] | None = None
) -> Pixels:
    """Make a colour picture from three frames that were taken through different filters.

    The dark level and the reseau marks are removed. The target turns and drifts between frames, so
    the detail comes from the middle wavelength alone. The other two frames are registered to it,
    and where they still disagree, the colour fades to the picture's mean tint.

    Args:
        frames: Three frames of 800 by 800 bytes, by filter name.
        gains: Each frame's relative sensitivity, by filter name. By default they are equal.

    Returns:
        The red, green and blue of each pixel, as 800 by 800 by 3 bytes.

    Examples:
        >>> grey = np.full((800, 800), 100, np.uint8)
        >>> combine_colour({"orange": grey, "green": grey, "blue": grey}).shape
        (800, 800, 3)
    """
    if len(frames) != 3 or not set(frames) <= set(_WAVELENGTHS_NM):
        named = ", ".join(map(str, frames)) or "none"
        raise VoyagerError(
            f"a colour picture needs three filters, such as orange, green and blue. Given: {named}."
        )
    if any(np.shape(pixels) != (SIDE_PIXELS, SIDE_PIXELS) for pixels in frames.values()):
        raise VoyagerError("a colour picture needs whole frames, of 800 by 800 pixels.")
    names = _longest_first(frames)
    long, middle, short = (_cleaned(frames[name]) for name in names)
    scales = [gains[names[1]] / gains[name] if gains else 1.0 for name in names[::2]]
    red, blue = _ratios([registered(long, middle), registered(short, middle)], middle, scales)
    green = np.ones_like(middle)
    if names[0] == "green":  # No frame saw red, so the slope from blue to green is carried on.
        green, blue = red, (1 + blue) / 2
        red = green * (green / blue) ** 0.6
    picture = np.stack([red, green, blue], axis=-1) @ colour_shares(names)
    picture *= 1.04 * middle[..., None]
    # Clipping one colour would change the hue.
    picture *= 255 / np.maximum(picture.max(axis=-1, keepdims=True), 255)
    return np.asarray(picture + 0.5, np.uint8)


def colour_shares(longest_first: Sequence[str]) -> Plane:
    """A row for each of three filters, with its share in red, green and blue.

    If the longest is near red, each colour is interpolated between the filters on either side of it.

    >>> colour_shares(["orange", "blue", "violet"]).astype(float).round(2).tolist()
    [[1.0, 0.63, 0.0], [0.0, 0.37, 0.26], [0.0, 0.0, 0.74]]
    """
    shares = np.eye(3, dtype=np.float32)
    if _WAVELENGTHS_NM.get(longest_first[0], 0) > _GREEN_NM:
        seen_nm = [_WAVELENGTHS_NM[name] for name in reversed(longest_first)]
        shown_nm = seen_nm[-1], _GREEN_NM, _BLUE_NM
        shares[:] = [np.interp(shown_nm, seen_nm, row[::-1]) for row in shares]
    return shares


def agreement(frames: Mapping[str, Pixels]) -> float:
    """Estimate quickly how well three frames can be registered, from 0 (not at all) to 1."""
    long, middle, short = (
        halved(halved(_cleaned(frames[name]))) for name in _longest_first(frames)
    )
    alike = np.minimum(
        *(similarity(registered(frame, middle), middle, 2) for frame in (long, short))
    )
    return float((alike * middle).sum() / (middle.sum() + 1))


def _longest_first(frames: Mapping[str, Pixels]) -> list[str]:
    return sorted(frames, key=_WAVELENGTHS_NM.__getitem__, reverse=True)


def _cleaned(pixels: Pixels) -> Plane:
    light: Plane = np.maximum(pixels.astype(np.float32) - dark_level(), 0)
    rows, columns = np.nonzero(faceplate() < 0.995)
    around = [
        light[
            np.clip(rows + down, 0, SIDE_PIXELS - 1), np.clip(columns + across, 0, SIDE_PIXELS - 1)
        ]
        for down, across in ((-5, 0), (5, 0), (0, -5), (0, 5))
    ]
    # The marks are not quite opaque, so what lies under their edges can be recovered.
    clear = faceplate()[rows, columns]
    seen = smoothstep(0.1, 0.6, clear) * (pixels[rows, columns] < 250)
    light[rows, columns] = seen * light[rows, columns] / clear + (1 - seen) * np.median(
        around, axis=0
    )
    return light


def _ratios(frames: list[Plane], middle: Plane, scales: list[float]) -> list[Plane]:
    """Divide each of the two outer frames by the middle one, pixel by pixel."""
    alike = np.minimum(*(similarity(frame, middle, 5) for frame in frames))
    overall = np.float32((alike * middle).sum() / (middle.sum() + 1))
    weight = (0.02 + alike) * (middle < _SATURATED_DN)
    for frame, scale in zip(frames, scales, strict=True):
        weight *= (
            (frame > 1)
            & (frame < _SATURATED_DN)
            & (scale * frame < 3 * middle)
            & (middle < 5 * scale * frame)
        )
    below = middle * weight
    tints, casts, points = [], [], []
    for frame, scale in zip(frames, scales, strict=True):
        above = scale * frame * weight
        tint = (above.sum() + 1) / (below.sum() + 1)
        ratio = np.full_like(middle, tint)
        for radius in (24, 2):
            ratio = (blurred(above, radius) + 6 * ratio) / (blurred(below, radius) + 6)
        tints.append(tint)
        casts.append(np.log(np.maximum(ratio / tint, 0.01)))
        points.append(smoothstep(1.25, 1.7, frame / (blurred(frame, 4) + 8)))
    # Real surfaces vary from red to blue. A cast of green or pink is nearly always a fault of
    # registration.
    pink = (casts[0] + casts[1]) / 2 * (1 - 0.7 * smoothstep(0.85, 0.98, overall))
    strength = smoothstep(0.15, 0.55, overall)
    # A point of light keeps its own colour, whatever lies round it.
    point = (
        points[0]
        * points[1]
        * smoothstep(1.25, 1.7, middle / (blurred(middle, 4) + 8))
        * alike
        * strength
    )
    vividness = strength * np.maximum(_markings(middle), smoothstep(0.9, 0.97, overall))
    spot = blurred(middle, 1) + 0.01
    return [
        (1 - point) * tint * np.exp(0.5 * np.tanh(2 * vividness * (cast - pink)))
        + point * scale * blurred(frame, 1) / spot
        for frame, scale, tint, cast in zip(frames, scales, tints, casts, strict=True)
    ]


def _markings(plane: Plane) -> Plane:
    """How far colour can be trusted, which is 1 on a sunlit, patterned surface.

    On a bland surface, or in twilight, an apparent change of colour is really a change of lighting.
    """
    local = blurred(plane, 5)
    daylight = smoothstep(0.1, 0.55, local / (np.percentile(plane[::4, ::4], 99.5) + 1))
    pattern = blurred(np.minimum(abs(plane - local) / (local + 30), 0.025), 20)
    return np.asarray(daylight * (0.25 + 0.75 * smoothstep(0.008, 0.015, pattern)))
