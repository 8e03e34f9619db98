"""What the picture viewer, web/static/viewer.js, is told of each picture."""

from collections.abc import Callable, Sequence
from typing import Any

from scenarios.results.results import TakenPicture
from scenarios.sky.bodies import BODIES
from scenarios.sky.scenes.view import RING_TARGETS
from telemetry.arrays import Pixels
from voyager_emulator.report.mission import colour_overlay, wording
from voyager_emulator.report.mission.picture_selection import colour_sets

Record = dict[str, Any]


def describe(picture: TakenPicture) -> Record:
    """All that is known of a picture once it has been taken."""
    shot, geometry = picture.shot, picture.geometry
    taken = f"{wording.when(picture.shutter_s)} UTC"
    camera = "" if shot.scene == "file" else f"{shot.camera} angle"
    body, scale = BODIES.get(shot.target), geometry and geometry.km_per_pixel
    # The Sun's glare is far larger than its disc.
    radius_km = body.equatorial_radius_km if body and body.parent else None
    if shot.target == "saturn":
        radius_km = RING_TARGETS["saturn-rings"][2]
    return aim_of(picture) | {
        "title": wording.subject(picture),
        "provenance": wording.provenance(picture),
        "caption": wording.joined(taken, camera, wording.camera_facts(picture)),
        "is_compressed": picture.readout.mode.compressed,
        "target_x": geometry and geometry.target_x,
        "target_y": geometry and geometry.target_y,
        "diameter_pixels": radius_km and scale and round(2 * radius_km / scale, 1),
    }


def aim_of(picture: TakenPicture) -> Record:
    """What the sky view needs to draw the camera's field."""
    shot, geometry = picture.shot, picture.geometry
    return {
        "id": picture.id,
        "target": shot.target,
        "camera": shot.camera,
        "filter": shot.filter,
        "shutter_s": round(picture.shutter_s, 2),
        "ra_deg": geometry and geometry.ra_deg,
        "dec_deg": geometry and geometry.dec_deg,
        "north_deg": geometry and geometry.north_deg,
    }


def in_colour(
    frames: list[TakenPicture], read: Callable[[TakenPicture], Pixels] | None
) -> list[Record]:
    """For each frame of a set of three, its part in their colour picture."""
    gains = colour_overlay.gains(frames) or {frame.shot.filter: 1.0 for frame in frames}
    return [
        {
            "colour_set": frames[0].id,
            "tint": tint,
            "weight": round(gains[frames[1].shot.filter] / gains[frame.shot.filter], 3),
            "overlay": colour_overlay.overlay(frame, frames[1], read),
        }
        for frame, tint in zip(frames, colour_overlay.tints(frames), strict=True)
    ]


def records(
    kept: Sequence[TakenPicture], read: Callable[[TakenPicture], Pixels]
) -> dict[str, Record]:
    """By id, for pictures that have files."""
    found = {}
    for picture in kept:
        assert picture.score
        found[picture.id] = describe(picture) | {
            "file": picture.score.file,
            "errors": picture.score.errors_file,
            "white": 255 if picture.shot.scene == "file" else picture.score.white_dn,
            "outcome": wording.outcome(picture),
        }
    for frames in colour_sets(kept):
        for frame, part in zip(frames, in_colour(frames, read), strict=True):
            found[frame.id] |= part
    return found
