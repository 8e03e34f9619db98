"""The two interpreters against the real machines, and the cost of a year in which nothing happens."""

import time
from datetime import UTC, datetime

import numpy as np

from spacecraft.assembler.encoding import assemble
from spacecraft.assembler.library import built_in_program, include_built_in
from spacecraft.assembler.program import Program
from spacecraft.craft import Spacecraft
from spacecraft.setup import Setup, standard_programs
from telemetry.clock import ticks_per_bit, to_seconds, to_ticks
from telemetry.commands import Command, Opcode
from telemetry.formats import CRUISE_FORMATS, FORMATS, IMAGING_MODES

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


BUSY_LOOP = """
        HLT
        JMP  start
start:  LDI  0x400
        STA  0x500
again:  LDS  0x500
        ADD  0x501
        ROL  1
        STA  0x501
        LDA  0x500
        CPI  0x480
        JMI  again
        JMP  start
"""


def _cruise(**programs: Program) -> Spacecraft:
    start, rs = datetime(1989, 8, 25, tzinfo=UTC), FORMATS.index(CRUISE_FORMATS["rs"])
    every = standard_programs() | {unit.replace("_", "-"): each for unit, each in programs.items()}
    return Spacecraft.launch(
        Setup(2, start, 0, rs, ticks_per_bit(160), programs=every), lambda _: None
    )


def times_real_speed(unit: str, flown_s: float = 1000) -> float:
    """Keep one 18-bit processor busy in a whole craft, and return how much faster than life it runs."""
    busy = assemble("busy.asm", BUSY_LOOP, include_built_in, unit.partition("_")[0])
    idle = assemble("idle.asm", "HLT\nHLT", include_built_in, "ccs")
    # With no CCS, nothing minds that the busy AACS sends no heartbeat.
    craft = _cruise(**{"ccs_a": idle, "ccs_b": idle, unit: busy})
    started = time.perf_counter()
    craft.advance(to_ticks(flown_s))
    took_s, cpu = time.perf_counter() - started, craft.registers(unit.replace("_", "-"))
    return to_seconds(int(cpu["executed"]) * int(cpu["instruction_ticks"])) / took_s


def quiet_year_s() -> float:
    craft, started = _cruise(), time.perf_counter()
    craft.advance(to_ticks(365.25 * 86_400))
    return time.perf_counter() - started


def main() -> None:
    for unit, name in {"ccs_a": "CCS", "aacs_a": "AACS"}.items():
        best = max(times_real_speed(unit) for _ in range(5))
        print(f"the 18-bit core, in a loop: {best:,.0f} times the {name}")
    print(f"a year of holding Earth, pulse by pulse: {min(quiet_year_s() for _ in range(5)):.2f} s")
    for name, arguments in {
        "the compressor, with its DMA and bit packer": ("IM-O",),
        "the software Golay encoder": ("IM-3", "golay.asm"),
    }.items():
        best = max(instructions_per_s(*arguments) for _ in range(7))
        print(
            f"{name}: {best / 1e6:.0f} million a second, {best / REAL_INSTRUCTIONS_PER_S:,.0f} times the FDS"
        )
