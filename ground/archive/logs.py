"""Lists of the pictures that were really taken: a PDS index, or a CSV file."""

import re
import warnings
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from ground.archive.indexes import INDEX_COLUMN_NAMES, first_index_row, index_table, shortfall
from ground.archive.picture_ids import parse_picture_id
from ground.files.dates import shows_day_first
from ground.files.pds import LABEL_LIMIT_BYTES, label_beside
from ground.files.tables import Row, Table, parse_table
from ground.files.text import read_text, resolve_path
from ground.files.values import choose, folded, parse_number, parse_utc, plain_signs, quoted
from telemetry.errors import VoyagerError, VoyagerWarning

# NASA's search tool OPUS gives the time at which the shutter opened. The others give its closing.
_OPENING_TIMES = ("observation_start_time_ymdhms", "observation_start_time", "start_time")
# The names that a column may have, the preferred one first.
_COLUMNS = {
    "id": ("frame", "id", "product_id", "fds", "image_number", "file_id", "opus_id"),
    "utc": ("utc", "shutter_utc", "image_time", "time", "time_utc", *_OPENING_TIMES, "date"),
    "target": ("target", "target_name", "target_body", "intended_target_names"),
    "camera": ("camera", "camera_voyager_iss", "instrument_name", "instrument"),
    "filter": ("filter", "filter_name", "filter_voyager_iss"),
    "exposure": (
        *("exposure_s", "exposure", "exposure_duration"),
        *("exposure_duration_secs", "observation_duration_secs"),
    ),
    "scan": ("scan_mode", "scan", "scan_mode_id", "scan_rate"),
    "edit": ("edit_mode", "edit_mode_id"),
    "shutter": ("shutter_mode", "shutter_mode_id"),
    "craft": ("craft", "spacecraft", "instrument_host_name", "spacecraft_name"),
    "volume": ("volume", "volume_name"),
    "path": ("file_specification_name",),
}
# What the archive's lists say of a picture that a replay has no use for.
_NEEDLESS_COLUMNS = (
    *INDEX_COLUMN_NAMES,
    *("phase", "planet", "gain", "ert", "picno", "anomaly", "time_src", "target_src"),
)
_OPUS_ID = re.compile(r"vg-iss-([12])-")
_OTHER_OPUS_ID = re.compile(r"(?!vg-iss-)[a-z][a-z0-9]+-[a-z0-9]+-.*")
_SUBSYSTEM = re.compile(r"^(?:voyager[12]?|vg[12]?)?(?:imagingsciencesubsystem|iss)")
_UNKNOWN = frozenset(("", "unk", "unknown", "n/a", "#n/a", "null", "none", "-"))
_CAMERAS = {
    name: camera
    for camera, letter in (("narrow", "n"), ("wide", "w"))
    for name in (
        camera,
        letter,
        f"{letter}a",
        f"{letter}ac",
        f"{camera}angle",
        f"{camera}anglecamera",
    )
}
# A spreadsheet takes 5:1 for a time of day, and saves it as 05:01:00 or 5:01 AM.
_RATIO = re.compile(r"0?([1-9]\d?)(?: ?: ?0?([1-9]\d?)(?::00)?(?: ?am)?|[.,]0)?")


@dataclass(frozen=True, slots=True)
class LoggedPicture:
    """One row of a picture log. A field is None if the log does not give it."""

    id: str
    """Such as "C1648109"."""
    shutter_utc: datetime | None
    target: str | None
    """In lower case, with spaces: "io", "j rings"."""
    camera: str | None
    """Either "narrow" or "wide"."""
    filter: str | None
    """In lower case: "clear", "ch4_js"."""
    exposure_s: float | None
    scan: int | None
    """The scan rate: 5 for the scan mode 5:1."""
    edit_mode: str | None
    """Such as "1:1" or "3:5"."""
    shutter_mode: str | None
    """In upper case: "NAONLY", "BOTSIM"."""
    craft: int | None
    archive_path: str | None
    """The volume and path that a PDS index gives, unchecked."""
    line: int


def read_log(path: str | Path) -> list[LoggedPicture]:
    """Read a PDS index or a CSV file, and return its pictures in the file's order.

    The file may be gzipped. The index's .LBL file is optional.
    """
    path = Path(path)
    text = read_text(path, "picture log")
    if path.suffix.lower() == ".lbl":
        path = resolve_path(path.with_suffix(".TAB").name, path.parent)
        text = read_text(path, "index table for this label")
    beside = label_beside(path) if _is_index(text) else None
    label = read_text(beside, "label", LABEL_LIMIT_BYTES) if beside else ""
    pictures = parse_log(text, str(path), label)
    if lack := shortfall(text, label):
        message = f"{path} {lack} If it is cut short, delete it and fetch it again."
        warnings.warn(message, VoyagerWarning, stacklevel=2)
    return pictures


