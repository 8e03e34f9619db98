"""The command line that replays exactly the frames that were fetched."""

import hashlib
import os
import shlex
import subprocess
from datetime import timedelta
from pathlib import Path

from ground.archive.logs import LoggedPicture
from ground.files.tables import TableWriter
from ground.files.values import format_utc

_COLUMNS = "id utc craft target camera filter exposure_s scan_mode edit_mode"


def log_arguments(index: Path, log: list[LoggedPicture], wanted: list[LoggedPicture]) -> list[str]:
    """The flags of `voyager run` that take `wanted` and no other picture of `log`.

    A window of the index serves if nothing else lies in it. Otherwise the pictures are written to
    a list of their own, beside the index.
    """
    times = sorted(picture.shutter_utc for picture in wanted if picture.shutter_utc)
    if not times:
        return ["--log", _as_argument(index)]
    others = {picture.id: picture.shutter_utc for picture in log if picture.shutter_utc}
    for picture in wanted:
        others.pop(picture.id, None)
    if not others:
        return ["--log", _as_argument(index), "--full"]
    end = times[-1] + timedelta(seconds=1)
    start = times[0].replace(microsecond=0)
    if any(start <= moment <= end for moment in others.values()):
        return ["--log", _as_argument(_write_list(index.parent, wanted)), "--full"]
    since, until = (
        format_utc(moment.replace(microsecond=0)).replace(".000", "") for moment in (start, end)
    )
    return ["--log", _as_argument(index), "--from", since, "--until", until]


def command_line(encounter: str, log_flags: list[str], folders: dict[str, Path | None]) -> str:
    """Quoted for this system's shell. `folders` gives the folder of each further flag."""
    words = ["voyager", "run", encounter, *log_flags]
    for flag, folder in folders.items():
        words += [flag, _as_argument(folder)] if folder else []
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _as_argument(path: Path) -> str:
    return f"./{path}" if str(path).startswith(("-", "~")) else str(path)


def _write_list(folder: Path, pictures: list[LoggedPicture]) -> Path:
    """It is named for its content, so that a line which was printed earlier stays true."""
    digest = hashlib.sha256(" ".join(picture.id for picture in pictures).encode()).hexdigest()
    path = folder / f"chosen-{digest[:8]}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = TableWriter(file, _COLUMNS.split())
        for each in pictures:
            subject = each.id, each.shutter_utc, each.craft, each.target, each.camera, each.filter
            writer.write(
                (*subject, each.exposure_s, each.scan and f"{each.scan}:1", each.edit_mode)
            )
    return path
