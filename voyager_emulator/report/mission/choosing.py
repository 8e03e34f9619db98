"""Which of a run's pictures to show. There may be thousands, and only a hundred or so files can be opened."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import TypeVar

import numpy as np
from PIL import Image

from scenarios.planning.shots import PLANES
from scenarios.results.results import TakenPicture
from scenarios.sky.scenes.view import View, apparent_diameter_pixels
from scenarios.workers import usable_cores
from telemetry.arrays import Pixels, Reals
from telemetry.formats import PICTURE_SIZE
from voyager_emulator.report.mission.display import middle

Item = TypeVar("Item")
Made = TypeVar("Made")

_FILES_OPENED, _SETS_OPENED = 90, 40
_MOST_COLOUR_SETS = 6
_MOST_THREADS = 4
_IDEAL_DIAMETER_PIXELS = 650
_COLOUR_FILTERS = {
    "uv",
    "violet",
    "blue",
    "green",
    "orange",
    "sodium-d",
    "methane-u",
    "methane-jst",
    *PLANES,
}
_LONGEST_COLOUR_SET_S = 1800
_REMARK_S = 120
_THUMB_PIXELS = 50
_LEAST_APPEAL = 0.004
_POINT_PIXELS, _FAINTEST_POINT_DN = 12, 25
_CLAIM_TO_LEAD = dict.fromkeys(("earth", "jupiter", "saturn", "uranus", "neptune"), 9.0)
"""A planet comes before its moons, unless their pictures are this many times better."""


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """
    >>> spread("abcdefg", 3), spread("ab", 3)
    (['a', 'd', 'g'], ['a', 'b'])
    """
    return [
        items[place]
        for place in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    ]


def on_all_cores(work: Callable[[Item], Made], items: Sequence[Item]) -> list[Made]:
    """Decoding and filtering pictures let go of the interpreter's lock, so threads are enough."""
    with ThreadPoolExecutor(min(usable_cores(), _MOST_THREADS)) as threads:
        return list(threads.map(work, items))