def parse_log(text: str, name: str, label: str = "") -> list[LoggedPicture]:
    r"""Like `read_log`, for text that is already read.

    >>> [io] = parse_log("FDS;Target;UTC\n16481,09;IO;1979-03-08 13:28:44", "log")
    >>> io.id, io.target, io.shutter_utc.hour, io.line
    ('C1648109', 'io', 13, 2)
    """
    if is_index := _is_index(text):
        table = index_table(text, name, label)
        if not all(_named(table, field) for field in ("id", "utc")):
            raise VoyagerError(
                f"The label of {name} names no IMAGE_NUMBER or no IMAGE_TIME. Use RAWIMAGES.TAB."
            )
    else:
        table = parse_table(text, name, _COLUMNS["id"], _COLUMNS["utc"])
    reader = _RowReader(table, is_index)
    pictures: dict[tuple[int | None, str], LoggedPicture] = {}
    left_out: dict[str, list[int]] = {"name no picture": [], "repeat an id": []}
    for row in table:
        if reader.is_remark(row):
            left_out["name no picture"].append(row.line)
            continue
        try:
            picture = reader.read(row)
        except VoyagerError as error:
            raise VoyagerError(f"{name}, line {row.line}: {error}") from None
        if pictures.setdefault((picture.craft, picture.id), picture) is not picture:
            left_out["repeat an id"].append(row.line)
    if not pictures:
        raise VoyagerError(f"{name} lists no pictures. Add a row for each under the header.")
    for reason, lines in left_out.items():
        if lines:
            message = (
                f"{name}: left out {len(lines)} row(s) that {reason}, the first on line {lines[0]}."
            )
            warnings.warn(message, VoyagerWarning, stacklevel=2)
    if reader.unused and not is_index:
        message = (
            f"{name}: not using the column(s) {', '.join(map(quoted, reader.unused[:10]))}. Those that "
            "are read are frame, utc, target, camera, filter, exposure_s, scan_mode, edit_mode, shutter_mode and craft."
        )
        warnings.warn(message, VoyagerWarning, stacklevel=2)
    return list(pictures.values())


def _is_index(text: str) -> bool:
    """Whether the rows are those of a PDS index. With a header above them, they are CSV."""
    if (row := first_index_row(text)) is None:
        return False
    try:
        parse_table(text[: row.start()], "", _COLUMNS["id"], _COLUMNS["utc"])
    except VoyagerError:
        return True
    return False


def _named(table: Table, field: str) -> list[str]:
    """Return the table's columns for a field, the preferred one first."""
    return [name for name in _COLUMNS[field] if table.position(name) is not None]


