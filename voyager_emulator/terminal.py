"""Printing. A user's text reaches the terminal as plain text, never as markup or escape codes."""

import errno
import io
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

from ground.files.controls import spell_out_controls
from telemetry.progress import Progress


def tolerate_any_encoding() -> None:
    """Let a terminal that is not UTF-8 show a stand-in for a character that it lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def say(text: object = "") -> None:
    """Print a result on standard output."""
    _print(spell_out_controls(text), sys.stdout)


def note(text: object) -> None:
    """Print progress, a warning or an error on standard error."""
    _print(spell_out_controls(text), sys.stderr)


def say_json(value: object) -> None:
    _print(json.dumps(value, indent=2, allow_nan=False), sys.stdout)


def _print(text: str, stream: TextIO) -> None:
    """Print a line. A pipe that `head` has closed changes neither the work nor the exit code."""
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows reports it as EINVAL.
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table. Columns that hold only numbers are aligned to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [[spell_out_controls(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, heading in enumerate(headings):
        numeric = all(re.fullmatch(r"[-+\d.,e% ]*", row[column]) for row in cells)
        table.add_column(
            Text(spell_out_controls(heading)),
            justify="right" if numeric else "left",
            overflow="fold",
        )
    for row in cells:
        table.add_row(*map(Text, row))
    console = Console(width=None if sys.stdout.isatty() else 160)
    with console.capture() as drawn:
        console.print(table)
    _print(drawn.get().rstrip("\n"), sys.stdout)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Yield a function that takes the fraction done and a caption, and draws a progress bar.

    If standard error is not a terminal, nothing is drawn.
    """
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda fraction, caption: None
        return
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        SpinnerColumn,
        TaskProgressColumn,
        TextColumn,
        TimeRemainingColumn,
    )
    from rich.progress import Progress as Bar

    columns = (
        SpinnerColumn("line"),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
    )
    with Bar(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task("", total=1.0)
        yield lambda fraction, caption: progress.update(
            task, completed=fraction, description=spell_out_controls(caption)
        )
