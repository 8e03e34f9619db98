"""Assembling a user's flight program, whose includes lie beside it or are built in."""

import os
from pathlib import Path

from ground.files.text import StrPath, read_text, resolve_path
from spacecraft.assembler.encoding import assemble
from spacecraft.assembler.library import built_in_program, built_in_sources, include_built_in
from spacecraft.assembler.program import Program

SOURCE_LIMIT_BYTES = 2_000_000


def load_program(name: StrPath, folder: Path | None = Path()) -> Program:
    """Assemble the file of that name, or else the built-in program.

    With no folder, only built-in programs can be used. A built-in file looks for its includes
    beside the user's program first, so a copy of an include takes its place.
    """
    path = resolve_path(Path(name), folder or ".")
    if folder is None or (not os.path.lexists(path) and str(name).lower() in built_in_sources()):
        return built_in_program(str(name).lower())
    texts: dict[Path, str] = {}

    def include(wanted: str, including_file: str) -> tuple[str, str]:
        for place in (
            Path(including_file).parent if Path(including_file) in texts else path.parent,
            path.parent,
        ):
            if os.path.lexists(found := resolve_path(wanted, place)):
                return str(found), texts.get(found) or texts.setdefault(found, _read(found))
        return include_built_in(wanted)

    return assemble(str(path), texts.setdefault(path, _read(path)), include)


def _read(path: Path) -> str:
    return read_text(path, "program", SOURCE_LIMIT_BYTES)
