"""`voyager console`: mission control in the browser."""

import gc
import sys
from typing import Annotated, Any

import typer

from voyager_emulator import terminal
from voyager_emulator.cli.commands.run import run
from voyager_emulator.cli.shared_options import with_options_of


def register(app: typer.Typer) -> None:
    window_and_data = ("full", "since", "until", "log", "archive", "pointing", "maps")
    app.command()(with_options_of(run, console, window_and_data))


def console(
    scenario: Annotated[
        str, typer.Argument(metavar="[SCENARIO]", help="A file, or a name from `voyager list`.")
    ] = "first-light",
    port: Annotated[
        int, typer.Option(metavar="N", help="If it is taken, a free one is used.")
    ] = 1977,
    host: Annotated[
        str,
        typer.Option(
            metavar="ADDRESS", help="0.0.0.0 lets in other machines, if they have the token."
        ),
    ] = "127.0.0.1",
    browser: Annotated[bool, typer.Option(help="Open the page, or only print its address.")] = True,
    **options: Any,
) -> None:
    """Watch and command a scenario live, in the browser.

    Example: voyager console

    Example: voyager console saturn-1 --from -19h --until -17h
    """
    # The imports make many objects and no garbage. Scanning them would slow the start, and later
    # make the page stutter, so they are frozen out of the garbage collector's sight.
    gc.disable()
    try:
        from voyager_emulator.console.server.serve import serve_console
    finally:
        gc.freeze()
        gc.enable()

    def announce(address: str) -> None:
        terminal.say(f"Mission control is at {address}")
        sys.stdout.flush()
        terminal.note("Press Ctrl-C to stop it.")

    serve_console(
        scenario, host=host, port=port, open_browser=browser, announce=announce, **options
    )
