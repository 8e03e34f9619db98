"""Expanding a scenario, for a chosen window or log, into a scenario of plain actions."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path

from ground.files.text import StrPath
from scenarios.encounters.downlink import Downlink, LinkChange
from scenarios.encounters.observing import observe
from scenarios.encounters.pictures import PlannedPicture
from scenarios.encounters.replay import replay
from scenarios.encounters.routing import route
from scenarios.encounters.stars import StarSchedule
from scenarios.encounters.steps import Step, own_steps, utc_s_of, with_steps
from scenarios.encounters.tour import choose_tour
from scenarios.encounters.window import Calendar, When, Window
from scenarios.planning.command_builder import WHOLE_FRAME_MODE
from scenarios.planning.science import parts_of
from scenarios.schema import actions
from scenarios.schema.encounter import Encounter
from scenarios.schema.expectations import PICTURE_MEASURES, Expectations
from scenarios.schema.scenario import Scenario, Tape
from scenarios.sky.times import DAY_S, utc_of
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.formats import IMAGING_MODES

_MINUTE_S = 60
_TAKES_A_FRAME = (actions.TakePicture, actions.RecordWaves)


def expand(
    scenario: Scenario,
    *,
    full: bool = False,
    since: When | None = None,
    until: When | None = None,
    log: StrPath | None = None,
    tour: bool = False,
) -> Scenario:
    """Turn a scenario's [encounter], or the pictures of a `log`, into actions that suit its link.

    The window of shutter times runs from `since` to `until`. With `full` it covers everything, and
    by default it is the encounter's own. With `tour` it covers everything, but only the marked
    pictures are taken. The result has no [encounter], so expanding it again changes nothing.

    >>> from scenarios.schema.files import load_scenario
    >>> hour = expand(load_scenario("jupiter-1"), since="-1h", until="0s")
    >>> print(hour.start.date(), hour.encounter, hour.at[-1].do)
    1979-03-05 None take-picture
    """
    calendar = Calendar(scenario)
    if tour and not (scenario.encounter and scenario.encounter.tour):
        raise VoyagerError(f"{scenario.origin.name} marks no tour. Add tour to its [encounter].")
    if tour and (full or any(given is not None for given in (since, until, log))):
        raise VoyagerError("A tour chooses its own pictures. Leave out the window and the log.")
    window = calendar.chosen_window(full or tour, since, until)
    takes_all = log is None and not tour
    is_as_written = takes_all and window == calendar.default_window()
    if scenario.encounter is None and is_as_written:
        return scenario
    expect = _expectations(scenario, window if takes_all else Window(0, 0), is_as_written)
    if scenario.encounter is None and log is None:
        return with_steps(scenario, _without_other_pictures(scenario, window), expect=expect)
    with scenario.origin.errors_at("duration"):
        if scenario.encounter and scenario.duration is not None:
            raise VoyagerError("An encounter lasts until its pictures are down. Remove duration.")
    steps, star = _sequence(scenario, calendar, window, None if log is None else Path(log), tour)
    protection = scenario.protection
    if (reset := protection.antenna_reset) is not None:
        protection = protection.model_copy(
            update={"antenna_reset": utc_of(utc_s_of(scenario, reset))}
        )
    return with_steps(
        scenario,
        steps,
        start=utc_of(min(step.utc_s for step in steps) // _MINUTE_S * _MINUTE_S),
        duration=None,
        star=star,
        encounter=None,
        tape=Tape(playback="commanded"),
        protection=protection,
        expect=expect,
    )


def _without_other_pictures(scenario: Scenario, window: Window) -> list[Step]:
    steps = [
        s
        for s in own_steps(scenario)
        if s.utc_s in window or not isinstance(s.action, _TAKES_A_FRAME)
    ]
    if not any(isinstance(step.action, _TAKES_A_FRAME) for step in steps):
        raise VoyagerError(
            f"{scenario.origin.name} takes no picture {window}. Choose another window."
        )
    return steps


def _sequence(
    scenario: Scenario, calendar: Calendar, window: Window, log: Path | None, tour: bool
) -> tuple[list[Step], str]:
    """List the file's actions that affect the window, and mode changes, pictures and playbacks."""
    encounter, own = scenario.encounter or Encounter(), list(own_steps(scenario))
    eras = list(_eras(scenario, encounter, calendar))
    changes = [step for span, mode in eras for step in _era_steps(scenario, span, mode)]
    stored = sorted(
        (step for step in (*own, *changes) if not _is_uplinked(step.action)),
        key=lambda step: step.utc_s,
    )
    downlink = Downlink(
        scenario,
        [(step.utc_s, step.action) for step in stored if isinstance(step.action, LinkChange)],
    )
    stars = StarSchedule(scenario.star, stored)
    if log is None:
        pictures = [
            *_own_pictures(stored, downlink, window),
            *_own_sounds(scenario, stored, window),
        ]
        observed = observe(scenario, calendar, downlink, stars, window, must_find=not pictures)
        pictures += choose_tour(scenario, calendar, observed) if tour else observed
        pictures.sort(key=lambda picture: picture.shutter_s)
    else:
        pictures = replay(log, scenario, downlink, stars, window)

    held = encounter.playback_from
    routes = route(pictures, downlink, -math.inf if held is None else calendar.utc_s(held))
    if routes.left_on_tape:
        message = f"{routes.left_on_tape:,} picture(s) will stay on the tape: no pass is long enough, or none comes."
        warnings.warn(f"{message} Add stations, or raise the rate.", VoyagerWarning, stacklevel=3)

    steps = [
        step for step in own if _is_kept(step, window, routes.end_s, keeps_pictures=log is None)
    ]
    first_s = pictures[0].shutter_s - _MINUTE_S
    # An earlier roll only decides the first star, and need not lengthen the run.
    steps = [step for step in steps if not (_is_roll(step.action) and step.utc_s <= first_s)]
    for span, mode in eras:
        if span.until_s > first_s:
            from_now = Window(max(span.from_s, first_s), span.until_s)
            steps += [
                step for step in _era_steps(scenario, from_now, mode) if step.utc_s < routes.end_s
            ]
    for picture in pictures:
        scan = None if picture.scan == picture.mode.scan else picture.scan
        if isinstance(picture.action, actions.TakePicture):
            picture.details.update(mode=picture.mode.name, scan=scan)
        picture.details.update(tape=picture.to_tape)
        steps.append(Step(picture.shutter_s, picture.action, picture.place, picture.details))
    for playback in routes.playbacks:
        steps.append(Step(playback.start_s, actions.PlayTape(pictures=playback.pictures)))
        steps += [Step(playback.end_s, actions.PlayTape(pictures=0))] if playback.must_hold else []
    return steps, stars.at(first_s)