class _RowReader:
    """Reads rows, using the columns, decimal mark and date order found in the whole table."""

    def __init__(self, table: Table, is_index: bool) -> None:
        self._is_index = is_index or table.position("file_specification_name") is not None
        self._columns = {field: _named(table, field) for field in _COLUMNS}
        # A column of this plain name may be about something else.
        if "instrument" in self._columns["camera"] and not any(
            _camera_name(row["instrument"]) in _CAMERAS
            or _SUBSYSTEM.match(folded(row["instrument"]))
            for row in table
        ):
            self._columns["camera"].remove("instrument")
        known = {
            table.position(name)
            for names in (*self._columns.values(), _NEEDLESS_COLUMNS)
            for name in names
        }
        self.unused = [
            name for place, name in enumerate(table.columns) if name and place not in known
        ]
        """The columns that have no meaning here."""
        self._setting_columns = [
            name
            for field, names in self._columns.items()
            if field not in ("id", "utc", "path")
            for name in names
        ]
        self._settings: dict[tuple[str, ...], dict[str, Any]] = {}
        self._date_is_apart = (
            self._columns["utc"][-1:] == ["date"] and len(self._columns["utc"]) > 1
        )
        self._decimal_comma = table.delimiter == ";" or any(
            re.fullmatch(r"0,\d+|\d+,(\d\d?|\d{4,})", cell)
            for cell in {self._cell(row, "exposure") for row in table}
        )
        orders = {shows_day_first(self._time(row)) for row in table} - {None}
        self._day_first = orders.pop() if len(orders) == 1 else None

    def is_remark(self, row: Row) -> bool:
        """Whether this is a row of units, a total or a note, or of another instrument in OPUS."""
        if self._columns["id"] == ["opus_id"] and _OTHER_OPUS_ID.fullmatch(self._cell(row, "id")):
            return True
        return not (re.search(r"\d", self._cell(row, "id")) or re.search(r"\d", self._time(row)))

    def read(self, row: Row) -> LoggedPicture:
        # A long log has few different settings, so each is read once.
        key = tuple([row[column] for column in self._setting_columns])
        if (settings := self._settings.get(key)) is None:
            settings = self._settings[key] = self._read_settings(row)
        name, path = self._cell(row, "id"), self._cell(row, "path")
        opus_id = None if self._cell(row, "craft") else _OPUS_ID.match(name)
        return LoggedPicture(
            id=parse_picture_id(name),
            shutter_utc=self._shutter_utc(row, settings["exposure_s"]),
            archive_path=f"{self._cell(row, 'volume')}/{path}".upper() if path else None,
            line=row.line,
            **(settings | {"craft": int(opus_id[1])} if opus_id else settings),
        )

    def _read_settings(self, row: Row) -> dict[str, Any]:
        # OPUS lists all the targets of a picture, the chief one first.
        target = self._cell(row, "target").partition(",")[0].rstrip(".")
        exposure_s = self._exposure_s(row)
        scan = _ratio(self._cell(row, "scan"), "scan mode")
        edit = _ratio(self._cell(row, "edit"), "edit mode")
        return {
            "target": " ".join(target.replace("_", " ").split()) or None,
            "camera": self._camera(row),
            "filter": self._cell(row, "filter") or None,
            "exposure_s": exposure_s,
            "scan": scan[0] if scan else None,
            "edit_mode": f"{edit[0]}:{edit[1]}" if edit else None,
            "shutter_mode": self._cell(row, "shutter").upper() or None,
            "craft": self._craft(row),
        }

    def _cell(self, row: Row, field: str) -> str:
        """Return a cell in lower case, or "" if its value is unknown.

        NA means unknown too, except in the camera column, where it is the narrow-angle camera.
        """
        for column in self._columns[field]:
            cell = plain_signs(row[column]).lower()
            if cell not in _UNKNOWN and (cell != "na" or field == "camera"):
                return cell
        return ""

    def _time(self, row: Row) -> str:
        time = self._cell(row, "utc")
        return (
            f"{row['date']} {time}" if self._date_is_apart and re.match(r"\d\d?:", time) else time
        )

    def _shutter_utc(self, row: Row, exposure_s: float | None) -> datetime | None:
        if not (time := self._time(row)):
            return None
        moment = parse_utc(time, "time", day_first=self._day_first)
        if self._columns["utc"][0] not in _OPENING_TIMES:
            return moment
        try:
            return moment + timedelta(seconds=exposure_s or 0)
        except OverflowError:
            raise VoyagerError(f"The exposure {exposure_s:g} is too long. Give seconds.") from None

    def _camera(self, row: Row) -> str | None:
        cell = self._cell(row, "camera")
        name = _camera_name(cell)
        return (_CAMERAS.get(name) or choose(cell, ("narrow", "wide"), "camera")) if name else None

    def _exposure_s(self, row: Row) -> float | None:
        if not (cell := self._cell(row, "exposure")):
            return None
        exposure_s = parse_number(
            cell.removesuffix("s"), "exposure", decimal_comma=self._decimal_comma
        )
        # A user cannot correct the archive's index, so there a negative exposure means unknown.
        if exposure_s < 0 and not self._is_index:
            raise VoyagerError(
                f"The exposure {quoted(cell)} is negative. Give seconds, or leave it empty."
            )
        return exposure_s if exposure_s >= 0 else None

    def _craft(self, row: Row) -> int | None:
        if cell := self._cell(row, "craft"):
            return int(
                choose(re.sub(r"^(voyager|vgr?|v)[ _-]?|\.0$", "", cell), ("1", "2"), "craft")
            )
        volume = re.fullmatch(
            r"(?:vgiss_)?[5-8]\W?([12])\d\d(?:[.,]0+)?", self._cell(row, "volume")
        )
        return int(volume[1]) if volume else None


def _camera_name(cell: str) -> str:
    """Return what a cell says besides the name of the subsystem, which has both cameras."""
    return _SUBSYSTEM.sub("", folded(cell))


def _ratio(cell: str, what: str) -> tuple[int, int] | None:
    if not cell:
        return None
    if match := _RATIO.fullmatch(cell):
        return int(match[1]), int(match[2] or 1)
    raise VoyagerError(
        f"Cannot read the {what} {quoted(cell)}. Write it like 1:1, in a cell formatted as text."
    )
