"""Assembling a user's flight program, whose includes lie beside it or are built in."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ground.files.text import StrPath, read_text, resolve_path
from spacecraft.assembler.computers import computer_of
from spacecraft.assembler.encoding import assemble
from spacecraft.assembler.library import (
    STANDARD_PROGRAMS,
    built_in_program,
    built_in_sources,
    include_built_in,
)
from spacecraft.assembler.program import Program
from spacecraft.assembler.source import Includer
from spacecraft.assembler.word_file import parse_words
from spacecraft.memory import Region
from telemetry.errors import VoyagerError

SOURCE_LIMIT_BYTES = 2_000_000
WORDS_SUFFIX = ".hex"
LABELS_FILE = "labels.asm"
"""A program that includes this is an amendment to another, and has that one's labels."""


def load_program(
    name: StrPath,
    folder: Path | None = Path(),
    unit: str | None = None,
    on_board: Program | None = None,
) -> Program:
    """Assemble the file of that name, or else the built-in program. A .hex file is read as it is.

    With no folder, only built-in programs can be used. A built-in file looks for its includes
    beside the user's program first, so a copy of an include takes its place. The program must suit
    `unit`. If it is an amendment, it is laid over `on_board`, or else the unit's standard program.
    """
    path = resolve_path(Path(name), folder or ".")
    texts: dict[Path, str] = {}

    def include(wanted: str, including_file: str) -> tuple[str, str]:
        for place in (
            Path(including_file).parent if Path(including_file) in texts else path.parent,
            path.parent,
        ):
            if os.path.lexists(found := resolve_path(wanted, place)):
                return str(found), texts.get(found) or texts.setdefault(found, _read(found))
        return include_built_in(wanted)

    if folder is None or (not os.path.lexists(path) and str(name).lower() in built_in_sources()):
        return _suited(built_in_program(str(name).lower()), unit)
    if path.suffix.lower() == WORDS_SUFFIX:
        text = read_text(path, "file of words", SOURCE_LIMIT_BYTES)
        return _suited(parse_words(str(path), text, computer_of(unit or "fds").name), unit)
    return assemble_for(str(path), texts.setdefault(path, _read(path)), include, unit, on_board)


def assemble_for(
    name: str,
    text: str,
    include: Includer,
    unit: str | None,
    on_board: Program | None,
    lay_over: bool = True,
) -> Program:
    """Assemble source for a unit. It may be a whole program, or an amendment to `on_board`.

    Of an amendment, return the amended program, or without `lay_over` only its own words.
    """
    amended: list[Program] = []

    def include_labels(wanted: str, including_file: str) -> tuple[str, str]:
        try:
            return include(wanted, including_file)
        except VoyagerError:
            if wanted.lower() != LABELS_FILE:
                raise
        amended.append(
            on_board or built_in_program(STANDARD_PROGRAMS[unit or _unit_named_in(text)])
        )
        labels = amended[0].labels
        constants = (f"{label} = {at}" for label, at in labels.items() if label.isidentifier())
        return LABELS_FILE, "\n".join([f".computer {amended[0].computer}", *constants])

    program = _suited(assemble(name, text, include_labels, computer_of(unit or "fds").name), unit)
    return _laid_over(amended[0], program) if amended and lay_over else program


def is_built_in(program: Program) -> bool:
    return program.name in built_in_sources() and program is built_in_program(program.name)


def _unit_named_in(text: str) -> str:
    named = re.search(r"^\s*\.computer\s+(ccs|aacs)\b", text, re.IGNORECASE | re.MULTILINE)
    return f"{named[1].lower()}-a" if named else "fds-a"


def _suited(program: Program, unit: str | None) -> Program:
    if unit and program.computer != computer_of(unit).name:
        raise VoyagerError(
            f"{program.name} is a program for the {program.computer.upper()}, so {unit} cannot run it. "
            "Choose another unit, or another program."
        )
    return program


def _laid_over(base: Program, amendment: Program) -> Program:
    is_free = np.ones(len(base.words), np.bool_)
    for region in base.regions:
        is_free[region.address : region.end] = False
    regions = list(base.regions)
    for region in amendment.regions:
        free = is_free[region.address : region.end]
        edges = (
            region.address + np.flatnonzero(np.diff(free, prepend=False, append=False))
        ).tolist()
        regions += [
            Region(region.name, start, end - start)
            for start, end in zip(edges[::2], edges[1::2], strict=True)
        ]
    return replace(
        amendment,
        words=np.where(amendment.loaded, amendment.words, base.words),
        loaded=base.loaded | amendment.loaded,
        labels=base.labels | amendment.labels,
        regions=tuple(regions),
        lines=base.lines + amendment.lines,
    )


def _read(path: Path) -> str:
    return read_text(path, "program", SOURCE_LIMIT_BYTES)
