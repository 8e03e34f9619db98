"""`voyager asm` and `voyager patch`."""

from typing import Annotated

import typer

from telemetry.errors import VoyagerError
from voyager_emulator import terminal

_PROGRAM = "Assembly, a .hex file of words, or a built-in program"


def register(app: typer.Typer) -> None:
    app.command()(asm)
    app.command()(patch)


def asm(
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help=f"{_PROGRAM}: flight, compressor, ccs, aacs or golay."),
    ] = None,
    listing: Annotated[
        bool, typer.Option("--listing", help="Show each line beside its address and words.")
    ] = False,
    disassemble: Annotated[
        bool, typer.Option("--disassemble", help="Turn the words back into assembly.")
    ] = False,
    out: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Write the words to this .hex file, or the disassembly."),
    ] = None,
    copy_sources: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="Write the built-in programs' sources here, for editing."),
    ] = None,
    json: Annotated[
        bool, typer.Option("--json", help="Print the words, labels and memory map as JSON.")
    ] = False,
) -> None:
    """Assemble a flight program, and show its memory map.

    Example: voyager asm golay --listing
    """
    from dataclasses import asdict

    from voyager_emulator.api import flight_programs

    if listing + disassemble + json > 1:
        raise VoyagerError("Choose just one of --listing, --disassemble and --json.")
    if copy_sources is not None:
        if file or out or listing or disassemble or json:
            raise VoyagerError(
                "--copy-sources copies every program, and goes alone. Leave out the other options."
            )
        paths = flight_programs.copy_programs(copy_sources)
        main = next(path for path in paths if path.name == "flight.asm")
        terminal.say(f"Wrote {len(paths)} files. Edit them, then: voyager asm {main}")
    elif file is None:
        raise VoyagerError("Name a program, as in `voyager asm flight`, or use --copy-sources DIR.")
    elif disassemble:
        source = flight_programs.disassemble(file, out)
        terminal.say(source.rstrip() if out is None else f"Wrote {out}.")
    elif json:
        program = flight_programs.assemble(file, out)
        words = [
            word if loaded else None
            for word, loaded in zip(program.words.tolist(), program.loaded, strict=True)
        ]
        regions = [asdict(region) for region in program.regions]
        terminal.say_json(
            {"name": program.name, "labels": program.labels, "regions": regions, "words": words}
        )
    else:
        program = flight_programs.assemble(file, out)
        if listing:
            terminal.say(program.listing() if program.lines else flight_programs.disassemble(file))
        loaded, used = int(program.loaded.sum()), sum(region.words for region in program.regions)
        free = len(program.words) - used
        terminal.say(
            f"{program.name}: {loaded:,} words loaded, {used - loaded:,} set aside, {free:,} free"
        )
        terminal.say(program.memory_map() + ("" if out is None else f"\nWrote {out}."))


def patch(
    old: Annotated[str, typer.Argument(metavar="OLD", help=f"What is on board. {_PROGRAM}.")],
    new: Annotated[str, typer.Argument(metavar="NEW", help="What should be on board.")],
    unit: Annotated[
        str | None,
        typer.Option(
            metavar="UNIT", help="[default: fds-b for a compressor, else the first of its kind]"
        ),
    ] = None,
    toml: Annotated[
        bool, typer.Option("--toml", help="Print [[at]] tables to paste into a scenario.")
    ] = False,
    json: Annotated[bool, typer.Option("--json", help="Print JSON instead.")] = False,
) -> None:
    """List the uplink commands that turn one flight program into another.

    Example: voyager patch compressor compressor-1986
    """
    from dataclasses import asdict

    from ground.files.values import format_duration
    from voyager_emulator.api import flight_programs

    if toml and json:
        raise VoyagerError("Choose just one of --toml and --json.")
    made = flight_programs.make_patch(old, new, unit)
    if json:
        terminal.say_json(asdict(made) | {"bits": made.bits, "duration_s": made.duration_s})
    elif not made.writes:
        (terminal.note if toml else terminal.say)(
            "The two have the same words: there is nothing to send."
        )
    elif toml:
        terminal.say(made.toml().rstrip())
    else:
        rows = [
            (f"0x{write.address:04X}", len(write.words), f"{write.bits:,}") for write in made.writes
        ]
        terminal.say_table((f"write to {made.unit} at", "words", "bits"), rows)
        terminal.say(
            f"In all {made.bits:,} bits, which take {format_duration(made.duration_s)} at 16 bit/s."
        )
