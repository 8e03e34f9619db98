"""What the run recorded, as plain values for the player. Times are POSIX seconds."""

from itertools import groupby, pairwise
from typing import Any

import numpy as np

from ground.stations import STATIONS
from scenarios.results.chapters import Chapter, chapters_of
from scenarios.sky.approaches import NEAR_S, times_around
from scenarios.sky.bodies import BODIES, Flyby, from_craft_km
from scenarios.sky.trajectory import END_S, light_time_s
from scenarios.sky.vectors import length
from telemetry.arrays import Reals
from telemetry.link.budget import THRESHOLD_EBN0_DB
from voyager_emulator.player.pace import STEPS_PER_SECOND, Limit, pace
from voyager_emulator.report.mission import sounds, story, viewer
from voyager_emulator.report.mission.picture_selection import spread
from voyager_emulator.report.mission.sections import ReportedRun
from voyager_emulator.report.mission.time_axis import merged
from voyager_emulator.web.page import table
from voyager_emulator.web.sky import flyby_of, sky_data

Json = dict[str, Any]

_MAX_CHAPTERS, _MAX_EVENTS, _MAX_COMMANDS = 100, 2000, 2000
_CROWDED_PICTURES = 200
"""A run with more than this is told too fast to follow each picture."""
_TELLING_S, _CROWDED_TELLING_S = 300, 600
_WORDS_READ_PER_S = 3.2
_MIN_FILM_FRAMES, _FILM_FRAME_S = 10, 0.35
_BUSY_EVENTS = ("picture taken", "picture received", "sound recorded", "sound received", "note")


class Record:
    def __init__(self, run: ReportedRun) -> None:
        self._run, world = run, run.world
        self._pictures = sorted(run.album.taken, key=lambda picture: picture.shutter_s)
        self._is_crowded = len(self._pictures) > _CROWDED_PICTURES
        self.start_s = round(world.start_s)
        last_s = max(
            [self.start_s]
            + [line.utc_s for line in run.results.events[-1:]]
            + [span.end_s + span.light_time_s for span in run.ground.spans[-1:]]
            + [world.utc_s(uplink.tick) for uplink in run.uplinks[-1:]]
        )
        self.end_s = min(round(last_s + max(60, run.light_time_s / 20)), round(END_S) - 60)
        self.end_s = max(self.end_s, self.start_s + 1)
        self.chapters = self._chapters()

    def values(self) -> Json:
        run, utc_s = self._run, self._run.world.utc_s
        sky = sky_data(run.world.craft, self.start_s, self.end_s)
        pictures = self._picture_rows()
        return {
            "sky": sky,
            "pace": self._pace(pictures, sky).round(2).tolist(),
            "steps_per_second": STEPS_PER_SECOND,
            "is_crowded": self._is_crowded,
            "chapters": [chapter._asdict() for chapter in self.chapters],
            "pictures": table(pictures),
            "sounds": sounds.sound_records(run),
            "signal": table(self._signal_rows()),
            "passes": table(
                {"station": each.station, "from_s": each.start_s, "until_s": each.end_s}
                for each in run.passes
            ),
            "places": {name: each.site.complex.title() for name, each in STATIONS.items()},
            "commands": table(
                {
                    "label": each.name,
                    "sent_s": round(utc_s(each.sent_tick), 2),
                    "arrival_s": round(utc_s(each.tick), 2),
                }
                for each in spread(run.uplinks, _MAX_COMMANDS)
            ),
            "events": table(self._event_rows()),
        }

    def _chapters(self) -> list[Chapter]:
        """The story's notes, after an opening one if they do not begin with the run."""
        scenario = self._run.plan.scenario
        chapters = [each for each in chapters_of(scenario) if each.utc_s < self.end_s]
        if not chapters or chapters[0].utc_s > self.start_s + 120:
            opening = scenario.description.partition("\n\n")[0]
            chapters.insert(0, Chapter(self.start_s, "The start", opening, None))
        chapters[0] = chapters[0]._replace(utc_s=self.start_s)
        return [each._replace(utc_s=round(each.utc_s)) for each in spread(chapters, _MAX_CHAPTERS)]

    def _picture_rows(self) -> list[Json]:
        """A picture that has no file gets a short row, as a long run has many thousands."""
        craft, records = self._run.world.craft, self._run.album.records
        scores = [picture.score for picture in self._pictures if picture.score]
        arrivals_s = np.array([score.first_received_s for score in scores], np.float64)
        left_s = arrivals_s - self._run.light_time_s
        for _ in range(3):
            left_s = arrivals_s - light_time_s(craft, np.clip(left_s, self.start_s, END_S - 1))
        left = dict(zip((score.id for score in scores), left_s.tolist(), strict=True))
        rows = []
        for picture in self._pictures:
            row = viewer.aim_of(picture)
            row["readout_s"] = round(self._run.world.utc_s(picture.readout.end_tick), 1)
            if score := picture.score:
                row["sent_s"] = round(left[picture.id], 2)
                row["first_s"] = round(score.first_received_s, 2)
                row["last_s"] = round(score.last_received_s, 2)
                row["code"] = score.code
                row["from_tape"], row["is_exact"] = int(score.from_tape), int(picture.is_exact)
            rows.append(row | records.get(picture.id, {}))
        return rows

    def _signal_rows(self) -> list[Json]:
        """The simulated spans of the downlink. Those that follow on and read alike are joined."""
        rows: list[Json] = []
        for span in self._run.ground.spans:
            heard_db = span.ebn0_db
            reading = {
                "station": span.station,
                "rate_bps": round(span.rate_bps),
                "margin_db": None if heard_db is None else round(heard_db - THRESHOLD_EBN0_DB, 1),
                "is_decoded": int(span.decoded > 0),
            }
            follows_on = rows and span.start_s - rows[-1]["until_s"] < 1
            if not (follows_on and reading.items() <= rows[-1].items()):
                rows.append({"from_s": round(span.start_s, 1)} | reading)
            rows[-1]["until_s"] = round(span.end_s, 1)
        return rows

    def _event_rows(self) -> list[Json]:
        left_out = (*_BUSY_EVENTS, *(story.ROUTINE if self._run.is_routine else ()))
        lines = [line for line in self._run.results.events if line.event not in left_out]
        return [
            {
                "utc_s": round(line.utc_s, 2),
                "is_on_earth": int(line.where == "ground"),
                "is_alarm": int(story.is_alarming(line) or line.is_alarm),
                "event": line.event,
                "detail": line.detail,
            }
            for line in spread(lines, _MAX_EVENTS)
        ]

    def _pace(self, pictures: list[Json], sky: Json) -> Reals:
        run, utc_s = self._run, self._run.world.utc_s
        limits = _crowd_limits(pictures) if self._is_crowded else _picture_limits(pictures)
        for sound in spread(run.results.sounds, 12):
            if score := sound.score:
                limits.append(Limit(sound.shutter_s, score.last_received_s, 4))
                limits.append(Limit(score.last_received_s, score.last_received_s + 600, 3))
        if not run.is_routine:
            crossings = merged((utc_s(each.sent_tick), utc_s(each.tick)) for each in run.uplinks)
            limits += [Limit(*crossing, 3) for crossing in spread(crossings, 100)]
            for from_s, until_s in spread(merged(run.stretches_s), 100):
                arrival_s = from_s + run.world.light_time_s(run.world.tick_at(from_s))
                limits += [Limit(from_s, arrival_s, 2.5)]
                limits += [Limit(arrival_s, arrival_s + until_s - from_s, 1.5)]
        if flyby := flyby_of(run.world.craft, self.start_s, self.end_s):
            limits += [Limit(each["from_s"], each["until_s"], 4) for each in sky["occultations"]]
            for name in {flyby.planet, *(picture["target"] for picture in pictures)}:
                if name in BODIES and flyby.planet in (name, BODIES[name].parent):
                    limits += _flyby_limits(flyby, name)
        edges_s = pairwise([*(chapter.utc_s for chapter in self.chapters), self.end_s])
        chapters = [
            Limit(*span, min(3 + len(chapter.text.split()) / _WORDS_READ_PER_S, 25))
            for chapter, span in zip(self.chapters, edges_s, strict=True)
        ]
        longest_s = _CROWDED_TELLING_S if self._is_crowded else _TELLING_S
        return pace(limits, chapters, longest_s, easing_s=0.3)


