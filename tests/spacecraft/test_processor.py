"""Every instruction, against its description in docs/flight-programming.md."""

import numpy as np
import pytest

from spacecraft.assembler.encoding import assemble
from spacecraft.assembler.library import include_built_in
from spacecraft.fds.instructions import INSTRUCTIONS
from spacecraft.fds.subsystem import FlightDataSubsystem
from spacecraft.memory import Memories
from spacecraft.tape import blank_tape
from telemetry.clock import COUNT_TICKS, INTERRUPT_TICKS, LINE_TICKS, MOD60_TICKS, TICKS_PER_SECOND

DATA = """
        .org 0xF80
big:    .word 0x8001
three:  .word 3
one:    .word 1
pointer: .word 0x1234
result: .word 0
        .org 0x1233
        .word 0xAAAA, 0xBBBB, 0xCCCC
"""


def machine(source, clock_offset=0):
    fds = FlightDataSubsystem(Memories(), blank_tape(), lambda _tick: 0)
    program = assemble("test.asm", source.replace(" / ", "\n") + DATA, include_built_in)
    fds.memories["fds-a"].write(0, program.words.tolist())
    fds.switch_on(craft=1, clock_offset=clock_offset, bit_ticks=30_240)
    fds.board["tick"], fds.board["frame_end"], fds.board["awake"] = 0, 10**15, 1
    for name in ("time", "next_interrupt", "stalled_until"):
        fds.processor_registers[name] = 0
    return fds


def after_one_interrupt(source):
    fds = machine(source + " / WAT 0")
    fds.advance(INTERRUPT_TICKS)
    cpu, memory = fds.processor_registers[0], fds.memories["fds-a"]
    assert cpu["waiting"]
    named = {"pointer": 0xF83, "result": 0xF84, "one": 0xF82, "far": 0x1234}
    return {name: int(cpu[name]) for name in cpu.dtype.names} | {
        k: memory.read(v)[0] for k, v in named.items()
    }


SKIPPED, NOT_SKIPPED = {"result": 0}, {"result": 3}
THEN_STORE = " / SRB result"
WITH_RB = "ABS 3 / XAB / "

CASES = [
    ("JMP", "JMP over / ABS 1 / over: LOR #2", {"ra": 2, "rb": 1}),
    ("SRB", "ABS 0x123 / XAB / SRB result", {"result": 0x123}),
    ("SRB", "JMP sub / ADD #1 / WAT 0 / sub: SRB back / ABS 5 / back: .word 0", {"ra": 6}),
    ("EXC", "EXC there / ADD #1 / WAT 0 / there: ABS 7 / ABS 100", {"ra": 8}),
    ("EXC", "itself: EXC itself / ABS 4", {"ra": 4}),
    ("WAT", "WAT 0 / ABS 1", {"ra": 0, "executed": 1}),
    (
        "WAT",
        "WAT 50 / ABS 1",
        {"ra": 1, "stalled_until": 53},
    ),  # Two instructions, the wait, and the last WAT.
    ("MLD", "ABS 9 / MLD result", {"result": 9}),
    ("MRD", "MRD big", {"ra": 0x8001}),
    ("SWI", "SWI craft_bit", {"ra": 1}),
    ("SWO", "ABS 40 / SWO divider", {"divider": 40, "next_interrupt": 8000}),
    ("PWD", "ABS job / PWD coder / WAT 0 / job: .word copy, big, 1, result", {"result": 0x8001}),
    ("ABS", "ABS 0xFFF", {"ra": 0xFFF}),
    ("ADD", "MRD big / ADD three", {"ra": 0x8004, "carry": 0}),
    ("ADD", "MRD big / ADD big", {"ra": 2, "carry": 1}),
    ("SUB", "ABS 5 / SUB #5", {"ra": 0, "carry": 0}),
    ("SUB", "ABS 2 / SUB three", {"ra": 0xFFFF, "carry": 1}),
    ("AND", "MRD big / AND three", {"ra": 1}),
    ("LOR", "MRD big / LOR #0x7F", {"ra": 0x807F}),
    ("LXR", "MRD big / LXR three", {"ra": 0x8002}),
    ("SKZ", WITH_RB + "ABS 0 / SKZ" + THEN_STORE, SKIPPED),
    ("SKZ", WITH_RB + "ABS 1 / SKZ" + THEN_STORE, NOT_SKIPPED),
    ("SNZ", WITH_RB + "ABS 1 / SNZ" + THEN_STORE, SKIPPED),
    ("SNZ", WITH_RB + "ABS 0 / SNZ" + THEN_STORE, NOT_SKIPPED),
    ("SKN", WITH_RB + "MRD big / SKN" + THEN_STORE, SKIPPED),
    ("SKN", WITH_RB + "ABS 0 / SKN" + THEN_STORE, NOT_SKIPPED),
    ("SKP", WITH_RB + "ABS 0 / SKP" + THEN_STORE, SKIPPED),
    ("SKP", WITH_RB + "MRD big / SKP" + THEN_STORE, NOT_SKIPPED),
    ("SKC", WITH_RB + "SUB #1 / SKC" + THEN_STORE, SKIPPED),
    ("SKC", WITH_RB + "ADD #1 / SKC" + THEN_STORE, NOT_SKIPPED),
    ("SNC", WITH_RB + "ADD #1 / SNC" + THEN_STORE, SKIPPED),
    ("SNC", WITH_RB + "SUB #1 / SNC" + THEN_STORE, NOT_SKIPPED),
    ("SKE", WITH_RB + "ABS 3 / SKE three" + THEN_STORE, SKIPPED),
    ("SKE", WITH_RB + "ABS 3 / SKE #4" + THEN_STORE, NOT_SKIPPED),
    ("MCX", WITH_RB + "MCX one, -1" + THEN_STORE, SKIPPED | {"one": 0}),
    ("MCX", WITH_RB + "MCX one, 7" + THEN_STORE, NOT_SKIPPED | {"one": 8}),
    ("XAB", "ABS 1 / XAB / ABS 2 / XAB", {"ra": 1, "rb": 2}),
    ("SLS", "MRD big / SLS 4", {"ra": 0x0010}),
    ("SRS", "MRD big / SRS 4", {"ra": 0x0800}),
    ("ARS", "MRD big / ARS 4", {"ra": 0xF800}),
    ("ARS", "ABS 0x800 / ARS 4", {"ra": 0x0080}),
    ("LRS", WITH_RB + "MRD big / LRS 1", {"ra": 0x4000, "rb": 0x8001}),
    ("LLS", WITH_RB + "MRD big / LLS 15", {"ra": 0x8001, "rb": 0x8000}),
    ("LRR", WITH_RB + "MRD big / LRR 2", {"ra": 0xE000, "rb": 0x4000}),
    ("LRR", WITH_RB + "MRD big / LRR 0", {"ra": 0x8001, "rb": 3}),
    ("AMR", "AMR pointer, 1", {"ra": 0xBBBB, "pointer": 0x1235}),
    ("AMR", "AMR pointer, -1 / AMR pointer", {"ra": 0xAAAA, "pointer": 0x1233}),
    ("AML", "ABS 6 / AML pointer, -8", {"far": 6, "pointer": 0x122C}),
    (
        "OUT",
        "OUT data_upper / MRD 0x235 / MLD 0x234 / OUT data_lower / MLD result",
        {"far": 0xCCCC, "result": 0xCCCC},
    ),
    (
        "OUT",
        "OUT jump_upper / JMP 0x100 / ABS 1 / WAT 0 / .org 0x1100 / ABS 2",
        {"ra": 2, "pc": 0x1102},
    ),
]


