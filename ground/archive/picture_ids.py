"""The archive's names for pictures, and finding a picture by its name in a folder."""

import os
import re
from pathlib import Path

from ground.files.text import resolve_path
from ground.files.values import quoted
from telemetry.errors import VoyagerError

FILE_LIMIT = 2_000_000

_WHOLE_ID = re.compile(r"(?:vg-iss-[12]-[jsun]-)?c?([0-9]{4,5})([0-5][0-9])(?:[_.][a-z][\w.]*)?")
_THOUSANDS_MARK = re.compile(r"^([1-9][0-9]?)[,.'\s](?=[0-9]{3}(?:[.,]|$))")
_CLOCK_COUNT = re.compile(r"([0-9]{1,5})(?:[.,]([0-9]*)|:([0-9]{2}))?")
_FILE_NAME = re.compile(
    r"(c[0-9]{7})((?:[^0-9].*?)??)\.(img|imq|png|tiff?|pgm|bmp|gif|webp|jpe?g)(?:\.gz)?(?:;1)?"
)
_BEST_FIRST = ("img", "imq", "png", "tif", "tiff", "pgm", "bmp", "gif", "webp", "jpg", "jpeg")
_NOT_PICTURES = ("_geoma", "_resloc")  # Tables that the archive also stores in VICAR files.


def parse_picture_id(x: object) -> str:
    """Read a picture's id or clock count, and restore any zeros that a spreadsheet dropped.

    The id may be that of NASA's search tool OPUS, such as vg-iss-2-n-c0896630.

    >>> [parse_picture_id(x) for x in ("c0896630_raw.img", "896630", "08966.30", "8966,3")]
    ['C0896630', 'C0896630', 'C0896630', 'C0896630']
    """
    text = str(x).strip().lstrip("=").strip("'\" ").lower()
    text = _THOUSANDS_MARK.sub(r"\1", text)
    if whole := _WHOLE_ID.fullmatch(text):
        return f"C{int(whole[1]):05}{whole[2]}"
    if count := _CLOCK_COUNT.fullmatch(text):
        hundredths = int(count[3]) if count[3] else 100 * float(f"0.{count[2] or 0}")
        if round(hundredths) < 60 and abs(hundredths - round(hundredths)) < 0.01:
            return f"C{int(count[1]):05}{round(hundredths):02}"
    raise VoyagerError(
        f"{quoted(x)} is not a picture's id. Write it like C1648109 or 16481.09; the last two digits run to 59."
    )


class ArchiveFolder:
    """The real frames in a folder and its subfolders, indexed by the id that starts each name."""

    def __init__(self, folder: str | Path) -> None:
        self.path = resolve_path(folder)
        if not os.path.isdir(self.path):  # noqa: PTH112 - Path.is_dir raises on a name that is too long.
            raise VoyagerError(
                f"There is no folder at {folder}. Name one that holds frames such as C1648109_RAW.IMG."
            )
        ranked: dict[str, tuple[bool, int, Path]] = {}
        for path in self._files():
            name = _FILE_NAME.fullmatch(path.name.lower())
            if name and not name[2].startswith(_NOT_PICTURES) and path.is_file():
                is_processed = name[2] not in ("", "_raw") or name[3] in ("jpg", "jpeg")
                candidate = is_processed, _BEST_FIRST.index(name[3]), path
                ranked[name[1].upper()] = min(candidate, ranked.get(name[1].upper(), candidate))
        self._paths = {picture_id: path for picture_id, (_, _, path) in ranked.items()}

    def find(self, picture_id: str) -> Path | None:
        """Return this picture's file, or None. A raw frame is preferred to a processed one."""
        return self._paths.get(picture_id.strip().upper())

    def some_ids(self) -> str:
        """A few of its ids for a message, from the first to the last."""
        ids = sorted(self._paths)
        return ", ".join(ids if len(ids) <= 6 else [*ids[:3], "…", *ids[-2:]]) or "none"

    def __len__(self) -> int:
        return len(self._paths)

    def _files(self) -> list[Path]:
        files: list[Path] = []
        visited, entries = set(), 0
        for folder, subfolders, names in os.walk(self.path, followlinks=True):
            if os.path.realpath(folder) in visited:  # Links may lead in a circle.
                subfolders.clear()
                continue
            visited.add(os.path.realpath(folder))
            subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
            files += (Path(folder, name) for name in names if name[0] in "cC")
            if (entries := entries + len(names) + len(subfolders)) > FILE_LIMIT:
                raise VoyagerError(
                    f"{self.path} is past the limit of {FILE_LIMIT:,} files. Name a folder inside it."
                )
        return files
