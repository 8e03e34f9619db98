"""The one-way Doppler shift of a craft's signal at a place on Earth."""

import numpy as np

from scenarios.planning.network import EarthView
from scenarios.sky.vectors import length
from telemetry.arrays import Reals
from telemetry.link.budget import LIGHT_KM_S

_STEP_S = 5.0


def frequency_ratio(craft: int, site_km: Reals, left_utc_s: Reals) -> Reals:
    """The frequency that arrives over the one that left the craft, for each time of leaving.

    It follows from how fast the path to the site changes, with the Earth's rotation. Relativity,
    which is about 100 Hz at X band, is left out.
    """
    before, after = (EarthView(craft, left_utc_s + side * _STEP_S) for side in (-1, 1))
    growth_km = length(after.fixed_km - site_km) - length(before.fixed_km - site_km)
    return np.asarray(1 - growth_km / (after.arrival_utc_s - before.arrival_utc_s) / LIGHT_KM_S)