def turning_points(pictures: Sequence[TakenPicture], most: int) -> list[TakenPicture]:
    """All of a few. Of more, the worst of each run of pictures that fared alike: before, during and after."""
    if len(pictures) <= most:
        return list(pictures)

    def fate(picture: TakenPicture) -> tuple[object, ...]:
        on_target = picture.shot.is_on_target(picture.readout.exposure)
        return (
            picture.score is None,
            picture.is_exact,
            picture.code,
            on_target,
            picture.readout.mode.compressed,
        )

    return spread(
        [max(alike, key=lambda each: each.wrong_pixels) for _, alike in groupby(pictures, fate)],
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
    """Whether the target is a few pixels at most, and there is no telling which."""
    return _is_unresolved(picture) and not is_a_point(picture)


def _is_unresolved(picture: TakenPicture) -> bool:
    return 0 < _diameter_pixels(picture) < _POINT_PIXELS


def _diameter_pixels(picture: TakenPicture) -> float:
    """0 if it is not known."""
    view = picture.shot.source
    if not isinstance(view, View) or view.portrait:
        return 0.0
    return float(apparent_diameter_pixels(view.craft, view.target, view.camera, view.utc_s))


def _claim_to_lead(picture: TakenPicture) -> float:
    """A planet is best known when much of it is in the frame."""
    in_frame = min(PICTURE_SIZE / max(_diameter_pixels(picture), 1), 1)
    return max(_CLAIM_TO_LEAD.get(_subject(picture), 1) * math.sqrt(in_frame), 1)


def _subject(picture: TakenPicture) -> str:
    """A frame whose target is lost in it shows only stars and the Sun's glare, whatever it was aimed at."""
    return "glare" if is_lost_in_frame(picture) else picture.shot.target


@dataclass(frozen=True)
class Judge:
    read: Callable[[TakenPicture], Pixels]
    notes: list[tuple[float, str]]
    """A picture that the scenario remarks on is favoured."""

    def finest(self, pictures: Sequence[TakenPicture], most: int) -> list[TakenPicture]:
        """The best first. Each choice counts against others of its target, and most against those that are like it."""
        return self._ranked(_candidates(pictures, _FILES_OPENED), most, lambda _: 1.0)

    def finest_colour_sets(self, pictures: Sequence[TakenPicture]) -> list[list[TakenPicture]]:
        sets = {frames[1].id: frames for frames in colour_sets(pictures)}
        if len(sets) <= 2:
            return list(sets.values())
        middles = _candidates([frames[1] for frames in sets.values()], _SETS_OPENED)
        best = self._ranked(
            middles, _MOST_COLOUR_SETS, lambda second: self._registration(sets[second.id])
        )
        return [sets[picture.id] for picture in best]

    def _registration(self, frames: list[TakenPicture]) -> float:
        if frames[0].shot.plane:
            return 1.0
        from scenarios.sky.scenes.colour import (
            agreement,  # Slow to import, and many runs never need it.
        )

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

        thumbs, merits = map(np.array, zip(*on_all_cores(look_at, candidates), strict=True))
        outlines = (thumbs - thumbs.mean(axis=(1, 2), keepdims=True)).reshape(len(thumbs), -1)
        outlines /= np.linalg.norm(outlines, axis=1, keepdims=True) + 1e-9
        targets, worth_showing = (
            np.array([_subject(each) for each in candidates]),
            min(merits.max(), _LEAST_APPEAL),
        )
        claims = np.array([_claim_to_lead(each) for each in candidates]) ** (
            merits >= worth_showing
        )
        chosen: list[TakenPicture] = []
        while len(chosen) < most and merits.max() >= worth_showing:
            best = int((merits if chosen else merits * claims).argmax())
            chosen.append(candidates[best])
            likeness = np.clip(outlines @ outlines[best], 0, 1)
            merits *= np.where(targets == targets[best], 0.55 * (1 - likeness**2), 1)
            merits[best] = -1
        return chosen

    def _merit(self, picture: TakenPicture, thumb: Reals) -> float:
        soundness = 1 / (1 + picture.lost_lines / 10 + min(picture.wrong_pixels, 100_000) / 4000)
        is_remarked = any(
            abs(picture.shutter_s - utc_s) < _REMARK_S and picture.shot.target in text.lower()
            for utc_s, text in self.notes
        )
        appeal = _appeal(thumb)
        if _is_unresolved(
            picture
        ):  # Glare has contrast and detail, but is not what the picture is of.
            is_seen = (
                is_a_point(picture) and np.ptp(middle(self.read(picture))) > _FAINTEST_POINT_DN
            )
            appeal = 3 * _LEAST_APPEAL + appeal / 100 if is_seen else appeal / 15
        return appeal * soundness * (1.6 if is_remarked else 1)


def colour_sets(pictures: Sequence[TakenPicture]) -> list[list[TakenPicture]]:
    """Three frames in a row of one view, each through another colour."""
    sets: list[list[TakenPicture]] = []
    pending: dict[object, list[TakenPicture]] = defaultdict(list)
    for picture in pictures:
        shot = picture.shot
        if shot.filter not in _COLOUR_FILTERS:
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
        if np.hypot(*np.subtract(first.aim_deg, second.aim_deg)) > (
            0.08 if first.camera == "narrow" else 0.6
        ):
            return False
    return later.shutter_s - earlier.shutter_s <= _LONGEST_COLOUR_SET_S


def _candidates(pictures: Sequence[TakenPicture], most: int) -> list[TakenPicture]:
    """From each target and camera, those in which the target best fits the frame, and some from all through the run."""
    if len(pictures) <= most:
        return list(pictures)
    groups: dict[tuple[str, str], list[TakenPicture]] = defaultdict(list)
    for picture in pictures:
        groups[picture.shot.target, picture.shot.camera].append(picture)
    weights = np.sqrt([len(group) * _claim_to_lead(group[0]) for group in groups.values()])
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
    """High for a frame that is well filled and has contrast and detail, and highest if its subject is whole."""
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
