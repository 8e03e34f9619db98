"""A warning for what a lone antenna hears, and the real stations could not."""

import warnings
from collections.abc import Sequence

import numpy as np

from ground.files.values import format_utc
from scenarios.planning.world import World
from scenarios.sky.occultation import hidden_by
from scenarios.sky.times import utc_of
from scenarios.sky.trajectory import END_S
from telemetry.errors import VoyagerWarning


def warn_if_hidden(world: World, ticks: Sequence[int]) -> None:
    """`ticks` are the moments at which a signal leaves the craft or reaches it."""
    times_s = np.array([utc_s for utc_s in map(world.utc_s, sorted(ticks)) if utc_s < END_S])
    if not world.network.antenna or not len(times_s):
        return
    bodies = hidden_by(world.craft, times_s)
    for first in np.flatnonzero(bodies != "")[:1]:
        message = (
            f"At {format_utc(utc_of(times_s[first]))} the craft is behind {bodies[first].title()}, "
            "but a lone antenna is always in view, so the signal passes through. To lose it there, "
            'give [link] stations = ["goldstone", "canberra", "madrid"] instead.'
        )
        warnings.warn(message, VoyagerWarning, stacklevel=3)
