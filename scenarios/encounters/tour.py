"""The tour: a few pictures from the whole of an encounter, which `voyager replay` flies."""

from itertools import groupby

import numpy as np

from scenarios.encounters.pictures import PlannedPicture
from scenarios.encounters.window import Calendar
from scenarios.schema.actions import TakePicture
from scenarios.schema.encounter import MAX_TOUR_PICTURES, TourStop
from scenarios.schema.scenario import Scenario
from telemetry.errors import VoyagerError

View = list[PlannedPicture]


def choose_tour(
    scenario: Scenario, calendar: Calendar, observed: list[PlannedPicture]
) -> list[PlannedPicture]:
    """Return those of the encounter's pictures that its tour marks. None of them is changed."""
    in_order = sorted(observed, key=lambda picture: picture.shutter_s)
    views = [list(frames) for _, frames in groupby(in_order, lambda picture: picture.view)]
    chosen: dict[float, PlannedPicture] = {}
    for place, stop in enumerate(scenario.encounter.tour if scenario.encounter else ()):
        with scenario.origin.errors_at("encounter", "tour", place):
            chosen |= {picture.shutter_s: picture for picture in _pictures(stop, calendar, views)}
            if len(chosen) > MAX_TOUR_PICTURES:
                raise VoyagerError(
                    f"With this the tour has {len(chosen):,} pictures, and it may have "
                    f"{MAX_TOUR_PICTURES}. Take fewer views, or fewer filters."
                )
    return list(chosen.values())


def _pictures(stop: TourStop, calendar: Calendar, views: list[View]) -> list[PlannedPicture]:
    span = calendar.span(stop.since, stop.until)
    fitting = [
        frames
        for view in views
        if isinstance(action := view[0].action, TakePicture)
        and action.target == stop.target
        and stop.camera in (None, action.camera)
        and view[0].shutter_s in span
        and (frames := [each for each in view if _is_wanted(each, stop)])
    ]
    if not fitting:
        optics = [f"the {stop.camera} angle"] * bool(stop.camera) + [*stop.filters]
        through = f" through {', '.join(optics)}" if optics else ""
        raise VoyagerError(
            f"The encounter takes no picture of {stop.target}{through} {span}. A tour chooses "
            "among the pictures of observe: change this, or add to those."
        )
    count = min(stop.views, len(fitting))
    places = np.linspace(0, (count if stop.until is None else len(fitting)) - 1, count)
    return [picture for place in places.round().astype(int) for picture in fitting[place]]


def _is_wanted(picture: PlannedPicture, stop: TourStop) -> bool:
    return not stop.filters or picture.details["filter"] in stop.filters
