"""Assembling and disassembling flight programs, and making the patch from one to another."""

import os
import warnings
from dataclasses import dataclass
from pathlib import Path

from ground.commanding import Image, patch_commands
from ground.files.arguments import checks_arguments
from ground.files.text import StrPath, read_text, resolve_path, write_text
from ground.files.values import choose, format_duration, nearest
from scenarios.planning.programs import SOURCE_LIMIT_BYTES, WORDS_SUFFIX, load_program
from spacecraft.assembler.disassembly import to_source
from spacecraft.assembler.library import STANDARD_PROGRAMS, built_in_sources, editable_sources
from spacecraft.assembler.program import Program
from spacecraft.assembler.word_file import format_words, parse_words
from telemetry.commands import UPLINK_RATE_BPS
from telemetry.errors import VoyagerError, VoyagerWarning

_WORDS_PER_ROW = 8


@dataclass(frozen=True)
class Write:
    """One command of a patch."""

    address: int
    words: tuple[int, ...]
    bits: int
    """The command's length on the uplink, including its sync word and check."""


@dataclass(frozen=True)
class Patch:
    """The commands that turn one program into another, in the order in which to send them."""

    unit: str
    writes: tuple[Write, ...]

    @property
    def bits(self) -> int:
        """The length of the whole patch on the uplink."""
        return sum(write.bits for write in self.writes)

    @property
    def duration_s(self) -> float:
        """How long it takes to send, at 16 bit/s."""
        return self.bits / UPLINK_RATE_BPS

    def toml(self) -> str:
        """Write the patch as actions of a scenario.

        Returns:
            An `[[at]]` table for each write. They all have the same time, so they go up one after
            another.

        Examples:
            >>> make_patch("compressor", "compressor-1986").toml().splitlines()[:3]
            ['[[at]]', 'time = "0s"', 'do = "write-memory"']
        """
        return "\n".join(
            f'[[at]]\ntime = "0s"\ndo = "write-memory"\nvia = "uplink"\nunit = "{self.unit}"\n'
            f"address = 0x{write.address:04X}\nwords = {_toml_array(write.words)}\n"
            for write in self.writes
        )


@checks_arguments
def assemble(program: StrPath, out: StrPath | None = None) -> Program:
    """Assemble a flight program.

    Args:
        program: A source file, a .hex file of words, or the name of a built-in program such as
            "flight". A .hex file is read as it is.
        out: A .hex file to write the words to. An existing file is replaced only if it is laid out
            exactly as this function writes one.

    Returns:
        The program, which has `words`, `labels`, `listing()` and `memory_map()`.

    Examples:
        >>> golay = assemble("golay")
        >>> hex(golay.words[golay.labels["matrix"]])
        '0xa3b'
    """
    assembled = _load(program)
    if out is not None:
        if Path(out).suffix.lower() != WORDS_SUFFIX:
            raise VoyagerError(
                f"Words go in a file whose name ends in {WORDS_SUFFIX}, and {out} does not. Rename it."
            )
        if os.path.isfile(out) and not _is_assembler_output(Path(out)):  # noqa: PTH113
            raise VoyagerError(
                f"{out} exists already, and the assembler did not write it. Choose another name, or remove it first."
            )
        write_text(Path(out), format_words(assembled), replace=True)
    return assembled


@checks_arguments
def disassemble(program: StrPath, out: StrPath | None = None) -> str:
    """Turn a program's words back into source.

    Args:
        program: A source file, a .hex file of words, or the name of a built-in program such as
            "flight".
        out: A new file to write the source to. An existing file is never replaced.

    Returns:
        Source text that assembles to the same words.

    Examples:
        >>> "JMP" in disassemble("golay").upper()
        True
    """
    source = to_source(_load(program))
    if out is not None:
        write_text(Path(out), source)
    return source


