"""The archive's index tables, which have no header: RAWIMAGES.TAB, and IMGINDEX.TAB of the CDs."""

import re

from ground.files.pds import read_label
from ground.files.tables import Row, Table, split_rows
from telemetry.errors import VoyagerError

_PICTURE_COLUMNS = (
    "mission_phase_name,target_name,image_id,image_number,image_time,earth_received_time,instrument_name,scan_mode,"
    "shutter_mode,gain_mode,edit_mode,filter_name,filter_number,exposure_duration,note,sample_bit_mask,data_anomaly"
)
_VOLUME_COLUMNS = f"volume_name,file_specification_name,product_id,product_type,instrument_host_name,{_PICTURE_COLUMNS}"
_CD_COLUMNS = (
    f"spacecraft_name,{_PICTURE_COLUMNS},image_volume,image_file,browse_volume,browse_file"
)
INDEX_COLUMN_NAMES = (*_VOLUME_COLUMNS.split(","), *_CD_COLUMNS.split(","))

_ROW = re.compile(
    r'^ *"?(?:(?P<volume>VGISS_\d{4})|VOYAGER[_ ][12]) *"? *(?P<delimiter>[,;\t])'
    r"(?(volume)|(?=.*\.IMQ))",
    re.IGNORECASE | re.MULTILINE,
)
_ROWS_FOR_EACH_MISSING = 1000
"""Labels are a little out. That of the Uranus index promises 6,461 rows, and it has 6,460."""


def first_index_row(text: str) -> re.Match[str] | None:
    """Find the first line that begins as a row of either index does."""
    return _ROW.search(text[:10_000])


def index_table(text: str, name: str, label: str) -> Table:
    """Read an index. Its label names the columns, or else they are in the archive's usual order."""
    first_row = first_index_row(text)
    assert first_row
    delimiter, title_lines = first_row["delimiter"], text.count("\n", 0, first_row.start())
    named = [
        value for inside, key, value in read_label(label) if (inside, key) == ("COLUMN", "NAME")
    ]
    usual = _VOLUME_COLUMNS if first_row["volume"] else _CD_COLUMNS
    table = Table(named or usual.split(","), delimiter)
    # A picture's name above the first row belongs to a damaged row, not to a title.
    if damaged := re.search(r"(?i)c[0-9]{7}(\W?_?raw|\.imq)", text[: first_row.start()]):
        line = text.count("\n", 0, damaged.start()) + 1
        start = "volume" if first_row["volume"] else "spacecraft"
        raise VoyagerError(
            f"{name}, line {line}: the row does not begin with its {start}. Get a fresh copy."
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


def shortfall(text: str, label: str) -> str | None:
    """Say how many rows an index has, if that is too few for its label."""
    promised = next((value for _, key, value in read_label(label) if key == "ROWS"), "")
    if not re.fullmatch(r"[0-9]{1,9}", promised):
        return None
    rows = sum(1 for line in text.split("\n") if line.strip())
    if rows >= int(promised) - int(promised) // _ROWS_FOR_EACH_MISSING:
        return None
    return f"has {rows:,} rows, and its label says {int(promised):,}."
