"""Draws rings as a thin layer that scatters sunlight once, and casts their shadow on the planet.

Each pixel takes the mean over the radii that it spans, from a running sum, so a ring far narrower
than a pixel has the right brightness and never breaks into dots.
"""

import math
from collections.abc import Callable

import numpy as np

from scenarios.sky.scenes.raster import Plane, bell
from scenarios.sky.scenes.ring_profiles import BINS, Profile, profile_of
from scenarios.sky.scenes.stage import Placed, Stage, angles_rad
from telemetry.arrays import Reals
from telemetry.jit import kernel

_FAINTEST_DN = 0.3
_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)
_ARCS_DEG = ((0.0, 5.0), (12.0, 2.2), (24.0, 2.2), (33.0, 1.0))
"""The longitudes and half-lengths of the four bright arcs in Neptune's outermost ring."""


def brightness(
    planet: Placed, profile: Profile, filter_name: str, sight: Reals
) -> tuple[Reals, Reals]:
    """Return, by radius, the light sent back along `sight` and the share of background hidden."""
    pole, sight = planet.axes[2], sight / math.hypot(*sight)
    sun_sine, camera_sine = float(pole @ planet.sun), -float(pole @ sight)
    sun, camera = max(abs(sun_sine), 0.01), max(abs(camera_sine), 0.004)
    depth = (profile.depth + profile.dust).astype(np.float32) + np.float32(1e-12)
    hidden = -np.expm1(depth * (-1 / camera))
    if sun_sine * camera_sine > 0:
        # A low Sun lights boulders that stand out of the plane better than it would a smooth layer.
        raised = sun + 0.25 * math.exp(-sun / 0.3)
        layer = -np.expm1(depth * (-1 / raised - 1 / camera)) * (raised / (raised + camera))
    else:
        # The unlit face: thin parts glow, and thick ones are dark but for light scattered many
        # times.
        gap = abs(1 / sun - 1 / camera) + 1e-6
        slant = np.minimum(depth / max(sun, camera), 60)
        layer = np.exp(-slant) * -np.expm1(-depth * gap) / (camera * gap) + 0.1 * hidden * np.exp(
            -1.5 * depth
        )
    scattering = math.acos(min(max(float(sight @ planet.sun), -1), 1))
    backward = 1.1 + 0.55 * (scattering / math.pi) ** 2
    forward = 0.4 + 40 / (1 + (scattering / 0.25) ** 2)
    reflectance, dusty = profile.reflectance(filter_name), profile.dust / depth
    dust_reflectance = 0.25 * reflectance.max() / profile.colour.max()
    return layer * (
        reflectance * backward * (1 - dusty) + dust_reflectance * forward * dusty
    ), hidden


