"""What the console flies: a scenario, the options that it was given, and its chapters."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from ground.files.text import StrPath
from scenarios.encounters import expand
from scenarios.encounters.loading import make_plan
from scenarios.encounters.window import Calendar, When
from scenarios.planning.plan import Plan
from scenarios.planning.real_data import RealData
from scenarios.results.chapters import Chapter, chapters_of
from scenarios.schema.scenario import Scenario
from scenarios.sky.times import DAY_S, utc_of
from telemetry.errors import VoyagerError
from voyager_emulator.console.challenges import Challenge

_MAX_CHAPTERS = 100
_LEAD_S = 60


@dataclass(frozen=True)
class Options:
    """The window and the data, as `voyager run` takes them."""

    full: bool = False
    since: When | None = None
    until: When | None = None
    log: StrPath | None = None
    real_data: RealData = field(default_factory=RealData)


@dataclass(frozen=True)
class Mission:
    """A scenario that has been checked, and is ready to fly. `written` is as its file has it."""

    written: Scenario
    options: Options
    scenario: Scenario
    plan: Plan
    chapters: list[Chapter]
    challenge: Challenge | None = None

    @classmethod
    def of(
        cls, written: Scenario, challenge: Challenge | None = None, options: Options | None = None
    ) -> "Mission":
        options = options or Options()
        scenario = expand(
            written, full=options.full, since=options.since, until=options.until, log=options.log
        )
        # A live run has no duration, since it goes on for as long as it is watched.
        plan = make_plan(scenario.without_duration(), options.real_data)
        is_whole = _is_flyby(written) and options.since is None and options.until is None
        chapters = chapters_of(written if is_whole else scenario)[:_MAX_CHAPTERS]
        return cls(written, options, scenario, plan, chapters, challenge)

    def restarted_for(self, chapter: Chapter) -> "Mission":
        """The same mission afresh. A flyby begins at the chapter, and anything else at its start."""
        options = self.options
        if _is_flyby(self.written):
            since_s = chapter.utc_s - _LEAD_S
            for until in self._window_ends(since_s):
                with suppress(VoyagerError):  # That window has no pictures.
                    window = replace(options, full=False, since=utc_of(since_s), until=until)
                    moved = Mission.of(self.written, options=window)
                    return replace(moved, options=options, chapters=self.chapters)
        return Mission.of(self.written, self.challenge, options)

    def _window_ends(self, since_s: float) -> list[When | None]:
        options, usual = self.options, Calendar(self.written).default_window()
        if options.full or options.since is not None or options.until is not None:
            return [options.until]
        ends_s = [usual.until_s] if since_s in usual else []
        ends_s += [since_s + DAY_S, since_s + 30 * DAY_S]
        return [utc_of(end_s) for end_s in ends_s if end_s <= since_s + 365 * DAY_S]


def _is_flyby(scenario: Scenario) -> bool:
    return bool(scenario.encounter and scenario.encounter.planet)