def _picture_limits(pictures: list[Json]) -> list[Limit]:
    """Each picture is seen to be taken and to arrive. The frames of a film go by quickly."""
    each_s, limits = min(max(130 / max(len(pictures), 1), 1), 9), []
    for _, alike in groupby(pictures, lambda row: (row["target"], row["filter"], row["camera"])):
        frames = list(alike)
        if _MIN_FILM_FRAMES <= len(frames) < len(pictures) / 2:
            arrivals_s = sorted(row["last_s"] for row in frames if "last_s" in row)
            limits += [Limit(*span, _FILM_FRAME_S) for span in pairwise(arrivals_s)]
            continue
        for row in frames:
            limits.append(Limit(row["shutter_s"], row["readout_s"], min(each_s / 4, 1)))
            if "first_s" in row:
                limits.append(Limit(row["first_s"], row["last_s"], each_s))
                limits.append(Limit(row["sent_s"], row["first_s"], 1.2))
    return limits


def _crowd_limits(pictures: list[Json]) -> list[Limit]:
    """Equal numbers of pictures get equal times, so that the speed does not flicker."""
    arrivals_s = sorted(row["last_s"] for row in pictures if "last_s" in row)
    return [Limit(*span, 5) for span in pairwise(spread(arrivals_s, 100))]


def _flyby_limits(flyby: Flyby, name: str) -> list[Limit]:
    """Slow down wherever a body swings across the sky or swells in it."""
    closest_s = flyby.closest_utc_s
    times_s = times_around(closest_s, closest_s - NEAR_S, closest_s + NEAR_S, 200)
    sights_km = from_craft_km(flyby.craft, name, times_s)
    changes = length(np.diff(sights_km, axis=0)) / length(sights_km[1:])
    return [
        Limit(*span, 3.5 * change)
        for span, change in zip(pairwise(times_s.tolist()), changes.tolist(), strict=True)
    ]
