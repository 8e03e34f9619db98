"""What the patch editor shows beside the text: part of a program's listing, and the instructions."""

import tomllib
from functools import cache
from importlib import resources
from typing import Any

import numpy as np

from ground.files.values import choose, parse_integer, quoted
from spacecraft.assembler.computers import computer_of
from spacecraft.assembler.disassembly import address_names
from spacecraft.assembler.library import STANDARD_PROGRAMS
from spacecraft.assembler.program import Program
from telemetry.errors import VoyagerError
from voyager_emulator.console.live import LiveRun
from voyager_emulator.console.logbook import Json

_WORDS_BEFORE, _WORDS_AFTER = 8, 16
_GAPS_SHOWN = 3


@cache
def instruction_cards() -> Json:
    """For each kind of computer, a note on its registers and a row for each group of instructions."""
    return tomllib.loads((resources.files(__package__) / "instructions.toml").read_text("utf-8"))


def listing(run: LiveRun, unit: Any, place: Any) -> Json:
    """The words round an address or a label, as Earth expects them to be. Nothing is read on board."""
    unit = choose(unit, STANDARD_PROGRAMS, "unit")
    expected = run.plan.expected_on_arrival(run.action_tick)
    program, image, computer = expected.programs[unit], expected.images[unit], computer_of(unit)
    middle, names = _address(program, str(place or 0).strip()), address_names(program)
    comments = {
        line.address: line.text.partition(";")[2].strip()
        for line in program.lines
        if line.words and ";" in line.text
    }
    rows = []
    for address in range(
        max(middle - _WORDS_BEFORE, 0), min(middle + _WORDS_AFTER, computer.words)
    ):
        word, is_known = int(image.words[address]), bool(image.known[address])
        rows.append(
            {
                "address": address,
                "label": names.get(address, ""),
                "word": f"{word:0{computer.digits}X}" if is_known else "",
                "text": " ".join(computer.with_names(word, names).split()) if is_known else "",
                "comment": comments.get(address, "") if word == program.words[address] else "",
            }
        )
    return {
        "address": middle,
        "region": program.region_at(middle) or "free memory",
        "rows": rows,
        "gaps": _largest_gaps(program),
        "card": "fds" if computer.name == "fds" else "core",
    }


def _address(program: Program, place: str) -> int:
    if not place[:1].isdigit():
        return program.labels[choose(place, program.labels, "label")]
    address = parse_integer(place, "address")
    if address >= len(program.words):
        raise VoyagerError(
            f"There is no word {quoted(place)}. This memory ends at 0x{len(program.words) - 1:X}."
        )
    return address


def _largest_gaps(program: Program) -> list[tuple[int, int]]:
    """The first address and the length of the longest stretches that the program leaves free."""
    is_free = np.ones(len(program.words), bool)
    for region in program.regions:
        is_free[region.address : region.end] = False
    edges = np.flatnonzero(np.diff(is_free, prepend=False, append=False)).reshape(-1, 2).tolist()
    gaps = sorted(((start, end - start) for start, end in edges), key=lambda gap: -gap[1])
    return sorted(gaps[:_GAPS_SHOWN])
