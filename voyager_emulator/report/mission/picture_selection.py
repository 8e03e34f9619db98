"""Choosing which of a run's pictures to show.

There may be thousands, and there is time to open only about a hundred files.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import TypeVar

import numpy as np
from PIL import Image

from scenarios.results.results import TakenPicture
from scenarios.sky.bodies import BODIES
from scenarios.sky.scenes.view import View, apparent_diameter_pixels
from scenarios.workers import in_threads
from telemetry.arrays import Pixels, Reals
from telemetry.formats import PICTURE_SIZE
from voyager_emulator.report.mission.images import middle

Item = TypeVar("Item")

_FILES_OPENED, _SETS_OPENED = 90, 40
_MAX_COLOUR_SETS = 6
_IDEAL_DIAMETER_PIXELS = 650
COLOUR_FILTERS = (
    "uv", "violet", "blue", "methane-u", "green", "sodium-d", "orange", "methane-jst", "red",
)  # fmt: skip
"""In order of wavelength, with the planes of a colour file."""
_MAX_COLOUR_SET_S = 1800
_NOTE_WINDOW_S = 120
_THUMB_PIXELS = 50
_MIN_APPEAL = 0.004
_POINT_PIXELS, _FAINTEST_POINT_DN = 12, 25
_COVER_WEIGHTS = dict.fromkeys(("earth", "jupiter", "saturn", "uranus", "neptune"), 9.0)
"""A planet comes before its moons, unless their pictures are this many times better."""


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """Pick up to `most` evenly spaced items.

    Examples:
        >>> spread("abcdefg", 3), spread("ab", 3)
        (['a', 'd', 'g'], ['a', 'b'])
    """
    return [
        items[place]
        for place in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    ]


def turning_points(pictures: Sequence[TakenPicture], most: int) -> list[TakenPicture]:
    """Pick up to `most` pictures that show how the reception changed.

    If there are too many, consecutive pictures with the same outcome are grouped, and the worst of
    each group is taken. That gives one from before, during and after a fault.
    """
    if len(pictures) <= most:
        return list(pictures)

    def outcome(picture: TakenPicture) -> tuple[object, ...]:
        on_target = picture.shot.is_on_target(picture.readout.exposure)
        return (
            picture.score is None,
            picture.is_exact,
            picture.code,
            on_target,
            picture.readout.mode.compressed,
        )

    return spread(
        [max(alike, key=lambda each: each.wrong_pixels) for _, alike in groupby(pictures, outcome)],
        most,
    )


def is_a_point(picture: TakenPicture) -> bool:
    """Whether the target is a few pixels at most, in the very middle of a narrow-angle frame."""
    view = picture.shot.source
    if not isinstance(view, View) or view.camera != "narrow":
        return False
    return _is_unresolved(picture) and not any(
        (*view.aim_deg, *picture.readout.exposure.pointing_error_deg)
    )


def is_lost_in_frame(picture: TakenPicture) -> bool:
    """Whether the target is a few pixels at most, and its place in the frame is not known."""
    return _is_unresolved(picture) and not is_a_point(picture)


def _is_unresolved(picture: TakenPicture) -> bool:
    return 0 < _diameter_pixels(picture) < _POINT_PIXELS


def _diameter_pixels(picture: TakenPicture) -> float:
    """Return the target's apparent diameter, or 0 if it is not known."""
    view = picture.shot.source
    if not isinstance(view, View) or view.portrait:
        return 0.0
    return float(apparent_diameter_pixels(view.craft, view.target, view.camera, view.utc_s))


def _cover_weight(picture: TakenPicture) -> float:
    """Return a picture's weight in the choice of the cover.

    A planet counts for most when much of it is in the frame, since it is then easy to recognise.
    """
    in_frame = min(PICTURE_SIZE / max(_diameter_pixels(picture), 1), 1)
    return max(_COVER_WEIGHTS.get(_subject(picture), 1) * math.sqrt(in_frame), 1)


def _subject(picture: TakenPicture) -> str:
    """Return the target, or "glare" if the frame shows only stars and the Sun's glare."""
    return "glare" if is_lost_in_frame(picture) else picture.shot.target


