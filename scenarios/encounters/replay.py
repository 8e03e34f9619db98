"""The pictures of a real log, one by one. The log's arrival times are never used."""

import warnings
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np

from ground.archive.logs import LoggedPicture, read_log
from scenarios.encounters.aiming import aims_deg
from scenarios.encounters.downlink import Downlink
from scenarios.encounters.log_targets import warn_of_unknown_targets
from scenarios.encounters.pictures import COUNT_S, SLOWEST_SCAN, PlannedPicture
from scenarios.encounters.stars import StarSchedule
from scenarios.encounters.window import Window, shown
from scenarios.schema.actions import TakePicture
from scenarios.schema.scenario import Scenario
from scenarios.sky.bodies import nearest_flyby
from scenarios.sky.scenes.view import (
    FIELD_DEG,
    FILTERS,
    MAX_EXPOSURE_S,
    filter_from_log,
    target_from_log,
)
from scenarios.sky.times import posix_s
from scenarios.sky.trajectory import check_date
from telemetry.clock import MOD60_TICKS, WRAP_TICKS, clock_ticks, to_seconds
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.formats import IMAGING_MODES, PICTURE_SIZE, ImagingMode

_EARLIEST_READOUT_S = -COUNT_S
_LATEST_READOUT_S = 11 * COUNT_S
"""The longest normal delay from shutter to readout.

It occurs when the second of two simultaneous frames waits for the first to be read out at 10:1.
"""
_TRACKING_FROM_S = posix_s("1985-01-01")
"""Logs do not say which frames had motion compensation. At Uranus and Neptune it was the rule."""
_MAX_BACKLOG_S = 20 * COUNT_S


def replay(
    path: Path, scenario: Scenario, downlink: Downlink, stars: StarSchedule, window: Window
) -> list[PlannedPicture]:
    """The scenario's rows in the window, in the order of their shutters and then of their ids."""
    craft, planet = scenario.craft, scenario.encounter.planet if scenario.encounter else None
    rows = sorted(_own_rows(path, craft, planet), key=lambda row: row.id)
    gaps = {row.id: _counts(after) - _counts(row) for row, after in pairwise(rows)}
    timed = sorted(
        ((row.shutter_utc.timestamp(), row) for row in rows if row.shutter_utc),
        key=lambda pair: pair[0],
    )
    chosen = [(shutter_s, row) for shutter_s, row in timed if shutter_s in window]
    if not timed:
        raise VoyagerError(f"No row of {path} has a time. Add the shutter times, in UTC.")
    if not chosen:
        raise VoyagerError(
            f"{path} has no picture {window}. Its times run from {shown(timed[0][0])} to {shown(timed[-1][0])}: "
            "choose some with --from and --until, or all with --full."
        )
    pictures, free_s, model = [], 0.0, TakePicture(target="sky")
    for shutter_s, row in chosen:
        try:
            check_date(craft, shutter_s)
            details = _details(row) | {"track": True if shutter_s > _TRACKING_FROM_S else None}
        except VoyagerError as error:
            raise VoyagerError(f"{path}, line {row.line}: {error}") from None
        usual = downlink.setting(shutter_s).mode
        scan = min(row.scan or min(usual.scan, gaps.get(row.id, usual.scan)), SLOWEST_SCAN)
        if free_s - shutter_s > _MAX_BACKLOG_S:
            # The times cannot all be right, and the camera must catch up.
            scan = 1
        free_s = max(free_s, shutter_s) + scan * COUNT_S
        pictures.append(
            PlannedPicture(
                shutter_s,
                _nearest_mode(row, scan, usual),
                scan,
                model,
                details,
                may_slow=not row.scan,
            )
        )
    _warn_of_suspect_rows(path, craft, chosen, [row for row in rows if not row.shutter_utc])
    warn_of_unknown_targets(path, (row for _, row in chosen))
    _aim(craft, stars, pictures)
    return pictures


def _own_rows(path: Path, craft: int, planet: str | None) -> list[LoggedPicture]:
    """Leave out the rows of the other craft, and those of other encounters than `planet`'s."""
    own, others = [], Counter[str]()
    for row in read_log(path):
        taken_by = row.craft or _craft_by_clock(row, craft)
        at = row.shutter_utc and nearest_flyby(taken_by, row.shutter_utc.timestamp()).planet
        if taken_by == craft and (not planet or not at or at == planet):
            own.append(row)
        else:
            others[f"Voyager {taken_by}" + (f" at {at.title()}" if at else "")] += 1
    flown = f"Voyager {craft}" + (f" at {planet.title()}" if planet else "")
    # Rows without a time may be of any encounter, so they alone do not make a log this one's.
    if others and not any(row.shutter_utc for row in own):
        raise VoyagerError(
            f"{path} lists {others.most_common(1)[0][0]}, and the scenario flies {flown}. "
            "Choose the scenario that goes with the log."
        )
    if others:
        message = (
            f"{path}: left out {others.total():,} row(s) of {others.most_common(1)[0][0]}"
            f"{' and others' * (len(others) > 1)}, as the scenario flies {flown}."
        )
        warnings.warn(message, VoyagerWarning, stacklevel=6)
    return own


