"""Reading CSV as spreadsheets save it, and writing CSV that is safe to open in one."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import IO

from ground.files.controls import spell_out_controls
from ground.files.values import folded, format_utc, nearest
from telemetry.errors import VoyagerError

ROW_LIMIT = 200_000
COLUMN_LIMIT = 500
CELL_LIMIT = 5_000_000
_LINES_SEARCHED_FOR_HEADER = 100
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_NEEDS_QUOTES = re.compile('[,;"\t\r\n]')

Required = str | tuple[str, ...]
"""A column's name, or several names of which any one will do."""


@dataclass(frozen=True, slots=True)
class Row:
    """`row["name"]` is a trimmed cell, and is empty if the table has no such column."""

    line: int
    cells: list[str]
    table: "Table"

    def __getitem__(self, column: str) -> str:
        position = self.table.position(column)
        return self.cells[position] if position is not None and position < len(self.cells) else ""


class Table:
    """The rows under a header. Columns are found in any order and letter case."""

    def __init__(self, columns: list[str], delimiter: str) -> None:
        self.columns = columns
        self.delimiter = delimiter
        self.rows: list[Row] = []
        self._positions: dict[str, int | None] = {}

    def position(self, column: str) -> int | None:
        if column not in self._positions:
            keys = [_key(name) for name in self.columns]
            self._positions[column] = keys.index(_key(column)) if _key(column) in keys else None
        return self._positions[column]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def parse_table(text: str, name: str, *required: Required) -> Table:
    r"""Read CSV. Its header is the first line that names the required columns.

    >>> table = parse_table("Moons\n\nRadius km;Name\n1821,6;Io", "moons", "name")
    >>> [(row.line, row["radius_km"]) for row in table]
    [(4, '1821,6')]
    """
    header_line, table = _find_header(text, name, required)
    keys = [_key(column) for column in table.columns]
    twice = next(
        (column for column in table.columns if column and keys.count(_key(column)) > 1), None
    )
    if twice:
        raise VoyagerError(
            f"{name}, line {header_line}: two columns are named {twice!r}. Remove or rename one."
        )
    for line, cells in split_rows(text, name, table.delimiter, skip_lines=header_line):
        if any(cells[len(keys) :]):
            raise VoyagerError(
                f"{name}, line {line}: there are {len(cells)} cells under {len(keys)} headings. "
                f"Put quotes around any cell that holds {table.delimiter!r}."
            )
        if cells != table.columns:  # Files that were joined repeat their header.
            table.rows.append(Row(line, cells, table))
    return table


def split_rows(
    text: str, name: str, delimiter: str, skip_lines: int = 0
) -> Iterator[tuple[int, list[str]]]:
    """The line number and trimmed cells of each row that is neither empty nor a # comment."""
    lines = itertools.islice(io.StringIO(text), skip_lines, None)
    if text.count("\n") > 10 * ROW_LIMIT or text.count(delimiter) > CELL_LIMIT:
        raise VoyagerError(
            f"{name} is past the limit of {ROW_LIMIT:,} rows or {CELL_LIMIT:,} cells. Split it."
        )
    reader = csv.reader(
        itertools.chain(lines, ["\n", "\x00"]), delimiter=delimiter, skipinitialspace=True
    )
    line, rows = skip_lines + 1, 0
    try:
        for record in reader:
            # The end mark stands alone, unless a quote swallowed it.
            if record and record[-1].endswith("\x00"):
                if record != ["\x00"]:
                    raise csv.Error("a quote is never closed")
                return
            cells = [cell.strip() for cell in record]
            if any(cells) and not cells[0].startswith("# "):
                if (rows := rows + 1) > ROW_LIMIT:
                    raise VoyagerError(f"{name} is past the limit of {ROW_LIMIT:,} rows. Split it.")
                yield line, cells
            line = skip_lines + reader.line_num + 1
    except csv.Error as error:
        raise VoyagerError(
            f"{name}, line {line}: {error}. Check the quotes from there on."
        ) from None


def _key(column: str) -> str:
    return re.sub(r"[#()\[\]]", "", folded(column))


def _find_header(text: str, name: str, required: Sequence[Required]) -> tuple[int, Table]:
    lines = [
        line[:20_000]
        for line in text.split("\n", _LINES_SEARCHED_FOR_HEADER)[:_LINES_SEARCHED_FOR_HEADER]
    ]
    declared = re.match(r'"?sep=([^\w"\n])', lines[0], re.IGNORECASE)
    wanted = [(names,) if isinstance(names, str) else names for names in required]
    best: tuple[tuple[int, int], int, Table, list[tuple[str, ...]]] | None = None
    for number, line in enumerate(lines, 1):
        for delimiter in declared[1] if declared else ",;\t|":
            cells = [
                cell.strip()
                for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            ]
            if not any(cells) or len(cells) > COLUMN_LIMIT or (declared and number == 1):
                continue
            keys = {_key(cell) for cell in cells if cell}
            missing = [names for names in wanted if keys.isdisjoint(map(_key, names))]
            score = (-len(missing), sum(map(bool, cells)))
            if best is None or score > best[0]:
                best = score, number, Table(cells, delimiter), missing
    if best is None:
        raise VoyagerError(
            f"{name} is empty, or has more than {COLUMN_LIMIT} columns. It needs a header, then rows."
        )
    _, number, table, missing = best
    if missing:
        guess = nearest(missing[0][0], table.columns)
        hint = f"Is it {guess!r}, on line {number}? " if guess else ""
        raise VoyagerError(
            f"{name} has no column named {' or '.join(missing[0])}. {hint}Name it in the header line."
        )
    return number, table


class TableWriter:
    """Writes the header at once, then one row for each call. Open the stream with `newline=""`.

    >>> import sys
    >>> TableWriter(sys.stdout, ["title", "margin_db", "file"]).write(["=1+1", -2.5, None])
    title,margin_db,file
    '=1+1,-2.5,
    """

    def __init__(self, stream: IO[str], columns: Iterable[str], *, header: bool = True) -> None:
        self._stream = stream
        self.columns = tuple(columns)
        if header:
            self.write(self.columns)

    def write(self, row: Mapping[str, object] | Sequence[object]) -> None:
        """Write a row, given in column order or by column name.

        None becomes an empty cell, and a datetime is written in ISO 8601.
        """
        cells = [row[column] for column in self.columns] if isinstance(row, Mapping) else row
        if len(cells) != len(self.columns):
            raise ValueError(f"{len(cells)} cells for {len(self.columns)} columns")
        self._stream.write((",".join(map(_cell_text, cells)) or '""') + "\n")


def _cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return format_utc(value)
    text = "" if value is None else spell_out_controls(str(value))
    would_run = text.startswith("\t") or text.lstrip().startswith(tuple("=+-@＝＋－＠"))
    if would_run and not isinstance(value, float) and not _NUMBER.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