@pytest.mark.parametrize(("mnemonic", "source", "expected"), CASES)
def test_instruction(mnemonic, source, expected):
    assert mnemonic in source
    state = after_one_interrupt(source)
    assert {name: state[name] for name in expected} == expected


def test_every_instruction_has_a_case():
    assert {mnemonic for mnemonic, _, _ in CASES} == set(INSTRUCTIONS)


def test_80000_instructions_and_400_interrupts_a_second():
    fds = machine("MCX result, 1 / spin: LOR #0 / JMP spin")
    fds.advance(TICKS_PER_SECOND)
    assert fds.processor_registers["executed"][0] == 80_000
    assert fds.memories["fds-a"].read(0xF84) == [400]
    assert fds.processor_registers["overruns"][0] == 399


@pytest.mark.parametrize("rest", ["WAT 0", "here: JMP here"])
def test_waiting_costs_no_instructions(rest):
    fds = machine(f"MCX result, 1 / {rest}")
    fds.advance(TICKS_PER_SECOND)
    assert (fds.processor_registers["executed"][0], fds.processor_registers["overruns"][0]) == (
        800,
        0,
    )


def test_the_clock_is_a_register():
    fds = machine(
        "SWI clock_count / MLD result / SWI clock_line / WAT 0",
        16481 * COUNT_TICKS + 9 * MOD60_TICKS + 799 * LINE_TICKS,
    )
    fds.advance(INTERRUPT_TICKS)
    assert (fds.memories["fds-a"].read(0xF84)[0], fds.processor_registers["ra"][0]) == (
        16481,
        9 << 10 | 800,
    )


def test_a_program_cannot_write_to_a_damaged_cell():
    fds = machine("MRD big / MLD result / MLD one / WAT 0")
    fds.memories["fds-a"].fail(0xF82, 1)
    fds.memories["fds-a"].stick_bit(0xF84, 4, 1)
    fds.memories["fds-a"].stick_bit(0xF84, 15, 0)
    fds.advance(INTERRUPT_TICKS)
    assert np.array_equal(fds.memories["fds-a"].read(0xF82, 3), [0, 0x1234, 0x0011])
