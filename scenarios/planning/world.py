"""All that lies outside the craft: the calendar, the light time, the stations and the weather."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ground.stations import COMPLEXES
from scenarios.planning.bands import s_band_loss_db
from scenarios.planning.network import Network
from scenarios.planning.science import Surroundings
from scenarios.planning.tuning import Schedule
from scenarios.sky import trajectory
from scenarios.sky.spans import Names
from spacecraft.radio import Transmission
from telemetry.arrays import Flags, Integers, Reals
from telemetry.clock import MOD60_TICKS, TICKS_PER_SECOND, to_seconds, to_ticks

_GEOMETRY_TICKS = MOD60_TICKS
"""The link budget and the light time are worked out once for each 48 s."""
_PAGE_BLOCKS = 256
"""It takes hardly longer to do that for this many at once than for one."""


@dataclass(frozen=True)
class Shower:
    from_s: float
    until_s: float
    mm_h: float
    complex: str | None


@dataclass(frozen=True)
class Conditions:
    """How each frame of a transmission is received."""

    ebn0_db: Reals
    """-inf where nobody hears it."""
    station: Names
    light_time_s: Reals
    is_tuned: Flags
    """False while the stations search for a rate or a band that they did not expect."""


@dataclass
class World:
    """Times named `_s` are POSIX seconds. Ticks count from `start_s`, at the craft."""

    network: Network
    start_s: float
    seed: int
    noise_settings: list[tuple[float, float | None]] = field(default_factory=list)
    """From each time on Earth, in order: the Eb/N0 that overrides the link budget, or None."""
    showers: list[Shower] = field(default_factory=list)
    schedule: Schedule = field(default_factory=Schedule)
    surroundings: Surroundings | None = None

    @property
    def craft(self) -> int:
        return self.network.craft

    def utc_s(self, tick: int) -> float:
        return self.start_s + to_seconds(tick)

    def tick_at(self, utc_s: float) -> int:
        return to_ticks(utc_s - self.start_s)

    def light_time_s(self, tick: int) -> float:
        return float(trajectory.light_time_s(self.craft, self.utc_s(tick)))

    def arrival_s(self, tick: int) -> float:
        """When what leaves the craft at `tick` reaches Earth."""
        return self.utc_s(tick) + self.light_time_s(tick)

    def arrivals_s(self, ticks: Integers) -> Reals:
        utc_s = self.start_s + ticks / TICKS_PER_SECOND
        return utc_s + trajectory.light_time_s(self.craft, utc_s) if len(ticks) else utc_s

    def departure_tick(self, arrival_s: float) -> int:
        """When a signal that arrives at `arrival_s` left the craft. It may be before tick 0."""
        tick = self.tick_at(arrival_s)
        for _ in range(3):
            tick = self.tick_at(arrival_s - self.light_time_s(max(tick, 0)))
        return tick

    def uplink_ticks(self, sent_tick: int) -> int:
        """The light time of a command that leaves Earth at `sent_tick`."""
        return int(self.each_uplink_ticks(np.array([sent_tick]))[0])

    def each_uplink_ticks(self, sent_ticks: Integers) -> Integers:
        times_s = self.start_s + sent_ticks / TICKS_PER_SECOND
        light_times_s = trajectory.uplink_light_time_s(self.craft, times_s)
        return np.round(light_times_s * TICKS_PER_SECOND).astype(np.int64)

    def conditions(self, sent: Transmission) -> Conditions:
        """Each frame gets the rain and the noise setting that hold when its last symbol arrives."""
        end_ticks: Integers = sent.start_tick + sent.frame_ticks * np.arange(
            1, len(sent.frames) + 1
        )
        rate_bps, error_deg = TICKS_PER_SECOND / sent.bit_ticks, sent.antenna_error_deg
        blocks = end_ticks // _GEOMETRY_TICKS
        first_page, last_page = (blocks[[0, -1]] // _PAGE_BLOCKS).tolist()
        pages = (
            _clear_weather(self.network, self.start_s, page, rate_bps)
            for page in range(first_page, last_page + 1)
        )
        block_s, light_time_s, clear_db, station = (
            np.concatenate(column)[blocks - first_page * _PAGE_BLOCKS]
            for column in zip(*pages, strict=True)
        )
        arrival_s, ebn0_db = self.start_s + end_ticks / TICKS_PER_SECOND + light_time_s, clear_db
        rain_mm_h = self._rain(arrival_s)
        if sent.band == "s":  # Rain hardly touches it.
            ebn0_db = clear_db - s_band_loss_db(sent)
        elif rain_mm_h or error_deg:
            ebn0_db = self.network.downlink(block_s, rate_bps, error_deg, rain_mm_h).ebn0_db
        heard = np.isfinite(clear_db) & sent.radiating
        loss_db = np.subtract(clear_db, ebn0_db, where=heard, out=np.zeros(len(heard)))
        for from_s, level_db in self.noise_settings:
            ebn0_db = np.where(
                arrival_s > from_s, (clear_db if level_db is None else level_db) - loss_db, ebn0_db
            )
        is_tuned = end_ticks - sent.frame_ticks >= self.schedule.found_tick(sent)
        return Conditions(np.where(heard, ebn0_db, -np.inf), station, light_time_s, is_tuned)

    def _rain(self, arrival_s: Reals) -> dict[str, Reals]:
        rain_mm_h: dict[str, Reals] = {}
        for shower in self.showers:
            if shower.from_s < arrival_s[-1] and shower.until_s >= arrival_s[0]:
                falling = shower.mm_h * (
                    (arrival_s > shower.from_s) & (arrival_s <= shower.until_s)
                )
                for name in [shower.complex] if shower.complex else COMPLEXES:
                    rain_mm_h[name] = np.maximum(rain_mm_h.get(name, 0.0), falling)
        return rain_mm_h


@lru_cache(maxsize=8)
def _clear_weather(
    network: Network, start_s: float, page: int, rate_bps: float
) -> tuple[Reals, Reals, Reals, Names]:
    """For a page of blocks: the middle of each, its light time, its Eb/N0 and its station."""
    blocks = np.arange(page * _PAGE_BLOCKS, (page + 1) * _PAGE_BLOCKS)
    block_s = start_s + (blocks + 0.5) * to_seconds(_GEOMETRY_TICKS)
    block_s = block_s.clip(trajectory.LAUNCH_S[network.craft], trajectory.END_S - 1)
    link = network.downlink(block_s, rate_bps)
    return block_s, trajectory.light_time_s(network.craft, block_s), link.ebn0_db, link.station
