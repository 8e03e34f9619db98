"""The FDS instruction set, the assembler, and the built-in programs."""

import json
import re
import shutil

import pytest

import voyager_emulator
from tests.released.promise import SAMPLES, lost, voyager

PROGRAMS = SAMPLES / "programs"
SOURCES = sorted(path.name for path in (PROGRAMS / "sources").iterdir())
BUILT_IN = [
    "flight",
    "flight-2024-april",
    "flight-2024-may",
    "compressor",
    "compressor-1986",
    "golay",
]


def words(program):
    """The word at each address that the program loads."""
    result = voyager("asm", program, "--json")
    assert result.returncode == 0, result.stderr
    return {
        address: word
        for address, word in enumerate(json.loads(result.stdout)["words"])
        if word is not None
    }


def released_words(name):
    rows = [line[1:].split() for line in (PROGRAMS / f"{name}.hex").read_text().splitlines()]
    return {
        int(start, 16) + place: int(word, 16)
        for start, *row in rows
        for place, word in enumerate(row)
    }


def test_every_instruction_assembles_to_the_same_word(tmp_path):
    source, released = PROGRAMS / "every-instruction.asm", PROGRAMS / "every-instruction.hex"
    assert voyager("asm", source, "--out", tmp_path / "new.hex").returncode == 0
    assert (tmp_path / "new.hex").read_text() == released.read_text()
    assert voyager("asm", released, "--disassemble", "--out", tmp_path / "back.asm").returncode == 0
    assert words(tmp_path / "back.asm") == words(released) == released_words("every-instruction")


def test_every_instruction_computes_the_same(tmp_path):
    source = PROGRAMS / "every-instruction.asm"
    shutil.copy(source, tmp_path)
    expected = re.findall(r"; gives ([0-9A-F]{4})", source.read_text())
    (tmp_path / "mine.toml").write_text('[programs]\nfds-b = "every-instruction.asm"\n')
    debugger = voyager_emulator.Debugger(tmp_path / "mine.toml", unit="fds-b")
    debugger.execute("break done")
    debugger.execute("continue")
    dump = debugger.execute(f"dump results {len(expected)}")
    assert [
        word for line in dump.splitlines() for word in re.findall(r"\b[0-9A-F]{4}\b", line)[1:]
    ] == expected


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_program_keeps_its_words_labels_and_gaps(name):
    assert words(name) == released_words(name)
    program = voyager_emulator.assemble(name)
    used = {region.address + place for region in program.regions for place in range(region.words)}
    layout = "".join("x" if address in used else "." for address in range(len(program.words)))
    today = {label: [f"{address:04X}"] for label, address in program.labels.items()}
    today["(gaps)"] = [
        f"{gap.start():04X}-{gap.end() - 1:04X}" for gap in re.finditer(r"\.+", layout)
    ]
    assert lost("programs.txt", name, today) == []


@pytest.mark.parametrize("source", SOURCES)
def test_a_users_copy_of_one_file_fits_the_built_in_rest(source, tmp_path):
    """It relies on the names, labels, constants and macros of the files that it does not replace."""
    top = next((name for name in BUILT_IN if source == f"{name}.asm"), None)
    top = top or ("compressor" if source.startswith("compressor") else "flight")
    for name in {source, f"{top}.asm"}:
        shutil.copy(PROGRAMS / "sources" / name, tmp_path)
    assert words(tmp_path / f"{top}.asm") == released_words(top)


def test_the_built_in_files_keep_their_names(tmp_path):
    assert set(SOURCES) <= {path.name for path in voyager_emulator.copy_programs(tmp_path)}
