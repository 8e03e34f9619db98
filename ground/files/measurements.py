"""A user's table of fields and particles, for the instruments to measure in place of our model."""

import re
import warnings
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ground.files.dates import shows_day_first
from ground.files.tables import Table, parse_table
from ground.files.text import read_text
from ground.files.values import choose, parse_number, parse_utc
from telemetry.arrays import Reals
from telemetry.errors import VoyagerError, VoyagerWarning
from telemetry.science import SCIENCE_CHANNELS, SCIENCE_NUMBERS

_TIMES = ("utc", "time", "date")
_MISSING = frozenset(("", "nan", "na", "n/a", "#n/a", "null", "none", "-"))
_MAGNETOMETER_HEADER = re.compile(r"^\W*SC\W+Yr\W+DOY\W+F1\W+Br\W+Bt\W+Bn\W*$", re.I | re.M)
_MAGNETOMETER_FILL_NT = 999.0


class Series(NamedTuple):
    utc_s: Reals
    """In order."""
    values: Reals


Points = dict[str, list[tuple[float, float]]]


def read_measurements(path: Path) -> dict[str, Series]:
    """The values of each channel that the file has, by name.

    It reads the archive's 48 s magnetometer averages, a CSV file with a column for each channel, or
    one like science.csv with a row for each reading.
    """
    text = read_text(path, "table of measurements")
    if header := _MAGNETOMETER_HEADER.search(text):
        points = _magnetometer_points(text, header.end(), str(path))
    else:
        points = _table_points(parse_table(text, str(path), _TIMES), str(path))
    if not points:
        raise VoyagerError(
            f"{path} has no readings. Give it a column named for a channel, such as b or speed, "
            "and a row for each time."
        )
    return {name: Series(*np.array(sorted(pairs)).T) for name, pairs in points.items()}


def _magnetometer_points(text: str, start: int, name: str) -> Points:
    points, first_line = defaultdict(list), text.count("\n", 0, start) + 1
    is_by_commas = "," in text[:start].rstrip().rpartition("\n")[2]
    for line, row in enumerate(text[start:].split("\n"), first_line):
        cells = [
            cell for cell in re.split(r'[\s;,"]+' if is_by_commas else r'[\s;"]+', row) if cell
        ]
        if not cells or _MAGNETOMETER_HEADER.match(row):
            continue
        try:
            if len(cells) != 7:
                raise VoyagerError(f"There are {len(cells)} fields, not 7. Mend or remove the row.")
            year, day, *fields_nt = (_number(cell) for cell in cells[1:])
            year += 0 if year > 100 else 1900 if year >= 77 else 2000
            if not (1977 <= year <= 2049 and 1 <= day < 367):
                raise VoyagerError(f"There is no day {day:g} of {year:g}. Mend or remove the row.")
        except VoyagerError as error:
            raise VoyagerError(f"{name}, line {line}: {error}") from None
        utc_s = datetime(int(year), 1, 1, tzinfo=UTC).timestamp() + (day - 1) * 86_400
        for channel, value in zip(("b", "br", "bt", "bn"), fields_nt, strict=True):
            if abs(value) < _MAGNETOMETER_FILL_NT:
                points[channel].append((utc_s, value))
    return points


def _number(cell: str) -> float:
    """Plain numbers, which are nearly all, are read quickly."""
    plain = re.fullmatch(r"-?\d+(\.\d+)?", cell)
    return float(cell) if plain else parse_number(cell, decimal_comma=True)


def _table_points(table: Table, name: str) -> Points:
    points = defaultdict(list)
    time = next(column for column in _TIMES if table.position(column) is not None)
    is_long = table.position("channel") is not None and table.position("value") is not None
    columns = (
        ["value"] if is_long else [c for c in SCIENCE_NUMBERS if table.position(c) is not None]
    )
    used = {table.position(column) for column in (time, *columns)}
    unused = [each for place, each in enumerate(table.columns) if each and place not in used]
    if unused and columns and not is_long:
        message = f"{name}: not using the column(s) {', '.join(unused[:8])}, which name no channel."
        warnings.warn(message, VoyagerWarning, stacklevel=3)
    orders = {shows_day_first(row[time]) for row in table} - {None}
    day_first = orders.pop() if len(orders) == 1 else None
    for row in table:
        try:
            cells = {c: row[c] for c in columns if row[c].lower() not in _MISSING}
            for column, cell in cells.items():
                channel = choose(row["channel"], SCIENCE_NUMBERS, "channel") if is_long else column
                value = parse_number(cell, channel, decimal_comma=table.delimiter == ";")
                _check(channel, value, row["unit"] if is_long else "")
                utc = parse_utc(row[time], "time", day_first=day_first)
                points[channel].append((utc.timestamp(), value))
        except VoyagerError as error:
            raise VoyagerError(f"{name}, line {row.line}: {error}") from None
    return points


def _check(name: str, value: float, unit: str) -> None:
    channel = SCIENCE_CHANNELS[SCIENCE_NUMBERS[name]]
    if unit and unit.lower() != channel.unit.lower():
        raise VoyagerError(f"{name} is measured in {channel.unit}, not {unit}. Convert it.")
    if value < 0 and channel.instrument != "magnetometer":
        raise VoyagerError(
            f"{name} cannot be negative. Leave the cell empty if there is no reading."
        )