def _craft_by_clock(row: LoggedPicture, likelier: int) -> int:
    """An id is a reading of its craft's clock, and the two clocks are far apart."""
    if row.shutter_utc is None or _fits_clock(row, likelier):
        return likelier
    return 3 - likelier if _fits_clock(row, 3 - likelier) else likelier


def _fits_clock(row: LoggedPicture, craft: int) -> bool:
    assert row.shutter_utc
    ticks = _counts(row) * MOD60_TICKS - clock_ticks(craft, row.shutter_utc)
    readout_after_s = to_seconds((ticks + WRAP_TICKS // 2) % WRAP_TICKS - WRAP_TICKS // 2)
    return _EARLIEST_READOUT_S <= readout_after_s <= _LATEST_READOUT_S


def _counts(row: LoggedPicture) -> int:
    return int(row.id[1:6]) * 60 + int(row.id[6:])


def _details(row: LoggedPicture) -> dict[str, object]:
    target, name = target_from_log(row.target or ""), filter_from_log(row.filter or "")
    # Some logs only guess the camera. The filter is known, and may be one that only the other
    # camera has.
    camera = next(
        camera for camera in (row.camera or "narrow", *FILTERS) if name in FILTERS[camera]
    )
    # A log does not say where among the stars the camera looked, so those frames leave the platform
    # alone.
    view = "portrait" if target in ("sky", "dark") else "true"
    exposure_s = None if row.exposure_s is None else min(row.exposure_s, MAX_EXPOSURE_S)
    return {
        "target": target,
        "view": view,
        "camera": camera,
        "filter": name,
        "exposure": exposure_s,
        "id": row.id,
    }


def _nearest_mode(row: LoggedPicture, scan: int, usual: ImagingMode) -> ImagingMode:
    """Choose the mode that is nearest in line length, and then in scan rate.

    A quick scan is never compressed, because the compressor could not keep up.
    """
    kept, of = map(int, (row.edit_mode or "1:1").split(":"))
    pixels = PICTURE_SIZE * kept / of if row.edit_mode else usual.pixels_per_line
    compressed = usual.compressed and kept >= of and scan >= IMAGING_MODES["IM-O"].scan
    if (scan, pixels, compressed) == (usual.scan, usual.pixels_per_line, usual.compressed):
        return usual
    modes = [
        mode
        for mode in IMAGING_MODES.values()
        if mode.compressed == compressed and mode.name != "IM-2"
    ]
    return min(modes, key=lambda mode: (abs(mode.pixels_per_line - pixels), abs(mode.scan - scan)))


def _aim(craft: int, stars: StarSchedule, pictures: list[PlannedPicture]) -> None:
    """A log gives the target but not the place on it, so look at its daylight."""
    alike = defaultdict(list)
    for picture in pictures:
        alike[str(picture.details["target"]), str(picture.details["camera"])].append(picture)
    for (target, camera), chosen in alike.items():
        aims = aims_deg(
            craft,
            target,
            np.array([picture.shutter_s for picture in chosen]),
            stars,
            FIELD_DEG[camera],
        )
        for picture, aim in zip(chosen, aims.round(4).tolist(), strict=True):
            picture.details["aim"] = tuple(aim)


def _warn_of_suspect_rows(
    path: Path, craft: int, chosen: list[tuple[float, LoggedPicture]], untimed: list[LoggedPicture]
) -> None:
    odd = [row for _, row in chosen if not _fits_clock(row, craft)]
    ids = [row.id for _, row in chosen]
    first_id, last_id = min(ids), max(ids)
    missing = [row for row in untimed if first_id < row.id < last_id]
    doubts = [
        f"{len(rows):,} row(s) {fault}, the first on line {min(row.line for row in rows)}."
        for rows, fault in (
            (
                odd,
                "have a time that contradicts the clock count in their id, and are taken at that time all the same",
            ),
            (missing, "among those replayed have no time, and are left out"),
        )
        if rows
    ]
    if doubts:
        warnings.warn(f"{path}: {' '.join(doubts)}", VoyagerWarning, stacklevel=5)
