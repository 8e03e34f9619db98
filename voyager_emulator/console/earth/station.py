"""What Earth knows: only what it has decoded from the symbols, or sent itself."""

from collections import deque
from collections.abc import Callable, Mapping

import numpy as np

from ground.assembly import ReceivedPicture
from ground.housekeeping import engineering_readings, memory_runs
from ground.receiver import FrameBatch
from scenarios.mission.reception import Arrival
from scenarios.mission.scoring import Scorer
from scenarios.planning.plan import Plan
from scenarios.planning.shots import NOTHING
from scenarios.planning.stimuli import Uplink
from scenarios.results.ground_log import GroundLog, LogLine
from scenarios.results.results import TakenPicture
from scenarios.results.retention import Retention
from spacecraft.camera import Readout
from spacecraft.radio import Transmission
from telemetry.clock import TICKS_PER_SECOND
from telemetry.engineering import CHANNEL_NUMBERS, CHANNELS, channel_at
from voyager_emulator.console.earth.downlink import Downlink
from voyager_emulator.console.earth.gallery import Gallery, picture_facts
from voyager_emulator.console.earth.readouts import Readouts
from voyager_emulator.console.earth.sounds import Sounds
from voyager_emulator.console.logbook import Json, Kind, Logbook
from voyager_emulator.report.mission import viewer
from voyager_emulator.report.mission.picture_selection import colour_sets

_ADDED_CHANNELS_SHOWN = 16
_KINDS: dict[str, Kind] = {
    "picture received": "picture",
    "sound received": "picture",
    "command sent": "command",
}
_PICTURES_AWAITING_COLOURS = 8


