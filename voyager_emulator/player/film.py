"""A finished run's pictures of one target, as an animated WebP or GIF file."""

import io
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from ground.files.pictures import read_picture
from ground.files.tables import Row, parse_table
from ground.files.text import read_text
from ground.files.values import choose, parse_number
from scenarios.mission.display import white_level
from scenarios.sky.scenes.view import TARGETS
from telemetry.errors import VoyagerError
from telemetry.formats import PICTURE_SIZE
from voyager_emulator.report.mission import wording
from voyager_emulator.report.mission.images import stretched
from voyager_emulator.report.mission.picture_selection import spread

_MAX_FRAMES = 240
_FORMATS = {".webp": "WEBP", ".gif": "GIF"}
_FRAME_MS = 120
_SCENES = {"rendered": "rendered", "archive": "real, from the archive", "file": "from a file"}
_SIGNATURE = b"A film by voyager-emulator"
"""It is in each film's metadata, so that a film can be told from a file of the user's own."""


class _Frame(NamedTuple):
    file: Path
    label: str
    north_deg: float | None
    centre: tuple[float, float] | None
    """The target's place, if it is in the frame."""


def check_film(path: Path, target: str | None) -> None:
    """Refuse a name that cannot be written, or that belongs to anything but an earlier film."""
    if path.suffix.lower() not in _FORMATS:
        raise VoyagerError(
            f"Cannot write a film as {path.name!r}. End its name with .webp or .gif."
        )
    if path.exists() and not (path.is_file() and _SIGNATURE in path.read_bytes()):
        raise VoyagerError(f"{path} exists, and is not an earlier film. Give --film another name.")
    if not (nearest := next(each for each in path.absolute().parents if each.exists())).is_dir():
        raise VoyagerError(f"{nearest} is a file, not a folder. Give --film another name.")
    if target is not None:
        choose(target, TARGETS, "target")


def write_film(folder: Path, path: Path, target: str | None) -> None:
    """Make a film of the most pictures that share a target, a camera and a filter.

    They are turned north up, and the target is held in the middle if it is in every frame.
    """
    frames = spread(_longest_series(folder, target), _MAX_FRAMES)
    pictures = [read_picture(frame.file) for frame in frames]
    white = max(map(white_level, pictures))
    is_held = all(frame.centre for frame in frames)
    images = []
    for frame, pixels in zip(frames, pictures, strict=True):
        x, y = frame.centre if frame.centre and is_held else (PICTURE_SIZE / 2,) * 2
        image = Image.fromarray(stretched(pixels, white)).rotate(
            frame.north_deg or 0,
            Image.Resampling.BICUBIC,
            center=(x, y),
            translate=(round(PICTURE_SIZE / 2 - x), round(PICTURE_SIZE / 2 - y)),
            fillcolor=int(np.percentile(stretched(pixels[::8, ::8], white), 2)),
        )
        font = ImageFont.load_default(17)
        ImageDraw.Draw(image).text(
            (12, PICTURE_SIZE - 28), frame.label, 230, font, stroke_width=2, stroke_fill=0
        )
        images.append(image)
    file = io.BytesIO()
    images[0].save(
        file,
        _FORMATS[path.suffix.lower()],
        save_all=True,
        append_images=images[1:],
        duration=_FRAME_MS,
        loop=0,
        quality=85,
        comment=_SIGNATURE,
        xmp=_SIGNATURE,
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(file.getvalue())


def _longest_series(folder: Path, target: str | None) -> list[_Frame]:
    geometry = {row["id"]: row for row in _rows(folder / "geometry.csv", "id")}
    series: dict[tuple[str, ...], list[_Frame]] = defaultdict(list)
    for row in _rows(folder / "pictures.csv", "id", "target", "shutter_utc", "file"):
        if row["file"]:
            seen = geometry.get(row["id"])
            optics = (seen["camera"], seen["filter"]) if seen else ()
            name = row["target"] if seen else "file"
            series[name, *optics].append(_frame(folder, row, seen))
    if target is not None:
        wanted = choose(target, TARGETS, "target")
        series = {key: frames for key, frames in series.items() if key[0] == wanted}
    longest = max(series.values(), key=len, default=[])
    if len(longest) < 2:
        raise VoyagerError(
            f"A film needs two or more pictures of {target or 'one target'} through one camera and "
            f"filter, and the run in {folder} has no such pair. Run an encounter, over a window "
            "that has more pictures, or leave out --film."
        )
    return longest


def _rows(path: Path, *columns: str) -> list[Row]:
    return list(parse_table(read_text(path, "table of the run"), str(path), *columns))


def _frame(folder: Path, row: Row, geometry: Row | None) -> _Frame:
    north_deg, x, y = (
        parse_number(geometry[name], f"{name} of {row['id']}")
        if geometry and geometry[name]
        else None
        for name in ("north_deg", "target_x", "target_y")
    )
    centre = (x, y) if x and y and 0 < x < PICTURE_SIZE and 0 < y < PICTURE_SIZE else None
    label = wording.joined(
        wording.target(row["target"]),
        f"{row['shutter_utc'][:16].replace('T', ' ')} UTC",
        _SCENES.get(row["scene"], ""),
        "" if north_deg is None else "celestial north up",
    )
    return _Frame(folder / row["file"], label, north_deg, centre)
