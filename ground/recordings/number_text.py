"""Samples that are written out as numbers, as by `numpy.savetxt`, pandas or a spreadsheet."""

import re
from collections import Counter
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ground.files.text import decode_text
from ground.files.values import plain_signs
from ground.recordings.arrays import array_views
from ground.recordings.recording import Recording, warn
from ground.recordings.samples import BIT_TEXT_BYTES
from ground.recordings.stores import Store
from telemetry.errors import VoyagerError

_LIMIT_BYTES = 128_000_000
_HEAD_BYTES = 4096
_MAX_NAMED_COLUMNS = 8
_DECORATION = str.maketrans({"\xa0": " "} | dict.fromkeys("\"'“”()[]"))
_LEDGER_NEGATIVE = re.compile(r"(?<![\w.])(?:\((\d+(?:[.,]\d+)?)\)|(\d+(?:[.,]\d+)?)-(?![\d.]))")
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]?$)|%|//|sep=)")
"""A spreadsheet's #N/A is no comment."""
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")
_BIT_STRING = re.compile(r"[01]{8}[01 ]*")


def is_bit_text(store: Store) -> bool:
    return set(store.read(0, _HEAD_BYTES)) <= BIT_TEXT_BYTES


def is_number_text(store: Store) -> bool:
    """Whether a recording starts as text that is mostly numbers, other than just 0 and 1."""
    head = store.read(0, _HEAD_BYTES)
    octets = head.replace(b"\0", b"")
    numeric = len(re.findall(rb"[-+.,;\d\sej]", octets))
    has_digits = len(set(octets) & set(b"0123456789")) >= 2
    is_plain = not re.search(rb"[\x01-\x08\x0e-\x11]", octets) and 5 * len(octets) > len(head)
    return has_digits and is_plain and numeric > 0.6 * len(octets) and not is_bit_text(store)


def open_number_text(store: Store, name: str) -> Recording:
    """Read one column as real samples, and two as I and Q. A column that only counts is left out."""
    text = plain_signs(decode_text(store.read(0, _LIMIT_BYTES + 1), name, _LIMIT_BYTES))
    text = _with_leading_minus(text).translate(_DECORATION)
    lines = {
        number: line
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(" ,;\t|") and not _COMMENT.match(line)
    }
    if not lines:
        raise VoyagerError(f"{name} holds no numbers. Check that the recording was saved.")
    usual = [line.strip() for line in list(lines.values())[len(lines) // 2 :][:200]]
    if all(map(_BIT_STRING.fullmatch, usual)):
        digits = "".join(line for line in lines.values() if not line.strip("01 \t"))
        table = np.frombuffer("".join(digits.split()).encode(), np.uint8) == ord("1")
    else:
        table = _table(lines, _delimiter(usual), name)
    return Recording(name, array_views(table, name, "csv", "numbers in text"), "content")


def _with_leading_minus(text: str) -> str:
    """A spreadsheet's formats for accounts write -1.5 as (1.5) or 1.5-."""
    middle = text[len(text) // 2 :][:_HEAD_BYTES].split("\n")[1:-1]
    marked = sum(bool(_LEDGER_NEGATIVE.search(line)) for line in middle)
    # Brackets round every line, as round tuples, are only decoration.
    if not marked or all(line.lstrip().startswith("(") for line in middle if line.strip()):
        return text
    return _LEDGER_NEGATIVE.sub(lambda match: f"-{match[1] or match[2]}", text)


def _delimiter(lines: list[str]) -> str | None:
    """None stands for spaces. With any delimiter but the comma, a comma is a decimal mark."""
    for delimiter in ";\t|":
        if all(delimiter in line for line in lines):
            return delimiter
    if not any("," in line for line in lines):
        return None
    if not all(_DECIMAL_COMMA.fullmatch(cell) for line in lines for cell in line.split()):
        return ","
    if not all(re.fullmatch(r"\d{1,18},\d{1,18}", line) for line in lines):
        return None
    # 12,5 may be one number or two. It is two if the first is an index, or both are alike in size.
    first, second = np.array([line.split(",") for line in lines], float).T
    are_alike = abs(first.mean() - second.mean()) < min(first.std(), second.std())
    return "," if are_alike or _only_counts(first) else None


def _table(lines: dict[int, str], delimiter: str | None, name: str) -> NDArray[Any]:
    rows = {
        number: [_number(cell) for cell in line.split(delimiter)] for number, line in lines.items()
    }
    counts = {number: len(row) - row.count(None) for number, row in rows.items()}
    usual_counts = Counter(filter(None, counts.values())).most_common(1)
    if not usual_counts:
        raise VoyagerError(f"{name} holds no numbers. Give a column of them, or name its --format.")
    ((usual, _),) = usual_counts
    # Titles and headings come before the first full row.
    first = next(number for number, count in counts.items() if count == usual)
    body = {number: row for number, row in rows.items() if number >= first}
    if usual > _MAX_NAMED_COLUMNS:
        numbers = np.array([cell for row in body.values() for cell in row if cell is not None])
        return numbers.reshape(2, -1) if len(body) == 2 and len(numbers) == 2 * usual else numbers

    layouts = Counter(
        tuple(place for place, cell in enumerate(row) if cell is not None)
        for number, row in islice(body.items(), 200)
        if counts[number] == usual
    )
    ((places, _),) = layouts.most_common(1)
    if odd := [
        number
        for number, row in body.items()
        if any(place >= len(row) or row[place] is None for place in places)
    ]:
        more = f", nor on {len(odd) - 1:,} more" if len(odd) > 1 else ""
        warn(f"{name} does not have the usual numbers on line {odd[0]}{more}. They count as lost.")
    table = np.array(
        [
            [np.nan if place >= len(row) or row[place] is None else row[place] for place in places]
            for row in body.values()
        ]
    )
    columns = [column for column in table.T if not _only_counts(column)] or [table[:, -1]]
    if len(columns) == 1:
        return np.array(columns[0])
    is_complex = np.iscomplexobj(table)
    return np.array(columns).T.ravel() if is_complex else np.array(columns).T


def _number(cell: str) -> complex | None:
    cell = cell.replace(",", ".")
    try:
        return float(cell)
    except ValueError:
        try:  # MATLAB writes i, and numpy once wrote +-.
            return complex(cell.replace(" ", "").replace("i", "j").replace("+-", "-"))
        except ValueError:
            return None


def _only_counts(column: NDArray[Any]) -> bool:
    """Whether a column is an index, a time or a constant, which never falls."""
    return bool(np.mean(np.diff(column.real) < 0) < 0.001) if len(column) > 1 else False
