"""What every section of the report takes (`ReportedRun`) and returns (`Section`)."""

from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from markupsafe import Markup

from scenarios.planning.network import Pass
from scenarios.planning.stimuli import Failure, Uplink
from scenarios.results.expectations import Verdict
from scenarios.results.results import Results
from voyager_emulator.report.mission import wording
from voyager_emulator.report.mission.album import Album
from voyager_emulator.report.mission.time_axis import TimeAxis, merged
from voyager_emulator.web.page import render_page

MAX_SCHEDULE_S = 200 * 86_400
_SIGNS_OF_TROUBLE = ("out of limits", "command unheard", "command rejected", "runaway")


class Section(NamedTuple):
    anchor: str
    title: str
    body: Markup

    @classmethod
    def render(cls, anchor: str, title: str, **values: object) -> "Section":
        """Render a section from the template that has the anchor's name."""
        return cls(anchor, title, fragment(anchor, **values))


def fragment(name: str, **values: object) -> Markup:
    return Markup(
        render_page("voyager_emulator.report", f"mission/{name}.html", say=wording, **values)
    )


class ReportedRun:
    """The run that a report describes, with the figures that several sections need."""

    def __init__(self, results: Results, verdicts: list[Verdict], out: Path) -> None:
        self.results, self.verdicts = results, verdicts
        self.plan, self.world, self.ground = results.plan, results.world, results.ground
        self.title = self.plan.scenario.title or Path(self.plan.scenario.origin.name).name
        self.out = out
        self.album = Album(results, out)
        self.uplinks = [stimulus for stimulus in self.plan.stimuli if isinstance(stimulus, Uplink)]
        self.faults = [stimulus for stimulus in self.plan.stimuli if isinstance(stimulus, Failure)]
        self.light_time_s = self.world.light_time_s(0)
        self.end_s = self.world.utc_s(results.recorder.craft.tick)
        self.stretches_s = [
            (self.world.utc_s(stretch.start_tick), self.world.utc_s(stretch.end_tick))
            for stretch in results.recorder.stretches
        ]

    @cached_property
    def went_wrong(self) -> bool:
        """Whether the report should lead with the story of a failure, not with the pictures.

        In a long encounter only a fault counts, since an alarm such as a full tape is routine
        there.
        """
        if self.faults or self.album.is_large:
            return bool(self.faults)
        return any(line.event in _SIGNS_OF_TROUBLE for line in self.results.events)

    @property
    def is_routine(self) -> bool:
        """Whether it is a long run in which nothing broke."""
        return self.album.is_large and not self.went_wrong

    @cached_property
    def passes(self) -> list[Pass]:
        """Who listened, by the time at the craft. A very long run has only its simulated spans."""
        network, from_s = self.world.network, self.world.start_s
        until_s = min(self.end_s, self.axis.end_s)
        if network.stations and until_s - from_s < MAX_SCHEDULE_S:
            return network.passes(from_s, until_s)
        heard = [span for span in self.ground.spans if span.ebn0_db is not None]
        return [
            Pass(station, *times_s)
            for station, spans in groupby(heard, lambda span: span.station)
            for times_s in merged(((span.start_s, span.end_s) for span in spans), 1)
        ]

    @cached_property
    def axis(self) -> TimeAxis:
        """One axis serves every chart, so that they can be read against each other."""
        utc_s = self.world.utc_s
        moments_s = [self.world.start_s, *(line.utc_s for line in self.results.events)]
        return TimeAxis(
            [
                *((moment_s, moment_s) for moment_s in moments_s),
                *((span.start_s, span.end_s + span.light_time_s) for span in self.ground.spans),
                *((utc_s(uplink.sent_tick), utc_s(uplink.tick)) for uplink in self.uplinks),
            ]
        )
