"""The pictures of an [encounter] table: its observations take turns at the one scan platform."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scenarios.encounters.aiming import aims_deg, mosaic_deg
from scenarios.encounters.downlink import Downlink
from scenarios.encounters.pictures import PlannedPicture
from scenarios.encounters.stars import StarSchedule
from scenarios.encounters.window import Calendar, Window, shown
from scenarios.schema.actions import MAX_ACTIONS, TakePicture
from scenarios.schema.encounter import Observation
from scenarios.schema.scenario import Scenario
from scenarios.sky.scenes.view import FIELD_DEG
from scenarios.sky.trajectory import check_date
from telemetry.commands import SLEW_RATES_DEG_S
from telemetry.errors import VoyagerError
from telemetry.formats import IMAGING_MODES, ImagingMode

SLEW_S = math.ceil(180 / SLEW_RATES_DEG_S[0]) + 1
"""The time between pictures of two different targets, which is enough to slew half a turn."""


@dataclass(frozen=True, slots=True)
class _Set:
    place: int
    turn: int
    start_s: float
    mode: ImagingMode


def observe(
    scenario: Scenario,
    calendar: Calendar,
    downlink: Downlink,
    stars: StarSchedule,
    window: Window,
    must_find: bool,
) -> list[PlannedPicture]:
    """List the pictures in a window. The choice of window never changes a picture."""
    observations = scenario.encounter.observe if scenario.encounter else ()
    sets, first_s, last_s = defaultdict(list), math.inf, -math.inf
    for each in _take_turns(scenario, observations, calendar, downlink):
        end_s = each.start_s + (_frames(observations[each.place]) - 1) * each.mode.readout_s
        first_s, last_s = min(first_s, each.start_s), end_s
        if each.start_s < window.until_s and end_s >= window.from_s:
            sets[each.place].append(each)
    pictures = [
        picture
        for place, chosen in sets.items()
        for picture in _pictures(scenario.craft, stars, observations[place], chosen)
        if picture.shutter_s in window
    ]
    if must_find and not pictures:
        if last_s < first_s:
            raise VoyagerError(
                f"{scenario.origin.name} takes no picture {window}. Add to observe, or give --log."
            )
        raise VoyagerError(
            f"{scenario.origin.name} takes no picture {window}. Its first is at {shown(first_s)} and its last at "
            f"{shown(last_s)}: move or widen the window."
        )
    return pictures


def _frames(observation: Observation) -> int:
    return len(observation.filters) * math.prod(map(int, observation.mosaic.split("x")))


def _take_turns(
    scenario: Scenario,
    observations: tuple[Observation, ...],
    calendar: Calendar,
    downlink: Downlink,
) -> Iterator[_Set]:
    """Schedule the sets of pictures. The one that has waited longest goes next.

    A repeating set that has missed some of its turns does not make them up.
    """
    waiting: list[tuple[float, int, int]] = []
    ends_s = []
    for place, observation in enumerate(observations):
        with scenario.origin.errors_at("encounter", "observe", place):
            span = calendar.span(observation.since, observation.until)
            for utc_s in filter(math.isfinite, (span.from_s, span.until_s)):
                check_date(scenario.craft, utc_s)
        heapq.heappush(waiting, (span.from_s, place, 0))
        ends_s.append(span.until_s)
    free_s, shutter_s, target, taken = -math.inf, -math.inf, "", 0
    while waiting:
        due_s, place, turn = heapq.heappop(waiting)
        observation = observations[place]
        start_s = max(due_s, free_s, shutter_s + SLEW_S * (observation.target != target))
        if start_s >= ends_s[place]:
            continue
        mode = (
            IMAGING_MODES[observation.mode] if observation.mode else downlink.setting(start_s).mode
        )
        free_s, target = start_s + _frames(observation) * mode.readout_s, observation.target
        shutter_s, taken = free_s - mode.readout_s, taken + _frames(observation)
        if taken > MAX_ACTIONS:
            where = scenario.origin.place("encounter", "observe", place)
            raise VoyagerError(
                f"{where}: the encounter has over {MAX_ACTIONS:,} pictures. Take them less often."
            )
        yield _Set(place, turn, start_s, mode)
        if observation.until is not None:
            heapq.heappush(waiting, (max(due_s + observation.every, start_s + 1), place, turn + 1))


def _pictures(
    craft: int, stars: StarSchedule, observation: Observation, sets: list[_Set]
) -> Iterator[PlannedPicture]:
    offsets_deg = mosaic_deg(observation.mosaic, observation.camera)
    frames = _frames(observation)
    shutters_s = np.ravel([each.start_s + each.mode.readout_s * np.arange(frames) for each in sets])
    field_deg = FIELD_DEG[observation.camera] + 2 * min(abs(offset) for offset in offsets_deg[0])
    turns = [each.turn for each in sets for _ in range(frames)]
    # Each frame is aimed for its own moment, as a near target moves between the filters.
    aims = aims_deg(craft, observation.target, shutters_s, stars, field_deg, observation.aim, turns)
    centres_deg = iter(aims.tolist())
    model = TakePicture(
        target=observation.target,
        view="true",
        camera=observation.camera,
        exposure=observation.exposure,
        track=observation.track,
    )
    may_slow = not (observation.mode or observation.tape)
    for each in sets:
        shutter_s = each.start_s
        for across_deg, above_deg in offsets_deg:
            view = round(shutter_s)
            for name in observation.filters:
                right_deg, up_deg = next(centres_deg)
                aim = round(right_deg + across_deg, 4), round(up_deg + above_deg, 4)
                details: dict[str, object] = {"filter": name, "aim": aim}
                scan, tape = each.mode.scan, observation.tape
                yield PlannedPicture(
                    shutter_s, each.mode, scan, model, details, may_slow, tape, view=view
                )
                shutter_s += each.mode.readout_s
