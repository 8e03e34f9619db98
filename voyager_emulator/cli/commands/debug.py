"""`voyager debug`."""

import contextlib
import io
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from telemetry.errors import VoyagerError
from voyager_emulator import terminal

if TYPE_CHECKING:
    from voyager_emulator.debugger.session import Debugger

_MAX_LINE_BYTES = 10_000
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xfe\xff"


def register(app: typer.Typer) -> None:
    app.command()(debug)


def debug(
    scenario: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A file, or a name from `voyager list`.")
    ],
    unit: Annotated[
        str,
        typer.Option(
            metavar="UNIT", help="The computer to begin with: fds-a, ccs-b, aacs-a and so on."
        ),
    ] = "fds-a",
    command: Annotated[
        list[str] | None,
        typer.Option("--command", "-c", metavar="TEXT", help="Run this and stop. May be repeated."),
    ] = None,
) -> None:
    """Step through a scenario's flight programs.

    Commands are typed, piped in or given with -c: step, continue, run TIME, break, watch, delete,
    registers, dump, list, set, map, unit, help and quit.

    Example: voyager debug first-light -c "break build_frame" -c continue -c "step 5" -c registers
    """
    from voyager_emulator.debugger.session import Debugger

    debugger = Debugger(scenario, unit)
    terminal.say(debugger.execute("where"))
    if command:
        _run_script(debugger, command, "--command ")
    elif sys.stdin and sys.stdin.isatty():
        _run_interactively(debugger)
    else:
        _run_script(debugger, _piped_lines(), "line ")


def _piped_lines() -> Iterator[str]:
    """Yield standard input line by line, so that another program can wait for each answer.

    Commands are ASCII, so dropping zero bytes is enough to read UTF-16 as well.
    """
    is_empty = True
    while isinstance(sys.stdin, io.TextIOWrapper) and (
        data := sys.stdin.buffer.readline(_MAX_LINE_BYTES)
    ):
        if len(data) == _MAX_LINE_BYTES:
            raise VoyagerError(
                f"A line of the script is over {_MAX_LINE_BYTES:,} bytes long. Is it the right file?"
            )
        is_empty = False
        yield from (
            data.lstrip(_BYTE_ORDER_MARKS).replace(b"\0", b"").decode(errors="replace").splitlines()
        )
    if is_empty:
        terminal.note("No commands were given. Pipe them in, use -c, or run this in a terminal.")


def _run_script(debugger: "Debugger", lines: Iterable[str], place: str) -> None:
    for number, line in enumerate(lines, start=1):
        try:
            answer = debugger.execute(line)
        except VoyagerError as error:
            raise VoyagerError(f"{place}{number}: {error}") from None
        if answer:
            terminal.say(f"> {line.strip()}\n{answer}")
            sys.stdout.flush()
        if debugger.finished:
            return


def _run_interactively(debugger: "Debugger") -> None:
    with contextlib.suppress(ImportError):
        import readline  # noqa: F401 - Importing it gives input() its history and editing keys.

    terminal.say("Type help for the commands.")
    while not debugger.finished:
        try:
            if answer := debugger.execute(input(f"({debugger.unit}) ")):
                terminal.say(answer)
        except VoyagerError as error:
            terminal.note(f"error: {error}")
        except KeyboardInterrupt:
            terminal.say(f"\nInterrupted.\n{debugger.execute('where')}")
        except EOFError:
            return