@checks_arguments
def copy_programs(folder: StrPath) -> list[Path]:
    """Write the sources of the built-in programs to a folder, for editing.

    Args:
        folder: Where to write them. It is made if it does not exist.

    Returns:
        The paths of the files.

    Raises:
        VoyagerError: One of the files exists already. Nothing has been written.

    Examples:
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     names = [path.name for path in copy_programs(folder)]
        >>> "flight.asm" in names
        True
    """
    files = {Path(folder, name): text for name, text in editable_sources().items()}
    if taken := next((path for path in files if os.path.lexists(path)), None):
        raise VoyagerError(f"{taken} exists already, so nothing was copied. Choose another folder.")
    for path, text in files.items():
        write_text(path, text)
    return list(files)


@checks_arguments
def make_patch(old: StrPath, new: StrPath, unit: str | None = None) -> Patch:
    """Work out the uplink commands that turn one flight program into another.

    It warns if the patch would leave the craft running a mixture of both programs for a while.

    Args:
        old: The program that is on board. Give a source file, a .hex file of words, or the name of
            a built-in program such as "flight".
        new: The program that should be on board, given in the same way. If it includes
            "labels.asm", it is an amendment to `old`.
        unit: The computer to patch, such as "fds-a" or "ccs-b". The default is "fds-b" if the name
            of `old` begins with "compressor", and otherwise the first of the program's kind.

    Returns:
        A patch, whose `writes` are in the order in which to send them.

    Examples:
        >>> patch = make_patch("compressor", "compressor-1986")
        >>> patch.unit, [len(write.words) for write in patch.writes], patch.duration_s
        ('fds-b', [29, 1, 1, 1, 1], 63.0)
    """
    unit = unit if unit is None else choose(unit, STANDARD_PROGRAMS, "unit")
    before = _load(old, unit)
    is_compressor = before.computer == "fds" and Path(old).name.lower().startswith("compressor")
    unit = unit or ("fds-b" if is_compressor else f"{before.computer}-a")
    after = _load(new, unit, before)
    commands = patch_commands(
        unit, Image(before.words, before.loaded), Image(after.words, after.loaded)
    )
    writes = [
        Write(
            command.arguments["address"],
            tuple(command.arguments["words"]),
            len(command.uplink_bits(craft=2)),
        )
        for command in commands
    ]
    overwrites = [
        write for write in writes if len(write.words) > 1 and before.loaded[write.address]
    ]
    if len(overwrites) > 1:
        took = format_duration(sum(write.bits for write in overwrites) / UPLINK_RATE_BPS)
        message = (
            f"This patch rewrites words in use, so for {took} or more the craft runs a mixture of both programs. "
            "It is safer to put new code in free memory, and change only the jumps to it."
        )
        warnings.warn(message, VoyagerWarning, stacklevel=2)
    return Patch(unit, tuple(writes))


def _load(name: StrPath, unit: str | None = None, on_board: Program | None = None) -> Program:
    path = resolve_path(Path(name))
    if path.suffix.lower() == WORDS_SUFFIX:
        return load_program(name, unit=unit)
    for candidate in (str(name), f"{name}.asm"):
        if os.path.isfile(resolve_path(candidate)) or candidate.lower() in built_in_sources():  # noqa: PTH113
            return load_program(candidate, unit=unit, on_board=on_board)
    if os.path.lexists(path):
        return load_program(name)
    guess = nearest(f"{path.stem}.asm", built_in_sources())
    hint = (
        f"Did you mean {guess}?"
        if guess
        else f"Check the path, or try {STANDARD_PROGRAMS['fds-a']}."
    )
    raise VoyagerError(f"There is no file or built-in program called {name}. {hint}")


def _is_assembler_output(path: Path) -> bool:
    """Whether a file holds nothing that would be lost: no comment, and no layout of its own."""
    try:
        text = read_text(path, "file of words", SOURCE_LIMIT_BYTES)
        return not text or format_words(parse_words(str(path), text)) == text
    except VoyagerError:
        return False


def _toml_array(words: tuple[int, ...]) -> str:
    starts = range(0, len(words), _WORDS_PER_ROW)
    rows = [
        ", ".join(f"0x{word:04X}" for word in words[start : start + _WORDS_PER_ROW])
        for start in starts
    ]
    return (
        f"[{rows[0]}]" if len(rows) == 1 else "[\n" + "".join(f"    {row},\n" for row in rows) + "]"
    )