def peak_brightness(stage: Stage, planet: Placed) -> float:
    """The brightness of the brightest ring as the camera resolves it, through the clear filter."""
    profile = profile_of(planet.name)
    assert profile
    sums = np.cumsum(brightness(planet, profile, "clear", _sight(stage, planet, profile))[0])
    span = min(max(round(1.5 * planet.range_km * stage.pixel_rad / profile.bin_km), 1), BINS // 2)
    return float((sums[span:] - sums[:-span]).max() / span)


def _sight(stage: Stage, planet: Placed, profile: Profile) -> Reals:
    """The direction of the rings in the frame: the planet's if they look small, or else straight
    ahead.
    """
    return (
        planet.centre_km
        if profile.outer_km < 50 * planet.range_km * stage.pixel_rad
        else np.array([0.0, 0.0, 1.0])
    )


def draw_rings(image: Plane, stage: Stage, planet: Placed, filter_name: str, gain: float) -> None:
    """Draws over the planet, which must be drawn first."""
    profile = profile_of(planet.name)
    window = profile and stage.window(planet.centre_km, profile.outer_km)
    gain *= planet.sunlight
    if planet.name == "saturn" and not stage.lifts_rings:
        gain *= 0.23 * math.exp(-planet.phase_rad / 1.5)  # Fitted to two frames of Voyager 1.
    # Jupiter's ring is usually far too faint to be worth working out.
    if not profile or not window or (gain * profile.depth.max() < 0.01 and planet.phase_rad < 2):
        return
    light, hidden = brightness(planet, profile, filter_name, _sight(stage, planet, profile))
    if gain * light.max() < _FAINTEST_DN and hidden.max() < 0.01:
        return
    sums = _running_sums(gain * light, hidden)
    # On the planet's axes and in its radii, with the polar axis stretched to make it a sphere.
    to_sphere, radius_km = planet.to_sphere * planet.radii_km[0], planet.radii_km[0]
    sun = to_sphere @ planet.sun
    scales = (radius_km / profile.bin_km, profile.inner_km / profile.bin_km, stage.pixel_rad)
    setting = np.array(
        [*to_sphere, -to_sphere @ planet.centre_km / radius_km, sun / math.hypot(*sun), scales],
        np.float32,
    )
    down, across = (angles_rad(span, stage.pixel_rad) for span in window)
    sparse = np.empty((6, len(down[::4]), len(across[::8]) + 1), np.float32)
    _meet_plane(setting, np.append(across[::8], across[-1]), down[::4].copy(), sparse)
    # The spread says how fast the radius changes, and so whether a ring could lie between these
    # samples.
    is_near = (sparse[0] > -12 * sparse[1]) & (sparse[0] < BINS + 12 * sparse[1])
    for start in range(0, len(down), 20):
        near = np.flatnonzero(is_near[start // 4 : start // 4 + 6].any(axis=0))
        if not len(near):
            continue
        first, last = max(8 * int(near[0]) - 8, 0), min(8 * int(near[-1]) + 8, len(across))
        rows = down[start : start + 20]
        hits = np.empty((6, len(rows), last - first), np.float32)
        _meet_plane(setting, across[first:last], rows, hits)
        place, width, seen, lit, x, y = hits
        if not seen.any():
            continue
        if planet.name == "neptune":
            lit *= _arcs(place, x, y, setting)
        glow, cover = _means(sums, place, width)
        top = window[0].start + start
        strip = image[top : top + len(rows), window[1]][:, first:last]
        strip += seen * (glow * lit - cover * strip)


def _arcs(place: Plane, x: Plane, y: Plane, setting: Plane) -> Plane:
    """Brighten Neptune's arcs.

    Their longitude is invented: they stay beside the sunward ansa, where the camera looks.
    """
    outermost = np.nonzero(place > 0.85 * BINS)
    ansa = np.array([-setting[3, 1], setting[3, 0]])
    a, b = (ansa * (1 if ansa @ setting[4, :2] > 0 else -1)).tolist()
    longitude = np.degrees(
        np.arctan2(a * y[outermost] - b * x[outermost], a * x[outermost] + b * y[outermost])
    )
    boost = np.ones_like(place)
    boost[outermost] += 2.5 * sum(
        bell(((longitude + 9 - middle) / half) ** 2) for middle, half in _ARCS_DEG
    )
    return np.asarray(boost)


def ring_shadow(stage: Stage, planet: Placed) -> Callable[[Plane], Plane | float] | None:
    """A function from traced rays to the part of the sunlight that comes through the rings."""
    profile = profile_of(planet.name)
    sx, sy, sz = (planet.to_sphere @ planet.sun * planet.radii_km[0]).tolist()
    # Where the Sun stands too high, or the rings are too thin, there is no shadow to see.
    if (
        not profile
        or profile.depth.max() < 0.1
        or abs(sz) > planet.radii_km[0] / profile.inner_km * 1.2
        or not sz
    ):
        return None
    sums = _running_sums(-0.96 * np.expm1(-profile.depth / abs(sz)))
    bins_per_radius = float(planet.radii_km[0] / profile.bin_km)
    blur = (
        0.7 * planet.range_km * stage.pixel_rad + planet.radii_km[0] * planet.sun_radius_rad
    ) / abs(sz)

    def sunlit(rays: Plane) -> Plane | float:
        reach = np.maximum(rays[2] * (-1 / sz), 0)
        x, y = rays[0] + reach * sx, rays[1] + reach * sy
        place = np.sqrt(x * x + y * y) * bins_per_radius - float(profile.inner_km / profile.bin_km)
        if place.max() < 0 or place.min() > BINS:
            return 1.0
        return np.asarray(
            1 - _means(sums, place, np.full_like(place, max(blur / profile.bin_km, 1)))[0]
        )

    return sunlit


def _running_sums(*profiles: Reals) -> Reals:
    return np.asarray(np.cumsum(np.pad(np.array(profiles, np.float64), ((0, 0), (1, 1))), axis=1))


def _means(sums: Reals, place: Plane, width: Plane) -> Plane:
    means = np.zeros((len(sums), *place.shape), np.float32)
    _average(sums, place.ravel(), width.ravel(), means.reshape(len(sums), -1))
    return means


@kernel
def _average(sums: Reals, places: Plane, widths: Plane, means: Plane) -> None:
    one = np.uint64(1)
    for i in range(len(places)):
        low, high = places[i] - 0.5 * widths[i], places[i] + 0.5 * widths[i]
        if high > 0 and low < BINS:
            low = low if low > 0 else 0.0
            high = high if high < BINS else BINS
            scale = 1.0 / widths[i]
            first, last = np.uint64(np.int64(low)), np.uint64(np.int64(high))
            before, after = low - np.floor(low), high - np.floor(high)
            for k in range(len(sums)):
                start = sums[k, first] + (sums[k, first + one] - sums[k, first]) * before
                means[k, i] = (
                    sums[k, last] + (sums[k, last + one] - sums[k, last]) * after - start
                ) * scale


@kernel
def _meet_plane(setting: Plane, across: Plane, down: Plane, hits: Plane) -> None:
    """Find where each pixel's ray meets the ring plane.

    The six planes of `hits` get the radius and its spread, in bins; the share that the planet
    leaves visible, and the share that it leaves lit; and x and y.
    """
    xx, xy, xz = setting[0, 0], setting[0, 1], setting[0, 2]
    yx, yy, yz = setting[1, 0], setting[1, 1], setting[1, 2]
    zx, zy, zz = setting[2, 0], setting[2, 1], setting[2, 2]
    ox, oy, oz = setting[3, 0], setting[3, 1], setting[3, 2]
    sx, sy, sz = setting[4, 0], setting[4, 1], setting[4, 2]
    bins, inner, pixel_rad = setting[5, 0], setting[5, 1], setting[5, 2]
    for row in range(len(down)):
        v = down[row]
        places, widths, seens, lits, xs, ys = (
            hits[0, row], hits[1, row], hits[2, row], hits[3, row], hits[4, row], hits[5, row],
        )  # fmt: skip
        for i in range(len(across)):
            u = across[i]
            dx, dy, dz = xx * u + xy * v + xz, yx * u + yy * v + yz, zx * u + zy * v + zz
            steep = _ONE / (dz if dz != _ZERO else np.float32(1e-9))
            reach = -oz * steep
            x, y = ox + reach * dx, oy + reach * dy
            radius, pixel = np.sqrt(x * x + y * y), abs(reach) * pixel_rad + np.float32(1e-9)
            outward = x * dx + y * dy
            by_column = x * xx + y * yx - outward * zx * steep
            by_row = x * xy + y * yy - outward * zy * steep
            spread = (
                np.float32(1.4)
                * pixel
                * bins
                * np.sqrt(by_column * by_column + by_row * by_row)
                / radius
            )
            beyond = outward / (dx * dx + dy * dy + dz * dz)
            qx, qy, qz = x - beyond * dx, y - beyond * dy, beyond * dz
            clear = (np.sqrt(qx * qx + qy * qy + qz * qz) - _ONE) / pixel + _HALF
            clear = _ONE if beyond < _ZERO or beyond > reach or clear > _ONE else clear
            sunward = x * sx + y * sy
            qx, qy, qz = x - sunward * sx, y - sunward * sy, sunward * sz
            lit = (np.sqrt(qx * qx + qy * qy + qz * qz) - _ONE) / (
                pixel + np.float32(0.003)
            ) + _HALF
            lit = _ONE if sunward > _ZERO or lit > _ONE else lit
            places[i], widths[i] = radius * bins - inner, spread if spread > _ONE else _ONE
            seens[i] = clear if clear > _ZERO and reach > _ZERO else _ZERO
            lits[i] = lit if lit > np.float32(0.01) else np.float32(0.01)
            xs[i], ys[i] = x, y
