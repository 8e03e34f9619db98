"""From a scenario's name and the options of `voyager run` to a plan."""

from ground.files.text import StrPath
from scenarios.encounters.expansion import expand
from scenarios.encounters.window import When
from scenarios.planning.plan import Plan
from scenarios.planning.real_data import RealData
from scenarios.schema.files import load_scenario, with_seed
from scenarios.schema.scenario import Scenario


def load_plan(
    scenario: StrPath,
    *,
    seed: int | str | None = None,
    full: bool = False,
    since: When | None = None,
    until: When | None = None,
    log: StrPath | None = None,
    tour: bool = False,
    archive: StrPath | None = None,
    pointing: StrPath | None = None,
    maps: StrPath | None = None,
) -> Plan:
    loaded = with_seed(load_scenario(scenario), seed)
    real_data = RealData(archive, pointing, maps)
    expanded = expand(loaded, full=full, since=since, until=until, log=log, tour=tour)
    return make_plan(expanded, real_data)


def make_plan(expanded: Scenario, real_data: RealData) -> Plan:
    """Plan a scenario of plain actions, and warn of real data that it does not use."""
    plan = Plan(expanded, real_data)
    real_data.warn_if_unused(
        has_real_frames=any(shot.scene == "archive" for shot in plan.shots.values()),
        has_maps=any(shot.view and shot.view.maps for shot in plan.shots.values()),
    )
    return plan
