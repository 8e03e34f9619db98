"""The four ring systems, as optical depth and reflectance by radius.

The named rings and gaps are at their true radii. The ringlets between them are invented.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from scenarios.sky.scenes.filters import through_filter
from scenarios.sky.scenes.raster import bell, noise
from telemetry.arrays import Reals

BINS = 16_384


@dataclass(frozen=True)
class Profile:
    inner_km: float
    outer_km: float
    depth: Reals
    """The optical depth of the boulders, which throw light back toward the Sun."""
    dust: Reals
    """The optical depth of the dust, which throws it forward."""
    colour: Reals
    """Red, green and blue."""

    @property
    def bin_km(self) -> float:
        return (self.outer_km - self.inner_km) / BINS

    def reflectance(self, filter_name: str) -> Reals:
        return np.asarray(through_filter(self.colour, filter_name))


def _band(radii_km: Reals, middle_km: float, width_km: float) -> Reals:
    """The part of each bin that a ring fills."""
    bin_km = radii_km[1] - radii_km[0]
    return np.asarray(
        np.clip(
            (width_km / 2 - np.abs(radii_km - middle_km)) / bin_km + 0.5, 0, width_km / bin_km
        ).clip(0, 1)
    )


def _ringlets(seed: int, longest_bins: float, slope: float) -> Reals:
    return np.asarray(
        noise(np.random.default_rng(seed), (1, BINS), longest_bins, 2.5, slope - 0.5)[0], np.float64
    )


def _saturn() -> Profile:
    radii = np.linspace(66_000, 141_000, BINS)
    depth = np.interp(radii, *np.array([
        (67_000, 0), (74_480, 0.002), (74_500, 0.05), (79_000, 0.09), (84_000, 0.12), (90_500, 0.10), (91_960, 0.2),
        (92_000, 0.9), (95_000, 0.8), (99_000, 1.3), (100_500, 2.2), (104_000, 2.0), (105_000, 3.5), (110_000, 3.5),
        (112_000, 2.2), (117_500, 1.9), (117_580, 0.09), (120_300, 0.08), (120_900, 0.2), (122_050, 0.3),
        (122_200, 1.1), (123_500, 0.8), (126_000, 0.55), (133_000, 0.48), (136_760, 0.55), (136_780, 0),
    ]).T)  # fmt: skip
    texture = np.interp(
        radii, (74_000, 91_000, 93_000, 117_000, 123_000, 126_000), (0.5, 0.7, 1, 1, 0.6, 0.22)
    )
    depth *= np.exp(0.3 * texture * _ringlets(1, 300, 0.3))
    for middle, width in ((77_100, 150), (79_250, 90), (84_850, 200), (85_700, 90), (86_480, 230), (88_470, 240),
                          (89_250, 110), (89_860, 160), (90_500, 200)):  # fmt: skip
        depth += 0.27 * _band(radii, middle, width)  # The plateaus of the C ring.
    # The Colombo, Maxwell, Huygens, Herschel, Laplace, Encke and Keeler gaps.
    for middle, width in ((77_830, 170), (87_480, 270), (117_750, 350), (118_230, 100), (119_970, 240),
                          (133_589, 325), (136_505, 40)):  # fmt: skip
        depth *= 1 - _band(radii, middle, width)
    for middle, width, opacity in (
        (77_880, 25, 1.5),
        (87_510, 64, 1),
        (117_825, 20, 1),
        (140_220, 50, 0.25),
    ):
        depth += opacity * _band(radii, middle, width)
    strands = (
        bell((radii - 140_220) / 45)
        + 0.3 * bell((radii - 140_020) / 35)
        + 0.2 * bell((radii - 140_400) / 35)
    )
    dust = 0.012 * np.minimum(depth, 0.6) + 0.05 * strands + 0.004 * _band(radii, 133_589, 30)
    ice = np.interp(radii, (74_000, 91_000, 93_000, 99_000, 104_000, 117_400, 117_700, 121_000, 122_500, 137_000),
                    (0.45, 0.55, 0.74, 0.80, 1.0, 1.02, 0.55, 0.6, 0.80, 0.78))  # fmt: skip
    ice *= 1 + 0.07 * texture * _ringlets(2, 400, 0.25)
    return Profile(
        radii[0],
        radii[-1],
        depth,
        dust,
        np.array([0.62 * ice**1.08, 0.555 * ice, 0.455 * ice**0.85]),
    )


def _jupiter() -> Profile:
    radii = np.linspace(90_000, 132_000, BINS)
    dust = np.interp(radii, (92_000, 121_500, 123_500, 127_600, 127_900, 128_200, 128_900, 129_200),
                     (0, 0.14, 0.6, 1, 0.65, 1.15, 1.05, 0))  # fmt: skip
    return _uniform(radii, 2e-6 * dust**2, 4e-6 * dust, (0.42, 0.33, 0.25))


def _uranus() -> Profile:
    radii = np.linspace(37_000, 52_000, BINS)
    # 6, 5, 4, alpha, beta, eta, gamma, delta and epsilon.
    rings = ((41_837, 2, 0.3), (42_234, 3, 0.5), (42_571, 3, 0.3), (44_718, 8, 0.4), (45_661, 9, 0.3),
             (47_176, 3, 0.4), (47_627, 3, 1.5), (48_300, 6, 0.5), (51_149, 58, 1.2))  # fmt: skip
    depth = np.sum(
        [opacity * _band(radii, middle, width) for middle, width, opacity in rings], axis=0
    )
    lanes = np.exp(0.8 * _ringlets(3, 500, 0.5)) * np.interp(
        radii, (37_000, 40_000, 50_200, 51_200), (0, 1, 1, 0)
    )
    dust = 1.2e-5 * lanes + 0.01 * _band(radii, 50_024, 3)  # With lambda.
    return _uniform(radii, depth, dust, (0.06, 0.06, 0.06))


def _neptune() -> Profile:
    radii = np.linspace(39_000, 64_000, BINS)
    # Galle, Le Verrier, Lassell, Arago and Adams.
    dust = 1e-4 * bell((radii - 41_900) / 1_100) + 0.006 * _band(radii, 53_200, 110)
    dust += (
        7e-5 * _band(radii, 55_200, 4_000)
        + 3e-4 * _band(radii, 57_200, 100)
        + 0.02 * _band(radii, 62_932, 40)
    )
    return _uniform(radii, dust, dust, (0.07, 0.062, 0.055))


def _uniform(
    radii_km: Reals, depth: Reals, dust: Reals, colour: tuple[float, float, float]
) -> Profile:
    return Profile(radii_km[0], radii_km[-1], depth, dust, np.array(colour)[:, None])


@cache
def profile_of(planet: str) -> Profile | None:
    make = {"jupiter": _jupiter, "saturn": _saturn, "uranus": _uranus, "neptune": _neptune}.get(
        planet
    )
    return make() if make else None
