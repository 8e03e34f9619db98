"""What Earth knows: only what it has decoded from the symbols, or sent itself."""

from collections.abc import Callable

import numpy as np

from ground.assembly import ReceivedPicture
from ground.housekeeping import engineering_readings, memory_runs
from ground.receiver import FrameBatch
from scenarios.mission.reception import Arrival, Reception
from scenarios.planning.plan import Plan
from spacecraft.radio import Transmission
from telemetry.clock import TICKS_PER_SECOND
from telemetry.engineering import CHANNELS
from voyager_emulator.console.earth.downlink import Downlink
from voyager_emulator.console.earth.gallery import Gallery, measure
from voyager_emulator.console.earth.readouts import Readouts
from voyager_emulator.console.logbook import Json, Kind, Logbook

_LINK_NEWS: dict[str, tuple[Kind, str, str]] = {
    "silent": ("alarm", "no signal", "no station can hear the craft"),
    "searching": ("alarm", "no frame sync", "no frame can be found in the symbols"),
    "garbled": ("alarm", "frames failing", "frames arrive, but do not decode"),
}


class Earth:
    """`caption` gives a picture's target and scene from its id, as the ground's own schedule would."""

    def __init__(self, plan: Plan, caption: Callable[[str], Json]) -> None:
        self.log = Logbook()
        self.downlink = Downlink()
        self.gallery = Gallery()
        self.readouts = Readouts(plan, self.log)
        self.values: dict[str, float] = {}
        """The latest reading of each engineering channel."""
        self.reception: Reception | None = None
        """While a stretch is arriving."""
        self.on_picture: Callable[[ReceivedPicture], None] | None = None
        self._world, self._caption = plan.world, caption
        self._read_s: float | None = None
        self._link_news: tuple[Kind, str, str] | None = None
        self._picture: tuple[ReceivedPicture, Json] | None = None
        self._picture_is_stale = False
        self._arriving_id = ""

    @property
    def has_picture_arriving(self) -> bool:
        return bool(self._arriving_id)

    def hear(self, sent: Transmission) -> None:
        self.reception = self.reception or Reception(self._world, self.downlink.tap)
        conditions, utc_s = self._world.conditions(sent), self._world.arrival_s(sent.end_tick)
        if np.isfinite(conditions.ebn0_db).any():
            self.downlink.tune(
                TICKS_PER_SECOND / sent.bit_ticks, sent.convolutional, str(conditions.station[-1])
            )
        self._take(self.reception, self.reception.hear(sent, conditions), utc_s)
        if not np.isfinite(conditions.ebn0_db[-1]):
            self.downlink.fall_silent("silent")
        self._report_link(utc_s)

    def end_stretch(self, utc_s: float) -> None:
        if self.reception:
            self._take(self.reception, self.reception.finish(), utc_s, is_last=True)
            self._report_link(utc_s)
            self.readouts.close(utc_s)
        self.reception = None

    def picture(self) -> tuple[ReceivedPicture, Json] | None:
        """The picture that is arriving, or else the last that did, and the facts about it."""
        if (
            self._picture_is_stale
            and self.reception
            and (picture := self.reception.assembler.in_progress())
        ):
            self._picture = picture, measure(picture, is_complete=False) | self._caption(picture.id)
        self._picture_is_stale = False
        return self._picture

    def channels_view(self) -> Json:
        rows = [
            {"value": value, "is_healthy": value is None or channel.within_limits(value)}
            for channel in CHANNELS
            for value in [self.values.get(channel.name)]
        ]
        return {"read_s": self._read_s, "rows": rows}

    def _take(
        self, reception: Reception, arrival: Arrival, utc_s: float, is_last: bool = False
    ) -> None:
        self.downlink.count(arrival.batches, is_last)
        if self.downlink.state == "locked":
            self._report_link(utc_s)
        for batch in arrival.batches:
            self._read_engineering(batch, utc_s)
            runs = memory_runs(batch)
            for row, run in runs:
                sent_tick = int(reception.ticks_of(batch.first_symbol[row : row + 1])[0])
                self.readouts.add(run, sent_tick, utc_s)
            if batch.verified[-1] and not (runs and runs[-1][0] == len(batch) - 1):
                self.readouts.close(utc_s)
        for picture in arrival.pictures:
            self._finish_picture(picture, utc_s)
        self._picture_is_stale |= bool(arrival.batches)
        if not self._arriving_id and (shown := self.picture()) and not shown[1]["is_complete"]:
            self._arriving_id = shown[0].id
            self.log.note(utc_s, "picture", "picture begins", self._name(shown[1]))

    def _finish_picture(self, picture: ReceivedPicture, utc_s: float) -> None:
        facts = (
            measure(picture, is_complete=True) | self._caption(picture.id) | {"received_s": utc_s}
        )
        self._picture, self._arriving_id = (picture, facts), ""
        self.gallery.hang(picture, facts)
        flaws = f"{facts['lost_lines']} lost lines, {facts['damaged_pixels']:,} pixels in doubt"
        self.log.note(utc_s, "picture", "picture received", f"{self._name(facts)}: {flaws}")
        if self.on_picture:
            self.on_picture(picture)

    @staticmethod
    def _name(facts: Json) -> str:
        return f"{facts['id']}, {'from tape' if facts['from_tape'] else 'live'}, outer code {facts['code']}"

    def _read_engineering(self, batch: FrameBatch, utc_s: float) -> None:
        _, numbers, readings = engineering_readings(batch)
        for number, reading in dict(zip(numbers.tolist(), readings.tolist(), strict=True)).items():
            channel, self._read_s = CHANNELS[number], utc_s
            value, before = channel.to_value(reading), self.values.get(channel.name)
            is_healthy = channel.within_limits(value)
            if is_healthy != (before is None or channel.within_limits(before)):
                detail = f"{channel.name} is {value:g} {channel.unit}".strip()
                news: tuple[Kind, str] = (
                    ("good", "within limits") if is_healthy else ("alarm", "out of limits")
                )
                self.log.note(utc_s, *news, detail)
            self.values[channel.name] = value

    def _report_link(self, utc_s: float) -> None:
        link = self.downlink
        news = _LINK_NEWS.get(link.state)
        if link.state == "locked":
            news = (
                "good",
                "in lock",
                f"format {link.format} at {link.rate_bps:,.0f} bit/s, through {link.station}",
            )
        if news and news != self._link_news:
            self._link_news = news
            self.log.note(utc_s, *news)
