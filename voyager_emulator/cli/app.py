"""The `voyager` command: its subcommands, and how errors become exit codes."""

import importlib
import pkgutil
import sys
import warnings
from typing import Annotated

import typer

from telemetry.errors import VoyagerError
from voyager_emulator import terminal
from voyager_emulator.cli import commands

BAD_INPUT = 2

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"voyager-emulator {version('voyager-emulator')}")
        raise typer.Exit


@app.callback()
def voyager(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """A Voyager with 70 KB of memory, and the ground station that hears it.

    Start with: voyager run first-light
    """


for module in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{module.name}").register(app)


def main() -> None:
    """Run the command line. Bad input ends in a message and exit code 2."""
    terminal.tolerate_any_encoding()
    warnings.showwarning = lambda message, *_, **__: terminal.note(f"warning: {message}")
    try:
        app(prog_name="voyager")
    except VoyagerError as error:
        terminal.note(f"error: {error}")
        sys.exit(BAD_INPUT)
    except OSError as error:
        terminal.note(
            f"error: {error.filename or 'a file'}: {error.strerror or error}. Check the path and the disk."
        )
        sys.exit(BAD_INPUT)
