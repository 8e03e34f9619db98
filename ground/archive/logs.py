"""Lists of the pictures that were really taken: the PDS index, or a CSV file."""

import os
import re
import warnings
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from ground.archive.picture_ids import parse_picture_id
from ground.files.dates import shows_day_first
from ground.files.pds import LABEL_LIMIT_BYTES, read_label
from ground.files.tables import Row, Table, parse_table, split_rows
from ground.files.text import read_text, resolve_path
from ground.files.values import choose, folded, parse_number, parse_utc, quoted
from telemetry.errors import VoyagerError, VoyagerWarning

# The names that a column may have, the preferred one first.
_COLUMNS = {
    "id": ("frame", "id", "product_id", "fds", "image_number"),
    "utc": ("utc", "shutter_utc", "image_time", "time", "date"),
    "target": ("target", "target_name"),
    "camera": ("camera", "instrument_name"),
    "filter": ("filter", "filter_name"),
    "exposure": ("exposure_s", "exposure", "exposure_duration"),
    "scan": ("scan_mode", "scan", "scan_mode_id"),
    "edit": ("edit_mode", "edit_mode_id"),
    "shutter": ("shutter_mode", "shutter_mode_id"),
    "craft": ("craft", "spacecraft", "instrument_host_name"),
    "volume": ("volume", "volume_name"),
    "path": ("file_specification_name",),
}
_INDEX_COLUMNS = (
    "volume_name,file_specification_name,product_id,product_type,instrument_host_name,mission_phase_name,target_name,"
    "image_id,image_number,image_time,earth_received_time,instrument_name,scan_mode,shutter_mode,gain_mode,edit_mode,"
    "filter_name,filter_number,exposure_duration,note,sample_bit_mask,data_anomaly"
)
_INDEX_ROW = re.compile(r'^ *"?VGISS_\d{4} *"? *([,;\t])', re.IGNORECASE | re.MULTILINE)
_UNKNOWN = frozenset(("", "unk", "unknown", "n/a", "#n/a", "null", "none", "-"))
_CAMERAS = {
    name: camera
    for camera, letter in (("narrow", "n"), ("wide", "w"))
    for name in (
        camera,
        f"{letter}a",
        f"{letter}ac",
        f"iss{letter}a",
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
    """Read a PDS index (RAWIMAGES.TAB) or a CSV file, and return its pictures in the file's order.

    The file may be gzipped. The index's .LBL file is optional.
    """
    path = Path(path)
    text = read_text(path, "picture log")
    if path.suffix.lower() == ".lbl":
        path = resolve_path(path.with_suffix(".TAB").name, path.parent)
        text = read_text(path, "index table for this label")
    label = resolve_path(
        re.sub(r"(?i)(\.tab)?(\.gz)?$", "", path.name, count=1) + ".LBL", path.parent
    )
    has_label = _first_index_row(text) and os.path.isfile(label)  # noqa: PTH113 - Path.is_file may raise.
    return parse_log(
        text, str(path), read_text(label, "label", LABEL_LIMIT_BYTES) if has_label else ""
    )


def parse_log(text: str, name: str, label: str = "") -> list[LoggedPicture]:
    r"""Like `read_log`, for text that is already read.

    >>> [io] = parse_log("FDS;Target;UTC\n16481,09;IO;1979-03-08 13:28:44", "log")
    >>> io.id, io.target, io.shutter_utc.hour, io.line
    ('C1648109', 'io', 13, 2)
    """
    if index := _first_index_row(text):
        table = _index_table(text, name, index, label)
    else:
        table = parse_table(text, name, _COLUMNS["id"], _COLUMNS["utc"])
    reader = _RowReader(table)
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
    return list(pictures.values())


def _first_index_row(text: str) -> re.Match[str] | None:
    """Find the first row of a PDS index.

    Text with a header above its rows is CSV, and gives None.
    """
    row = _INDEX_ROW.search(text[:10_000])
    words_above = set(re.findall(r"\w+", text[: row.start()].lower())) if row else set()
    return (
        row
        if words_above.isdisjoint(_COLUMNS["id"]) or words_above.isdisjoint(_COLUMNS["utc"])
        else None
    )


def _index_table(text: str, name: str, first_row: re.Match[str], label: str) -> Table:
    """Read a PDS index, which has no header.

    Its label names the columns. Without a label, they are taken to be in the archive's usual order.
    """
    delimiter, title_lines = first_row[1], text.count("\n", 0, first_row.start())
    named = [
        value for inside, key, value in read_label(label) if (inside, key) == ("COLUMN", "NAME")
    ]
    table = Table(named or _INDEX_COLUMNS.split(","), delimiter)
    if any(
        all(table.position(column) is None for column in _COLUMNS[field]) for field in ("id", "utc")
    ):
        raise VoyagerError(
            f"The label of {name} names no IMAGE_NUMBER or no IMAGE_TIME. Use RAWIMAGES.TAB."
        )
    # A picture's name above the first row belongs to a damaged row, not to a title.
    if damaged := re.search(r"(?i)c[0-9]{7}\W?_?raw", text[: first_row.start()]):
        line = text.count("\n", 0, damaged.start()) + 1
        raise VoyagerError(
            f"{name}, line {line}: the row does not begin with its volume. Get a fresh copy."
        )
    for line, cells in split_rows(text, name, delimiter, title_lines):
        # A spreadsheet takes a .TAB file for tab-separated, and saves each row as one cell.
        if len(cells) == 1:
            cells = next((inner for _, inner in split_rows(cells[0], name, delimiter)), cells)
        if len(cells) < len(table.columns) or any(cells[len(table.columns) :]):
            raise VoyagerError(
                f"{name}, line {line}: there are {len(cells)} fields, and the index has {len(table.columns)}. "
                "Get a fresh copy if it is cut short, or put its own .LBL file beside it."
            )
        table.rows.append(Row(line, cells, table))
    return table


class _RowReader:
    """Reads rows, using the columns, decimal mark and date order found in the whole table."""

    def __init__(self, table: Table) -> None:
        self._columns = {
            field: [name for name in names if table.position(name) is not None]
            for field, names in _COLUMNS.items()
        }
        self._date_is_apart = (
            self._columns["utc"][-1:] == ["date"] and len(self._columns["utc"]) > 1
        )
        self._decimal_comma = table.delimiter == ";" or any(
            re.fullmatch(r"0,\d+|\d+,(\d\d?|\d{4,})", self._cell(row, "exposure")) for row in table
        )
        orders = {shows_day_first(self._time(row)) for row in table} - {None}
        self._day_first = orders.pop() if len(orders) == 1 else None

    def is_remark(self, row: Row) -> bool:
        """Whether this is a row of units, a total or a note: it has no digit in its id or time."""
        return not (re.search(r"\d", self._cell(row, "id")) or re.search(r"\d", self._time(row)))

    def read(self, row: Row) -> LoggedPicture:
        time, camera, path = self._time(row), self._cell(row, "camera"), self._cell(row, "path")
        scan = _ratio(self._cell(row, "scan"), "scan mode")
        edit = _ratio(self._cell(row, "edit"), "edit mode")
        return LoggedPicture(
            id=parse_picture_id(self._cell(row, "id")),
            shutter_utc=parse_utc(time, "time", day_first=self._day_first) if time else None,
            target=" ".join(self._cell(row, "target").replace("_", " ").split()) or None,
            camera=(_CAMERAS.get(folded(camera)) or choose(camera, ("narrow", "wide"), "camera"))
            if camera
            else None,
            filter=self._cell(row, "filter") or None,
            exposure_s=self._exposure_s(row),
            scan=scan[0] if scan else None,
            edit_mode=f"{edit[0]}:{edit[1]}" if edit else None,
            shutter_mode=self._cell(row, "shutter").upper() or None,
            craft=self._craft(row),
            archive_path=f"{self._cell(row, 'volume')}/{path}".upper() if path else None,
            line=row.line,
        )

    def _cell(self, row: Row, field: str) -> str:
        """Return a cell in lower case, or "" if its value is unknown.

        NA means unknown too, except in the camera column, where it is the narrow-angle camera.
        """
        for column in self._columns[field]:
            cell = row[column].lower()
            if cell not in _UNKNOWN and (cell != "na" or field == "camera"):
                return cell
        return ""

    def _time(self, row: Row) -> str:
        time = self._cell(row, "utc")
        return (
            f"{row['date']} {time}" if self._date_is_apart and re.match(r"\d\d?:", time) else time
        )

    def _exposure_s(self, row: Row) -> float | None:
        if not (cell := self._cell(row, "exposure")):
            return None
        exposure_s = parse_number(
            cell.removesuffix("s"), "exposure", decimal_comma=self._decimal_comma
        )
        # A user cannot correct the archive's index, so there a negative exposure means unknown.
        if exposure_s < 0 and not self._columns["path"]:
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


def _ratio(cell: str, what: str) -> tuple[int, int] | None:
    if not cell:
        return None
    if match := _RATIO.fullmatch(cell):
        return int(match[1]), int(match[2] or 1)
    raise VoyagerError(
        f"Cannot read the {what} {quoted(cell)}. Write it like 1:1, in a cell formatted as text."
    )