def _is_roll(action: actions.Timed) -> bool:
    return isinstance(action, actions.SetStar) and not _is_uplinked(action)


def _is_uplinked(action: actions.Timed) -> bool:
    return isinstance(action, actions.Commanded) and action.via == "uplink"


def _own_pictures(
    stored: list[Step], downlink: Downlink, window: Window
) -> Iterator[PlannedPicture]:
    for step in stored:
        if isinstance(action := step.action, actions.TakePicture) and step.utc_s in window:
            mode = IMAGING_MODES[action.mode] if action.mode else downlink.setting(step.utc_s).mode
            yield PlannedPicture(
                step.utc_s,
                mode,
                action.scan or mode.scan,
                action,
                {},
                to_tape=action.tape,
                place=step.place,
            )


def _own_sounds(scenario: Scenario, stored: list[Step], window: Window) -> Iterator[PlannedPicture]:
    """Each frame of a sound shares the camera's channel and the tape, so it is routed as a picture."""
    mode = IMAGING_MODES[WHOLE_FRAME_MODE]
    for step in stored:
        if isinstance(action := step.action, actions.RecordWaves) and step.utc_s in window:
            with scenario.origin.errors_at("at", step.place or 0):
                parts = parts_of(action, scenario)
            for turn, part in enumerate(parts):
                details: dict[str, object] = {"part": part, "note": "" if turn else action.note}
                shutter_s = step.utc_s + turn * mode.readout_s
                yield PlannedPicture(
                    shutter_s, mode, 1, action, details, to_tape=action.tape, place=step.place
                )


def _eras(
    scenario: Scenario, encounter: Encounter, calendar: Calendar
) -> Iterator[tuple[Window, str]]:
    last_s = -math.inf
    for place, era in enumerate(encounter.eras):
        with scenario.origin.errors_at("encounter", "eras", place):
            span = calendar.span(era.since, era.until)
            if scenario.link.mode is None:
                raise VoyagerError("An era needs a mode to go back to. Add mode = ... to [link].")
            if span.from_s < last_s:
                raise VoyagerError(
                    "This era begins before the one above it ends. List them in order."
                )
        last_s = span.until_s
        yield span, era.mode


def _era_steps(scenario: Scenario, span: Window, mode: str) -> Iterator[Step]:
    yield Step(span.from_s, actions.SetMode(mode=mode))
    yield Step(span.until_s, actions.SetMode(mode=scenario.link.mode or mode))
    if scenario.link.rate:
        yield Step(span.until_s, actions.SetRate(rate=scenario.link.rate))


def _is_kept(step: Step, window: Window, end_s: float, keeps_pictures: bool) -> bool:
    """Whether one of the file's own actions is kept as it is.

    Pictures in the stored sequence are not, since they are routed instead. A fault or a command
    from before the window is kept for its effect, and the quiet days between cost nothing to
    simulate.
    """
    action = step.action
    if isinstance(action, _TAKES_A_FRAME):
        return keeps_pictures and _is_uplinked(action) and step.utc_s in window
    if isinstance(action, actions.Note | actions.Listen):
        return step.utc_s in window
    # Earth's weather and noise count until the last signal has arrived.
    return step.utc_s < end_s + DAY_S * isinstance(action, actions.Rain | actions.SetNoise)


def _expectations(scenario: Scenario, window: Window, is_as_written: bool) -> Expectations:
    """Return the expectations that apply to this window.

    They all apply to the run as written. Any other window keeps only the checks of pictures that
    lie inside it.
    """
    checks = []
    for check in scenario.expect.check:
        from_s, until_s = (
            None if when is None else utc_s_of(scenario, when)
            for when in (check.since, check.until)
        )
        inside = (
            from_s is not None
            and until_s is not None
            and window.from_s <= from_s
            and until_s <= window.until_s
        )
        if is_as_written or (inside and check.measure in PICTURE_MEASURES):
            dates = {"since": from_s and utc_of(from_s), "until": until_s and utc_of(until_s)}
            checks.append(check.model_copy(update=dates))
    return (scenario.expect if is_as_written else Expectations()).model_copy(
        update={"check": tuple(checks)}
    )