@dataclass(frozen=True)
class PictureRanker:
    """Ranks pictures by how well they would look in the report."""

    read: Callable[[TakenPicture], Pixels]
    notes: list[tuple[float, str]]
    """The time and text of the scenario's notes. A picture that one mentions is favoured."""

    def best(self, pictures: Sequence[TakenPicture], most: int) -> list[TakenPicture]:
        """Return up to `most` pictures, the best first.

        Each choice lowers the scores of the other pictures of its target, and lowers them most if
        they look like it.
        """
        return self._ranked(_candidates(pictures, _FILES_OPENED), most, lambda _: 1.0)

    def best_colour_sets(self, pictures: Sequence[TakenPicture]) -> list[list[TakenPicture]]:
        sets = {frames[1].id: frames for frames in colour_sets(pictures)}
        if len(sets) <= 2:
            return list(sets.values())
        middles = _candidates([frames[1] for frames in sets.values()], _SETS_OPENED)
        best = self._ranked(
            middles, _MAX_COLOUR_SETS, lambda second: self._registration(sets[second.id])
        )
        return [sets[picture.id] for picture in best]

    def _registration(self, frames: list[TakenPicture]) -> float:
        if frames[0].shot.plane:
            return 1.0
        # This is slow to import, and many runs never need it.
        from scenarios.sky.scenes.colour import agreement

        return 0.3 + 0.7 * min(
            agreement({frame.shot.filter: self.read(frame) for frame in frames}) / 0.8, 1
        )

    def _ranked(
        self, candidates: list[TakenPicture], most: int, weight: Callable[[TakenPicture], float]
    ) -> list[TakenPicture]:
        if not candidates:
            return []

        def look_at(picture: TakenPicture) -> tuple[Reals, float]:
            thumb = _thumb(self.read(picture))
            return thumb, weight(picture) * self._merit(picture, thumb)

        thumbs, merits = map(np.array, zip(*in_threads(look_at, candidates), strict=True))
        outlines = (thumbs - thumbs.mean(axis=(1, 2), keepdims=True)).reshape(len(thumbs), -1)
        outlines /= np.linalg.norm(outlines, axis=1, keepdims=True) + 1e-9
        targets, worth_showing = (
            np.array([_subject(each) for each in candidates]),
            min(merits.max(), _MIN_APPEAL),
        )
        cover_weights = np.array([_cover_weight(each) for each in candidates]) ** (
            merits >= worth_showing
        )
        chosen: list[TakenPicture] = []
        while len(chosen) < most and merits.max() >= worth_showing:
            best = int((merits if chosen else merits * cover_weights).argmax())
            chosen.append(candidates[best])
            likeness = np.clip(outlines @ outlines[best], 0, 1)
            merits *= np.where(targets == targets[best], 0.55 * (1 - likeness**2), 1)
            merits[best] = -1
        return chosen

    def _merit(self, picture: TakenPicture, thumb: Reals) -> float:
        soundness = 1 / (1 + picture.lost_lines / 10 + min(picture.wrong_pixels, 100_000) / 4000)
        is_remarked = any(
            abs(picture.shutter_s - utc_s) < _NOTE_WINDOW_S and picture.shot.target in text.lower()
            for utc_s, text in self.notes
        )
        appeal = _appeal(thumb)
        # Glare has contrast and detail, but it is not what the picture is of.
        if _is_unresolved(picture):
            is_seen = (
                is_a_point(picture) and np.ptp(middle(self.read(picture))) > _FAINTEST_POINT_DN
            )
            appeal = 3 * _MIN_APPEAL + appeal / 100 if is_seen else appeal / 15
        return appeal * soundness * (1.6 if is_remarked else 1)


def colour_sets(pictures: Sequence[TakenPicture]) -> list[list[TakenPicture]]:
    """Find the sets of three consecutive frames of one view, each through a different filter."""
    sets: list[list[TakenPicture]] = []
    pending: dict[object, list[TakenPicture]] = defaultdict(list)
    for picture in pictures:
        shot = picture.shot
        if shot.filter not in COLOUR_FILTERS:
            continue
        frames = pending[shot.target, shot.camera, bool(shot.plane)]
        frames[:] = [earlier for earlier in frames if _combines(earlier, picture)] + [picture]
        if len(frames) == 3:
            sets.append(frames.copy())
            frames.clear()
    return sets


