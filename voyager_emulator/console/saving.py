"""A live run as a scenario file, which `voyager run` flies to the same pixels from any folder."""

import os
from pathlib import Path

from ground.files.text import resolve_path
from scenarios.planning.shots import DATA_PREFIX
from scenarios.schema import actions
from scenarios.schema.expectations import Expectations
from scenarios.schema.files import scenario_text
from scenarios.schema.scenario import Scenario
from telemetry.clock import to_seconds
from voyager_emulator.console.live import LiveRun


def saved_text(run: LiveRun) -> str:
    scenario, now_s = run.scenario, to_seconds(run.tick)
    if run.added or now_s > (scenario.duration or to_seconds(run.plan.last_action_tick)):
        # Without a duration, a run lasts until its last action has had its effect.
        end = actions.Note(time=max(now_s, scenario.duration or 0), unplanned=True)
        changes = {"at": (*scenario.at, *run.added, end)}
        scenario = scenario.without_duration().model_copy(
            update=changes | ({"expect": Expectations()} if run.added else {})
        )
    return scenario_text(_with_whole_paths(scenario))


def _with_whole_paths(scenario: Scenario) -> Scenario:
    """Make every path absolute, since the browser chooses where the saved file goes."""
    folder = scenario.origin.folder
    if folder is None:
        return scenario

    def whole(name: str) -> str:
        path = resolve_path(name, folder)
        return Path(os.path.abspath(path)).as_posix() if os.path.lexists(path) else name  # noqa: PTH100 - keeps links.

    def placed(action: actions.Timed) -> actions.Timed:
        if (
            isinstance(action, actions.TakePicture)
            and action.image
            and not action.image.startswith(DATA_PREFIX)
        ):
            return action.model_copy(update={"image": whole(action.image)})
        if isinstance(action, actions.RecordWaves) and action.file:
            return action.model_copy(update={"file": whole(action.file)})
        if isinstance(action, actions.Patch):
            return action.model_copy(update={"program": whole(action.program)})
        return action

    programs = scenario.programs
    programs = programs.model_copy(
        update={key: whole(getattr(programs, key)) for key in programs.model_fields_set}
    )
    science = scenario.science.model_copy(
        update={"table": scenario.science.table and whole(scenario.science.table)}
    )
    at = tuple(map(placed, scenario.at))
    return scenario.model_copy(update={"at": at, "programs": programs, "science": science})
