import contextlib
import csv
import io
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ground.files import tables
from ground.files.tables import TableWriter, parse_table
from telemetry.errors import VoyagerError


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ('name,note\nIo,"a, b"', 2),
        ("Note ; NAME\n a, b ; Io \n", 2),
        ("name\tnote\t\nIo\ta, b\t\n\t\t\n", 2),
        ("sep=;\nname;note\nIo;a, b", 3),
        (
            'Moons, by name, with notes,,\n\n,,\n"name", "note"\n\n# from memory\nIo, "a, b"\nname,note\n',
            7,
        ),
    ],
)
def test_tables_as_people_save_them(text, line):
    [row] = parse_table(text, "moons.csv", "name", ("remark", "note"))
    assert (row["name"], row["note"], row["absent"], row.line) == ("Io", "a, b", "", line)


def test_line_numbers_count_the_lines_inside_quotes():
    assert [row.line for row in parse_table('name\n"I\no"\nEuropa', "moons.csv", "name")] == [2, 4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n\n", "empty"),
        ("nmae,radius\nIo,1", "no column named name. Is it 'nmae'"),
        ("name,Name\nIo,Io", "line 1: two columns"),
        ("name,radius\nIo,1821,6", "line 2: there are 3 cells"),
        ('name\nIo\n"Europa\nCallisto\n', "line 3: a quote is never closed"),
        pytest.param("name\n" + "Io\n" * 11, "limit", id="rows"),
        pytest.param("name\n" + "," * (tables.CELL_LIMIT + 1), "limit", id="cells"),
    ],
)
def test_refusals_name_the_place(text, message, monkeypatch):
    monkeypatch.setattr(tables, "ROW_LIMIT", 10)
    with pytest.raises(VoyagerError, match=message):
        parse_table(text, "moons.csv", "name")


def written(*cells):
    stream = io.StringIO()
    TableWriter(stream, map(str, range(len(cells))), header=False).write(cells)
    return stream.getvalue()


def test_numbers_stay_numbers():
    moment = datetime(1979, 3, 5, tzinfo=UTC)
    assert (
        written(-3, -2.5e-9, np.float32(-0.5), "-1.5", None, moment)
        == "-3,-2.5e-09,-0.5,-1.5,,1979-03-05T00:00:00.000Z\n"
    )


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-1+2", "@SUM(A1)", " =1", "\t=1", "\n=1"])
def test_formulas_become_text(text):
    assert next(csv.reader([written(text)])) == ["'" + text]


@given(st.lists(st.text('ab,;"\n\r\t=- 1'), min_size=1))
def test_written_cells_read_back(cells):
    [row] = csv.reader(io.StringIO(written(*cells), newline=""))
    assert [cell.removeprefix("'").replace(r"\r", "\r") for cell in row] == cells


def test_control_characters_are_spelled_out():
    assert (
        written("\x1b[2Ja\x07\x00", "\r=1", "b\x9b\u202e")
        == r"\x1b[2Ja\x07\x00,\r=1,b\x9b\u202e" + "\n"
    )


@given(st.text('ab,;"\n\t #'))
def test_any_text_gives_rows_or_our_error(text):
    for start in ("", "a,b\n", "sep=;\n"):
        with contextlib.suppress(VoyagerError):
            assert all(any(row.cells) for row in parse_table(start + text, "file", "a"))