class Earth:
    """`taken` lists the pictures that were taken. It gives captions, as a schedule would."""

    def __init__(self, plan: Plan, taken: Mapping[str, Readout]) -> None:
        self.log = Logbook()
        self.downlink = Downlink()
        self.gallery = Gallery()
        self.sounds = Sounds()
        self.readouts = Readouts(plan)
        self.values: dict[str, float] = {}
        """The latest reading of each engineering channel."""
        self.on_picture: Callable[[ReceivedPicture], None] | None = None
        self.on_readings: Callable[[Mapping[str, float]], None] | None = None
        self._plan, self._world, self._taken = plan, plan.world, taken
        self._ground_log = GroundLog(plan)
        self._scorer: Scorer | None = None
        self._read_s: float | None = None
        self._picture: tuple[ReceivedPicture, Json] | None = None
        self._picture_is_stale = False
        self._caption: Json = {}
        self._latest: deque[TakenPicture] = deque(maxlen=_PICTURES_AWAITING_COLOURS)
        self._arriving_id = ""
        self._last_lock = ""
        self._dropout_lines = 0

    @property
    def is_receiving(self) -> bool:
        """Whether a stretch has begun to arrive, and has not ended."""
        return self._scorer is not None

    @property
    def has_picture_arriving(self) -> bool:
        return bool(self._arriving_id)

    @property
    def news_count(self) -> int:
        """The number of lines logged, less the dropouts of a weak signal during a picture."""
        return self.log.count - self._dropout_lines

    def hear(self, sent: Transmission) -> None:
        self._scorer = self._scorer or Scorer(
            0, self._world, self._taken, None, Retention.none().keeps, self.downlink.tap
        )
        conditions = self._world.conditions(sent)
        if np.isfinite(conditions.ebn0_db).any():
            rate_bps = TICKS_PER_SECOND / sent.bit_ticks
            self.downlink.tune(rate_bps, sent.convolutional, str(conditions.station[-1]))
        arrival = self._scorer.hear(sent, conditions)
        self._take(self._scorer, arrival, self._world.arrival_s(sent.end_tick))
        if not np.isfinite(conditions.ebn0_db[-1]):
            self.downlink.fall_silent("silent")

    def end_stretch(self, utc_s: float) -> None:
        if self._scorer:
            self._take(self._scorer, self._scorer.finish(), utc_s, is_last=True)
        self._scorer = None

    def log_command(self, uplink: Uplink) -> None:
        self._note(self._ground_log.command_line(uplink))

    def picture(self) -> tuple[ReceivedPicture, Json] | None:
        """The picture that is arriving, or else the last one that did, and the facts about it."""
        if self._picture_is_stale and self._scorer:
            picture = self._scorer.reception.assembler.in_progress()
            if picture and not picture.is_sound:
                self._picture = picture, self._facts(picture, is_complete=False)
        self._picture_is_stale = False
        return self._picture

    def channels_view(self) -> Json:
        rows = [
            {"value": value, "is_healthy": value is None or channel.within_limits(value)}
            for channel in CHANNELS
            for value in [self.values.get(channel.name)]
        ]
        added = [
            [name, value] for name, value in self.values.items() if name not in CHANNEL_NUMBERS
        ]
        return {"read_s": self._read_s, "rows": rows, "added": added[:_ADDED_CHANNELS_SHOWN]}

    def _take(self, scorer: Scorer, arrival: Arrival, utc_s: float, is_last: bool = False) -> None:
        self.downlink.count(arrival.batches, is_last)
        for line in sorted(self._ground_log.lines(scorer.take_outcome())):
            self._note(line)
        for batch in arrival.batches:
            self._show_engineering(batch, utc_s)
            for row, run in memory_runs(batch):
                sent_tick = int(scorer.reception.ticks_of(batch.first_symbol[row : row + 1])[0])
                self.readouts.add(run, sent_tick)
        for picture in arrival.pictures:
            if not picture.is_sound:
                self._finish_picture(picture, utc_s)
            elif readout := self._taken.get(picture.id):
                shot = self._plan.shots.get(readout.exposure.shot, NOTHING)
                self.sounds.add(picture, shot, shot.pixels(readout.exposure))
        self._picture_is_stale |= bool(arrival.batches)
        if not self._arriving_id and (shown := self.picture()) and not shown[1]["is_complete"]:
            picture = shown[0]
            self._arriving_id, way = picture.id, "from tape" if picture.from_tape else "live"
            detail = f"{picture.id}, {way}, outer code {picture.code}"
            self.log.note(utc_s, "picture", "picture begins", detail)

    def _note(self, line: LogLine) -> None:
        kind: Kind = "alarm" if line.is_alarm else _KINDS.get(line.event, "good")
        self.log.note(line.utc_s, kind, line.event, line.detail)
        if self._arriving_id and (line.event == "no telemetry" or line.detail == self._last_lock):
            self._dropout_lines += 1
        if line.event == "telemetry":
            self._last_lock = line.detail

    def _finish_picture(self, picture: ReceivedPicture, utc_s: float) -> None:
        facts = self._facts(picture, is_complete=True) | {"received_s": utc_s}
        self._picture, self._arriving_id = (picture, facts), ""
        self.gallery.add(picture, facts)
        self._join_colours()
        if self.on_picture:
            self.on_picture(picture)

    def _facts(self, picture: ReceivedPicture, is_complete: bool) -> Json:
        if picture.id != self._caption.get("id"):
            self._caption = {"id": picture.id, "target": "", "scene": ""}
            if readout := self._taken.get(picture.id):
                shot = self._plan.shots.get(readout.exposure.shot, NOTHING)
                shutter_s = self._world.utc_s(readout.exposure.shutter_tick)
                geometry = shot.geometry(readout.exposure)
                self._latest.append(TakenPicture(readout, shot, shutter_s, "", None, geometry))
                self._caption = viewer.describe(self._latest[-1]) | {"scene": shot.scene}
        return picture_facts(picture, is_complete) | self._caption

    def _join_colours(self) -> None:
        """Tell the gallery if its latest picture completes a set of three filters."""
        for frames in colour_sets(self._latest):
            for frame, part in zip(frames, viewer.in_colour(frames, None), strict=True):
                self.gallery.amend(frame.id, part)
            self._latest.clear()

    def _show_engineering(self, batch: FrameBatch, utc_s: float) -> None:
        _, numbers, readings = engineering_readings(batch)
        for number, reading in dict(zip(numbers.tolist(), readings.tolist(), strict=True)).items():
            channel = channel_at(number)
            self.values[channel.name] = channel.to_value(reading)
            self._read_s = utc_s
            if self.on_readings:
                self.on_readings({channel.name: self.values[channel.name]})
