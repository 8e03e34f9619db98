"""The FDS interpreter against the real machine's 80,000 instructions a second."""

import time
from datetime import UTC, datetime

import numpy as np

from spacecraft.assembler.library import built_in_program
from spacecraft.craft import Spacecraft
from spacecraft.setup import Setup, standard_programs
from telemetry.clock import ticks_per_bit, to_ticks
from telemetry.commands import Command, Opcode
from telemetry.formats import FORMATS, IMAGING_MODES

REAL_INSTRUCTIONS_PER_S = 80_000
PICTURE = np.random.default_rng(1).integers(100, 103, (800, 800)).astype(np.uint8)


def instructions_per_s(mode_name: str, program: str | None = None) -> float:
    """Fly one picture, and return the instructions executed a second. Waits are not counted."""
    mode = IMAGING_MODES[mode_name]
    arguments = {
        "shot": 0,
        "mode": list(IMAGING_MODES).index(mode_name),
        "scan": mode.scan,
        "to_tape": False,
    }
    picture = Command(
        Opcode.TAKE_PICTURE, arguments | {"has_identity": False, "mod60": 0, "count": 0}
    )
    setup = Setup(
        craft=2,
        start=datetime(1989, 8, 25, tzinfo=UTC),
        age_ticks=0,
        format_place=FORMATS.index(mode.format),
        bit_ticks=ticks_per_bit(mode.rate_bps),
        programs=standard_programs() | ({"fds-a": built_in_program(program)} if program else {}),
        sequence_words=() if program else tuple(picture.sequence_words(0)),
    )
    craft = Spacecraft.launch(setup, lambda _: PICTURE)
    craft.listen(to_ticks(11))
    started = time.perf_counter()
    craft.advance(to_ticks(300))
    return int(craft.fds.processor_registers["executed"].sum()) / (time.perf_counter() - started)


def main() -> None:
    for name, arguments in {
        "the compressor, with its DMA and bit packer": ("IM-O",),
        "the software Golay encoder": ("IM-3", "golay.asm"),
    }.items():
        best = max(instructions_per_s(*arguments) for _ in range(7))
        print(
            f"{name}: {best / 1e6:.0f} million a second, {best / REAL_INSTRUCTIONS_PER_S:,.0f} times the FDS"
        )
