"""The parts of a snapshot that describe the whole run: the clocks, the signals, the budget."""

import math
from functools import lru_cache

import numpy as np

from scenarios.planning.network import Network
from telemetry.clock import clock_counts, to_seconds, to_ticks
from telemetry.link.budget import LIGHT_KM_S, THRESHOLD_EBN0_DB
from voyager_emulator.console.live import LiveRun
from voyager_emulator.console.logbook import Json

RATES_BPS = (40, 160, 600, 1200, 2800, 7200, 14_400, 21_600, 44_800, 115_200)
"""Those that the page offers at a click."""
_BUDGET_TICKS = to_ticks(300)
_MAX_BANDS = 200
_MAX_COMMANDS = 40


def clock_view(run: LiveRun) -> Json:
    light_time_s = run.world.light_time_s(run.tick)
    count, mod60 = clock_counts(int(run.recorder.craft.fds.board["clock_offset"]) + run.tick)
    return {
        "utc_s": run.utc_s,
        "sent_s": run.world.utc_s(run.world.departure_tick(run.utc_s)),
        "light_time_s": light_time_s,
        "range_km": light_time_s * LIGHT_KM_S,
        "craft_clock": f"{count:05d}.{mod60:02d}",
        "story": run.story.told(run.tick),
        "is_idle": not run.has_more(),
    }


def space_view(run: LiveRun) -> Json:
    """Where signals and commands are, from 0 at their start to 1 at their destination."""
    light_ticks = run.tick - run.world.departure_tick(run.utc_s)
    bands: list[list[float]] = []
    for first_tick, last_tick in run.transit.bands:
        front, back = (min((run.tick - tick) / light_ticks, 1) for tick in (first_tick, last_tick))
        if bands and bands[-1][1] - front < 1 / _MAX_BANDS:
            bands[-1][1] = back
        else:
            bands.append([front, back])
    if (
        bands
        and run.recorder.craft.fds.awake
        and run.tick - run.transit.bands[-1][1] <= run.recorder.craft.fds.frame_ticks
    ):
        bands[-1][1] = 0
    commands = []
    for each in run.uplinks.all:
        is_routine = each.name == "load-sequence"  # Nobody waits for its answer.
        if each.sent_tick <= run.tick < (each.arrival_tick if is_routine else each.answer_tick):
            is_outward = run.tick < each.arrival_tick
            start, end = (
                (each.sent_tick, each.arrival_tick)
                if is_outward
                else (each.arrival_tick, each.answer_tick)
            )
            place = {
                "share": (run.tick - start) / (end - start),
                "left_s": to_seconds(end - run.tick),
            }
            commands.append({"label": each.label, "is_outward": is_outward} | place)
    coming = run.transit.next_frame
    return {
        "bands": bands,
        "commands": commands[-_MAX_COMMANDS:],
        "next_signal_s": to_seconds(coming[0] + light_ticks - run.tick)
        if coming and not run.is_arriving
        else None,
    }


def budget_view(run: LiveRun, rate_bps: float) -> Json:
    """The predicted Eb/N0 of the arriving signal, at its own rate and at each of `RATES_BPS`."""
    sent_tick = max(run.world.departure_tick(run.utc_s), 0) // _BUDGET_TICKS * _BUDGET_TICKS
    natural_db, *by_rate_db = _predicted_db(run.world.network, run.world.utc_s(sent_tick), rate_bps)
    return {
        "natural_db": natural_db,
        "by_rate_db": by_rate_db,
        "set_db": run.noise_setting_db(),
        "threshold_db": THRESHOLD_EBN0_DB,
    }


@lru_cache(maxsize=1)
def _predicted_db(network: Network, utc_s: float, rate_bps: float) -> list[float | None]:
    rates_bps = np.array([rate_bps, *RATES_BPS])
    levels_db = network.downlink(np.full(len(rates_bps), utc_s), rates_bps).ebn0_db
    return [round(level, 1) if math.isfinite(level) else None for level in levels_db.tolist()]