def _combines(earlier: TakenPicture, later: TakenPicture) -> bool:
    first, second = earlier.shot.source, later.shot.source
    if earlier.shot.filter == later.shot.filter:
        return False
    if earlier.shot.plane:
        return not (isinstance(first, Path) and isinstance(second, Path)) or first == second
    if isinstance(first, View) and isinstance(second, View):
        if first.portrait or second.portrait:
            return first.portrait == second.portrait
        allowed_deg = (0.08 if first.camera == "narrow" else 0.6) + _drift_deg(earlier, later)
        if np.hypot(*np.subtract(first.aim_deg, second.aim_deg)) > allowed_deg:
            return False
    return later.shutter_s - earlier.shutter_s <= _MAX_COLOUR_SET_S


def _drift_deg(earlier: TakenPicture, later: TakenPicture) -> float:
    """How far the aim may have moved in following one place on a body that is very near."""
    body, seen = BODIES.get(earlier.shot.target), []
    for geometry in (earlier.geometry, later.geometry):
        if not (body and geometry and geometry.range_km and geometry.phase_deg is not None):
            return 0.0
        radius_deg = math.degrees(math.asin(min(body.equatorial_radius_km / geometry.range_km, 1)))
        seen.append((radius_deg, math.radians(geometry.phase_deg)))
    (radius_deg, phase), (later_radius_deg, later_phase) = seen
    return 2 * (abs(later_radius_deg - radius_deg) + radius_deg * abs(later_phase - phase))


def _candidates(pictures: Sequence[TakenPicture], most: int) -> list[TakenPicture]:
    """Make a shortlist without opening any file.

    For each target and camera it has the pictures in which the target best fits the frame, and some
    from all through the run.
    """
    if len(pictures) <= most:
        return list(pictures)
    groups: dict[tuple[str, str], list[TakenPicture]] = defaultdict(list)
    for picture in pictures:
        groups[picture.shot.target, picture.shot.camera].append(picture)
    weights = np.sqrt([len(group) * _cover_weight(group[0]) for group in groups.values()])
    found: dict[str, TakenPicture] = {}
    for group, share in zip(
        groups.values(), np.ceil(most * weights / weights.sum() / 2).astype(int), strict=True
    ):
        by_fit = [group[place] for place in _misfits(group).argsort(kind="stable")]
        found |= {
            picture.id: picture
            for picture in (*spread(by_fit[: 4 * share], share), *spread(group, share))
        }
    return spread(list(found.values()), 2 * most)


def _misfits(group: list[TakenPicture]) -> Reals:
    views = [picture.shot.source for picture in group if isinstance(picture.shot.source, View)]
    if not views:
        return np.zeros(len(group))
    times_s = np.array([picture.shutter_s for picture in group])
    diameters = apparent_diameter_pixels(views[0].craft, views[0].target, views[0].camera, times_s)
    return np.asarray(abs(np.log((diameters + 1) / _IDEAL_DIAMETER_PIXELS)))


def _thumb(pixels: Pixels) -> Reals:
    return np.asarray(Image.fromarray(pixels).reduce(len(pixels) // _THUMB_PIXELS), np.float64)


def _appeal(thumb: Reals) -> float:
    """Score a thumbnail by how full it is, its contrast and detail, and whether it is cropped."""
    light = np.maximum(thumb - 14, 0) / max(thumb.max() - 14, 40)
    filled = float((light > 0.12).mean())
    border = np.concatenate([light[0], light[-1], light[:, 0], light[:, -1]])
    whole = 1 - 0.55 * min(2 * float((border > 0.12).mean()), 1)
    detail = float(np.minimum(abs(np.diff(light, 2, axis=0)), 0.08).mean())
    against_sky = 0.6 + 0.4 * min(float((light < 0.02).mean()) / 0.15, 1)
    burnt = float((thumb > 250).mean())
    return float(
        np.sqrt(min(filled, 0.4))
        * whole
        * against_sky
        * (light.std() + 6 * detail)
        * (1 - burnt) ** 2
    )
